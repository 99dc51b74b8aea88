"""The findings that stages share: the course of a series, its precision, and a status."""
