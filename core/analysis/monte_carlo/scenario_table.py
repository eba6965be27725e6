"""What a study simulated, so that its report stands alone."""

import math

from core.analysis.monte_carlo.trials import StudyFindings
from core.dynamics.elements import osculating
from core.model.chart import Table
from core.model.orbit import Burn
from core.report.numbers import counted, duration, span, speed, utc
from core.simulation.true_motion import TrueMotion


def scenario_findings(motion: TrueMotion) -> StudyFindings:
    scenario, tracks = motion.scenario, motion.exact.tracks()
    orbit = osculating(scenario.orbit.state)
    shape = (
        f"semi-major axis {orbit.semi_major_axis_m / 1e3:,.1f} km, eccentricity {orbit.eccentricity:.4f}, "
        f"inclination {math.degrees(orbit.inclination_rad):.2f}°"
    )
    rows = [("Span", span(scenario.start_s, scenario.end_s)), ("Orbit", shape)]
    for sensor in scenario.sensors:
        own = [track.count for track in tracks if track.sensor == sensor.name]
        rows.append(
            (f"Sensor {sensor.name}", f"{counted(len(own), 'track')}, {counted(sum(own), 'measurement')}")
        )
    rows += [("Burn", _worded(burn)) for burn in scenario.burns]
    if scenario.specific_impulse_s is not None:
        rows.append(("Finite burns", f"inertial, at a specific impulse of {scenario.specific_impulse_s:g} s"))
    if scenario.thrust is not None:
        rows.append(("Continuous thrust", span(*scenario.thrust.time_s[[0, -1]])))
    if scenario.noise_scale != 1:
        rows.append(("True noise", f"{scenario.noise_scale:g} times that stated"))
    return StudyFindings(tables=(Table("Scenario", ("Part", "As simulated"), tuple(rows)),))


def _worded(burn: Burn) -> str:
    parts = ", ".join(f"{axis} {speed(dv)}" for axis, dv in zip("RTN", burn.dv_rtn_m_s, strict=True) if dv)
    lasting = f", over {duration(burn.duration_s)}" if burn.duration_s else ""
    return f"{utc(burn.epoch_s, 1.0)} UTC: {parts}{lasting}"
