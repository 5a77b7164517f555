"""Running code that is not trusted: one clean, limited process for each run, and what it said."""
