"""Chooses how to go about the data at hand."""

from core.estimation.arc import Arc
from core.estimation.tracking import Tracking
from core.methods.auto import burn_prior
from core.methods.auto.start import starting_point
from core.methods.auto.window import Window
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Result


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    prior = burn_prior(options, inputs)
    start = starting_point(inputs, progress.part(0, 0.05))
    tracking = Tracking.of(start.inputs, start.later_orbits)
    arc = Arc.of(start.orbit, tracking.span_s[1], tracking.bias_count)
    return Window.of(arc, tracking, prior, progress.part(0.05, 1)).result(start.inputs)
