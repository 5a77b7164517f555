"""What runs show of an interface. Start at `search.py`."""
