"""Where the reader stops. Each limit is far above real use, and docs/recordings.md states them."""

MAX_FILE_BYTES = 8_000_000_000  # after unpacking; ten hours of every channel at 500 Hz are 2 GB
MAX_WORKBOOK_BYTES = 1_000_000_000  # after unpacking
MAX_SHEET_ROWS = 1_048_576  # Excel's own
MAX_ARRAY_BYTES = 500_000_000  # of a MATLAB or NPZ file after unpacking, which is loaded whole
MAX_ARRAY_ROWS = 10_000_000
MAX_ZIP_MEMBERS = 2_000
MAX_LINE_CHARS = 100_000
MAX_COLUMNS = 2_000
MAX_LINES_WITHOUT_DATA = 1_000_000
MAX_VALUES_IN_MEMORY = 200_000_000  # for a fit; streaming has no such limit
MAX_MANIFEST_LINES = 100_000
MAX_VALUE = 1e30  # a board's floats end at 3e38
MAX_SPAN_S = 1e9
