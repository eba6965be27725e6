"""Chooses how to go about the data at hand."""

from core.methods import element_history
from core.methods.auto import burn_prior
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Result


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    """Each way is imported only when it is taken: element sets need no compiled engine."""
    prior, has_tracks = burn_prior(options, inputs), len(inputs.included_observations()) > 0
    if not has_tracks and inputs.ephemeris is not None:
        from core.methods.auto.ephemeris.run import analyze_ephemeris

        return analyze_ephemeris(inputs, prior, progress)
    if has_tracks or len(inputs.orbits) > 1:
        from core.methods.auto.tracks import analyze_tracks

        return analyze_tracks(inputs, prior, progress)
    from core.methods.element_history.run import run as run_element_history

    if obstacle := element_history.METHOD.obstacle(inputs):
        raise InputError(obstacle)
    return run_element_history(inputs, element_history.METHOD.complete({}), progress)
