"""Python scripts, run in the same way as MATLAB ones."""
