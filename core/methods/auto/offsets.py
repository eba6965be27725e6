"""An error that each track has to itself, as from its own plate solution, which burns can mimic."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.estimation.fit.extra_columns import ExtraColumns
from core.estimation.fit.least_squares import Fit
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.search import Search, as_one_event, scan_event, with_slack
from core.model.progress import Progress

_SIGMAS = np.geomspace(0.4, 400, 9)  # of the offsets, in units of one point's noise
_ODDS = 0.1 / np.maximum(_SIGMAS, 1.0)
_LEAST_TRACKS = 3
_LEAST_TRACKS_TO_DENY = 6  # with fewer, offsets may replace a second burn but not the only one
_MOST_TRACKS_TO_MERGE = 12


def inflation_for_offsets(
    fit: Fit, searches: Sequence[Search], log_evidence: float, progress: Progress
) -> float:
    """Above 1 if offsets beat an account of this evidence. The fit keeps every track."""
    tracking = fit.tracking
    if len(tracking.track_rows) < (
        _LEAST_TRACKS if len(fit.linearization.burns) > 1 else _LEAST_TRACKS_TO_DENY
    ):
        return 1.0
    _, group, counts = np.unique(
        [tracking.track, tracking.channel], axis=1, return_inverse=True, return_counts=True
    )
    columns = (group.reshape(-1, 1) == np.arange(len(counts))) * (
        tracking.sigma_inflation * tracking.observed
    )[:, None]
    found, rows = [], float(np.median(counts))
    for plainer, cost in _plainer_accounts(fit, [each for each in searches if each.burns], np.sqrt(1 + rows)):
        extra = ExtraColumns(plainer, columns)
        for sigma, odds in zip(_SIGMAS, _ODDS, strict=True):
            progress.check()
            found.append((extra.weighed(sigma).log_evidence - cost + np.log(odds), sigma))
    evidence, sigma = max(found)
    return float(np.sqrt(1 + rows * sigma**2)) if evidence > log_evidence else 1.0


def _plainer_accounts(
    fit: Fit, searches: list[Search], sigma_inflation: float
) -> Iterator[tuple[Fit, float]]:
    """Each with the cost of its maneuvers: all of them, one impulse instead, then ever fewer."""
    tracks, cost = len(fit.tracking.track_rows), sum(found.cost for found in searches)
    yield fit, cost
    if len(fit.linearization.burns) > 1 and tracks <= _MOST_TRACKS_TO_MERGE:
        yield _one_impulse(fit, searches, sigma_inflation)
    weakest_first = sorted(searches, key=lambda found: found.posterior.log_odds)
    for found in weakest_first if tracks >= _LEAST_TRACKS_TO_DENY else weakest_first[:-1]:
        fit, cost = fit.without_event(found.event), cost - found.cost
        yield fit, cost


def _one_impulse(fit: Fit, searches: list[Search], sigma_inflation: float) -> tuple[Fit, float]:
    event, tracking = searches[0].event, fit.tracking
    joint = as_one_event(fit, [found.event for found in searches], event)
    joint = joint.using(replace(tracking, sigma_inflation=tracking.sigma_inflation * sigma_inflation))
    window_s = fit.arc.start_s, float(tracking.time_s[-1])
    minima = scan_event(joint, event, window_s, searches[0].posterior.weigher.prior, IMPULSE)
    estimate = minima.ranked[0].estimate
    linearization = joint.linearization.as_if([replace(burn, event=event) for burn in estimate.burns])
    single = with_slack(Fit(joint.tracking, linearization), event, estimate)
    return single.using(tracking), Search(event, single, minima).cost
