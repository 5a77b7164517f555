"""What was set: an assignment, and the handouts that are made from it."""
