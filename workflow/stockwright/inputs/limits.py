"""The largest inputs that are read. Each is far above real use; docs/limits.md lists them."""

UNPACKED_BYTES = 4 * 2**30
PACKING_RATIO = 300
"""Real tables pack 5 to 30 times. The ratio counts only past `ALWAYS_UNPACKED_BYTES`."""
ALWAYS_UNPACKED_BYTES = 64 * 2**20
ROWS = 100_000_000
COLUMNS = 2_000
WORKBOOK_CELLS = 50_000_000
LINES_ABOVE_HEADER = 200
R_NESTING = 1_000
R_OBJECTS = 5_000_000
"""Lists, vectors and pieces of code in one R file. The elements of a vector do not count."""
