"""The posterior over when a maneuver was and of what kind, as weighted trials."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from core.estimation import priors
from core.estimation.scan import burn_prior
from core.estimation.scan.burn_prior import Mixture, log_sum
from core.estimation.scan.cubature import Cells, integrate
from core.estimation.scan.reduction import Scanner
from core.model.arrays import Flags, Floats, Ints
from core.model.progress import SILENT, Progress
from core.model.result import ManeuverKind
from core.model.scan import BurnPrior, ReducedScan

EVERY_KIND: tuple[ManeuverKind, ...] = ("impulse", "finite", "pair")
IMPULSE: tuple[ManeuverKind, ...] = ("impulse",)
_FINEST_S = 0.02
_THREADS = 2
_MOST_FOCUS_PERIODS = 20
_MOST_CELLS_ACROSS = 120


@dataclass(frozen=True, eq=False)
class Trials:
    """Cells of one kind of maneuver. `log_mass` is prior times likelihood, over that of no maneuver."""

    kind: ManeuverKind
    epoch_s: Floats  # (n, burns)
    width_s: Floats
    duration_s: Floats
    log_mass: Floats

    def take(self, rows: Ints | Flags) -> "Trials":
        return Trials(
            self.kind, self.epoch_s[rows], self.width_s[rows], self.duration_s[rows], self.log_mass[rows]
        )


@dataclass(frozen=True, eq=False)
class Weigher:
    """A scan under a prior."""

    scanner: Scanner
    prior: BurnPrior

    @property
    def scan(self) -> ReducedScan:
        return self.scanner.scan

    @cached_property
    def window_s(self) -> tuple[float, float]:
        """The part of the scan's window that the prior allows, or all of it if there is no such part."""
        whole_s = self.scan.window_s
        start_s, end_s = np.clip(self.prior.window_s or whole_s, *whole_s)
        return (float(start_s), float(end_s)) if end_s > start_s else whole_s

    def mixture(self, kind: ManeuverKind) -> Mixture:
        length_s = self.window_s[1] - self.window_s[0]
        return burn_prior.mixture(self.prior, self.scan.period_s, length_s, 2 if kind == "pair" else 1)

    def weigh(self, kind: ManeuverKind, epoch_s: Floats, duration_s: Floats) -> tuple[Floats, Floats, Floats]:
        """Each trial's A and g, and its log evidence under each Gaussian of the prior."""
        information, vector = self.scanner(epoch_s, duration_s)
        lasting_s = duration_s if kind == "finite" else None
        log_evidence = self.mixture(kind).log_evidence(information, vector, epoch_s[:, 0], lasting_s)
        timings = self.mixture(kind).timings
        log_rates = {timing: timing.log_rate(epoch_s[:, 0], self.scan) for timing in {t for _, t in timings}}
        for gaussians, timing in timings:
            log_evidence[:, gaussians] += log_rates[timing][:, None]
        if kind == "pair":
            log_evidence -= self.mixture(kind).waste_cost(information, vector, log_evidence)[:, None]
        return information, vector, log_evidence

    def log_density(self, kind: ManeuverKind, epoch_s: Floats, duration_s: Floats) -> Floats:
        """Given the kind: per second of each epoch and, for a finite burn, per unit of log duration."""
        start_s, end_s = self.window_s
        found = log_sum(self.weigh(kind, epoch_s, duration_s)[2], axis=1) - np.log(end_s - start_s)
        if kind == "finite":
            whole_s = self.scan.window_s
            room_s = np.minimum(epoch_s[:, 0] - whole_s[0], whole_s[1] - epoch_s[:, 0])
            found -= np.maximum(0.5 - room_s / duration_s, 0) ** 2 * 100
        if kind == "pair":
            found += np.log(
                burn_prior.separation_density(np.diff(epoch_s)[:, 0], self.scan.period_s) + 1e-300
            )
        return found

    def corrections(self, epoch_s: Floats) -> Floats:
        """What the full model adds to the log weight of trials whose burns all lie in a checked minimum."""

        def within(rows: Floats, starts: slice, ends: slice) -> Floats:
            epochs_s = epoch_s[:, None]
            return ((epochs_s >= rows[:, starts]) & (epochs_s < rows[:, ends])).all(axis=2) @ rows[:, -1]

        found, pairs = within(self.scan.corrections, slice(0, 1), slice(1, 2)), self.scan.pair_corrections
        if pairs is not None and epoch_s.shape[1] == 2:
            found += within(pairs, slice(0, 4, 2), slice(1, 4, 2))
        return found


@dataclass(frozen=True, eq=False)
class Posterior:
    """`focus_s` is the part of the window in which finite burns and pairs were tried."""

    weigher: Weigher
    linear_trials: tuple[Trials, ...]
    focus_s: tuple[float, float]

    @cached_property
    def trials(self) -> tuple[Trials, ...]:
        corrections = self.weigher.corrections
        return tuple(replace(t, log_mass=t.log_mass + corrections(t.epoch_s)) for t in self.linear_trials)

    @cached_property
    def log_bayes_factor(self) -> float:
        """Of a maneuver against none."""
        return float(log_sum(np.concatenate([trials.log_mass for trials in self.trials])))

    @property
    def log_odds(self) -> float:
        prior = self.weigher.prior
        odds = max(prior.odds, 1.0) if prior.announced else prior.odds
        return self.log_bayes_factor + float(np.log(odds)) - self.weigher.scan.log_null_factor

    @property
    def probability(self) -> float:
        return float(np.exp(-np.logaddexp(0.0, -self.log_odds)))

    @property
    def explanations(self) -> tuple[tuple[ManeuverKind, float], ...]:
        shares = ((t.kind, self.probability * float(self.shares(t).sum())) for t in self.trials)
        return (("none", float(np.exp(-np.logaddexp(0.0, self.log_odds)))), *shares)

    def shares(self, trials: Trials) -> Floats:
        """Given a maneuver."""
        return np.exp(trials.log_mass - self.log_bayes_factor)

    def corrected(self, spans_s: Sequence[tuple[float, float]], log_factor: float) -> "Posterior":
        """For the minimum of one burn or two in these spans."""
        scan, row = self.weigher.scan, np.append(spans_s, log_factor)[None]
        if len(spans_s) == 1:
            return self._with_scan(replace(scan, corrections=np.vstack([scan.corrections, row])))
        rows = row if scan.pair_corrections is None else np.vstack([scan.pair_corrections, row])
        return self._with_scan(replace(scan, pair_corrections=rows))

    def against(self, log_odds: float) -> "Posterior":
        """With other explanations that lack this maneuver, which it beats by these odds."""
        factor = max(0.0, self.log_odds - log_odds) + self.weigher.scan.log_null_factor
        return self._with_scan(replace(self.weigher.scan, log_null_factor=float(factor)))

    def _with_scan(self, scan: ReducedScan) -> "Posterior":
        return replace(self, weigher=replace(self.weigher, scanner=self.weigher.scanner.sharing(scan)))


def weigh_scan(
    scan: ReducedScan,
    prior: BurnPrior,
    kinds: Collection[ManeuverKind] = EVERY_KIND,
    progress: Progress = SILENT,
    focus_s: tuple[float, float] | None = None,
) -> Posterior:
    """Impulses are always tried. Other kinds are tried in the focus, by default about the best impulse."""
    weigher = Weigher(Scanner(scan), prior)
    found = [impulse_trials(weigher, weigher.window_s, progress=progress)]
    focus_s = focus_s or _focus_s(weigher, found[0])
    with ThreadPoolExecutor(_THREADS) as threads:  # the kernels release the GIL
        plane = partial(integrate, tolerance=0.8, negligible=2e-5, most_cuts=6000, progress=progress)
        plane = partial(plane, spread=threads.map, other_log_mass=float(log_sum(found[0].log_mass)))
        if "finite" in kinds:
            found.append(_finite_trials(weigher, focus_s, plane))
        if "pair" in kinds:
            found.append(_pair_trials(weigher, focus_s, plane))
    total = sum(priors.KIND_CHANCES[trials.kind] for trials in found)
    weighted = (replace(t, log_mass=t.log_mass + np.log(priors.KIND_CHANCES[t.kind] / total)) for t in found)
    return Posterior(weigher, tuple(weighted), focus_s)


def impulse_trials(
    weigher: Weigher, span_s: tuple[float, float], least_cells: int = 60, progress: Progress = SILENT
) -> Trials:
    """In time order."""
    centre_s, width_s = _grid(span_s, weigher.scan.period_s / 12, least_cells)
    cells = integrate(
        lambda epoch_s: weigher.log_density("impulse", epoch_s, np.zeros(len(epoch_s))),
        centre_s[:, None],
        np.array([width_s]),
        tolerance=0.15,
        negligible=1e-7,
        most_cuts=4000,
        finest=np.array([_FINEST_S]),
        every_peak=True,
        progress=progress,
    )
    epoch_s = (cells.centre + cells.width * [-1 / 3, 0, 1 / 3]).ravel()
    log_density = np.column_stack([cells.probes[:, 0, 0], cells.log_density, cells.probes[:, 0, 1]]).ravel()
    third_s = np.repeat(cells.width / 3, 3)
    trials = Trials("impulse", epoch_s[:, None], third_s[:, None], 0 * epoch_s, log_density + np.log(third_s))
    return trials.take(np.argsort(epoch_s))


def _finite_trials(
    weigher: Weigher, focus_s: tuple[float, float], integrate_plane: Callable[..., Cells]
) -> Trials:
    """Duration is a softplus of its coordinate: logarithmic while short, and then in step with the orbit."""
    period_s = weigher.scan.period_s
    knee_s = period_s / 4
    longest_s = max(
        min(burn_prior.longest_burn_s(period_s), focus_s[1] - focus_s[0]), 2 * priors.SHORTEST_BURN_S
    )

    def log_density(points: Floats) -> Floats:
        duration_s = knee_s * np.logaddexp(0, points[:, 1])
        stretch = np.log(knee_s / duration_s) - np.logaddexp(0, -points[:, 1])
        return weigher.log_density("finite", points[:, :1], duration_s) + stretch

    lowest, highest = np.log(np.expm1(np.array([priors.SHORTEST_BURN_S, longest_s]) / knee_s))
    (epochs_s, width_s), (lengths, step) = _focus_grid(focus_s, period_s), _grid((lowest, highest), 1.0, 3)
    centre = np.stack(np.meshgrid(epochs_s, lengths), axis=-1).reshape(-1, 2)
    fitted_s, known = weigher.scan.fitted_s, None
    if fitted_s is not None and len(fitted_s) == 1 and fitted_s[0, 1]:
        known = np.array([fitted_s[0, 0], np.log(np.expm1(fitted_s[0, 1] / knee_s))])
    cells = integrate_plane(
        log_density,
        centre,
        np.array([width_s, step]),
        finest=np.array([_FINEST_S, 1e-4]),
        known=known,
    )
    duration_s = knee_s * np.logaddexp(0, cells.centre[:, 1])
    return Trials("finite", cells.centre[:, :1], cells.width[:, :1], duration_s, cells.log_mass)


def _pair_trials(
    weigher: Weigher, focus_s: tuple[float, float], integrate_plane: Callable[..., Cells]
) -> Trials:
    epochs_s, width_s = _focus_grid(focus_s, weigher.scan.period_s)
    first, second = np.triu_indices(len(epochs_s), 1)
    centre, fitted_s = np.column_stack([epochs_s[first], epochs_s[second]]), weigher.scan.fitted_s
    cells = integrate_plane(
        lambda points: weigher.log_density("pair", points, np.zeros(len(points))),
        centre[np.diff(centre)[:, 0] < 2 * priors.LONGEST_SEPARATION_S + width_s],
        np.array([width_s, width_s]),
        finest=np.array([_FINEST_S, _FINEST_S]),
        known=np.sort(fitted_s[:, 0]) if fitted_s is not None and len(fitted_s) == 2 else None,
    )
    return Trials("pair", cells.centre, cells.width, np.zeros(len(cells.centre)), cells.log_mass)


def _grid(span: tuple[float, float], step: float, least: int, most: int = 20_000) -> tuple[Floats, float]:
    count = int(np.clip(np.ceil((span[1] - span[0]) / step), least, most))
    width = (span[1] - span[0]) / count
    return span[0] + width * (np.arange(count) + 0.5), width


def _focus_grid(focus_s: tuple[float, float], period_s: float) -> tuple[Floats, float]:
    return _grid(focus_s, period_s / 12, 24, _MOST_CELLS_ACROSS)


def _focus_s(weigher: Weigher, impulses: Trials) -> tuple[float, float]:
    """Around the likeliest impulse, and as far as two burns may lie from the one that mimics them."""
    period_s, (start_s, end_s) = weigher.scan.period_s, weigher.window_s
    best_s = float(impulses.epoch_s[np.argmax(impulses.log_mass - np.log(impulses.width_s[:, 0])), 0])
    half_s = min(_MOST_FOCUS_PERIODS * period_s / 2, 4 * priors.LONGEST_SEPARATION_S)
    first_s = max(start_s, min(best_s - half_s, end_s - 2 * half_s))
    return first_s, min(end_s, first_s + 2 * half_s)
