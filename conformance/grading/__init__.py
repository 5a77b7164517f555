"""Grading a class on the harness: from the downloaded zip to the gradebook."""
