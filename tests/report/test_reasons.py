"""The odds of two rivals, split into the fit, the prior and the width of the minimum."""

import math
from dataclasses import replace

import numpy as np
import pytest

from core.report.reasons import why
from tests.report import samples


def test_the_factors_of_a_made_pair_are_those_it_was_made_with():
    seen = samples.inputs().observations
    track = seen.tracks()[2]
    exact = replace(samples.residuals(0.0), kept=np.ones(len(seen), bool))
    off = replace(exact, value=exact.sigma * (seen.track == track.number) * math.sqrt(6 / track.count))
    sharp = samples.candidate(samples.burn(probability=0.8), residuals=exact)
    wide = samples.candidate(samples.burn(1.7, probability=0.2, sigma_epoch_s=135.0), residuals=off)
    event = samples.event(sharp, wide)

    reasons = why(samples.result_of(event), event, (0, 1), seen)
    fit, prior, width = np.exp(list(reasons.log_factors.values()))
    assert (fit, width, fit * prior * width) == pytest.approx((math.exp(3), 1 / 3, 4))
    assert reasons.sentence.startswith(
        "① beats ② by 4.0 to 1: ① fits the data better (20 to 1), while ② fits"
    )
    assert "Δχ² is 6.0, a confidence of 99 %" in reasons.sentence  # tables of χ² give 98.6 %
    assert [row[-2] for row in reasons.tracks.rows if row[-1] != "neither"] == ["+6.0"]
    assert why(samples.result_of(event), event, (1, 0), seen).sentence == reasons.sentence
