"""Stratified-random trawl surveys: from tows to biomass, abundance and an index at age."""
