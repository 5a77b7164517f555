"""What the code alone shows of an interface. Start at `draft.py`."""
