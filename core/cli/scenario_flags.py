"""The flags that describe a scenario, for `simulate` and `monte-carlo`."""

import argparse
import math
from dataclasses import replace

from core.analysis.simulating import scenario_of, steady_thrust
from core.earth.constants import ARCSECOND_RAD, DAY_S
from core.model.errors import InputError
from core.simulation import PRESETS, FieldOfView, Scenario, Schedule, SensorError, preset
from core.simulation.scenario import HOUR_S

DEFAULT_DAYS = 5.0
BURN = "TIME,R,T,N[,SECONDS]"
REPEAT = "COUNT,HOURS"
MOST_REPEATS = 10_000
THRUST = "START,END,R,T,N"
OBSERVE = "START,END"
FIELD = "SENSOR,AZIMUTH,ELEVATION,HALF_WIDTH,HALF_HEIGHT"
ERROR = "SENSOR,KIND,VALUE"
RULES = {
    "horizon": "observe below the least elevation",
    "field_of_view": "observe outside the field of view",
    "earth_in_the_way": "observe through the Earth",
    "darkness": "let telescopes observe by day",
    "sunlight": "let telescopes see the object in the Earth's shadow",
}


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="the true orbit and the sensors")
    flag = parser.add_argument_group(
        "the truth (a time is UTC, or hours after the orbit's epoch)"
    ).add_argument
    flag("--scenario", choices=PRESETS, help="a ready-made scenario in place of files; other flags change it")
    flag("--days", type=float, help=f"the span (default: {DEFAULT_DAYS:g}, or the scenario's)")
    flag("--burn", action="append", metavar=BURN, help="midpoint, delta-v in m/s and length; repeatable")
    flag("--repeat", metavar=REPEAT, help="make the burns so many times in all, so far apart")
    flag(
        "--inertial",
        type=float,
        metavar="ISP",
        help="finite burns hold an inertial direction, and lose mass at this specific impulse in seconds",
    )
    flag("--thrust", metavar=THRUST, help="a steady acceleration in m/s²")
    flag = parser.add_argument_group("the sensors").add_argument
    flag("--interval", type=float, metavar="SECONDS", help="between measurements")
    flag("--track-length", type=float, metavar="SECONDS", help="of the longest track")
    flag("--revisit", type=float, metavar="HOURS", help="least time from one track's start to the next")
    flag("--observe", action="append", metavar=OBSERVE, help="observe only then; repeatable")
    flag("--field-of-view", action="append", metavar=FIELD, help="a fixed pyramid, in degrees; repeatable")
    flag("--least-elevation", type=float, metavar="DEGREES", help="of the horizon (default: 10)")
    flag(
        "--sensor-error",
        action="append",
        metavar=ERROR,
        help="KIND is range (m), range-rate (m/s), angle (arcsec) or clock (s); repeatable",
    )
    flag("--noise-scale", type=float, metavar="FACTOR", help="true noise over stated noise (default: 1)")
    for rule, effect in RULES.items():
        flag("--no-" + rule.replace("_", "-"), action="store_true", help=effect)


def seed_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("give a whole number from 0")
    return int(text)


def scenario_from(arguments: argparse.Namespace) -> Scenario:
    scenario = _with_thrusters(_starting_scenario(arguments), arguments)
    rules = replace(scenario.rules, **{rule: False for rule in RULES if getattr(arguments, f"no_{rule}")})
    if arguments.least_elevation is not None:
        rules = replace(rules, least_elevation_rad=math.radians(arguments.least_elevation))
    return replace(
        scenario,
        rules=rules,
        schedules=_schedules(scenario, arguments),
        errors=_sensor_errors(arguments.sensor_error or ()) or scenario.errors,
        noise_scale=scenario.noise_scale if arguments.noise_scale is None else arguments.noise_scale,
    )


def _starting_scenario(arguments: argparse.Namespace) -> Scenario:
    from core.analysis.loading import load

    if bool(arguments.files) == bool(arguments.scenario):
        raise InputError("Give either an orbit and sensors, or --scenario", "See --help.")
    if arguments.scenario:
        scenario = preset(arguments.scenario)
    else:
        scenario = scenario_of(load(arguments.files), math.nan)
        scenario = replace(scenario, end_s=scenario.start_s + DEFAULT_DAYS * DAY_S)
    if arguments.days is None:
        return scenario
    return replace(scenario, end_s=scenario.start_s + arguments.days * DAY_S)


def _with_thrusters(scenario: Scenario, arguments: argparse.Namespace) -> Scenario:
    if arguments.burn:
        scenario = replace(scenario, burns=())
    for text in arguments.burn or ():
        time, *numbers = _fields("--burn", BURN, text, (4, 5))
        radial, transverse, normal, *duration = _numbers("--burn", numbers)
        hours = (_time(scenario, "--burn", time) - scenario.start_s) / HOUR_S
        scenario = scenario.with_burn(hours, (radial, transverse, normal), *duration)
    if arguments.repeat:
        count, hours = _numbers("--repeat", _fields("--repeat", REPEAT, arguments.repeat, (2,)))
        if not (scenario.burns and count.is_integer() and 1 <= count <= MOST_REPEATS and hours > 0):
            remedy = f"Give a --burn, a whole count of up to {MOST_REPEATS:,}, and hours above 0."
            raise InputError(f"--repeat cannot be {arguments.repeat!r}", remedy)
        scenario = scenario.repeating(int(count), hours * HOUR_S)
    if arguments.inertial is not None:
        scenario = replace(scenario, specific_impulse_s=arguments.inertial)
    if arguments.thrust:
        start, end, *numbers = _fields("--thrust", THRUST, arguments.thrust, (5,))
        start_s, end_s = (_time(scenario, "--thrust", time) for time in (start, end))
        scenario = replace(scenario, thrust=steady_thrust(start_s, end_s, _numbers("--thrust", numbers)))
    return scenario


def _schedules(scenario: Scenario, arguments: argparse.Namespace) -> tuple[Schedule, ...]:
    windows_s = tuple(
        tuple(_time(scenario, "--observe", time) for time in _fields("--observe", OBSERVE, text, (2,)))
        for text in arguments.observe or ()
    )
    given = {
        "interval_s": arguments.interval,
        "track_s": arguments.track_length,
        "revisit_s": None if arguments.revisit is None else arguments.revisit * HOUR_S,
        "windows_s": windows_s or None,
    }
    changes = {name: value for name, value in given.items() if value is not None}
    fields = {}
    for text in arguments.field_of_view or ():
        name, *angles = _fields("--field-of-view", FIELD, text, (5,))
        angles_rad = map(math.radians, _numbers("--field-of-view", angles))
        fields[scenario.sensor_named(name).name] = FieldOfView(*angles_rad)
    return tuple(
        replace(each, field_of_view=fields.get(each.sensor, each.field_of_view), **changes)
        for each in scenario.schedules
    )


def _sensor_errors(texts: list[str] | tuple[()]) -> tuple[SensorError, ...]:
    errors: dict[str, SensorError] = {}
    for text in texts:
        name, kind, number = _fields("--sensor-error", ERROR, text, (3,))
        (value,) = _numbers("--sensor-error", [number])
        error = errors.get(name, SensorError(name))
        changed = {
            "range": replace(error, range_m=value),
            "range-rate": replace(error, range_rate_m_s=value),
            "angle": replace(error, angles_rad=(value * ARCSECOND_RAD, value * ARCSECOND_RAD)),
            "clock": replace(error, clock_s=value),
        }
        if kind not in changed:
            raise InputError(f"--sensor-error has no kind {kind!r}", f"Give {', '.join(changed)}.")
        errors[name] = changed[kind]
    return tuple(errors.values())


def _fields(flag: str, form: str, text: str, counts: tuple[int, ...]) -> list[str]:
    fields = [field.strip() for field in text.split(",")]
    if len(fields) not in counts:
        raise InputError(f"{flag} cannot be {text!r}", f"Give {form}.")
    return fields


def _numbers(flag: str, texts: list[str]) -> list[float]:
    try:
        numbers = [float(text) for text in texts]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{flag} cannot hold {','.join(texts)!r}", "Give numbers.")
    return numbers


def _time(scenario: Scenario, flag: str, text: str) -> float:
    from core.earth.time import parse_time

    try:
        return parse_time(text) if ":" in text else scenario.at(_numbers(flag, [text])[0])
    except (ValueError, InputError):
        remedy = "Give UTC, as 2023-01-17T03:00:00, or hours after the orbit's epoch."
        raise InputError(f"{flag} cannot read the time {text!r}", remedy) from None
