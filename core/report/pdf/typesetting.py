"""Hand a document to Typst. The template is fixed, and the document reaches it only as JSON data."""

import json
import re
import time
from dataclasses import asdict
from functools import cache
from typing import Any

import typst

from core.bundled import RESOURCES
from core.earth.time import from_unix
from core.model.chart import Chart, Table
from core.model.progress import Progress
from core.report.numbers import utc
from core.report.pdf.chart_drawing import chart_svg, natural_height_pt
from core.report.pdf.document import Block, Document, Globe, SideBySide, Verdict
from core.report.pdf.globe_drawing import globe_svg
from core.report.pdf.paper import FONT_FOLDER
from core.report.settings import ReportSettings
from core.version import VERSION

_PAPERS_PT = {"A4": (595.28, 841.89), "Letter": (612.0, 792.0)}
_MARGIN_PT = 54.0
_GLOBE_HEIGHT_PT = 215.0
_LEAD_STRETCH = 1.75
_LEAST_PLOT_PT, _AXES_PT = 42.0, 45.0
_NUMBER = re.compile(
    r"(under |over |of which )?[-+−<>≈]?\d[\d.,e+-]*( (±|of) [\d.,]+)?( ?[^\s\d]{1,7})?|n/a|impulse\*?|"
)
_PERCENT = re.compile(r"[<>]?([\d.]+) %")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Data = dict[str, Any]


def typeset(document: Document, settings: ReportSettings, progress: Progress) -> bytes:
    page_width_pt, page_height_pt = _PAPERS_PT[settings.paper]
    width_pt = page_width_pt - 2 * _MARGIN_PT
    data: Data = {
        "page": {"width": page_width_pt, "height": page_height_pt, "margin": _MARGIN_PT},
        "title": settings.title.strip() or document.title,
        "subject": document.subject,
        "subtitle": document.subtitle,
        "author": settings.author.strip(),
        "organization": settings.organization.strip(),
        "marking": settings.marking.strip(),
        "made": f"{utc(float(from_unix(time.time())), 120)} UTC",
        "product": f"Maneuver Analyst {VERSION}",
        "summary": [_block(block, width_pt) for block in document.summary],
        "lead": None,
        "sections": [],
    }
    if (chart := document.lead_chart) is not None:
        progress.report(0.0, "Laying out page one")
        data["lead"] = _figure([], 0.0, chart)
        room_pt = json.loads(_compiler(data).query("<room>", "value", one=True))
        least_pt = _AXES_PT + _LEAST_PLOT_PT * len(chart.plots)
        height_pt = min(max(room_pt, least_pt), _LEAD_STRETCH * natural_height_pt(chart))
        data["lead"] = _figure([chart_svg(chart, width_pt, height_pt)], height_pt, chart)
    for done, section in enumerate(document.sections):
        blocks = []
        for block in section.blocks:
            progress.report(0.1 + 0.7 * done / len(document.sections), f"Drawing: {section.title}")
            blocks.append(_block(block, width_pt))
        data["sections"].append({"title": section.title, "blocks": blocks})
    progress.report(0.8, "Setting the pages")
    pdf = _compiler(data).compile(format="pdf")
    assert isinstance(pdf, bytes)
    progress.report(1.0, "Setting the pages")
    return pdf


def _block(block: Block, width_pt: float) -> Data:
    if isinstance(block, Chart):
        height_pt = natural_height_pt(block)
        return _figure([chart_svg(block, width_pt, height_pt)], height_pt, block)
    if isinstance(block, SideBySide):
        height_pt = 0.85 * max(map(natural_height_pt, block.charts))
        images = [chart_svg(chart, width_pt / len(block.charts), height_pt) for chart in block.charts]
        return _figure(images, height_pt, block)
    if isinstance(block, Globe):
        image, caption = globe_svg(block.scene, width_pt, _GLOBE_HEIGHT_PT)
        figure = {"images": [image], "height": _GLOBE_HEIGHT_PT, "title": "The orbit", "caption": caption}
        return {"kind": "figure", **figure}
    data = {"kind": type(block).__name__.lower(), **asdict(block)}
    if isinstance(block, Verdict):
        data["text"], *data["details"] = _SENTENCE_END.split(block.text, maxsplit=1)
    if isinstance(block, Table):
        data["numeric"] = [
            all(_NUMBER.fullmatch(line) for row in block.rows for line in row[column].split("\n"))
            for column in range(len(block.header))
        ]
        data["bars"] = _bars(block)
    return data


def _bars(table: Table) -> list[float | None]:
    """The share that each row's probability fills of its bar, in a table of rival candidates."""
    if not (table.header[:1] == ("No.",) and "Probability" in table.header):
        return [None] * len(table.rows)
    written = (_PERCENT.fullmatch(row[table.header.index("Probability")]) for row in table.rows)
    return [float(match[1]) / 100 if match else None for match in written]


def _figure(images: list[str], height_pt: float, chart: Chart | SideBySide) -> Data:
    title = chart.title.rstrip(".")
    return {"kind": "figure", "images": images, "height": height_pt, "title": title, "caption": chart.caption}


def _compiler(data: Data) -> typst.Compiler:
    template = RESOURCES.joinpath("report", "report.typ").read_bytes()
    inputs = {"report": json.dumps(_printable(data), ensure_ascii=False)}
    return typst.Compiler(template, font_paths=_fonts(), sys_inputs=inputs)


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNPRINTABLE.sub("\ufffd", "\n".join(value.splitlines()).replace("\t", "    "))
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    return [_printable(item) for item in value] if isinstance(value, list | tuple) else value


@cache
def _fonts() -> typst.Fonts:
    """Ours cover Latin, Greek, Cyrillic, Chinese and Japanese; the system's stand in for other scripts."""
    return typst.Fonts(font_paths=[str(FONT_FOLDER)])
