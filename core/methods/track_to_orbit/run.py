"""Runs the maintenance chain over the tracks, and gathers what it found."""

from dataclasses import replace

from core.estimation.events import event_of
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.noise import noise_warnings
from core.estimation.fit.tracking import Tracking
from core.estimation.joining import joined, result_until
from core.estimation.results import result_of
from core.estimation.scan.search import scan_event
from core.estimation.start import starting_point
from core.methods.published import AS_PUBLISHED, ONE_BURN, left_out, noise_judged_by, overruled, utc
from core.methods.track_to_orbit import METHOD, display
from core.methods.track_to_orbit.maintenance import Chain
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Event, Result
from core.model.scan import BurnPrior, NoiseLevels

_MOST_WARNINGS = 8
_UNTESTED = "The first {} tracks established the orbit, and were not tested for a burn."


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    start = starting_point(inputs, progress.part(0, 0.02))
    tracking = Tracking.of(start.inputs)
    if options["as_published"]:
        _require_a_window(len(tracking.track_rows), options["window_tracks"])
        start = start.noting(AS_PUBLISHED).noting(_UNTESTED.format(options["window_tracks"]))
    parts: list[Result] = []

    def retire(fit: Fit, until_s: float) -> None:
        # Noise is judged with each burn. An old stretch's misfit is mostly that of a misplaced one.
        part, noise = _part(start.inputs, fit, []), noise_warnings(fit)
        part = replace(part, warnings=tuple(warning for warning in part.warnings if warning not in noise))
        parts.append(result_until(part, until_s))

    chain = Chain.of(tracking, start.orbit, options, progress.muted(), retire)
    fit = chain.run(progress.part(0.02, 0.95))
    progress.report(0.95, "Preparing the result")
    maneuvered = [trigger for trigger in chain.triggers if trigger.event is not None]
    events = [trigger.event for trigger in maneuvered if trigger.event is not None]
    warnings = [warning for event in events for warning in overruled(event)]
    if len(warnings) > _MOST_WARNINGS / 2:
        warnings = [f"For {len(warnings)} burns the paper's rule chose an epoch that the data do not favour."]
    if unlikely := [event.answer.maneuvers[0].epoch_s for event in events if not event.detected]:
        warnings.append(
            f"The thresholds gave a burn at {', '.join(map(utc, unlikely))} UTC that is less likely than "
            "none. It is in the fit and in the table of estimates, but is not listed as a maneuver."
        )
    if not events:
        events = [_undetected(fit, progress)]
        if events[0].probability >= 0.5:
            warnings.append(
                "No track crossed the threshold for good, but together they show a burn. Use auto."
            )

    last = _part(start.inputs, fit, events)
    result = joined([*parts, noise_judged_by(chain.best, fit, last) if chain.best else last])
    tables = [display.triggers_table(chain.triggers)] * bool(chain.triggers)
    tables += [display.stages_table(maneuvered, options)] * bool(maneuvered)
    return replace(
        result,
        charts=(display.detection_chart(chain.arrivals, options), *map(display.stages_chart, maneuvered)),
        tables=(*tables, *result.tables),
        warnings=(*result.warnings[:_MOST_WARNINGS], *warnings),
    )


def _require_a_window(tracks: int, window: int) -> None:
    if tracks <= window:
        raise InputError(
            f"As published, track-to-orbit takes {window} tracks to establish the orbit, and there are "
            f"only {tracks}",
            "Add earlier tracks, give a smaller window_tracks, or turn as_published off.",
        )


def _part(inputs: Inputs, fit: Fit, events: list[Event]) -> Result:
    result = result_of(METHOD.name, inputs, fit, events, fit.without_event() if fit.burns else None)
    return replace(result, set_aside=left_out(fit))


def _undetected(fit: Fit, progress: Progress) -> Event:
    """What the last tracks say of a burn that the thresholds let pass. The method itself names none."""
    window_s = fit.arc.start_s, max(float(fit.tracking.time_s[-1]), fit.arc.start_s + 1)
    event = event_of(
        scan_event(fit.with_levels(NoiseLevels()), 0, window_s, BurnPrior(), ONE_BURN[:1], progress)
    )
    return replace(event, candidates=()) if event.detected else event
