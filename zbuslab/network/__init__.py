"""The network: its data, its graph and its Y-bus."""
