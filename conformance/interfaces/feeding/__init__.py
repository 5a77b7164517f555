"""A network, in the form that an interface gives it to a script."""
