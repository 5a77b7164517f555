"""The three sequence networks, from devices and their nameplates."""
