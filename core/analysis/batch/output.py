"""A batch's output folder. An object enters the journal only once its files are whole."""

from pathlib import Path

from core.analysis.fleet import JOURNAL, journal_text, object_files, read_journal
from core.earth.time import format_utc
from core.formats.files import check_writable, write_atomically
from core.model.errors import InputError
from core.model.studies import FleetRow
from core.report.exports.spreadsheets import Cell, csv_text

SUMMARY = "summary.csv"
_HEADER = (
    "key",
    "object",
    "object_id",
    "method",
    "maneuvers",
    "last_epoch_utc",
    "last_size_m_s",
    "last_probability",
    "unusual",
    "next_due_utc",
    "dv_per_year_m_s",
    "warnings",
    "failure",
    "folder",
)


class Output:
    def __init__(self, folder: Path):
        self.folder = folder
        try:
            object_files(folder, "")[0].parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from error
        check_writable(folder / SUMMARY)
        self.entries = read_journal(folder) if (folder / JOURNAL).exists() else {}
        self._rewrite_journal()  # which drops a line that an interruption cut off

    def holds(self, key: str, fingerprint: str) -> bool:
        if key not in self.entries or self.entries[key][1] != fingerprint:
            return False
        return bool(self.entries[key][0].failure) or all(p.is_file() for p in object_files(self.folder, key))

    def record(self, row: FleetRow, fingerprint: str, contents: tuple[bytes, bytes] | None = None) -> None:
        """With no contents, an earlier result of the object is removed: it no longer holds."""
        try:
            if row.key in self.entries:  # while its files change, no earlier fingerprint may vouch for them
                self._append(self.entries[row.key][0], "")
            for index, path in enumerate(object_files(self.folder, row.key)):
                if contents:
                    write_atomically(path, contents[index])
                else:
                    path.unlink(missing_ok=True)
            self._append(row, fingerprint)
        except OSError as error:
            raise self._unwritable(error) from error

    def summarize(self, keys: list[str]) -> tuple[FleetRow, ...]:
        """The fleet is these objects from now on."""
        self.entries = {key: self.entries[key] for key in keys}
        self._rewrite_journal()
        rows = tuple(row for row, _ in self.entries.values())
        text = csv_text(_HEADER, map(_cells, rows))
        write_atomically(self.folder / SUMMARY, text.encode("utf-8-sig", errors="replace"))
        return rows

    def _append(self, row: FleetRow, fingerprint: str) -> None:
        self.entries[row.key] = row, fingerprint
        with (self.folder / JOURNAL).open("a", encoding="ascii") as journal:
            journal.write(journal_text([(row, fingerprint)], heading=False))

    def _rewrite_journal(self) -> None:
        write_atomically(self.folder / JOURNAL, journal_text(self.entries.values(), heading=True).encode())

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(
            f"The folder cannot be written: {error.strerror}", "Choose another.", str(self.folder)
        )


def _cells(row: FleetRow) -> tuple[Cell, ...]:
    last, due = (None if s is None else format_utc(s, 0) for s in (row.last_epoch_s, row.next_due_s))
    return (
        row.key,
        row.object_name,
        row.object_id,
        row.method,
        None if row.failure else row.maneuvers,
        last,
        row.last_size_m_s,
        row.last_probability,
        row.unusual if row.maneuvers else None,
        due,
        row.dv_per_year_m_s,
        " ".join(row.warnings),
        row.failure,
        row.folder,
    )
