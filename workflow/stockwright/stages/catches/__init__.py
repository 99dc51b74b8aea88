"""Tables of catch against the TAC, and of effort raised to the official catch."""
