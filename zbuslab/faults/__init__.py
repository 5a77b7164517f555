"""Fault studies. Start at `study.py`."""
