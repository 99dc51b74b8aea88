"""Smoothed catch-rate surfaces of two fisheries, their areas and their overlap."""
