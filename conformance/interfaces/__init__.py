"""Interfaces: how a network goes into a script and a matrix comes out, and how that is worked out."""
