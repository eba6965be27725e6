"""Tracks, or several orbits, from the starting orbit to a result."""

from dataclasses import replace

from core.estimation.answer.window import window_result
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.explaining import explain
from core.estimation.fit.tracking import Tracking
from core.estimation.past import burns_before
from core.estimation.start import starting_point
from core.methods.auto import METHOD
from core.methods.auto.long_arc import analyze_long_arc, fits_one_window
from core.methods.auto.thrust import as_varying_thrust
from core.model.errors import FitError, PropagationError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Result
from core.model.scan import BurnPrior


def settings_of(options: Options) -> Settings:
    forces = {
        name: options[name] == "on" for name in ("drag", "radiation_pressure") if options[name] != "auto"
    }
    degree = {} if options["gravity_degree"] is None else {"gravity_degree": options["gravity_degree"]}
    return Settings(forces=forces | degree, level=options["process_noise_level"])


def analyze_tracks(
    inputs: Inputs, prior: BurnPrior, progress: Progress, settings: Settings | None = None
) -> Result:
    start = starting_point(inputs, progress.part(0, 0.05))
    prior = replace(prior, past=burns_before(inputs, start.orbit.epoch_s))
    settings = replace(settings or Settings(), prior=prior)
    tracking = Tracking.of(start.inputs, start.later_orbits)
    if not fits_one_window(tracking.time_s, tracking.track):
        return analyze_long_arc(start, settings, progress.part(0.05, 1))
    context, late = Context(settings, progress.part(0.05, 0.7)), progress.part(0.9, 1)
    try:
        leaders = explain(start, tracking, context)
    except (FitError, PropagationError):
        if thrust := as_varying_thrust(start.inputs, late):
            return thrust
        raise
    context.progress = progress.part(0.7, 0.9)
    context.progress.report(0, "Weighing the kinds of burn")
    result, _ = window_result(METHOD.name, leaders, context)
    return result if result.explained else as_varying_thrust(start.inputs, late) or result
