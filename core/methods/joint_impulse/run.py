"""One impulse and the orbit in one fit, at the epoch that the chosen criterion takes."""

from dataclasses import replace

import numpy as np

from core.estimation.events import event_of
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.explaining import explain
from core.estimation.explanation.model import Explanation
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.tracking import Tracking
from core.estimation.results import result_of
from core.estimation.scan.search import Search, check_rivals, refit, search
from core.estimation.start import starting_point
from core.methods.joint_impulse import CRITERIA, METHOD
from core.methods.joint_impulse.curves import Curves, Expectation, trace
from core.methods.joint_impulse.first_guess import ClosestApproach, first_guess
from core.methods.joint_impulse.nine_parameters import nine_parameter_scan
from core.methods.published import (
    AS_PUBLISHED,
    BURN_HEADER,
    ONE_BURN,
    burn_cells,
    chosen_event,
    left_out,
    noise_judged_by,
    overruled,
    own_landscape,
    unconfirmed_if_lone_track,
)
from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Event, Result
from core.model.scan import BurnPrior

_SUSPECT_RADIAL_SHARE = 0.3  # the paper trusts 0.11 and distrusts 0.82
_CONFLICT_LOG_FACTOR = 7.0


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    expectation = Expectation.of(options, inputs)
    start = starting_point(inputs, progress.part(0, 0.05))
    tracking = Tracking.of(start.inputs, start.later_orbits)
    # The paper is handed clean tracks and told the gap. Here the search of explanations stands in for that.
    context = Context(Settings(thrust_arcs=False, mistakes=False), progress.part(0.05, 0.5))
    screened = explain(start, tracking, context)[0]
    progress.report(0.5, "Scanning the epochs")
    found, warnings = _one_burn(screened, progress)

    minima = expectation.reweighed(found.minima) if expectation.given else found.minima
    conflict = minima.posterior.log_bayes_factor < found.posterior.log_bayes_factor - _CONFLICT_LOG_FACTOR
    if conflict and found.burns:
        warnings.append("The tracks contradict the prior delta-v. Check it, or run without it.")
    best, traced = found.fit, minima
    if options["as_published"]:
        best, traced = nine_parameter_scan(found, screened.start.inputs, progress)
    curves = trace(traced, expectation, options)
    tables = []
    progress.report(0.75, "Fitting the burn")
    if minima.posterior.probability < 0.5:
        fit, event = refit(best, found.event, [], progress)[0], event_of(minima)
    else:
        fit = refit(best, found.event, [expectation.around(curves.burn(options["criterion"]))], progress)[0]
        event = chosen_event(found, minima, fit)
        tables = [_criteria_table(curves, options), _first_guess_table(first_guess(fit, progress))]
        warnings += _cautions(event, fit, curves)
    assert event.landscape is not None
    landscape = own_landscape(
        event.landscape, curves.epoch_s, curves.wrms, curves.dv_rtn_m_s, curves.wrms_limit, show_radial=True
    )
    event = unconfirmed_if_lone_track(replace(event, landscape=landscape), fit)

    result = result_of(
        METHOD.name, screened.start.inputs, fit, [event], fit.without_event() if fit.burns else None
    )
    result = noise_judged_by(found.fit, fit, result)
    if not fit.tracking.kept[tracking.track == tracking.track[-1]].any():
        warnings.append(
            "The last track fits neither the orbit nor one impulse. A later burn is not ruled out."
        )
    return replace(
        result,
        set_aside=left_out(fit),
        tables=(*tables, *result.tables),
        warnings=(*result.warnings, *overruled(event), *warnings),
        notes=(*result.notes, *[AS_PUBLISHED] * options["as_published"]),
    )


def _one_burn(screened: Explanation, progress: Progress) -> tuple[Search, list[str]]:
    """The scan of the whole arc, linear about its largest burn, from a fit that may have had several."""
    burns = sorted(screened.fit.linearization.burns, key=lambda burn: burn.size_m_s)
    fit, event = screened.fit.with_thrust(burns[-1:]), burns[-1].event if burns else 0
    window_s = fit.arc.start_s, max(float(fit.tracking.time_s[fit.tracking.kept][-1]), fit.arc.start_s + 1)
    found = check_rivals(search(fit, event, window_s, BurnPrior(), ONE_BURN, progress), progress)
    several = "The tracks suggest more than one burn, and joint-impulse fits only one. Use auto."
    return found, [several] * (len(burns) > 1 or bool(screened.joint_effects))


def _cautions(event: Event, fit: Fit, curves: Curves) -> list[str]:
    burn, said = event.answer.maneuvers[0], []
    if (share := abs(burn.dv_rtn_m_s[0]) / max(burn.size_m_s, 1e-12)) > _SUSPECT_RADIAL_SHARE:
        said.append(
            f"The radial delta-v is {100 * share:.0f} % of the whole. Radial thrust is rare, so by "
            "the paper's own check this estimate is unreliable."
        )
    if curves.wrms.min() > curves.wrms_limit:
        said.append(f"No epoch has a WRMS under {curves.wrms_limit:g}, so that of least WRMS was taken.")
    if burn.epoch_s < fit.tracking.time_s[fit.tracking.kept][0]:
        said.append("No track precedes this burn, so it rests on the given orbit and its covariance.")
    return said


def _criteria_table(curves: Curves, options: Options) -> Table:
    rows = (
        (
            title[0].upper() + title[1:] + " (chosen)" * (name == options["criterion"]),
            *burn_cells(curves.burn(name)),
            f"{curves.wrms[curves.row(name)]:.3f}",
        )
        for name, title in CRITERIA.items()
    )
    caption = f"WRMS here includes the priors' terms, and its limit is {curves.wrms_limit:.3f}."
    return Table("The three criteria", ("Criterion", *BURN_HEADER, "WRMS"), tuple(rows), caption)


def _first_guess_table(approach: ClosestApproach | None) -> Table:
    title, header = "First guess: closest approach", (*BURN_HEADER, "Distance (km)")
    if approach is None:
        return Table(
            title, header, (("–",) * len(header),), "The tracks after the burn do not fix an orbit alone."
        )
    row = (*burn_cells(approach.burn), f"{np.round(approach.distance_m) / 1e3:.3f}")
    caption = (
        "Where the orbits fitted before and after the burn come closest, and how their velocities differ."
    )
    return Table(title, header, (row,), caption)
