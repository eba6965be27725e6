"""The past burns from which an object's habits are learnt."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from core.dynamics.places import place_in_orbit_rad, places_of_burns_rad
from core.earth.constants import DAY_S
from core.estimation import priors
from core.estimation.scan.habits import direction_of, size_of
from core.model.inputs import Inputs
from core.model.result import Result
from core.model.scan import PastBurn

_VAGUE_S = DAY_S / 4
_FRESH_SET_S = 3 * DAY_S


def burns_found(result: Result) -> Iterator[PastBurn]:
    for event in result.detected_events:
        for burn, place_rad in zip_longest(event.answer.maneuvers, places_of_burns_rad(event.answer) or ()):
            dv_m_s, sigmas_m_s = tuple(burn.dv_rtn_m_s.tolist()), tuple(burn.sigma_dv_rtn_m_s.tolist())
            past = PastBurn(
                burn.epoch_s, dv_m_s, sigmas_m_s, sigma_epoch_s=burn.sigma_epoch_s, place_rad=place_rad
            )
            yield from as_far_as_sure(past, event.status, event.probability, burn.probability)


def as_far_as_sure(burn: PastBurn, status: str, of_maneuver: float, of_minimum: float) -> Iterator[PastBurn]:
    """Of a sure maneuver with rival minima, only the size and the axis are kept."""
    if status not in ("confirmed", "provisional") or of_maneuver < priors.LEARNT_FROM_PROBABILITY:
        return
    if (
        of_minimum >= priors.LEARNT_FROM_PROBABILITY
        and np.isfinite([burn.sigma_epoch_s, *burn.sigma_dv_rtn_m_s]).all()
    ):
        yield burn
    else:
        yield PastBurn(
            burn.epoch_s, size_m_s=size_of(burn), direction=direction_of(burn), sigma_epoch_s=_VAGUE_S
        )


def burns_before(inputs: Inputs, start_s: float) -> tuple[PastBurn, ...]:
    """A later burn would give the answer away. Element sets tell where in the orbit a logged burn was."""
    burns = [burn for burn in inputs.past_burns if burn.epoch_s < start_s][-priors.REMEMBERED_BURNS :]
    if (sets := inputs.element_sets) is None:
        return tuple(burns)
    from core.dynamics.element_sets import states_of

    def placed(burn: PastBurn) -> PastBurn:
        nearest = int(np.argmin(np.abs(sets.epoch_s - burn.epoch_s)))
        if burn.place_rad is not None or abs(sets.epoch_s[nearest] - burn.epoch_s) > _FRESH_SET_S:
            return burn
        return replace(burn, place_rad=float(place_in_orbit_rad(states_of(sets, nearest, [burn.epoch_s]))[0]))

    return tuple(map(placed, burns))
