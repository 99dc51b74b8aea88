"""Reference points: stock and recruitment, the EqSim simulation, and the points read from it."""
