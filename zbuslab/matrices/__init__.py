"""Bus matrices: the ways to find one, and to change it. Start at `methods.py`."""
