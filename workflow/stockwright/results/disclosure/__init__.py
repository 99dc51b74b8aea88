"""The gate: which sums of restricted hauls are withheld from all that leaves a stock's folder."""
