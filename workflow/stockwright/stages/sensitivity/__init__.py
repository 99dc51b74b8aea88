"""Variants of a stock, set beside its base run."""
