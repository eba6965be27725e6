"""Stepanyants et al.: the orbit and one impulse together, from observations on both sides of it."""

from core.methods.obstacles import lacks_orbit_or_tracks
from core.model.inputs import Inputs
from core.model.options import Method, Option

AXES = ("radial", "transverse", "normal")
CRITERIA = {"least-dv": "least |Δv|", "least-wrms": "least WRMS", "least-radial": "least |radial Δv|"}
LEAST_TRACKS = 3
LONGEST_ARC_DAYS = 90


def obstacle(inputs: Inputs) -> str | None:
    if lack := lacks_orbit_or_tracks(inputs, "joint-impulse"):
        return lack
    seen = inputs.included_observations()
    if (count := len(seen.tracks())) < LEAST_TRACKS:
        return (
            f"joint-impulse needs tracks on both sides of the burn, {LEAST_TRACKS} or more in all, and there "
            f"{'is' if count == 1 else 'are'} {count}. Add tracks, or use auto."
        )
    if seen.time_s[-1] - seen.time_s[0] > LONGEST_ARC_DAYS * 86400:
        return (
            f"joint-impulse fits one burn to one arc of at most {LONGEST_ARC_DAYS} days. Exclude the tracks "
            "far from the burn, or use auto."
        )
    return None


METHOD = Method(
    name="joint-impulse",
    title="Joint impulse",
    purpose="One impulse and the orbit in a single fit, from tracks on both sides of the burn.",
    citation=(
        "V. A. Stepanyants, A. G. Tuchin, S. Yu. Kamensky and Z. N. Khutorovsky, “Simultaneous Determination "
        "of Orbital Parameters and Maneuver Impulse”"
    ),
    module="core.methods.joint_impulse.run",
    obstacle=obstacle,
    options=(
        Option(
            "criterion",
            "Criterion",
            "How to choose the epoch; least-dv and least-radial choose among epochs under the WRMS limit",
            str,
            "least-dv",
            choices=tuple(CRITERIA),
        ),
        Option(
            "wrms_ratio",
            "WRMS limit, relative",
            "The WRMS limit as a multiple of the least WRMS",
            float,
            1.15,
            range=(1.0, 100.0),
        ),
        Option(
            "wrms_limit",
            "WRMS limit, absolute",
            "A WRMS limit that replaces the relative one",
            float,
            range=(0.01, 1e6),
        ),
        Option(
            "expected_sigma_m_s",
            "Prior Δv, 1σ",
            "Turns on the prior delta-v, and gives its uncertainty on each axis",
            float,
            unit="m/s",
            range=(1e-6, 1e4),
        ),
        *(
            Option(
                f"expected_{axis}_m_s",
                f"Prior Δv, {axis}",
                f"The prior's {axis} delta-v; unless given, that of a burn announced in the OPM, or zero",
                float,
                unit="m/s",
                range=(-1e4, 1e4),
            )
            for axis in AXES
        ),
        *(
            Option(
                f"expected_{axis}_sigma_m_s",
                f"Prior Δv, {axis} 1σ",
                f"The prior's uncertainty on the {axis} axis alone",
                float,
                unit="m/s",
                range=(1e-6, 1e4),
            )
            for axis in AXES
        ),
        Option(
            "as_published",
            "As published",
            "Fit the paper's nine parameters alone, to every measurement at its stated noise",
            bool,
            False,
        ),
    ),
)
