"""Consumption of prey by a surveyed predator, after Lilly, Parsons and Kulka (2000)."""
