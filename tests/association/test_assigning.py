from dataclasses import replace

import numpy as np
import pytest

from core.analysis import associate
from core.association import neighbours
from core.association.assigning import assign
from core.association.gating import Gate, neighbours_of
from core.dynamics.propagation import propagate
from core.estimation.explanation.context import Settings
from core.estimation.fit.tracking import Tracking
from core.model.errors import InputError
from core.model.progress import SILENT
from core.simulation import SensorError
from core.simulation.clusters import STRANGER, geo_cluster, leo_train, simulate_survey


def assigned(survey):
    return assign(survey, Settings(), SILENT)


def twins(simultaneous):
    """Two objects in the very same orbit for one night."""
    first, second = (replace(each, burns=()) for each in geo_cluster(0, 2, 1, False))
    orbit = replace(first.orbit, covariance=first.orbit.covariance * 1e-4)
    schedules = first.schedules if simultaneous else second.schedules
    scenarios = [replace(first, orbit=orbit), replace(second, orbit=orbit, schedules=schedules)]
    return simulate_survey(
        [replace(each, schedules=each.schedules[:1], sigma_radiation=0) for each in scenarios]
    )


def named(survey, names):
    return replace(survey, names=tuple(replace(each, object=names[each.number]) for each in survey.names))


def test_a_train_is_sorted_out_though_the_nearest_prediction_is_often_wrong():
    made = simulate_survey([replace(each, end_s=each.at(100)) for each in leo_train(1)], 1)
    gate = Gate(Tracking.of(made.survey.tracks))
    paths = (propagate(each.orbits[0], *gate.tracking.span_s, partials=False) for each in made.survey.objects)
    nearest = np.argmin([gate.misses_m(path) for path in paths], axis=0)
    assert (
        sum(
            made.survey.objects[k].object_name != made.owners[n]
            for n, k in zip(gate.numbers, nearest, strict=True)
        )
        > 5
    )
    assert assigned(made.survey).owners == made.owners


def test_twins_are_an_even_bet_until_the_file_names_them(monkeypatch):
    corrections, fitted = [], neighbours._correction
    monkeypatch.setattr(
        neighbours, "_correction", lambda *given: corrections.append(fitted(*given)) or corrections[-1]
    )
    made = twins(simultaneous=False)
    for chances in assigned(made.survey).chances.values():
        assert chances["SAT-A"] == pytest.approx(0.5, abs=0.15) and chances[None] < 1e-3
    # The filter and the batch fit work out the same evidence, in wholly different ways.
    assert corrections and np.abs(corrections).max() < 1.0

    found = assigned(named(made.survey, made.owners))
    assert found.owners == made.owners
    assert all(0.85 < found.chances[number][owner] < 0.995 for number, owner in made.owners.items())


def test_one_object_gives_only_one_of_two_simultaneous_tracks():
    survey = twins(simultaneous=True).survey
    found = assigned(survey.giving(1, "SAT-A"))
    assert found.chances[2]["SAT-A"] == 0 and found.chances[2]["SAT-B"] > 0.99
    assert {found.owners[3], found.owners[4]} == {"SAT-A", "SAT-B"}
    with pytest.raises(InputError, match="at the same time"):
        assigned(survey.giving(1, "SAT-A").giving(2, "SAT-A"))


def test_later_tracks_settle_an_earlier_one():
    """The first track after a burn lies far from both predictions, so either object might have burnt."""
    made = simulate_survey(geo_cluster(0, 2, 4, False))
    seen, (burn,) = made.survey.tracks.observations, made.survey.objects[1].truth.burns
    first = next(
        t.number for t in seen.tracks() if t.start_s > burn.epoch_s and made.owners[t.number] == "SAT-B"
    )
    early = replace(made.survey.tracks, observations=seen.take(seen.track <= first))
    at_first = assigned(replace(made.survey, tracks=early, names=made.survey.names[:first])).chances[first]
    assert 0.02 < at_first["SAT-B"] < 0.98
    assert assigned(made.survey).chances[first]["SAT-B"] > 0.999


def test_a_run_of_wrong_names_and_a_biased_telescope_do_not_mislead():
    errors = (SensorError("CANARIES", angles_rad=(2e-5, -1e-5)),)
    made = simulate_survey([replace(each, errors=errors) for each in geo_cluster(2, 2, 4, False)])
    other = {"SAT-A": "SAT-B", "SAT-B": "SAT-A"}
    swapped = {number: other[owner] if number > 16 else owner for number, owner in made.owners.items()}
    assert assigned(named(made.survey, swapped)).owners == made.owners


def test_tracks_far_from_every_object_are_grouped_and_get_an_orbit():
    stranger = replace(geo_cluster(1, 1, 2, False, -25.0)[0], object_name=STRANGER)
    made = simulate_survey([*geo_cluster(0, 1, 2, False), stranger])
    association = associate(made.survey)
    assert {each.track.number: each.object for each in association.assignments} == made.owners
    new = association.objects[1]
    assert not new.is_cataloged and len(new.inputs.observations.tracks()) == 8
    true = propagate(stranger.orbit, stranger.start_s, stranger.end_s).states(new.result.orbit.epoch_s)
    assert 1 < np.linalg.norm(new.result.orbit.position_m - true[:3]) < 2000


def test_only_objects_that_might_share_a_track_are_weighed_together():
    misses_m = np.array([[1e3, 9e3, 9e5, np.inf], [8e3, 1e3, 8e5, np.inf], [9e5, 9e5, 2e3, np.inf]])
    sets = neighbours_of([1, 2, 3, 4], misses_m, {}, {})
    assert [(each.objects, each.nearest) for each in sets] == [((0, 1), {1: 0, 2: 1}), ((2,), {3: 2})]
    assert [each.objects for each in neighbours_of([1, 2, 3, 4], misses_m, {3: 0}, {})] == [(0, 1, 2)]
