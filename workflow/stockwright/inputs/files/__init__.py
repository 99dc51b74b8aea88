"""Getting and opening a file, down to its cells as text."""
