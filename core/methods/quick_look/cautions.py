"""Where the data lie outside what the method assumes."""

import numpy as np

from core.estimation.fit.tracking import Tracking
from core.estimation.scan.minima import Minima
from core.methods.quick_look.choice import VariantChoice
from core.methods.quick_look.deviations import Points
from core.methods.quick_look.variants import NORMAL
from core.model.inputs import Inputs
from core.model.options import Options

_GRAZING_DEG = 2.0
_NOISE_SIGMAS = 3.0


def cautions(
    inputs: Inputs,
    options: Options,
    tracking: Tracking,
    points: Points,
    choice: VariantChoice,
    minima: Minima,
) -> list[str]:
    tracklets, leak = choice.tracklets, np.abs(choice.tracklets.leak[:, 0]).max()
    said = [
        "quick-look is for in-plane burns only: it takes normal delta-v as zero, and here 1 km out of the "
        f"plane reads as {leak:.0f} km of Δr."
    ]
    likeliest = minima.ranked[0].estimate.maneuvers[0]
    normal_m_s = abs(likeliest.dv_rtn_m_s[NORMAL])
    if normal_m_s > max(likeliest.size_m_s / 2, _NOISE_SIGMAS * likeliest.sigma_dv_rtn_m_s[NORMAL]):
        said.append("The tracklets show a burn out of the plane, which this method misreads. Use auto.")
    if not choice.solution.fits:
        said.append(f"The deviations are not those of {choice.solution.variant.title}. Use auto.")
    if (angle_deg := np.degrees(points.angle_to_plane_rad.min())) < _GRAZING_DEG:
        said.append(f"A line of sight is only {angle_deg:.1f}° from the orbit plane, so its Δr means little.")
    if np.all(np.abs(tracklets.deviation_m) < _NOISE_SIGMAS * tracklets.sigma_m):
        said.append("The deviations are within the noise, so the roots mean nothing.")
    if choice.screened.any():
        said.append(
            f"The screening dropped {choice.screened.sum()} of {len(choice.screened)} points, which biases "
            "Δr away from zero."
        )
    if inputs.orbits[0].covariance is None:
        said.append(
            f"The orbit has no covariance and was taken to be good to {options['orbit_error_m']:g} m. If "
            "it is worse, its error reads as a burn."
        )
    if tracking.undeclared:
        said.append(
            f"It is not stated whether the angles of {', '.join(tracking.undeclared)} are star-referenced. "
            "The errors allow for both; set star_referenced to narrow them."
        )
    if unused := len(inputs.included_observations()) - len(tracking):
        said.append(
            f"{unused} measurements were not used: quick-look takes only angles after the orbit's epoch."
        )
    return said
