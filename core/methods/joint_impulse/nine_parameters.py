"""The paper's own fit: the state and the impulse, and nothing else."""

from dataclasses import replace

from core.estimation.fit.arc import Arc, with_wide_covariance
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit, fit_orbit
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.minima import Minima
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.search import Search, scan_event
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.observations import Sensor
from core.model.progress import Progress
from core.model.scan import BurnPrior, NoiseLevels


def nine_parameter_scan(found: Search, inputs: Inputs, progress: Progress) -> tuple[Fit, Minima]:
    """Of every measurement at its stated noise, under the stated forces. What was `found` is only a start."""
    tracking = Tracking.of(replace(inputs, sensors=tuple(map(_with_biases_held, inputs.sensors))))
    window_s = float(tracking.time_s[0]), float(tracking.time_s[-1])
    if any(burn.epoch_s <= window_s[0] for burn in found.burns):
        raise InputError(
            "As published, joint-impulse needs tracks on both sides of the burn, and none precedes this one",
            "Add earlier tracks, or turn as_published off: the orbit's covariance then stands in for them.",
        )
    arc = found.fit.arc
    orbit = replace(with_wide_covariance(found.fit.orbit_at(arc.start_s)), spacecraft=arc.orbit.spacecraft)
    arc = Arc(orbit, arc.forces, tracking.span_s[1], tracking.bias_count, NoiseLevels(0.0, 0.0, 0.0, 0.0))
    burns = [FreeBurn(burn.epoch_s, burn.dv_rtn_m_s, event=found.event) for burn in found.burns]
    fit = fit_orbit(arc, tracking, burns, progress)
    return fit, scan_event(fit, found.event, window_s, BurnPrior(), IMPULSE, progress)


def _with_biases_held(sensor: Sensor) -> Sensor:
    return replace(
        sensor,
        sigma_bias_range_m=0.0,
        sigma_bias_range_rate_m_s=0.0,
        sigma_bias_angle_rad=0.0,
        sigma_bias_time_s=0.0,
    )
