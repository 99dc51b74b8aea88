"""Choosing, checking and joining the rows that were read."""
