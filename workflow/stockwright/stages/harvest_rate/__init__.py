"""The harvest-rate index: catch over an index of biomass."""
