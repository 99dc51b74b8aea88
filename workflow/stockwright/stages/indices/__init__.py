"""Series that were made elsewhere, as index tables."""
