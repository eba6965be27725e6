"""The verdict claims no more than the result holds."""

import re
from dataclasses import replace

import numpy as np
import pytest

from core.model.elements import Effect
from core.model.result import Comparison
from core.report import numbers
from core.report.agreement import agreement
from core.report.burns import describe_effect
from core.report.plain import plain_summary
from core.report.verdict import cautions, describe_correction, firmness, headline, verdict
from tests.report.samples import SUSPECT, burn, candidate, event, result_of, station_keeping

CLEAR = candidate(burn(probability=0.9999))


def test_a_clear_burn_is_told_in_a_plain_sentence_and_then_in_figures():
    result = result_of(event(CLEAR))
    assert verdict(result) == (
        "The satellite maneuvered around 3 Jul 2017 09:44 UTC. This epoch is >99.9 % likely: "
        "midpoint 3 Jul 2017 09:44:26 UTC ± 45 s, Δv magnitude 5.66 ± 0.15 mm/s, transverse."
    )
    assert firmness(result) == "firm"


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (
            event(CLEAR, status="unconfirmed"),
            ("may have maneuvered", "unconfirmed", "a bad track would look the same"),
        ),
        (event(CLEAR, status="provisional"), ("may have maneuvered", "provisional", "more may change it")),
        (event(CLEAR, probability=0.7), ("may have maneuvered", "at all is 70 % likely")),
        (
            event(candidate(burn(probability=0.55)), candidate(burn(1.7, probability=0.45))),
            ("fit more than one time", "①, 55 % likely", "②, 45 %: 3 Jul 2017 11:26"),
        ),
        (event(CLEAR, least_dv_m_s=0.004), ("only what they did together", "would do it is 4.00 mm/s")),
        (
            event(CLEAR, explanations=(("impulse", 0.4), ("pair", 0.35), ("finite", 0.25))),
            ("do not choose between one impulse, two burns and one long burn",),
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
    assert "cannot tell the normal Δv or the burn's length." in said
    assert "firing from" not in said


def test_a_burn_of_known_length_is_told_by_its_start_and_stop():
    result = result_of(event(candidate(burn(probability=0.9999, duration_s=840.0, sigma_duration_s=9.0))))
    assert headline(result) == "The satellite maneuvered from 3 Jul 2017 09:37 to 09:51 UTC."
    assert "midpoint 3 Jul 2017 09:44:26 UTC ± 45 s, firing from 09:37:26 to 09:51:26" in verdict(result)
    vague = result_of(event(candidate(replace(result.maneuvers[0], sigma_duration_s=400.0))))
    assert "around 3 Jul 2017 09:44" in headline(vague) and "(14.0 ± 6.7 min)" in verdict(vague)


def test_a_likely_mistake_leads_and_nothing_is_corrected_in_silence():
    result = result_of(suspects=(SUSPECT,))
    assert headline(result).startswith("The inputs probably hold a mistake")
    assert f"Likely mistake (98 %): {SUSPECT.text}" in verdict(result)
    assert "--correct" in describe_correction(result) and firmness(result) == "doubtful"
    assert "suspected mistake" in plain_summary(result)[2][1]


def test_a_less_likely_mistake_is_named_beside_the_maneuver():
    result = result_of(event(CLEAR, probability=0.7), suspects=(replace(SUSPECT, probability=0.3),))
    assert "may have maneuvered" in headline(result) and "Possible mistake (30 %)" in verdict(result)


def test_repeating_thrust_is_told_by_its_daily_rate_and_what_is_unresolved():
    result = station_keeping()
    assert headline(result) == "North-south station keeping since 29 Jun 2017, about 0.12 m/s a day."
    assert "cannot tell for what share of the time it fires" in verdict(result)
    assert "still thrusting" in plain_summary(result)[2][1]


def test_a_direction_within_its_own_error_is_not_named():
    vague = burn(dv_covariance=np.eye(3) * 0.005**2)
    assert "in an uncertain direction" in verdict(result_of(event(candidate(vague))))


def test_an_effect_within_its_own_error_is_not_quoted():
    assert describe_effect(Effect("drag make-up", 10.8, 1.2e-6, 1e-7), [burn()]) == (
        "Drag make-up. Mean elements: semi-major axis +10.8 m, eccentricity +1.2×10⁻⁶; "
        "no clear change in inclination."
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
        (0.002, 0.00137, "No maneuver found. The probability of a maneuver is 0.2 %. The smallest burn"),
        (0.002, 0.00137, "about 1.4 mm/s"),
        (0.3, 0.00137, "none ruled out"),
        (0.01, np.inf, "could have missed a burn of any size"),
    ],
)
def test_no_maneuver_says_what_could_hide(probability, smallest_m_s, words):
    assert words in verdict(result_of(maneuver_probability=probability, smallest_visible_m_s=smallest_m_s))


def test_a_long_arc_counts_its_doubtful_events():
    result = result_of(event(candidate(burn(-500)), probability=0.6), event(CLEAR, status="unconfirmed"))
    assert "1 is unconfirmed and 1 is only possible. The last, unconfirmed: midpoint" in verdict(result)


def test_the_analysts_choices_are_shown_beside_the_verdict():
    rivals = (candidate(burn()), candidate(burn(1.7, probability=0.07)))
    result = result_of(event(*rivals, adopted=1, adoption_note="The operator told us.", reweighed=True))
    assert headline(result).endswith("around 3 Jul 2017 11:26 UTC, by the analyst's choice.")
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


def test_the_verdicts_percentages_add_up():
    pair = candidate(burn(1.71, probability=0.4), burn(6, probability=0.02), probability=0.02)
    found = event(candidate(burn(probability=0.55)), candidate(burn(1.7, probability=0.39)), pair)
    assert re.findall(r"(\d+) %", verdict(result_of(found))) == ["55", "39", "6"]


def test_the_answer_is_not_called_the_likeliest_when_a_rival_and_its_variants_outweigh_it():
    halves = (burn(1.7 + hours, (0.00005, 0.0028, 0.0004), 0.6) for hours in (-0.2, 0.2))
    rival = candidate(burn(1.7, probability=0.6), probability=0.35)
    found = event(candidate(burn(probability=0.4)), rival, candidate(*halves, probability=0.25))
    said = verdict(result_of(found))
    assert "likeliest" not in said and "②, 60 %" in said and "② leads ① once its variants" in said
