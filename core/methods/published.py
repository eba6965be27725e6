"""What the impulse methods share: a paper's rule picks the burn, and the fit says how sure it is."""

from dataclasses import replace

import numpy as np

from core.earth.time import format_utc
from core.estimation.events import event_of, unconfirmed
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.noise import channel_noises, explains, inflated, noise_warnings, outliers
from core.estimation.scan.minima import Minima
from core.estimation.scan.search import Search, burns_of
from core.model.arrays import Floats
from core.model.orbit import Burn
from core.model.progress import Progress
from core.model.result import Event, Landscape, ManeuverKind, Result, SetAside

# The papers fit an impulse. Weighing finite burns too makes the error bars cover a burn's unknown length.
ONE_BURN: tuple[ManeuverKind, ...] = ("impulse", "finite")
BURN_HEADER = ("Epoch (UTC)", "R (m/s)", "T (m/s)", "N (m/s)", "|Δv| (m/s)")
AS_PUBLISHED = (
    "As published: the estimate and its residuals are those of the paper's method alone. The probabilities "
    "and the burn's error bars, which the paper lacks, allow for outliers and process noise."
)
_CLEARLY_LIKELIER = 3.0
_CLEARLY_WORSE = 1.2
_NEGLIGIBLE = 1e-3


def utc(time_s: float) -> str:
    return format_utc(time_s, 0).replace("T", " ").removesuffix("Z")


def burn_cells(burn: Burn) -> tuple[str, ...]:
    """For `BURN_HEADER`, with the size to four figures."""
    decimals = int(np.clip(3 - np.floor(np.log10(max(burn.size_m_s, 1e-9))), 1, 5))
    speeds = (f"{speed:z.{decimals}f}".replace("-", "−") for speed in (*burn.dv_rtn_m_s, burn.size_m_s))
    return (utc(burn.epoch_s), *speeds)


def cleaned(fit: Fit, progress: Progress) -> Fit:
    """Without the outliers of the tracks in use, and with less weight on noise above the stated."""
    in_use = np.isin(fit.tracking.track, fit.tracking.track[fit.tracking.kept])
    tracking = fit.tracking.keeping(in_use & ~outliers(fit.tracking, fit.residual, in_use))
    if explains(fit):
        tracking = inflated(tracking, channel_noises(tracking, fit.residual, tracking.kept))
    return converge(fit.using(tracking), progress)


def noise_judged_by(best: Fit, fit: Fit, result: Result) -> Result:
    """The misfit that a rule's choice adds is no noise, and the error bars already cover it."""
    mistaken = noise_warnings(fit)
    warnings = [*(warning for warning in result.warnings if warning not in mistaken), *noise_warnings(best)]
    if fit.wrms > _CLEARLY_WORSE * best.wrms:
        warnings.append(
            f"The method's burn leaves a WRMS of {fit.wrms:.2f}, and the best one {best.wrms:.2f}."
        )
    return replace(result, warnings=tuple(warnings))


def left_out(fit: Fit) -> tuple[SetAside, ...]:
    tracking, seen, found = fit.tracking, fit.tracking.model.observations, []
    for number, rows in tracking.track_rows.items():
        if number >= 0 and len(time_s := tracking.time_s[rows[~tracking.kept[rows]]]):
            reason = (
                "Outliers." if len(time_s) < len(rows) else "The track fits neither the orbit nor a burn."
            )
            sensor = seen.sensor_names[seen.sensor[tracking.observation[rows[0]]]]
            found.append(SetAside(sensor, float(time_s[0]), float(time_s[-1]), len(time_s), reason))
    return tuple(found)


def chosen_event(found: Search, minima: Minima, fit: Fit) -> Event:
    """With the burn of `fit` first, as the paper's rule gave it, and the other minima after it."""
    burn = burns_of(fit, found.event)[0]
    event = event_of(minima, (fit, found.fit, *found.rivals), found.event, chosen=burn)
    first, posterior = event.candidates[0], minima.posterior
    if first.probability < _NEGLIGIBLE:
        # Where nothing fits, the least bad burns are long and huge, and their spread is not this one's.
        impulses = Minima(replace(posterior, linear_trials=posterior.linear_trials[:1]))
        own = impulses.at(burn.epoch_s).estimate_at(np.array([burn.epoch_s]), 0.0, burn.dv_rtn_m_s)
        maneuver = replace(own.maneuvers[0], probability=first.maneuvers[0].probability)
        first = replace(first, maneuvers=(maneuver,))
    if (last := first.orbit) is not None and last.covariance is not None:
        # Like the burn's error bars, the last orbit's cover the rule's pull from the best fit.
        apart = found.fit.states_at(np.array([last.epoch_s]))[0] - last.state
        first = replace(first, orbit=replace(last, covariance=last.covariance + np.outer(apart, apart)))
    return replace(event, candidates=(first, *event.candidates[1:]))


def own_landscape(
    shared: Landscape,
    epoch_s: Floats,
    wrms: Floats,
    dv_rtn_m_s: Floats,
    wrms_limit: float | None = None,
    show_radial: bool = False,
) -> Landscape:
    """A method's curves beside the shared density, over the epochs that both cover."""
    first_s, last_s = max(epoch_s[0], shared.epoch_s[0]), min(epoch_s[-1], shared.epoch_s[-1])
    both_s = np.union1d(epoch_s, shared.epoch_s)
    both_s = both_s[(both_s >= first_s) & (both_s <= last_s)]
    return Landscape(
        both_s,
        np.exp(np.interp(both_s, shared.epoch_s, np.log(shared.density_per_s + 1e-300))),
        np.interp(both_s, epoch_s, wrms),
        np.column_stack([np.interp(both_s, epoch_s, component) for component in dv_rtn_m_s.T]),
        wrms_limit,
        show_radial,
        own_curves=True,
    )


def unconfirmed_if_lone_track(event: Event, fit: Fit) -> Event:
    tracking = fit.tracking
    if not event.detected:
        return event
    later = tracking.kept & (tracking.time_s > event.answer.maneuvers[0].epoch_s)
    if len(np.unique(tracking.track[later])) > 1:
        return event
    note = "Only one track follows this burn. The other explanation is that it is bad, or another object's."
    return replace(unconfirmed(event), notes=(*event.notes, note))


def overruled(event: Event) -> tuple[str, ...]:
    """A warning, if the paper's rule has passed over a minimum that the data clearly favour."""
    if not event.detected:
        return ()
    chosen, likeliest = event.candidates[0], max(event.candidates, key=lambda each: each.probability)
    if likeliest.probability <= _CLEARLY_LIKELIER * chosen.probability:
        return ()
    chosen_at, likeliest_at = (utc(each.maneuvers[0].epoch_s) for each in (chosen, likeliest))
    return (f"The paper's rule chose {chosen_at} UTC, but the data favour the rival at {likeliest_at} UTC.",)
