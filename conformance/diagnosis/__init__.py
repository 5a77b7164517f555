"""Diagnosis by reproduction: a cause is named only when the algorithm with that mistake gives what the script gave."""
