"""Everything that the report of an analysis tells."""

from dataclasses import dataclass

from core.model.approaches import Screening
from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.result import Comparison, Event, Result
from core.model.studies import AdvisedPass
from core.report.numbers import Unit
from core.report.reasons import Reasons
from core.report.rivals import leading_event
from core.report.thrust_arcs import is_thrusting
from core.report.verdict import SURE

FEW_EVENTS = 3  # of a long arc: so few are each told in full


@dataclass(frozen=True, eq=False)
class Findings:
    """`advice` lists the passes that would tell the rivals apart, and `no_advice` says why there are none."""

    inputs: Inputs
    result: Result
    comparison: Comparison | None = None
    notes: str = ""
    unit: Unit | None = None
    reasons: Reasons | None = None
    best_pass: AdvisedPass | None = None
    advice: Table | None = None
    no_advice: str = ""
    screening: Screening | None = None

    @property
    def event(self) -> Event | None:
        """The last one detected, or else the likeliest."""
        index = leading_event(self.result)
        return None if index is None else self.result.events[index]

    @property
    def lists_candidates(self) -> bool:
        """Those of a maneuver that is all but ruled out would only mislead."""
        return self.event is not None and self.event.probability > 1 - SURE

    @property
    def is_long_arc(self) -> bool:
        return len(self.result.detected_events) > 1

    @property
    def is_thrusting(self) -> bool:
        return is_thrusting(self.result)
