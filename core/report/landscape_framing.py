"""Which part of a landscape to show first, and on which scale."""

from dataclasses import replace

import numpy as np

from core.model.chart import Chart
from core.model.result import Event, Maneuver
from core.report.rivals import ranking

TAIL = 0.001  # of the epoch's probability, left out at each end
MARGIN = 0.25  # of the likely span, added at each end
NARROWEST, WIDEST = 0.04, 0.5  # of the search: some surroundings always show, and a slight zoom is no help
SERIOUS_PROBABILITY = 0.05
VISIBLE_HEIGHT = 0.05  # of the peak


def likely_span_s(event: Event) -> tuple[float, float] | None:
    """The span of the likely epochs and candidates, if it is a small part of the search."""
    landscape = event.landscape
    if landscape is None or len(landscape.epoch_s) < 2 or not event.detected:
        return None
    epoch_s = landscape.epoch_s
    density = np.nan_to_num(landscape.density_per_s, posinf=0.0)
    mass = np.append(0.0, np.cumsum(np.diff(epoch_s) * (density[1:] + density[:-1]) / 2))
    likely_s = list(np.interp(mass[-1] * np.array([TAIL, 1 - TAIL]), mass, epoch_s))
    likely_s += [edge_s for burn in _burns(event) for edge_s in (burn.start_s, burn.end_s)]
    whole_s, middle_s = epoch_s[-1] - epoch_s[0], (min(likely_s) + max(likely_s)) / 2
    half_s = max((0.5 + MARGIN) * np.ptp(likely_s), NARROWEST * whole_s / 2)
    start_s, end_s = max(middle_s - half_s, epoch_s[0]), min(middle_s + half_s, epoch_s[-1])
    return (float(start_s), float(end_s)) if 0 < end_s - start_s < WIDEST * whole_s else None


def suits_linear(event: Event) -> bool:
    """Whether each serious candidate would stand out on a linear axis, where area is probability."""
    if (landscape := event.landscape) is None or not len(landscape.epoch_s):
        return False
    density = np.nan_to_num(landscape.density_per_s, posinf=0.0)
    epochs_s = [burn.epoch_s for burn in _burns(event, SERIOUS_PROBABILITY) if not burn.duration_s]
    return bool(np.all(np.interp(epochs_s, landscape.epoch_s, density) >= VISIBLE_HEIGHT * density.max()))


def linear_probability(chart: Chart) -> Chart:
    """A landscape's chart, with its first plot on a linear axis."""
    probability, *others = chart.plots
    y_axis = replace(probability.y_axis, log=False, limits=None)
    return replace(chart, plots=(replace(probability, y_axis=y_axis), *others))


def _burns(event: Event, least_probability: float = 0.0) -> list[Maneuver]:
    leads = [rival.lead for rival in ranking(event).shown if rival.probability >= least_probability]
    indices = {event.adopted, *leads} if event.candidates else ()
    return [burn for index in indices for burn in event.candidates[index].maneuvers]
