"""The style of every figure, base maps, and plots that several stages draw."""
