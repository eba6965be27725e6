"""What CRD and CPF share: records of words that start with their type, and the ILRS's ids of targets."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core.formats import values
from core.formats.content import Reading
from core.formats.names import Identity, catalog_number
from core.model.errors import InputError

_PIECE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"


class Record(NamedTuple):
    line: int
    type: str
    words: list[str]

    def text(self, place: int, what: str) -> str:
        if place >= len(self.words):
            raise values.cut_off(f"{what[0].lower()}{what[1:]} is missing from record {self.type}", self.line)
        return self.words[place]

    def number(self, place: int, what: str) -> float:
        return values.number(self.text(place, what), what, self.line)

    def out_of_place(self, format_name: str) -> InputError:
        problem = f"The record {values.quoted(self.type)} is unknown or out of place in this {format_name}"
        return InputError(problem, "Correct it, or start it with 00 to make it a comment.", line=self.line)


def records_in(text: str, signature: re.Pattern[str], reading: Reading) -> Iterator[Record]:
    """All but the comments. Whatever stands before the first header is a title."""
    header = signature.search(text)
    first = text.count("\n", 0, header.start()) + 1 if header else 1
    for number, line in reading.numbered_lines(text):
        words = line.split()
        if number >= first and words and not words[0].startswith(("00", "#")):
            yield Record(number, words[0].upper(), words)


def target_of(name: str, ilrs_id: str, number: str) -> Identity:
    """The ILRS writes the designator 2016-011A as 1601101."""
    designator = ""
    if match := re.fullmatch(r"(\d\d)(\d{3})(\d\d)", ilrs_id.zfill(7), re.ASCII):
        year, launch, piece = map(int, match.groups())
        if launch and 1 <= piece <= len(_PIECE_LETTERS):
            designator = f"{values.full_year(year)}-{launch:03d}{_PIECE_LETTERS[piece - 1]}"
    return Identity(name, designator, catalog_number(number) or None)
