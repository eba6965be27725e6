"""The object's own path under each rival of its last maneuver, and under no maneuver."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.analysis.approaches.neighbours import covered_s
from core.analysis.approaches.paths import Cataloged, Interpolated, Joined, Path, Propagated, Span
from core.analysis.revising import with_fits
from core.dynamics.elements import period_s
from core.earth.constants import DAY_S
from core.estimation.events import WIDE_MINIMUM_SHARE
from core.model.approaches import MOST_DAYS, Outlook
from core.model.errors import PropagationError
from core.model.inputs import Inputs
from core.model.orbit import Burn, Orbit
from core.model.progress import Progress
from core.model.result import Candidate, Event, Result
from core.report.exports.ephemerides import all_burns, fitted_orbit_near
from core.report.rivals import WORTH_NAMING, contending, latest_orbit, leading_event, ranking
from core.report.verdict import SURE

NO_MANEUVER = "No maneuver"
_LONGEST_LOOK_BACK_S = 10 * DAY_S
_JUST_BEFORE_S = 60.0
_MOST_RIVALS = 6

Explained = tuple[Outlook, Path]


@dataclass(frozen=True, eq=False)
class Explanations:
    """`event` is the last one, if it is worth naming. `last` is the orbit at the end of the data."""

    inputs: Inputs
    result: Result
    event: Event | None
    last: Orbit
    until_s: float
    progress: Progress

    @classmethod
    def of(
        cls, inputs: Inputs, result: Result, last: Orbit, until_s: float, progress: Progress
    ) -> "Explanations":
        index = leading_event(result)
        if index is None or not result.events[index].candidates:
            return cls(inputs, result, None, last, until_s, progress)
        event = result.events[index]
        if not event.detected and (event.probability < 1 - SURE or _gives_the_orbit(inputs)):
            return cls(inputs, result, None, last, until_s, progress)
        if _gives_the_orbit(inputs):
            return cls(inputs, result, event, last, until_s, progress.muted())
        fitted = with_fits(inputs, result, index, _worth_screening(event), progress)
        return cls(inputs, fitted, fitted.events[index], last, until_s, progress.muted())

    @property
    def span_s(self) -> Span:
        """From the end of the earliest rival, or else from the end of the data."""
        start_s = self.last.epoch_s
        if event := self.event:
            start_s = min(
                start_s, *(event.candidates[k].maneuvers[-1].end_s for k in _worth_screening(event))
            )
        return max(start_s, self.last.epoch_s - _LONGEST_LOOK_BACK_S), self.until_s

    def paths(self) -> list[Explained]:
        """The answer's first. One that cannot be fitted or propagated is left out."""
        event, result = self.event, self.result
        onset_s = self._onset_s()
        if event is None and onset_s is None:
            return [(Outlook(NO_MANEUVER, None, 1 - result.maneuver_probability, True), self._observed())]
        chance = result.maneuver_probability if event is None else event.probability
        if event is None or _gives_the_orbit(self.inputs):
            found = [(Outlook("As observed", None, chance, True), self._observed())]
        else:
            found = self._rivals(event)
        quiet = Outlook(NO_MANEUVER, None, 1 - chance, 1 - chance >= WORTH_NAMING)
        if event is not None and not event.detected:
            return [(quiet, self._observed()), *found]
        with suppress(PropagationError):
            if onset_s is not None and (coasting := self._coasting(onset_s)):
                found.append((quiet, coasting))
        return found

    def _onset_s(self) -> float | None:
        if self.event is not None:
            return self.event.answer.maneuvers[0].start_s
        spans_s = self.result.thrust.spans_s if self.result.thrust else ()
        starts_s = [*(arc.start_s for arc in self.result.thrust_arcs), *(start_s for start_s, _ in spans_s)]
        return max(starts_s, default=None)

    def _rivals(self, event: Event) -> list[Explained]:
        found = []
        for index in _worth_screening(event):
            rival, candidate = ranking(event).of(index), event.candidates[index]
            probability = event.probability * rival.probability if rival.percent else None
            outlook = Outlook(rival.mark, rival.rank + 1 if rival.percent else None, probability, True)
            with suppress(PropagationError):
                if orbit := latest_orbit(self.result, candidate):
                    found.append((outlook, self._after(candidate, orbit)))
        return found

    def _after(self, candidate: Candidate, orbit: Orbit) -> Path:
        """A rival that burns later than another coasts until then."""
        burns, start_s = candidate.maneuvers, self.span_s[0]
        is_wide = max(burn.sigma_epoch_s for burn in burns) > WIDE_MINIMUM_SHARE * period_s(orbit.state)
        flaw = "burned at so uncertain a time that its errors are not Gaussian" * is_wide
        if candidate.orbit_before is None or burns[-1].end_s <= start_s:
            later = [burn for burn in burns if burn.end_s > start_s]
            return self._propagated(orbit, self.span_s, later, flaw)
        early = self._propagated(candidate.orbit_before, (start_s, burns[-1].end_s), burns)
        late = self._propagated(orbit, (burns[-1].end_s, self.until_s), [], flaw)
        return Joined((early, late), (burns[-1].end_s,))

    def _observed(self) -> Path:
        sets, ephemeris, (start_s, _) = self.inputs.element_sets, self.inputs.ephemeris, self.span_s
        if _gives_the_orbit(self.inputs) and sets is not None:
            last = int(np.abs(sets.epoch_s - self.last.epoch_s).argmin())
            return Cataloged(sets, min(int(np.searchsorted(sets.epoch_s, start_s)), last), last)
        if _gives_the_orbit(self.inputs) and ephemeris is not None:
            for first_s, last_s in covered_s(ephemeris, self.span_s)[-1:]:
                given = Interpolated(ephemeris)
                before = self._propagated(given.orbit_at(first_s), (start_s, first_s), [])
                after = self._propagated(self.last, (last_s, self.until_s), [])
                return Joined((before, given, after), (first_s, last_s))
        return self._propagated(self.last, self.span_s, [])

    def _coasting(self, onset_s: float) -> Path | None:
        """As if the last maneuver had not been made."""
        if onset_s < self.last.epoch_s - MOST_DAYS * DAY_S:
            return None
        sets, result = self.inputs.element_sets, self.result
        if _gives_the_orbit(self.inputs) and sets is not None:
            return Cataloged(sets, 0, max(int(np.searchsorted(sets.epoch_s, onset_s)) - 1, 0))
        orbit = (self.event and self.event.answer.orbit_before) or fitted_orbit_near(
            result, onset_s - _JUST_BEFORE_S
        )
        if orbit is None:
            return None
        earlier = [burn for burn in all_burns(result) if burn.start_s < onset_s]
        return Propagated.of(orbit, self.span_s, result.forces, earlier, self.progress)

    def _propagated(self, orbit: Orbit, span_s: Span, burns: Sequence[Burn], flaw: str = "") -> Path:
        """Thrust that had not stopped goes on, as in an exported prediction."""
        arcs = self.result.thrust_arcs
        firings = [
            burn for arc in arcs for burn in (arc.firings(self.until_s) if arc.ongoing else arc.firings())
        ]
        path = Propagated.of(orbit, span_s, self.result.forces, [*burns, *firings], self.progress)
        return replace(path, lacks="may go on thrusting" * self._thrusts_freely_to_the_end, flaw=flaw)

    @property
    def _thrusts_freely_to_the_end(self) -> bool:
        spans_s = self.result.thrust.spans_s if self.result.thrust else ()
        return any(end_s >= self.last.epoch_s - _JUST_BEFORE_S for _, end_s in spans_s)

    @property
    def assumptions(self) -> list[str]:
        if any(arc.ongoing for arc in self.result.thrust_arcs):
            return ["The thrust had not stopped when the data ended, and was taken to go on as it was."]
        stopped = (
            "The thrust had not stopped when the data ended. It varies freely, so it was taken to stop then."
        )
        return [stopped] * self._thrusts_freely_to_the_end


def _worth_screening(event: Event) -> list[int]:
    """A rival too unlikely for the verdict to name may still be the one that comes close."""
    minor = [rival.lead for rival in ranking(event).unlikely if rival.probability >= WORTH_NAMING]
    return list(dict.fromkeys([*contending(event), *minor]))[:_MOST_RIVALS]


def _gives_the_orbit(inputs: Inputs) -> bool:
    """Element sets and ephemerides do, so that it is the same under every rival."""
    return (inputs.ephemeris or inputs.element_sets) is not None and not inputs.is_included.any()
