"""The default method: every rival explanation, each with its probability."""

from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.options import Method, Option, Options
from core.model.scan import BurnPrior

_USUAL = BurnPrior()
_SWITCH = ("auto", "on", "off")


def _obstacle(inputs: Inputs) -> str | None:
    return " ".join(inputs.missing()) or None


METHOD = Method(
    name="auto",
    title="Automatic",
    purpose="Finds any burns in tracks, ephemerides or element sets, and gives each rival its probability.",
    citation="Maneuver Analyst's own method: a linear epoch scan weighed by Bayesian evidence.",
    module="core.methods.auto.run",
    obstacle=_obstacle,
    options=(
        Option(
            "smallest_burn",
            "Smallest burn",
            "The low end of the prior on a burn's size.",
            float,
            _USUAL.smallest_m_s,
            "m/s",
            (1e-6, 1e3),
        ),
        Option(
            "largest_burn",
            "Largest burn",
            "The high end of the prior on a burn's size.",
            float,
            _USUAL.largest_m_s,
            "m/s",
            (1e-6, 5e3),
        ),
        Option(
            "direction",
            "Direction",
            "Where a burn is known to point.",
            str,
            _USUAL.direction,
            choices=("any", "transverse", "normal", "radial", "in-plane"),
        ),
        Option(
            "odds",
            "Prior odds",
            "The odds of a maneuver in a window, before the data.",
            float,
            _USUAL.odds,
            "",
            (1e-6, 1e3),
        ),
        Option(
            "use_announced",
            "Use announced burns",
            "Expect the burns that an OPM announces, to within 5 %.",
            bool,
            False,
        ),
        Option(
            "gravity_degree",
            "Gravity degree",
            "The degree and order of the gravity field for tracks. By default, all that matters at perigee.",
            int,
            None,
            "",
            (0, 70),
        ),
        Option(
            "drag",
            "Drag",
            "Whether drag acts. By default, at perigees under 2,500 km.",
            str,
            "auto",
            choices=_SWITCH,
        ),
        Option(
            "radiation_pressure",
            "Radiation pressure",
            "Whether sunlight pushes. By default, on any spacecraft with an area.",
            str,
            "auto",
            choices=_SWITCH,
        ),
        Option(
            "process_noise_level",
            "Process noise level",
            "A fixed multiple of the usual process noise. By default, it is learnt from the data.",
            float,
            None,
            "",
            (1e-3, 1e4),
        ),
    ),
)


def burn_prior(options: Options, inputs: Inputs) -> BurnPrior:
    smallest_m_s, largest_m_s = options["smallest_burn"], options["largest_burn"]
    if smallest_m_s > largest_m_s:
        raise InputError(
            "The smallest burn is larger than the largest", "Swap --smallest-burn and --largest-burn."
        )
    announced = inputs.announced if options["use_announced"] else ()
    return BurnPrior(smallest_m_s, largest_m_s, options["direction"], None, options["odds"], announced)
