"""Standardised catch rates: from clean hauls to an index of biomass by year."""
