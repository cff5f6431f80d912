from dataclasses import replace

import numpy as np
import pytest

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import Family, traits
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.stored_model import digest
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.errors import InputError
from localbranch.experiment.instances.families import generate
from localbranch.networks.weights import load_weights, save_weights
from tests.families import depots, with_columns
from tests.helpers import ROOT


def remembered(*days):
    """Each is an instance, and its values by name."""
    memory = Memory()
    for instance, values in days:
        problem = replace(with_columns(depots(0), range(len(values))), names=list(values))
        solution = problem.solution(np.array(list(values.values()), dtype=float))
        memory = replace(memory, latest=None).matched_to(problem).adding(instance, solution, None)
    return memory


def test_variables_are_matched_by_name_and_may_come_and_go():
    memory = remembered(("monday", {"a": 1, "b": 2}), ("tuesday", {"c": 3, "a": 4}), ("friday", {"b": 5}))
    assert memory.names == ["b", "c", "a"]
    np.testing.assert_array_equal(memory.solutions, [[2, np.nan, 1], [np.nan, 3, 4], [5, np.nan, np.nan]])
    np.testing.assert_array_equal(memory.without("tuesday").present.solutions, [[2], [5]])


def test_the_oldest_of_too_many_are_forgotten_and_their_names_too():
    memory = remembered(*((str(day), {"a": day, f"only on {day}": 1}) for day in range(71)))
    assert memory.instances == [str(day) for day in range(11, 71)]
    assert (memory.solutions[:, 0].tolist(), len(memory.names)) == (list(range(11, 71)), 61)


def test_old_solutions_are_ranked_by_how_well_they_fit(hike):
    old = {
        "too bulky": {"tent": 1, "stove": 0, "chair": 1, "water": 0},
        "poor": {"tent": 0, "stove": 1, "chair": 0, "water": 0},
        "good": {"tent": 1, "stove": 1, "chair": 0, "water": 3},
    }
    precedents = Precedents(hike, replace(remembered(*old.items()), latest=None).matched_to(hike))
    assert precedents.closest_first.tolist() == [2, 1, 0]
    assert precedents.completable.tolist() == [False, True, True]
    tighter = Precedents(replace(hike, row_upper=np.array([7, 1.5])), precedents.memory)
    assert (tighter.violations > 0).tolist() == [True, False, True]
    assert tighter.completable.tolist() == [False, True, True]  # with less water


def test_an_experience_comes_back_whole(experience, tmp_path):
    odd = ["é\n", "\udcff", *experience.memory.names[2:]]
    tuned = TunedSettings(1.5, {"walk": 0.2}, {"walk": 3.0}, {"ball": 30}, 15.0, {"walk": 2.0}, 0.5, 0.1)
    replace(experience, memory=replace(experience.memory, names=odd), tuned=tuned).save(tmp_path / "e.npz")
    back = Experience.load(tmp_path / "e.npz")
    assert (back.tuned, back.family, back.memory.names) == (tuned, experience.family, odd)
    np.testing.assert_array_equal(back.memory.solutions, experience.memory.solutions)
    assert (digest(back.memory.latest), back.memory.distance) == (
        digest(depots(9)),
        experience.memory.distance,
    )
    for phase in ("early", "late"):
        np.testing.assert_equal(vars(back.predictors[phase]), vars(experience.predictors[phase]))


def test_an_experience_of_an_earlier_release_opens_whole():
    stored = Experience.load(ROOT / "tests/stored/second-release-experience.npz")
    assert stored.tuned == TunedSettings(1.5, {"walk": 0.2}, {"walk": 3.3}, {"ball": 30}, 15.0)
    assert (stored.memory.names, stored.memory.solutions.shape) == (depots(0).names, (4, 80))
    assert (stored.family.difference(traits(depots(9))), set(stored.predictors)) == (None, {"early", "late"})


@pytest.mark.parametrize(
    "lost", ["memory/names", "memory/costs", "late/0.bias", "early/0.weight", "latest/data"]
)
def test_an_experience_that_lacks_a_part_is_refused(experience, tmp_path, lost):
    experience.save(file := tmp_path / "e.npz")
    arrays, header = load_weights(file, "trained family")
    del arrays[lost]
    save_weights(file, header.pop("kind"), arrays, **header)
    with pytest.raises(InputError, match="is damaged"):
        Experience.load(file)


def test_a_family_takes_in_other_sizes_and_no_other_family():
    members = {name: [generate(name, seed, {}) for seed in range(4)] for name in ("sc", "mis", "ca", "gisp")}
    members["depots"] = [depots(0), depots(1), depots(2), depots(3, 7, 20)]
    for name, own in members.items():
        family = Family.of([traits(each) for each in own[:3]])
        assert [other for other, each in members.items() if family.difference(traits(each[3])) is None] == [
            name
        ]
