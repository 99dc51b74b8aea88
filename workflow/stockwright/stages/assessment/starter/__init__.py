"""A new project's stock from a saved SAM fit or a SAM folder: files to edit, and named settings."""
