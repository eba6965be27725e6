"""Chooses how to go about the data at hand."""

from dataclasses import replace

from core.methods import element_history
from core.methods.auto import burn_prior
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.kinds import has_site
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
        from core.methods.auto.tracks import analyze_tracks, settings_of

        return analyze_tracks(_with_start(inputs), prior, progress, settings_of(options))
    from core.methods.element_history.run import run as run_element_history

    if obstacle := element_history.METHOD.obstacle(inputs):
        raise InputError(obstacle)
    return run_element_history(inputs, element_history.METHOD.complete({}), progress)


def _with_start(inputs: Inputs) -> Inputs:
    """Position fixes give a better start than an element set does, and need no other."""
    seen = inputs.included_observations()
    if inputs.orbits or has_site(seen.kind).all():
        return inputs
    from core.measurements.fixes import orbit_from_fixes

    try:
        orbit = orbit_from_fixes(seen)
    except InputError:
        if inputs.element_sets is None:
            raise
        return inputs
    return replace(inputs, orbits=(orbit,), notes=(*inputs.notes, "The first fixes gave the starting orbit."))
