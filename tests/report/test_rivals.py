"""An event's explanations have one number and one probability each, and add up to 100 %."""

from dataclasses import replace

import numpy as np
import pytest

from core.report.numbers import percentages
from core.report.rivals import ranking
from tests.report.samples import burn, candidate, event

HALF = (0.00005, 0.0028, 0.0004)


def split(hours, probability, at_minimum):
    halves = (burn(hours + offset, HALF, at_minimum) for offset in (-0.2, 0.2))
    return candidate(*halves, probability=probability)


def crowded():
    return event(
        candidate(burn(probability=0.67), probability=0.58),
        candidate(burn(-8, probability=0.31), probability=0.25),
        candidate(burn(-8, HALF, 0.31), burn(0, HALF, 0.67), probability=0.04),
        split(0, 0.03, 0.67),
        candidate(burn(5, probability=0.012)),
        split(-8, 0.008, 0.31),
    )


def written_sum(texts):
    return sum(float(text.strip("> %")) for text in texts if text[0] != "<")


def test_a_burn_split_within_its_minimum_folds_into_it():
    ranked = ranking(crowded())
    assert [(r.mark, r.members, r.percent) for r in ranked.shown] == [
        ("①", (0, 3), "61 %"),
        ("②", (1, 5), "26 %"),
    ]
    assert [(r.mark, r.percent) for r in ranked.unlikely] == [("③", "4 %"), ("④", "1 %")]
    assert (ranked.rest_percent, ranked.mark(5)) == ("13 %", "②b")
    assert sum(r.probability for r in ranked.shown) + ranked.rest_probability == pytest.approx(1)


def test_two_burns_that_nearly_cancel_are_not_their_difference():
    opposed = candidate(burn(-0.2, (0, 0.1056, 0), 0.99), burn(0.2, (0, -0.1, 0), 0.99), probability=0.3)
    assert len(ranking(event(candidate(burn(probability=0.99), probability=0.69), opposed)).shown) == 2


def test_picking_and_adopting_change_no_number():
    before = crowded()
    picked = candidate(burn(0.01), probability=0.0, hand_picked=True)
    after = ranking(replace(before, candidates=(*before.candidates, picked), adopted=4))
    assert (after.shown, after.unlikely) == (ranking(before).shown, ranking(before).unlikely)
    assert (after.mark(6), after.of(6).percent) == ("A", "")


def test_percentages_add_to_a_hundred_and_stay_within_a_step():
    random = np.random.default_rng(0)
    for _ in range(300):
        parts = random.dirichlet(np.full(random.integers(2, 7), random.choice([0.05, 1.0])))
        texts = percentages(parts)
        assert written_sum(texts) == pytest.approx(99.9 if ">99.9 %" in texts else 100)
        assert np.abs([float(text.strip("<> %")) for text in texts] - 100 * parts).max() <= 1
