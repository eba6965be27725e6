"""What a run learnt beside the maneuvers: likely mistakes in the inputs, and why other explanations lost."""

from dataclasses import dataclass
from typing import Literal

Cause = Literal["time", "frame", "site", "unit", "orbit"]


@dataclass(frozen=True)
class Suspect:
    """A likely mistake in the inputs. `correction` is the value of `--correct` that undoes it, if one can."""

    cause: Cause
    probability: float
    text: str
    correction: str = ""


@dataclass(frozen=True)
class ScoredExplanation:
    """One account of all the data. Its named `terms`, in nats, add up to its score less the leader's."""

    description: str
    probability: float
    terms: tuple[tuple[str, float], ...]
