"""The findings that stages share: the course of a series, thin data, and a status."""
