"""One minimum of a posterior: its best burns, and their error bars."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.estimation.fit.burns import FreeBurn
from core.estimation.scan.posterior import Posterior, Trials
from core.model.arrays import Floats, Ints
from core.model.orbit import Burn
from core.model.result import Maneuver, ManeuverKind

_MOMENT_DRAWS = 160
_WORTH_COVERING, _COVERED_SHARE, _COVERING_SIGMAS = 0.05, 0.99, 2.5
_OFF_THE_RIDGE = 2.0  # nats below the usual density
_AXES = ("radial", "transverse", "normal")


@dataclass(frozen=True, eq=False)
class Estimate:
    """`burns` are ready to be fitted, and `maneuvers` to be shown."""

    burns: tuple[FreeBurn, ...]
    maneuvers: tuple[Maneuver, ...]
    wrms: float


@dataclass(frozen=True, eq=False)
class Minimum:
    """The trials with one burn in a basin, of any length; or with two burns in two basins.

    `burn_probabilities` are those of a burn in each basin under any kind of maneuver.
    """

    posterior: Posterior
    parts: tuple[Trials, ...]
    probability: float
    spans_s: tuple[tuple[float, float], ...]
    burn_probabilities: tuple[float, ...]

    @cached_property
    def estimate(self) -> Estimate:
        """At the posterior median, under the likelier kind."""
        return self.estimate_at(*self._middle())

    def estimate_at(self, epoch_s: Floats, duration_s: float, dv_m_s: Floats | None = None) -> Estimate:
        """Error bars are the RMS about these values over the minimum. Delta-v defaults to the best."""
        scanner, burns = self.posterior.weigher.scanner, self.burns_at(epoch_s, duration_s)
        if dv_m_s is not None:
            burns = tuple(
                replace(b, dv_rtn_m_s=dv) for b, dv in zip(burns, dv_m_s.reshape(-1, 3), strict=True)
            )
        dv_m_s = np.concatenate([burn.dv_rtn_m_s for burn in burns])
        information, vector = scanner(epoch_s[None], duration_s)
        covariance, (sigma_epoch_s, sigma_duration_s) = (
            self._dv_spread(dv_m_s),
            self._time_spread(epoch_s, duration_s),
        )
        if len(burns) == 1 and not duration_s:
            # Thrust that turns with the axes does not gain the energy that an impulse across the track does.
            start = self.posterior.weigher.scan.start
            covariance[1, 1] += (dv_m_s[::2] @ dv_m_s[::2] / (2 * np.linalg.norm(start.velocity_m_s))) ** 2
            covariance += self._unknown_length_allowance(dv_m_s, covariance)
        # What the data alone leave open, where that is more than the burn itself, is unobservable.
        open_m2_s2 = np.diag(
            np.linalg.inv(information[0] + np.eye(len(dv_m_s)) / (100 * dv_m_s @ dv_m_s + 1e-12))
        )
        maneuvers = []
        for index, burn in enumerate(burns):
            own = slice(3 * index, 3 * index + 3)
            hidden = ["duration"] if sigma_duration_s > duration_s / 2 else []
            hidden += [
                axis for axis, open_ in zip(_AXES, open_m2_s2[own], strict=True) if open_ > burn.size_m_s**2
            ]
            maneuvers.append(
                Maneuver(
                    burn.epoch_s,
                    burn.dv_rtn_m_s,
                    duration_s,
                    sigma_epoch_s=float(sigma_epoch_s[index]),
                    dv_covariance=covariance[own, own],
                    probability=self.burn_probabilities[index],
                    sigma_duration_s=sigma_duration_s,
                    unobservable=tuple(hidden),
                )
            )
        return Estimate(burns, tuple(maneuvers), float(scanner.wrms(information, vector, dv_m_s[None])[0]))

    def burns_at(self, epoch_s: Floats, duration_s: float) -> tuple[FreeBurn, ...]:
        """The best delta-v there, under the one Gaussian that acts like the prior."""
        weigher, kind = self.posterior.weigher, _kind_of(len(epoch_s), duration_s)
        information, vector, log_evidence = weigher.weigh(kind, epoch_s[None], np.array([duration_s]))
        precision, pull = (part[0] for part in weigher.mixture(kind).matched(log_evidence))
        dv_m_s, covariance = (
            np.linalg.solve(information[0] + precision, vector[0] + pull),
            np.linalg.inv(precision),
        )
        return tuple(
            FreeBurn(
                when_s,
                dv_m_s[own],
                duration_s,
                dv_root=np.linalg.cholesky(covariance[own, own]),
                dv_mean_m_s=(covariance @ pull)[own],
            )
            for when_s, own in zip(epoch_s.tolist(), (slice(0, 3), slice(3, 6)), strict=False)
        )

    def fair_draws(self, count: int) -> list[tuple[float, tuple[FreeBurn, ...]]]:
        """About so many trials that stand for the whole minimum, each with its share and its best burns."""
        found = []
        for part, weight in zip(self.parts, self._weights, strict=True):
            if weight.sum() * count > 0.5:
                for row, share in zip(*_drawn(weight, round(weight.sum() * count)), strict=True):
                    found.append((float(share), self.burns_at(part.epoch_s[row], part.duration_s[row])))
        return found

    def holds(self, burns: Sequence[Burn]) -> bool:
        return len(burns) == len(self.spans_s) and all(
            start_s <= burn.epoch_s <= end_s
            for burn, (start_s, end_s) in zip(burns, self.spans_s, strict=True)
        )

    @cached_property
    def _weights(self) -> list[Floats]:
        top = max(part.log_mass.max() for part in self.parts)
        weights = [np.exp(part.log_mass - top) for part in self.parts]
        return [weight / sum(map(np.sum, weights)) for weight in weights]

    def _middle(self) -> tuple[Floats, float]:
        part, weight = max(zip(self.parts, self._weights, strict=True), key=lambda pair: pair[1].sum())
        epoch_s = np.array(
            [_median(*columns, weight) for columns in zip(part.epoch_s.T, part.width_s.T, strict=True)]
        )
        duration_s = _median(part.duration_s, 0 * weight, weight)
        if part.kind != "impulse":
            # On a curved ridge the medians of two coordinates may meet where there is nothing.
            drawn, _ = _drawn(weight, _MOMENT_DRAWS)
            points = np.vstack(
                [[*epoch_s, duration_s], np.column_stack([part.epoch_s, part.duration_s])[drawn]]
            )
            density = self.posterior.weigher.log_density(part.kind, np.sort(points[:, :-1]), points[:, -1])
            short = np.maximum(np.median(density[1:]) - _OFF_THE_RIDGE - density, 0)
            best = points[
                np.argmin(
                    (((points - points[0]) / (points.std(axis=0) + 1e-9)) ** 2).sum(axis=1) + 10 * short
                )
            ]
            epoch_s, duration_s = np.sort(best[:-1]), float(best[-1])
        start_s, end_s = self.posterior.weigher.scan.window_s
        if duration_s > 0:
            first_s, last_s = (
                max(epoch_s[0] - duration_s / 2, start_s),
                min(epoch_s[0] + duration_s / 2, end_s),
            )
            return np.array([(first_s + last_s) / 2]), float(last_s - first_s)
        return epoch_s, 0.0

    def _time_spread(self, epoch_s: Floats, duration_s: float) -> tuple[Floats, float]:
        weight = np.concatenate(self._weights)
        epochs_s, widths_s, durations_s = (
            np.concatenate([getattr(part, name) for part in self.parts])
            for name in ("epoch_s", "width_s", "duration_s")
        )
        variance_s2 = np.maximum(weight @ (epochs_s - epoch_s) ** 2, weight @ widths_s**2 / 12)
        return np.sqrt(variance_s2), float(np.sqrt(weight @ (durations_s - duration_s) ** 2))

    def _unknown_length_allowance(self, dv_m_s: Floats, covariance: Floats) -> Floats:
        """An impulse reads low, so its error bar must reach the longest burn that the data allow.

        Most of the prior lies on short burns, but which length is true is the thruster's doing, not chance.
        """
        lasting = [
            (part, weight)
            for part, weight in zip(self.parts, self._weights, strict=True)
            if part.kind == "finite"
        ]
        if not lasting or lasting[0][1].sum() < _WORTH_COVERING or not dv_m_s.any():
            return np.zeros((3, 3))
        (part, weight), along = lasting[0], dv_m_s / np.linalg.norm(dv_m_s)
        order = np.argsort(part.duration_s)
        row = order[np.searchsorted(np.cumsum(weight[order]), _COVERED_SHARE * weight.sum())]
        (longest,) = self.burns_at(part.epoch_s[row], part.duration_s[row])
        sigma_m_s = (longest.dv_rtn_m_s - dv_m_s) @ along / _COVERING_SIGMAS
        return max(sigma_m_s**2 - along @ covariance @ along, 0.0) * np.outer(along, along)

    def _dv_spread(self, dv_m_s: Floats) -> Floats:
        share, mean_m_s, covariance = self._dv_moments
        apart = mean_m_s - dv_m_s
        variances, axes = np.linalg.eigh(covariance + (share[:, None] * apart).T @ apart)
        return (axes * np.abs(variances)) @ axes.T  # rounding can turn one negative beside a huge cost

    @cached_property
    def _dv_moments(self) -> tuple[Floats, Floats, Floats]:
        """Of a fair draw of the trials: their shares, their mean delta-v, and their mean covariance."""
        weigher, found = self.posterior.weigher, []
        for part, weight in zip(self.parts, self._weights, strict=True):
            if weight.sum() > 1e-4:
                drawn, share = _drawn(
                    weight, _MOMENT_DRAWS if self.probability > 0.02 else _MOMENT_DRAWS // 5
                )
                weighed = weigher.weigh(part.kind, part.epoch_s[drawn], part.duration_s[drawn])
                found.append((share, *weigher.mixture(part.kind).moments(*weighed)))
        share, mean_m_s, covariance = map(np.concatenate, zip(*found, strict=True))
        return share, mean_m_s, np.tensordot(share, covariance, 1)


def _kind_of(burn_count: int, duration_s: float) -> ManeuverKind:
    return "pair" if burn_count == 2 else "finite" if duration_s > 0 else "impulse"


def _median(centre: Floats, width: Floats, weight: Floats) -> float:
    """Of cells that are each uniform over their width."""
    order = np.argsort(centre)
    if not width.any():
        values, group = np.unique(centre, return_inverse=True)
        mass = np.bincount(group, weight)
        return float(np.interp(mass.sum() / 2, np.cumsum(mass) - mass / 2, values))
    starts, low, high = centre - width / 2, centre[order[0]] - width.max(), centre[order[-1]] + width.max()
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (
            (middle, high)
            if weight @ np.clip((middle - starts) / width, 0, 1) < weight.sum() / 2
            else (low, middle)
        )
    return float(middle)


def _drawn(weight: Floats, count: int) -> tuple[Ints, Floats]:
    """Evenly along the running sum, so with no chance in it; and the weight that each then stands for."""
    marks = (np.arange(count) + 0.5) / count * weight.sum()
    drawn, repeats = np.unique(
        np.minimum(np.searchsorted(np.cumsum(weight), marks), len(weight) - 1), return_counts=True
    )
    return drawn, repeats / count * weight.sum()
