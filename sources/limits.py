"""Limits on what is read, each well above real use."""

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_CELLS = 50_000_000
MAX_COLUMNS = 5_000
MAX_ITEMS = 200_000
MAX_TREE_DEPTH = 10_000
MAX_NUMBER = 1e15  # the solver refuses larger coefficients


def megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MB"
