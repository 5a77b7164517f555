"""What was handed in: whose files are whose, and which of them is the work."""
