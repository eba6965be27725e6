"""Which element sets are of one object, and files that hold more than one kind of record."""

import numpy as np
import pytest

from core.formats.orbits.tle import write_tle
from core.formats.questions import ObjectChoice
from core.model.errors import InputError
from core.model.inputs import ElementSets
from tests.formats import samples
from tests.formats.samples import substance


def sets(number, days, name="DEMO", launch="2024-100A", inclination_rad=1.0):
    rows = [[7.7e8 + 86_400 * day, 1.1e-3, 1e-3, inclination_rad, 1, 2, 3, 1e-4] for day in days]
    return write_tle(ElementSets(*np.array(rows).T), name, launch, number)


@pytest.mark.parametrize("temporary", [70_001, 81_234, 99_999, 270_123])
def test_a_temporary_number_gives_way_to_the_final_one(read, temporary):
    early, late = sets(temporary, [0, 1], "OBJECT A"), sets(61_234, [2, 3])
    for inputs in (read(early + late), read(early, late), read(late, early, object_name=str(temporary))):
        assert (inputs.catalog_number, inputs.object_name, len(inputs.element_sets.epoch_s)) == (
            61_234,
            "DEMO",
            4,
        )
        assert "were taken to be of one object" in " ".join(inputs.notes)


def test_same_object_is_advised_only_where_it_works(read):
    in_turn = sets(61_234, [0, 1]) + sets(61_235, [2, 3], launch="2024-100B")
    with pytest.raises(ObjectChoice, match="--same-object"):
        read(in_turn)
    assert len(read(in_turn, same_object=True).element_sets.epoch_s) == 4
    with pytest.raises(ObjectChoice) as refusal:
        read(sets(61_234, [0, 2]) + sets(61_235, [1, 3], launch="2024-100B"))
    assert "--same-object" not in str(refusal.value)


@pytest.mark.parametrize("number", [0, 99_999])
def test_a_placeholder_number_joins_no_two_objects(read, number):
    first, second = sets(number, [0], "ONE", ""), sets(number, [1], "TWO", "")
    for files in (
        [first, second],
        [first + second],
        [sets(number, [0]), sets(number, [1], launch="2024-101A")],
    ):
        with pytest.raises(ObjectChoice, match="2 objects"):
            read(*files)
    assert len(read(first, second, object_name="TWO").element_sets.epoch_s) == 1
    assert len(read(first, sets(number, [1], "ONE", "")).element_sets.epoch_s) == 2
    with pytest.raises(InputError, match="as if of several objects"):
        read(sets(number, [0], "", ""), sets(number, [1], "", "", inclination_rad=1.7))


@pytest.mark.parametrize("banner", ["=" * 40, "- - - -", "*** Elements ***", "Total sets: 140", "Your data:"])
def test_a_banner_is_no_name(read, banner):
    assert read(samples.TLE.replace("SAT-1", banner)).object_name == "41335"


def test_a_report_gives_its_element_set_its_lines_and_its_sites(read):
    apart = read(samples.SITES, samples.TLE, samples.IOD)
    assert len(apart.observations) == 4 and apart.element_sets and not apart.missing()
    assert substance(read(f"Hello all,\n{samples.IOD}\n{samples.TLE}{samples.SITES}Regards\n")) == substance(
        apart
    )


@pytest.mark.parametrize("odd", ["4321 CD   97.0   5.0   10  North", "4321 CD   unknown", "see the list"])
def test_one_odd_line_does_not_lose_the_sites(read, odd):
    inputs = read(f"{samples.SITES}{odd}\n5678 EF   50.0   6.0   20  Other\n")
    assert [sensor.name for sensor in inputs.sensors] == ["1234", "5678"]
    assert "line 3" in inputs.notes[0].lower()
