"""What the analyst chooses about a report."""

from dataclasses import dataclass

from core.model.errors import InputError

# Page one is always there. These follow it in this order, each where it applies.
SECTIONS = {
    "rivals": "Rivals, and what would tell them apart",
    "approaches": "Close approaches",
    "comparison": "Comparison of methods",
    "views": "3D and relative views",
    "residuals": "Residuals",
    "thrust": "Thrust",
    "timeline": "Timeline and mean elements",
    "method": "The method's own charts and tables",
    "orbits": "Orbits before and after",
    "excluded": "Data left out",
    "notes": "Analyst's notes",
    "repeat": "How to repeat it",
}
PAPERS = ("A4", "Letter")
DV_UNITS = {"m/s": 1.0, "cm/s": 1e2, "mm/s": 1e3}  # how many make one m/s


@dataclass(frozen=True)
class ReportSettings:
    """`marking` heads and foots every page. `sections` holds keys of `SECTIONS`, and `dv_unit` one
    of `DV_UNITS`, or nothing for the one that suits the result.
    """

    title: str = ""
    author: str = ""
    organization: str = ""
    marking: str = ""
    paper: str = "A4"
    sections: tuple[str, ...] = tuple(SECTIONS)
    dv_unit: str = ""

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise InputError(f"There is no paper size {self.paper!r}", f"Give {' or '.join(PAPERS)}.")
        if self.dv_unit not in ("", *DV_UNITS):
            raise InputError(f"There is no unit {self.dv_unit!r}", f"Choose from {', '.join(DV_UNITS)}.")
        for section in self.sections:
            if section not in SECTIONS:
                raise InputError(
                    f"A report has no section {section!r}", f"Choose from {', '.join(SECTIONS)}."
                )
