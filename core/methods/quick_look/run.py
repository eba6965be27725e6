"""From the deviations to the roots, and from the first root to a result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from core.estimation.events import completed, event_of
from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.linearization import linearize
from core.estimation.fit.tracking import Tracking
from core.estimation.results import result_of
from core.estimation.scan.minima import Minima
from core.estimation.scan.search import refit, scan_event
from core.methods.published import (
    ONE_BURN,
    cleaned,
    left_out,
    noise_judged_by,
    overruled,
    own_landscape,
    unconfirmed_if_lone_track,
)
from core.methods.quick_look import METHOD, display
from core.methods.quick_look.cautions import cautions
from core.methods.quick_look.choice import VariantChoice, choose
from core.methods.quick_look.deviations import Points, angle_pairs, intersect
from core.methods.quick_look.roots import TIED_MISFIT, Root
from core.methods.quick_look.tracklets import angular_rate_rad_s, average, group, strays
from core.model.arrays import Flags
from core.model.errors import FitError, InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.orbit import Burn
from core.model.progress import Progress
from core.model.result import Candidate, Event, Result
from core.model.scan import BurnPrior
from core.simulation.orbits import known_to

_HELD_M_S = 1e-8
_ORBITS = ("orbit_before", "orbit_after", "orbit")


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    progress.report(0.0, "Measuring the deviations")
    tracking, given = _angles_after_epoch(inputs), inputs.orbits[0]
    orbit = given if given.covariance is not None else known_to(given, options["orbit_error_m"])
    arc = Arc.of(orbit, tracking.span_s[1], tracking.bias_count)
    predicted = linearize(arc, tracking, progress=progress)
    points = intersect(tracking, predicted.trajectory)
    groups = group(points, angular_rate_rad_s(predicted.trajectory))
    stray = strays(points, groups)

    progress.report(0.2, "Finding the roots")
    prior_root = block_diag(arc.state_root, *arc.scale_sigmas)
    means = partial(average, points, predicted=predicted.trajectory, prior_root=prior_root)
    groups = [members[~stray[members]] for members in groups if not stray[members].all()]
    choice = choose(points, groups, means, arc.start_s, options, progress)
    if not choice.solution.roots:
        raise FitError(
            f"No in-plane burn under {BurnPrior().largest_m_s:g} m/s gives these deviations",
            "Check that the orbit is this object's, or use auto.",
        )

    progress.report(0.6, "Weighing the roots")
    ballistic = Fit(tracking.keeping(_rows_of(points, ~stray, len(tracking))), predicted)
    first = choice.solution.roots[0].burn
    loose = refit(ballistic, 0, [_free(first, max(first.size_m_s, 1e-3))], progress)[0]
    loose = cleaned(loose, progress)
    kinds = ONE_BURN if choice.solution.variant.long else ONE_BURN[:1]
    minima = scan_event(loose, 0, (arc.start_s, float(tracking.time_s[-1])), BurnPrior(), kinds, progress)
    roots = _ranked(choice.solution.roots, minima)
    event, fit = _event(minima, roots, loose, choice, progress)

    result = result_of(
        METHOD.name, inputs, fit, [event], ballistic.using(fit.tracking) if fit.burns else None
    )
    result = noise_judged_by(loose, fit, result)
    tables = [
        display.tracklets_table(choice),
        display.variants_table(choice),
        display.roots_table(choice, roots),
    ]
    tables += [display.screened_table(points, choice.screened)] * bool(choice.screened.any())
    warnings = cautions(inputs, options, tracking, points, choice, minima)
    return replace(
        result,
        explained=result.explained and choice.solution.fits,
        set_aside=left_out(fit),
        charts=(display.deviations_chart(points, stray, choice, roots, arc.start_s),),
        tables=(*tables, *result.tables),
        warnings=(*result.warnings, *overruled(event), *warnings),
        notes=(
            *result.notes,
            f"quick-look solved for {choice.solution.variant.title}.",
            *display.acceleration_notes(result.maneuvers),
        ),
    )


def _angles_after_epoch(inputs: Inputs) -> Tracking:
    seen = inputs.included_observations()
    seen = seen.take(seen.time_s > inputs.orbits[0].epoch_s)
    seen = seen.take(np.sort(angle_pairs(seen).ravel()))
    if not len(seen):
        raise InputError(
            "quick-look needs right ascension and declination in pairs, each with one time tag", "Use auto."
        )
    return Tracking.of(replace(inputs, observations=seen))


def _rows_of(points: Points, wanted: Flags, count: int) -> Flags:
    return np.isin(np.arange(count), points.rows[wanted])


def _free(burn: Burn, sigma_m_s: float) -> FreeBurn:
    dv_m_s = burn.dv_rtn_m_s
    return FreeBurn(burn.epoch_s, dv_m_s, burn.duration_s, dv_root=sigma_m_s * np.eye(3), dv_mean_m_s=dv_m_s)


def _ranked(roots: Sequence[Root], minima: Minima) -> list[Root]:
    """By misfit, as in the paper. Where the equations cannot choose, as with one tracklet, by probability."""

    def likelihood(root: Root) -> tuple[float, float]:
        minimum = minima.at(root.burn.epoch_s)
        return minimum.probability, -abs(root.burn.epoch_s - minimum.estimate.burns[0].epoch_s)

    tied = [root for root in roots if root.misfit <= roots[0].misfit + TIED_MISFIT]
    return sorted(tied, key=likelihood, reverse=True) + list(roots[len(tied) :])


def _event(
    minima: Minima, roots: Sequence[Root], loose: Fit, choice: VariantChoice, progress: Progress
) -> tuple[Event, Fit]:
    """The fit propagates the first root as it is. Its orbits' covariances allow for the root's own error."""
    burn = roots[0].burn
    if minima.posterior.probability < 0.5:
        event, fit = event_of(minima, chosen=burn), refit(loose, 0, [], progress)[0]
    else:
        fit = refit(loose, 0, [_free(burn, _HELD_M_S)], progress)[0]
        event = event_of(minima, [fit], chosen=burn)
        held, maneuver = event.candidates[0], event.candidates[0].maneuvers[0]
        sigma_m_s = np.linalg.cholesky(maneuver.dv_covariance + _HELD_M_S**2 * np.eye(3))
        released = fit.linearization.with_burns([replace(fit.linearization.burns[0], dv_root=sigma_m_s)])
        doubtful = completed(held, Fit(fit.tracking, released))
        orbits: dict = {
            name: replace(getattr(held, name), covariance=getattr(doubtful, name).covariance)
            for name in _ORBITS
        }
        event = replace(event, candidates=(replace(held, **orbits), *event.candidates[1:]))

    solution, rows = choice.solution, int(loose.tracking.kept.sum())
    scatter = max(loose.wrms**2 * rows - solution.roots[0].misfit * solution.fits, 0.0)
    assert event.landscape is not None
    wrms = np.sqrt((scatter + solution.misfit) / rows)
    landscape = own_landscape(event.landscape, solution.epoch_s, wrms, solution.dv_rtn_m_s)
    event = replace(event, candidates=_at_roots(event.candidates, roots, minima), landscape=landscape)
    event = unconfirmed_if_lone_track(event, fit)
    return event if solution.fits else replace(event, status="unreliable"), fit


def _at_roots(
    candidates: Sequence[Candidate], roots: Sequence[Root], minima: Minima
) -> tuple[Candidate, ...]:
    """Each further root stands for its minimum. Minima with no root follow."""
    taken, found = [minima.at(roots[0].burn.epoch_s)], [candidates[0]]
    for burn in (root.burn for root in roots):
        if not any(minimum.holds([burn]) for minimum in taken):
            taken.append(minimum := minima.at(burn.epoch_s))
            estimate = minimum.estimate_at(np.array([burn.epoch_s]), burn.duration_s, burn.dv_rtn_m_s)
            found.append(Candidate(estimate.maneuvers, minimum.probability, estimate.wrms))
    rootless = (each for each in candidates[1:] if not any(m.holds(each.maneuvers) for m in taken))
    return (*found, *rootless)
