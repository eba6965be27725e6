"""Zhou, Qin and Meng (2022): continuous thrust as a polynomial in a Kalman filter's state."""

from core.methods.obstacles import lacks_orbit_or_tracks
from core.model.inputs import Inputs
from core.model.options import Method, Option

LONGEST_ARC_DAYS = 30


def obstacle(inputs: Inputs) -> str | None:
    if lack := lacks_orbit_or_tracks(inputs, "polynomial-filter"):
        return lack
    time_s, epoch_s = inputs.included_observations().time_s, inputs.orbits[0].epoch_s
    days = (max(time_s[-1], epoch_s) - min(time_s[0], epoch_s)) / 86400
    if days > LONGEST_ARC_DAYS:
        return (
            f"polynomial-filter takes at most {LONGEST_ARC_DAYS} days, and the orbit and the tracks span "
            f"{days:.1f}. Exclude some tracks, or use auto."
        )
    return None


METHOD = Method(
    name="polynomial-filter",
    title="Polynomial filter",
    purpose="Continuous thrust or a leak: the acceleration against time, filtered and smoothed.",
    citation=(
        "X. Zhou, T. Qin and L. Meng, “Maneuvering Spacecraft Orbit Determination Using Polynomial "
        "Representation”, Aerospace 9, 257 (2022), doi:10.3390/aerospace9050257"
    ),
    module="core.methods.polynomial_filter.run",
    obstacle=obstacle,
    options=(
        Option(
            "order",
            "Order",
            "The acceleration's highest derivative; chosen from the data unless given",
            int,
            range=(0, 10),
        ),
        Option(
            "axes",
            "Axes",
            "The axes in which the acceleration is a polynomial; likeliest tries both",
            str,
            "likeliest",
            choices=("likeliest", "inertial", "rtn"),
        ),
        Option(
            "time_scale_s",
            "Time scale",
            "T, in which the polynomial is written; it restarts about every 2T",
            float,
            43200.0,
            "s",
            (600.0, 1e7),
        ),
        Option(
            "scale_m_s2",
            "Acceleration scale",
            "The prior (1σ) of the acceleration on each axis; chosen by likelihood unless given",
            float,
            None,
            "m/s²",
            (1e-10, 10.0),
        ),
        Option(
            "process_noise",
            "Process noise",
            "How far the filter's highest derivative strays in T, in priors of the next one; chosen by "
            "likelihood unless given",
            float,
            range=(0.0, 1000.0),
        ),
        Option(
            "plain",
            "Plain filter",
            "Filter as the paper prints it, with no underweighting or process noise; it is overconfident",
            bool,
            False,
        ),
        Option(
            "baseline",
            "Baseline filter",
            "Filter with no acceleration at all, as the paper does for comparison",
            bool,
            False,
        ),
        Option(
            "smoother",
            "Smoother",
            "Fit the whole arc as well; without it the filter runs alone, at order 8 unless told",
            bool,
            True,
        ),
        Option(
            "compare_orders",
            "Compare orders",
            "Run the filter at every order, and tabulate its residuals, time and errors",
            bool,
            False,
        ),
    ),
)
