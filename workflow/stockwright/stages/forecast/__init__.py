"""The short-term forecast, its catch scenarios, and the advice."""
