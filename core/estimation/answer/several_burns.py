"""The accounts that tie for one joint effect, as the candidates of an event."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.effects import burn_effect
from core.earth.time import format_utc
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.fit.least_squares import Fit
from core.estimation.scan.several_burns import Accounts
from core.model.arrays import Flags
from core.model.errors import PropagationError
from core.model.result import Candidate, Event, Maneuver

_ALIKE_PERIODS, _ALIKE_SHARE = 1 / 8, 0.2  # two burns are the same within these, in epoch and in delta-v
_NEGLIGIBLE_SHARE = 0.01  # of an account's delta-v
_MOST_ACCOUNTS, _CENTRES = 8, 150


def candidates_of(accounts: Accounts, fit: Fit, effect: JointEffect) -> list[Candidate]:
    """Likeliest first. All have the fit's orbits and residuals, which is why they tie."""
    before, after, last = fit.orbits_at(np.array([effect.start_s, effect.end_s, fit.tracking.time_s[-1]]))
    residuals, found = fit.tracking.residuals(fit.residual), []
    for probability, burns in _groups(accounts, fit.arc.period_s):
        candidate = Candidate(burns, probability, fit.wrms, before, after, last, residuals)
        with suppress(PropagationError):
            candidate = replace(candidate, effect=burn_effect(before, burns))
        found.append(candidate)
    return _likeliest_first(found)


def _groups(accounts: Accounts, period_s: float) -> Iterator[tuple[float, tuple[Maneuver, ...]]]:
    """Each is the draw that most of the remaining ones resemble, with their share."""
    sizes_m_s = np.linalg.norm(accounts.dv_m_s, axis=-1)
    least_m_s = _NEGLIGIBLE_SHARE * sizes_m_s.sum(axis=1, keepdims=True)
    counts = sizes_m_s > least_m_s
    centres = np.linspace(0, len(counts) - 1, _CENTRES).astype(int)

    def alike(row: int) -> Flags:
        """(its burns, draws, their burns)."""
        apart_s = np.abs(accounts.epoch_s - accounts.epoch_s[row, :, None, None])
        apart_m_s = np.linalg.norm(accounts.dv_m_s - accounts.dv_m_s[row, :, None, None], axis=-1)
        reach_m_s = np.maximum(_ALIKE_SHARE * sizes_m_s[row], 2 * least_m_s[row])[:, None, None]
        return ((apart_s < _ALIKE_PERIODS * period_s) & (apart_m_s < reach_m_s))[counts[row]]

    matches = [alike(row) for row in centres]
    members = np.array([m.any(axis=2).all(axis=0) & (m.any(axis=0) | ~counts).all(axis=1) for m in matches])
    left = np.ones(len(counts), bool)
    for _ in range(_MOST_ACCOUNTS):
        best = int(np.argmax((members & left).sum(axis=1) * left[centres]))
        if not left[row := centres[best]]:
            return
        burns = [
            _burn(accounts, row, slot, match)
            for slot, match in zip(np.flatnonzero(counts[row]).tolist(), matches[best], strict=True)
        ]
        yield float(np.mean(members[best] & left)), tuple(sorted(burns, key=lambda burn: burn.epoch_s))
        left &= ~members[best]


def _burn(accounts: Accounts, row: int, slot: int, alike: Flags) -> Maneuver:
    """Its probability and its error bars are from the draws that have a burn like it."""
    epoch_s, dv_m_s = float(accounts.epoch_s[row, slot]), accounts.dv_m_s[row, slot]
    apart = accounts.dv_m_s[alike] - dv_m_s
    return Maneuver(
        epoch_s,
        dv_m_s,
        sigma_epoch_s=max(float(np.sqrt(np.mean((accounts.epoch_s[alike] - epoch_s) ** 2))), 1.0),
        dv_covariance=accounts.dv_covariance[alike].mean(axis=0) + apart.T @ apart / len(apart),
        probability=float(alike.any(axis=1).mean()),
        unobservable=("duration",),
    )


def with_accounts(event: Event, candidates: Sequence[Candidate], share: float, least_dv_m_s: float) -> Event:
    """An event of one or two burns, with these accounts of several, which have this share of the chances."""
    ones, several = _scaled(event.candidates, 1 - share), _scaled(candidates, share)
    kinds = [(kind, p if kind == "none" else p * (1 - share)) for kind, p in event.explanations]
    event = replace(event, explanations=(*kinds, ("several", share * event.probability)))
    if share < 0.5:
        return replace(event, candidates=(ones[0], *_likeliest_first([*ones[1:], *several])))
    before, after = several[0].orbit_before, several[0].orbit_after
    assert before is not None and after is not None
    note = (
        f"The tracks fix only the joint effect of the burns between {format_utc(before.epoch_s, 0)} and "
        f"{format_utc(after.epoch_s, 0)}, and every account listed fits them. The least delta-v that has "
        f"this effect is {least_dv_m_s:.3g} m/s."
    )
    listed = _likeliest_first([*several, *(each for each in ones if each.probability > 1e-3)])
    first = next(each for each in listed if each.orbit is not None)
    return replace(
        event,
        candidates=(first, *(each for each in listed if each is not first)),
        scan=None,
        surfaces=(),
        notes=(note,),
        least_dv_m_s=least_dv_m_s,
    )


def _scaled(candidates: Sequence[Candidate], share: float) -> list[Candidate]:
    return [
        replace(
            each,
            probability=each.probability * share,
            maneuvers=tuple(replace(burn, probability=burn.probability * share) for burn in each.maneuvers),
        )
        for each in candidates
    ]


def _likeliest_first(candidates: Sequence[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda each: -each.probability)
