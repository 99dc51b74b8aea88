"""Dividing a coastwide biomass among areas, and the yields that follow."""
