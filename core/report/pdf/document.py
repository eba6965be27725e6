"""What a report is made of. Every string is plain text, and none is ever read as markup."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from core.model.chart import Chart, Table
from core.report.verdict import Firmness

if TYPE_CHECKING:
    from core.report.scene.model import Scene


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Facts:
    """Short labels, each with its statement beside it."""

    rows: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: Firmness = "firm"


@dataclass(frozen=True)
class Summary:
    """Plain sentences, each beside the question that it answers."""

    rows: tuple[tuple[str, str], ...]
    tone: Firmness


@dataclass(frozen=True)
class Warnings:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class SideBySide:
    charts: tuple[Chart, ...]
    title: str
    caption: str


@dataclass(frozen=True)
class Globe:
    scene: "Scene"


Block = (
    Heading
    | Paragraph
    | Bullets
    | Facts
    | Verdict
    | Summary
    | Warnings
    | Code
    | Table
    | Chart
    | SideBySide
    | Globe
)


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    """`lead_chart` takes the room that `summary` leaves on page one."""

    title: str
    subject: str
    subtitle: str
    summary: tuple[Block, ...]
    lead_chart: Chart | None
    sections: tuple[Section, ...]


def present(*blocks: Block | None) -> tuple[Block, ...]:
    """Those that have something to show."""

    def shows(block: Block) -> bool:
        return all(getattr(block, content, True) for content in ("rows", "items", "text", "charts"))

    return tuple(block for block in blocks if block is not None and shows(block))
