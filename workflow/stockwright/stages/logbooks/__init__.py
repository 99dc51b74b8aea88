"""Cleaning logbooks: from rows as filed to hauls that a model can use."""
