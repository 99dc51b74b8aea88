"""SAM's further options. Each is a file that adds its own parameters, states and terms."""
