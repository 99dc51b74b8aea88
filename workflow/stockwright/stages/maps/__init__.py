"""Catch, effort and raw catch rate in cells of latitude and longitude."""
