"""Burns in words and in a table's columns. With no `unit`, each delta-v takes the one that suits it."""

from collections.abc import Callable, Sequence

import numpy as np

from core.earth.constants import DAY_S
from core.model.elements import Effect
from core.model.orbit import Burn
from core.model.result import Candidate, Maneuver
from core.report import numbers
from core.report.numbers import Unit, capitalized, counted, duration, in_unit, listed, speed, utc

MOST_TOLD = 3  # of a candidate's burns, one by one
STAR = "*"


def describe_candidate(candidate: Candidate, unit: Unit | None = None) -> str:
    burns = candidate.maneuvers
    if len(burns) <= MOST_TOLD:
        return "; then ".join(describe_burn(burn, unit) for burn in burns) or "no maneuver"
    return f"{when(candidate)} UTC, {speed(spent_m_s(candidate), unit=unit)} in all"


def describe_burn(burn: Maneuver, unit: Unit | None = None) -> str:
    timing = f"midpoint {utc(burn.epoch_s, burn.sigma_epoch_s)} UTC ± {duration(burn.sigma_epoch_s)}"
    if length_is_known(burn):
        timing += f", firing from {start_to_stop(burn)} ({describe_length(burn)})"
    size = speed(burn.size_m_s, numbers.sigma_size_m_s(burn), unit)
    return f"{timing}, Δv magnitude {size}, {_direction(burn)}"


def when(candidate: Candidate) -> str:
    """To the minute: "3 Jul 2017 09:44", or "two burns from 3 Jul 2017 09:44 to 11:20"."""
    burns = candidate.maneuvers
    times = numbers.span(burns[0].epoch_s, burns[-1].epoch_s, numbers.TO_THE_MINUTE_S)
    return times if len(burns) == 1 else f"{counted(len(burns), 'burn')} from {times}"


def spent_m_s(candidate: Candidate) -> float:
    return sum(burn.size_m_s for burn in candidate.maneuvers)


def length_is_known(burn: Maneuver) -> bool:
    return burn.duration_s > 0 and "duration" not in burn.unobservable


def start_to_stop(burn: Maneuver) -> str:
    """By the clock alone if both fall on the midpoint's day."""
    sigma_s = max(burn.sigma_epoch_s, burn.sigma_duration_s / 2, 1.0)
    times = numbers.span(burn.start_s, burn.end_s, sigma_s)
    same_day = numbers.utc_date(burn.start_s) == numbers.utc_date(burn.end_s)
    return times.split(" ", 3)[3] if same_day else times


def describe_length(burn: Burn) -> str:
    if burn.duration_s == 0:
        return "impulse"
    return duration(burn.duration_s, burn.sigma_duration_s if isinstance(burn, Maneuver) else None)


def describe_effect(effect: Effect, burns: Sequence[Maneuver] = ()) -> str:
    """Given the burns, a change that rests on components within their own 2σ is not quoted."""
    clear = [np.abs(burn.dv_rtn_m_s) > 2 * burn.sigma_dv_rtn_m_s for burn in burns]
    radial, transverse, normal = np.any(clear, axis=0) if clear else (True, True, True)
    rise = ("+" if effect.semi_major_axis_m > 0 else "") + numbers.length(effect.semi_major_axis_m)
    changes = [
        ("semi-major axis", rise, transverse),
        ("eccentricity", numbers.signed(effect.eccentricity), radial or transverse),
        ("inclination", f"{numbers.signed(np.degrees(effect.inclination_rad))}°", normal),
    ]
    if effect.longitude_drift_rad_s is not None:
        drift = numbers.signed(np.degrees(effect.longitude_drift_rad_s) * DAY_S)
        changes.append(("longitude drift", f"{drift}°/day", transverse))
    measured = ", ".join(f"{name} {change}" for name, change, is_clear in changes if is_clear)
    unclear = listed([name for name, _, is_clear in changes if not is_clear])
    clauses = filter(None, [measured, unclear and f"no clear change in {unclear}"])
    return f"{capitalized(effect.label)}. Mean elements: {'; '.join(clauses)}."


class BurnColumns:
    """The columns that describe burns, in one unit throughout, with a line for each burn of a row."""

    def __init__(self, burns: Sequence[Maneuver], unit: Unit | None = None):
        shown = unit or numbers.speed_unit(float(np.median([b.size_m_s for b in burns])) if burns else 1.0)
        columns: dict[str, Callable[[Maneuver], str]] = {
            "Midpoint (UTC)": lambda burn: utc(burn.epoch_s, burn.sigma_epoch_s),
            "± time": lambda burn: duration(burn.sigma_epoch_s),
        }
        if any(burn.duration_s > 0 for burn in burns):
            columns["Length"] = lambda burn: _starred(describe_length(burn), burn, "duration")
        columns[f"|Δv| ({shown.name})"] = lambda b: in_unit(b.size_m_s, numbers.sigma_size_m_s(b), shown)

        def component(k: int) -> Callable[[Maneuver], str]:
            return lambda burn: _starred(
                in_unit(burn.dv_rtn_m_s[k], burn.sigma_dv_rtn_m_s[k], shown), burn, numbers.AXES[k]
            )

        self._columns = columns | {f"{axis} ({shown.name})": component(k) for k, axis in enumerate("RTN")}
        self.header = tuple(self._columns)
        starred = any(STAR in cell for cell in self.cells(burns))
        self.note = "Uncertainties are 1σ. R, T and N are radial, transverse and normal."
        self.note += f" {STAR} Unobservable: the data do not measure it." * starred

    def cells(self, burns: Sequence[Maneuver]) -> tuple[str, ...]:
        return tuple("\n".join(map(cell, burns)) for cell in self._columns.values())


def _starred(cell: str, burn: Maneuver, quantity: str) -> str:
    return cell + STAR if quantity in burn.unobservable else cell


def _direction(burn: Maneuver) -> str:
    """Names only the axes along which the burn stands out from its own uncertainty."""
    parts = np.abs(burn.dv_rtn_m_s)
    clear = [
        k for k in np.argsort(-parts) if parts[k] > max(0.3 * burn.size_m_s, 2 * burn.sigma_dv_rtn_m_s[k])
    ]
    if not clear:
        return "in an uncertain direction"
    plus = "positive " if np.any(burn.dv_rtn_m_s[clear] < 0) else ""
    names = [("negative " if burn.dv_rtn_m_s[k] < 0 else plus) + numbers.AXES[k] for k in clear]
    share = np.linalg.norm(parts[clear]) / burn.size_m_s
    return ("" if share > 0.95 else "mostly " if share > 0.7 else "partly ") + listed(names)
