"""One index of biomass from the series of several fleets or surveys."""
