"""The best impulse at every trial epoch, and the epoch that each of the paper's criteria takes."""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.burns import WIDE_DV_M_S, FreeBurn
from core.estimation.scan.burn_prior import Mixture
from core.estimation.scan.minima import Minima
from core.estimation.scan.posterior import Posterior, Weigher, impulse_trials
from core.estimation.scan.reduction import Scanner
from core.methods.criteria import least_under_limit
from core.methods.joint_impulse import AXES, CRITERIA
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.orbit import Burn
from core.model.result import ManeuverKind

_EPOCHS_A_REVOLUTION, _MOST_EPOCHS = 360, 20_000
_ZOOMS, _EPOCHS_A_ZOOM = 2, 41


@dataclass(frozen=True, eq=False)
class Expectation:
    """The prior on delta-v of equation 2. With none `given` it is too wide to matter."""

    mean_m_s: Floats
    sigma_m_s: Floats
    given: bool

    @classmethod
    def of(cls, options: Options, inputs: Inputs) -> "Expectation":
        means = [options[f"expected_{axis}_m_s"] for axis in AXES]
        sigmas = [options[f"expected_{axis}_sigma_m_s"] or options["expected_sigma_m_s"] for axis in AXES]
        for axis, mean, sigma in zip(AXES, means, sigmas, strict=True):
            if mean is not None and sigma is None:
                raise InputError(
                    f"The prior's {axis} delta-v has no uncertainty", "Give expected_sigma_m_s as well."
                )
        planned = inputs.announced[0].dv_rtn_m_s if len(inputs.announced) == 1 else np.zeros(3)
        means = [plan if mean is None else mean for mean, plan in zip(means, planned, strict=True)]
        return cls(np.array(means), np.array([sigma or WIDE_DV_M_S for sigma in sigmas]), any(sigmas))

    def around(self, burn: Burn) -> FreeBurn:
        root = np.diag(self.sigma_m_s)
        return FreeBurn(burn.epoch_s, burn.dv_rtn_m_s, dv_root=root, dv_mean_m_s=self.mean_m_s)

    def reweighed(self, minima: Minima) -> Minima:
        """The same scan, with this prior in place of the usual one."""
        usual = minima.posterior.weigher
        weigher = _Expecting(usual.scanner, usual.prior, self)
        return Minima(Posterior(weigher, (impulse_trials(weigher, weigher.window_s),), weigher.window_s))


@dataclass(frozen=True, eq=False)
class _Expecting(Weigher):
    expectation: Expectation

    def mixture(self, kind: ManeuverKind) -> Mixture:
        return replace(
            super().mixture(kind),
            log_weight=np.zeros(1),
            mean_m_s=self.expectation.mean_m_s[None],
            precision=np.diag(self.expectation.sigma_m_s**-2.0)[None],
            longest_s=np.ones(1),
        )


@dataclass(frozen=True, eq=False)
class Curves:
    epoch_s: Floats
    wrms: Floats
    dv_rtn_m_s: Floats
    wrms_limit: float

    def row(self, criterion: str) -> int:
        costs = {
            "least-wrms": self.wrms,
            "least-dv": np.linalg.norm(self.dv_rtn_m_s, axis=1),
            "least-radial": np.abs(self.dv_rtn_m_s[:, 0]),
        }
        return least_under_limit(costs[criterion], self.wrms, self.wrms_limit)

    def burn(self, criterion: str) -> Burn:
        return Burn(float(self.epoch_s[self.row(criterion)]), self.dv_rtn_m_s[self.row(criterion)])


def trace(minima: Minima, expectation: Expectation, options: Options) -> Curves:
    """A degree apart, closer in narrow minima, and closer again around each criterion's choice."""
    scanner = minima.posterior.weigher.scanner
    start_s, end_s = scanner.scan.window_s
    count = min(int(_EPOCHS_A_REVOLUTION * (end_s - start_s) / scanner.scan.period_s) + 2, _MOST_EPOCHS)
    epoch_s = np.union1d(np.linspace(start_s, end_s, count)[:-1], minima.posterior.trials[0].epoch_s)
    curves = _solved(scanner, epoch_s, expectation, options)
    for _ in range(_ZOOMS):
        rows = np.array([curves.row(criterion) for criterion in CRITERIA])
        around_s = curves.epoch_s[np.clip([rows - 1, rows + 1], 0, len(curves.epoch_s) - 1)]
        closer_s = np.linspace(around_s[0], around_s[1], _EPOCHS_A_ZOOM)
        curves = _solved(scanner, np.union1d(curves.epoch_s, closer_s), expectation, options)
    return curves


def _solved(scanner: Scanner, epoch_s: Floats, expectation: Expectation, options: Options) -> Curves:
    """Equation 4, with the orbit's parameters already projected out of it."""
    information, vector = scanner(epoch_s)
    precision = expectation.sigma_m_s**-2.0
    pulled = vector + precision * expectation.mean_m_s
    dv_m_s = np.linalg.solve(information + np.diag(precision), pulled[..., None])[..., 0]
    # The prior's term counts in the WRMS, or an epoch that needs the opposite burn would pass as well.
    prior_share = (dv_m_s - expectation.mean_m_s) ** 2 @ precision / scanner.scan.row_count
    wrms = np.hypot(
        scanner.wrms(information, vector, dv_m_s), np.sqrt(prior_share) * scanner.scan.noise_scale
    )
    return Curves(epoch_s, wrms, dv_m_s, options["wrms_limit"] or float(options["wrms_ratio"] * wrms.min()))
