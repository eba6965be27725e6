"""The biases that a fit solved for, beside their priors."""

import math
from collections.abc import Iterator, Sequence

from core.earth.constants import ARCSECOND_RAD
from core.measurements.sensor_errors import Bias
from core.model.arrays import Floats
from core.model.chart import Table


def bias_table(biases: Sequence[Bias], values: Floats, sigmas: Floats) -> Table:
    rows = []
    for bias, value, sigma in zip(biases, values, sigmas, strict=True):
        unit, per_si = _unit(bias)
        estimate = _rounded(value * per_si, sigma * per_si)
        rows.append((bias.label, estimate, _rounded(bias.prior * per_si, bias.sigma * per_si), unit))
    header = ("Bias", "Estimate ± 1σ", "Prior ± 1σ", "Unit")
    return Table("Sensor biases", header, tuple(rows), "A bias adds to the true value or time.")


def correction_notes(biases: Sequence[Bias], values: Floats, sigmas: Floats) -> Iterator[str]:
    """What the data say of each correction that a file gives without saying whether it was applied."""
    for bias, share, sigma in zip(biases, values, sigmas, strict=True):
        if bias.is_share and bias.kind is not None:
            what = f"the correction to the {bias.kind.label} values of {bias.sensor}"
            fits_applied, fits_lacking = (abs(share - end) < 3 * sigma for end in (0, 1))
            if fits_applied == fits_lacking:
                yield f"The data do not settle whether {what} was applied. The error bars allow for both."
            else:
                yield f"The data show that {what} had {'already' if fits_applied else 'not'} been applied."


def _unit(bias: Bias) -> tuple[str, float]:
    if bias.kind is None or bias.is_share:
        return "" if bias.is_share else "s", 1.0
    return ("arcsec", 1 / ARCSECOND_RAD) if bias.kind.is_angle else (bias.kind.unit, 1.0)


def _rounded(value: float, sigma: float) -> str:
    decimals = max(1 - math.floor(math.log10(sigma)), 0)
    return f"{value:z.{decimals}f} ± {sigma:.{decimals}f}".replace("-", "−")
