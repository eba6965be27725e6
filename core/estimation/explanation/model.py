"""An explanation says everything that happened. Its score is the log evidence plus the log prior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.estimation import priors
from core.estimation.explanation.bad_data import bad_data_terms
from core.estimation.explanation.sensor_noise import sensor_noise_cost
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.joint_effect import JointEffect, Steering
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.thrust_arc import FreeArc
from core.estimation.scan.habits import habits_of
from core.estimation.scan.search import Search
from core.estimation.start import Start
from core.model.diagnosis import Suspect
from core.model.scan import BurnPrior

SIZE_CHOICES = 10  # about how many distinct sizes of thrust the prior holds
_FEW_MANEUVERS, _TRACKS_A_MANEUVER = 3, 3


@dataclass(frozen=True)
class Assumption:
    """Something taken otherwise than the inputs say, at these odds. A `suspect` is a mistake in them."""

    text: str
    odds: float
    suspect: Suspect | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """The fit holds the thrust, the levels of noise and the rows kept; `start` holds the inputs as assumed.

    `event_costs` has, for each event, what the scan found against it: its odds and its choice of epoch.
    `sampled_gain` is what joint effects have gained by being weighed as so many burns.
    """

    start: Start
    fit: Fit
    prior: BurnPrior
    event_costs: Mapping[int, float] = field(default_factory=dict)
    assumptions: tuple[Assumption, ...] = ()
    sampled_gain: float = 0.0

    @cached_property
    def terms(self) -> dict[str, float]:
        """In nats."""
        density, bad_data_prior = bad_data_terms(self.fit)
        return {
            "fit": self.fit.log_evidence + density,
            "thrust": -self._thrust_cost(),
            "process noise": -self._process_noise_cost(),
            "sensor errors": -sensor_noise_cost(self.fit.tracking),
            "bad data": bad_data_prior,
            "inputs": float(sum(np.log(each.odds) for each in self.assumptions)),
        }

    @property
    def score(self) -> float:
        return float(np.nan_to_num(sum(self.terms.values()), nan=-np.inf))

    @property
    def thrust(self) -> tuple[ThrustPart, ...]:
        return self.fit.linearization.thrust

    @property
    def joint_effects(self) -> list[JointEffect]:
        return [part for part in self.thrust if isinstance(part, JointEffect)]

    @property
    def arcs(self) -> list[FreeArc]:
        return [part for part in self.thrust if isinstance(part, FreeArc)]

    @property
    def events(self) -> list[int]:
        """In time order."""
        burns = sorted(self.fit.linearization.burns, key=lambda burn: burn.epoch_s)
        return list(dict.fromkeys(burn.event for burn in burns))

    @property
    def maneuvers(self) -> list[tuple[ThrustPart, ...]]:
        """The thrust in time order, with the parts of each event together."""
        found: list[tuple[ThrustPart, ...]] = [(part,) for part in self.joint_effects]
        found += [(part,) for part in self.arcs]
        found += [self.parts_of(event) for event in self.events]
        return sorted(found, key=lambda parts: parts[0].start_s)

    @property
    def overfits(self) -> bool:
        """Maneuvers can be made to fit anything, if there is one for every few tracks."""
        return len(self.maneuvers) > max(
            _FEW_MANEUVERS, self.fit.tracking.track_is_kept.sum() / _TRACKS_A_MANEUVER
        )

    @property
    def correction(self) -> str:
        return next((each.suspect.correction for each in self.assumptions if each.suspect), "")

    def parts_of(self, event: int) -> tuple[ThrustPart, ...]:
        return tuple(
            part for part in self.thrust if isinstance(part, FreeBurn | Steering) and part.event == event
        )

    def having(self, fit: Fit) -> "Explanation":
        return self if fit is self.fit else replace(self, fit=fit)

    def replacing(self, old: Sequence[ThrustPart], new: Sequence[ThrustPart] = ()) -> "Explanation":
        return self.having(self.fit.with_thrust([*(part for part in self.thrust if part not in old), *new]))

    def with_search(self, found: Search) -> "Explanation":
        """With the event as a scan found it, free to slip in time while anything else is judged."""
        loosened = found.loosened
        cost = found.cost + loosened.log_evidence - found.fit.log_evidence
        cost += np.log(found.posterior.weigher.prior.odds / self.prior.odds)
        return replace(self, fit=loosened, event_costs={**self.event_costs, found.event: cost})

    def assuming(self, assumption: Assumption) -> "Explanation":
        return replace(self, assumptions=(*self.assumptions, assumption))

    def joint_effect_cost(self, length_s: float | np.ndarray) -> np.ndarray:
        share = length_s / (self.fit.arc.end_s - self.fit.arc.start_s)
        share = share * habits_of(self.prior, self.fit.arc.period_s)[0]  # such burns are no habit
        return -np.log(self.prior.odds * priors.SEVERAL_BURNS_CHANCE * share / SIZE_CHOICES)

    @property
    def further_gain(self) -> float:
        """By how much each maneuver after the first costs less."""
        return max(float(np.log(priors.FURTHER_MANEUVER_ODDS / self.prior.odds)), 0.0)

    def _thrust_cost(self) -> float:
        cost = sum(self.event_costs[event] for event in self.events) - self.sampled_gain
        cost -= self.further_gain * max(len(self.maneuvers) - 1, 0)
        cost += sum(float(self.joint_effect_cost(part.end_s - part.start_s)) for part in self.joint_effects)
        cost -= np.log(priors.MAIN_ENGINE_CHANCE) * sum(
            e.size_m_s > self.prior.largest_m_s for e in self.joint_effects
        )
        for arc in self.arcs:
            # Its form, size, direction and scatter; and its start and stop, beyond what its slack pays for.
            choices = 4 * SIZE_CHOICES * len(priors.SHAPES["any"]) * len(priors.THRUST_SCATTER_SHARES)
            times = max((self.fit.arc.end_s - self.fit.arc.start_s) / (np.sqrt(2 * np.pi) * arc.slack_s), 1.0)
            cost += np.log(choices * times**2 / (self.prior.odds * priors.THRUST_ARC_CHANCE))
            if arc.count == 1:
                # Over whole revolutions, only its transverse part does not undo itself.
                cost += priors.WASTE_COST * (1 - abs(arc.dv_rtn_m_s[1]) / (arc.size_m_s + 1e-300)) ** 2
        return float(cost)

    def _process_noise_cost(self) -> float:
        arc = self.fit.arc
        sigmas = priors.log_level_sigmas(arc.orbit.spacecraft.assumed)
        levels = sum((np.log(getattr(arc.levels, name)) / sigma) ** 2 for name, sigma in sigmas.items())
        negative = np.minimum(arc.scales_for(self.fit.parameters), 0) / (
            priors.NEGATIVE_FORCE_SHARE * arc.scale_sigmas / arc.levels.spacecraft
        )
        return float(levels + negative @ negative) / 2
