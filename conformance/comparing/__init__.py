"""Two programs run on the same inputs, and matched by their values. Start at `comparison.py`."""
