"""The verdict claims no more than the result holds."""

from dataclasses import replace

import numpy as np
import pytest

from core.model.elements import Effect
from core.model.result import Comparison
from core.report import numbers
from core.report.agreement import agreement
from core.report.verdict import cautions, describe_effect, firmness, verdict
from tests.report.samples import burn, candidate, event, result_of

CLEAR = candidate(burn(probability=0.9999))


def test_a_clear_burn_is_told_in_one_sentence():
    result = result_of(event(CLEAR))
    assert verdict(result) == (
        "One maneuver: 3 Jul 2017 09:44:26 UTC ± 45 s, 5.66 ± 0.15 mm/s transverse (>99.9 % for this epoch)."
    )
    assert firmness(result) == "firm"


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (event(CLEAR, status="unconfirmed"), ("One unconfirmed maneuver", "a bad track would look the same")),
        (event(CLEAR, status="provisional"), ("One provisional maneuver", "more may change it")),
        (event(CLEAR, probability=0.7), ("One possible maneuver", "70 % that it maneuvered")),
        (
            event(candidate(burn(probability=0.55)), candidate(burn(1.7, probability=0.45))),
            ("The epoch is ambiguous", "11:26:26 (45 %)"),
        ),
        (
            event(CLEAR, explanations=(("impulse", 0.4), ("pair", 0.35), ("finite", 0.25))),
            ("do not choose between one impulse (40 %), two burns (35 %) and one long burn (25 %)",),
        ),
    ],
)
def test_every_doubt_is_said(found, words):
    result = result_of(found)
    assert all(word in verdict(result) for word in words)
    assert firmness(result) == "doubtful"


def test_what_is_unobservable_is_named_and_not_quoted():
    hidden = burn(duration_s=700.0, unobservable=("duration", "normal"))
    said = verdict(result_of(event(candidate(hidden))))
    assert "Unobservable: the normal Δv and the burn's length." in said
    assert " over " not in said


def test_a_direction_within_its_own_error_is_not_named():
    vague = burn(dv_covariance=np.eye(3) * 0.005**2)
    assert "in an uncertain direction" in verdict(result_of(event(candidate(vague))))


def test_an_effect_within_its_own_error_is_not_quoted():
    assert describe_effect(Effect("drag make-up", 10.8, 1.2e-6, 1e-7), [burn()]) == (
        "Drag make-up: semi-major axis +10.8 m, eccentricity +1.2×10⁻⁶; no clear change in inclination."
    )


@pytest.mark.parametrize("events", [(), (event(CLEAR),)])
def test_a_fit_that_does_not_explain_the_data_is_no_answer(events):
    result = result_of(*events, explained=False)
    assert verdict(result).startswith("No answer: the fit does not explain the data")
    assert "No maneuver found" not in verdict(result)
    assert firmness(result) == "failed"


@pytest.mark.parametrize(
    ("probability", "smallest_m_s", "words"),
    [
        (0.002, 0.00137, "No maneuver found: the probability of one is 0.2 %. The smallest burn"),
        (0.002, 0.00137, "about 1.4 mm/s"),
        (0.3, 0.00137, "none ruled out"),
        (0.01, np.inf, "could have missed a burn of any size"),
    ],
)
def test_no_maneuver_says_what_could_hide(probability, smallest_m_s, words):
    assert words in verdict(result_of(maneuver_probability=probability, smallest_visible_m_s=smallest_m_s))


def test_a_long_arc_counts_its_doubtful_events():
    result = result_of(event(candidate(burn(-500)), probability=0.6), event(CLEAR, status="unconfirmed"))
    assert "1 is unconfirmed and 1 is only possible. The last, unconfirmed: 3 Jul" in verdict(result)


def test_the_analysts_choices_are_shown_beside_the_verdict():
    rivals = (candidate(burn()), candidate(burn(1.7, probability=0.07)))
    result = result_of(event(*rivals, adopted=1, adoption_note="The operator told us.", reweighed=True))
    assert "11:26:26" in verdict(result).split("(")[0] and "Chosen by the analyst" in verdict(result)
    assumed, adopted = cautions(result)
    assert "what the analyst assumed" in assumed
    assert "adopted ②" in adopted and adopted.endswith("The operator told us.")


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (
            result_of(event(candidate(burn(0.01)))),
            "The methods agree: auto and quick-look find the same burn",
        ),
        (
            result_of(event(candidate(burn(1.7)))),
            "disagree: auto finds one burn; quick-look puts the burn 102",
        ),
        (
            result_of(event(candidate(burn(dv=(0, 0.009, 0))))),
            "same epoch but a Δv that differs by 3.49 mm/s",
        ),
        (result_of(), "disagree: auto finds one burn; quick-look finds no maneuver"),
        (result_of(event(CLEAR), explained=False), "The fit of quick-look does not explain the data"),
    ],
)
def test_a_comparison_says_whether_methods_agree(other, words):
    assert words in agreement(Comparison((result_of(event(CLEAR)), replace(other, method="quick-look"))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (numbers.percent(1.0), ">99.9 %"),
        (numbers.percent(0.0), "<0.1 %"),
        (numbers.percent(0.9949), "99.5 %"),
        (numbers.speed(0.112345, 0.00996), "0.112 ± 0.010 m/s"),
        (numbers.speed(-1e-9, 0.0012), "0.0 ± 1.2 mm/s"),
        (numbers.length(12345.0, 678.0), "12.35 ± 0.68 km"),
        (numbers.duration(840.0), "14 min"),
    ],
)
def test_numbers_are_rounded_to_their_uncertainty(text, expected):
    assert text == expected


def test_a_rival_minimum_is_told_once_and_by_its_likeliest_candidate():
    pair = candidate(burn(1.71, probability=0.4), burn(6, probability=0.02), probability=0.02)
    found = event(candidate(burn(probability=0.55)), candidate(burn(1.7, probability=0.39)), pair)
    assert "ambiguous: one rival, at 3 Jul 2017 11:26:26 (39 %)" in verdict(result_of(found))


def test_a_pair_that_straddles_the_answer_is_no_rival_to_it():
    straddling = candidate(burn(-1, probability=0.996), burn(1, probability=0.996), probability=0.03)
    found = event(candidate(burn(probability=0.996), probability=0.97), straddling)
    assert "rival" not in verdict(result_of(found))
