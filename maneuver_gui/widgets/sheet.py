"""Headings, sentences and tables on one scrolling sheet. All text is escaped on its way in."""

from collections.abc import Iterable, Sequence
from html import escape

from PySide6.QtWidgets import QTextBrowser

from core.model.chart import Table
from maneuver_gui.appearance.theme import Theme

MOST_ROWS = 60


class Sheet(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setMinimumHeight(60)
        self.document().setDocumentMargin(8)

    def show_blocks(self, blocks: Iterable[str], theme: Theme) -> None:
        self.document().setDefaultStyleSheet(
            f"p, td, th {{ white-space: pre-wrap; }} p {{ margin: 2px 0; }} "
            f"h4 {{ margin: 10px 0 2px 0; font-weight: 600; }}"
            f"td, th {{ padding: 2px 12px 2px 0; }} th {{ font-weight: normal; }}"
            f"th, .muted {{ color: {theme.muted}; }}"
        )
        self.setHtml("".join(blocks))


def sentences(title: str, lines: Sequence[str]) -> str:
    return _heading(title) + "".join(f"<p>{escape(line)}</p>" for line in lines[:MOST_ROWS]) if lines else ""


def facts(title: str, pairs: Iterable[tuple[str, str]]) -> str:
    rows = (f'<tr><td class="muted">{escape(name)}</td><td>{escape(text)}</td></tr>' for name, text in pairs)
    return f"{_heading(title)}<table>{''.join(rows)}</table>"


def tabulated(table: Table | None) -> str:
    if table is None or not table.rows:
        return ""
    head = "".join(f'<th align="left">{escape(cell)}</th>' for cell in table.header)
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in cells) for cells in table.rows[:MOST_ROWS])
    body = "".join(f"<tr>{cells}</tr>" for cells in (head, *rows))
    left_out = len(table.rows) - MOST_ROWS
    caption = (f"The PDF lists {left_out} more. " if left_out > 0 else "") + table.caption
    return f'{_heading(table.title)}<table>{body}</table><p class="muted">{escape(caption)}</p>'


def _heading(title: str) -> str:
    return f"<h4>{escape(title)}</h4>" if title else ""
