"""Porcelli et al. (2022): catalog maintenance that detects a burn from tracks and links them to the orbit."""

from core.methods.obstacles import lacks_orbit_or_tracks
from core.model.inputs import Inputs
from core.model.options import Method, Option


def obstacle(inputs: Inputs) -> str | None:
    if lack := lacks_orbit_or_tracks(inputs, "track-to-orbit"):
        return lack
    if inputs.included_observations().time_s[-1] <= inputs.orbits[0].epoch_s:
        return "track-to-orbit needs tracks after the orbit's epoch. Add an earlier orbit, or use auto."
    return None


METHOD = Method(
    name="track-to-orbit",
    title="Track to orbit",
    purpose="Keeps a catalog orbit track by track, and estimates an impulse when a track misses it.",
    citation=(
        "L. Porcelli, A. Pastor, A. Cano, G. Escribano, M. Sanjurjo-Rivo, D. Escobar and P. Di Lizia, "
        "“Satellite maneuver detection and estimation with radar survey observations”, Acta Astronautica "
        "(2022), doi:10.1016/j.actaastro.2022.08.021"
    ),
    module="core.methods.track_to_orbit.run",
    obstacle=obstacle,
    options=(
        Option(
            "primary_threshold",
            "Primary threshold",
            "A track whose WRMS in any kind of measurement is above this triggers a detection",
            float,
            5.0,
            range=(1.0, 1e6),
        ),
        Option(
            "secondary_threshold",
            "Secondary threshold",
            "An earlier track above this, within the look-back, also counts as after the burn",
            float,
            2.5,
            range=(0.5, 1e6),
        ),
        Option(
            "look_back_h",
            "Look-back",
            "How far before a trigger the secondary threshold applies",
            float,
            14.0,
            "h",
            (0.0, 1000.0),
        ),
        Option(
            "dynamics",
            "Dynamical model",
            "DM0 is linear, DM1 adds the Keplerian terms, and DM2 rotates those through TNW",
            str,
            "DM2",
            choices=("DM0", "DM1", "DM2"),
        ),
        Option("step_min", "Epoch step", "The spacing of the trial epochs", float, 9.0, "min", (0.5, 600.0)),
        Option(
            "polish_minima",
            "Polish the minima",
            "Also try the floor of each minimum between the trial epochs, which the paper does not",
            bool,
            True,
        ),
        Option(
            "wrms_margin_percent",
            "WRMS margin",
            "The least |Δv| is taken among epochs whose WRMS is within this share of the best",
            float,
            110.0,
            "%",
            (100.0, 1000.0),
        ),
        Option(
            "confirming_tracks",
            "Tracks to confirm",
            "A burn is provisional until this many tracks follow it",
            int,
            4,
            range=(1, 12),
        ),
        Option("window_tracks", "Window", "The tracks in each orbit fit", int, 18, "tracks", (4, 200)),
        Option(
            "lag_tracks",
            "Reference lag",
            "Each window is tested against the orbit of this many steps before",
            int,
            4,
            "tracks",
            (1, 20),
        ),
        Option(
            "as_published",
            "As published",
            "Keep to the paper: no screening, process noise or polishing, and no trigger is dismissed",
            bool,
            False,
        ),
    ),
)
