"""A researcher's own heuristic is an action like any other, and cannot spoil a layout."""

import runpy

import gymnasium as gym
import pytest
from polygons import box

from binpack2d import InputError, Instance, SingleHeuristic, generate_instance, pack, register_env
from support import ROOT

SQUARES = Instance.from_polygons([box(4, 4)] * 2, (12, 12), margin=1)


def agent_of(function):
    register_env("Trial-v0", [("mine", 0.5, function)])
    return SingleHeuristic("mine", "Trial-v0")


def test_the_example_runs(capsys):
    runpy.run_path(ROOT / "examples" / "own_heuristic.py", run_name="__main__")
    output = capsys.readouterr().out
    assert "Discrete(41)" in output
    assert "Longest+CAD: mean waste 0." in output
    env = gym.make("MO-MyPacking-v0", instances=[SQUARES])
    env.reset()
    assert env.step(40)[1][1] == pytest.approx(-0.08)


@pytest.mark.parametrize("rule", ["BLI", "CAD", "NFP"])
def test_first_fit_decreasing_written_in_python_equals_the_built_in_one(rule):
    def first_fit(bench):
        spots = (bench.find(bench.remaining[0], index, rule) for index in range(bench.bin_count + 1))
        bench.place(next(filter(None, spots)))

    instance = generate_instance("U", 0)
    assert pack(instance, agent_of(first_fit)) == pack(instance, f"FFD+{rule}")


def test_own_positions_are_checked():
    def by_hand(bench):
        first, stale = bench.spot_at(0, 0, 2, 3), bench.spot_at(1, 0, 3, 3)
        bench.place(first)
        assert bench.free_area(0) == pytest.approx(84)
        assert bench.spot_at(1, 0, 5, 3) is bench.spot_at(1, 0, 7.5, 3) is None
        for spot, cause in ((stale, "no longer free"), (first, "not among the remaining")):
            with pytest.raises(InputError, match=cause):
                bench.place(spot)
        with pytest.raises(InputError, match="no bin 5"):
            bench.find(1, 5)
        bench.place(bench.spot_at(1, 0, 6, 3))

    assert [placement[:3] for placement in pack(SQUARES, agent_of(by_hand)).bins[0]] == [(0, 2, 3), (1, 6, 3)]


def test_a_step_that_places_nothing_is_refused():
    with pytest.raises(InputError, match="mine placed no piece"):
        pack(SQUARES, agent_of(lambda bench: None))


@pytest.mark.parametrize(
    ("env_id", "heuristic"),
    [("BinPacking2D-v0", ("mine", 1, print)), ("Bad-v0", ("bfd+cad", 1, print)), ("Bad-v0", ("mine", 0, print))],
)
def test_bad_registrations_are_refused(env_id, heuristic):
    with pytest.raises(InputError):
        register_env(env_id, [heuristic])
