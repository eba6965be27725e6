"""How much the readers accept. Each limit is far above real use, and stops a runaway file early."""

from core.model.errors import InputError

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000  # of everything in one archive or workbook
ARCHIVE_DEPTH = 3
FILES = 100_000
LINES = 20_000_000
XML_DEPTH = 32
TABLE_COLUMNS = 1_000
TABLE_CELLS = 50_000_000


def require_within(amount: int, limit: int, what: str, file: str | None = None) -> None:
    if amount > limit:
        raise InputError(f"The limit of {limit:,} {what} is passed", "Split or trim the data.", file)
