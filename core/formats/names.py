"""When two spellings name the same object or sensor."""

import re
import unicodedata
from dataclasses import dataclass

from core.formats.values import full_year

ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # the first character of catalog numbers from 100000 on

_PLACEHOLDERS = {"", "unknown", "na", "none", "tba", "tbd", "tbatobeassigned", "satid"}
_PLACEHOLDER_NUMBERS = (0, 99_999, 999_999_999)
# Analysts' numbers, and those given out before a launch is cataloged.
_TEMPORARY_NUMBERS = (range(70_000, 100_000), range(270_000, 340_000), range(700_000_000, 10**9))
_DESIGNATOR = re.compile(r"(19|20)?(\d\d)[- ]?(\d{3})[- ]?([A-Z]{1,3})", re.IGNORECASE | re.ASCII)


def designator(text: str) -> str | None:
    """The international designator as 1998-067A, from that, 98067A or 98 067A."""
    match = _DESIGNATOR.fullmatch(text.strip())
    if not match:
        return None
    year = match[1] + match[2] if match[1] else full_year(int(match[2]))
    return f"{year}-{match[3]}{match[4].upper()}"


def catalog_number(text: str) -> int | None:
    text = text.strip().upper().removesuffix(".0")  # as pandas saves a column with gaps
    if re.fullmatch(rf"[{ALPHA_5}][0-9]{{4}}", text):
        return (10 + ALPHA_5.index(text[0])) * 10_000 + int(text[1:])
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def name_key(name: str) -> str:
    """Ignores case, punctuation, accents and a number's leading zeros."""
    plain = unicodedata.normalize("NFKD", designator(name) or name).casefold()
    key = "".join(filter(str.isalnum, plain))
    return (key.lstrip("0") or "0") if key.isdigit() else key or name.strip()


@dataclass(frozen=True)
class Identity:
    """What a file calls an object. All three may be absent."""

    name: str = ""
    id: str = ""
    catalog_number: int | None = None

    @property
    def keys(self) -> tuple[str, ...]:
        """Most telling first. A placeholder such as UNKNOWN counts only where there is nothing else."""
        number = "" if self.catalog_number is None else str(self.catalog_number)
        keys = [name_key(text) for text in (number, self.id, self.name)]
        if (spelled := catalog_number(self.name)) is not None:
            keys.append(str(spelled))
        return tuple(key for key in keys if key not in _PLACEHOLDERS) or tuple(filter(None, keys[2:]))

    @property
    def is_unnumbered(self) -> bool:
        """Its number is one that many objects are given for want of their own."""
        return self.catalog_number in _PLACEHOLDER_NUMBERS

    @property
    def is_temporary(self) -> bool:
        return self.is_unnumbered or any((self.catalog_number or 0) in span for span in _TEMPORARY_NUMBERS)

    @property
    def telling_name(self) -> str:
        """The name's key, or nothing for a placeholder."""
        return "" if name_key(self.name) in _PLACEHOLDERS else name_key(self.name)

    @property
    def label(self) -> str:
        if self.catalog_number is None:
            return self.name or self.id
        return f"{self.name} ({self.catalog_number})" if self.name else str(self.catalog_number)

    def completed_by(self, other: "Identity") -> "Identity":
        return Identity(
            _more_telling(self.name, other.name),
            _more_telling(self.id, other.id),
            other.catalog_number if self.catalog_number is None else self.catalog_number,
        )


def _more_telling(first: str, second: str) -> str:
    return (
        second
        if not first or (name_key(first) in _PLACEHOLDERS and name_key(second) not in _PLACEHOLDERS)
        else first
    )
