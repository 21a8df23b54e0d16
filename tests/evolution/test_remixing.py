"""Remixes are new instances that still fit together as their donors did."""

from dataclasses import replace

import numpy as np
import pytest

from binpack2d import EvolutionSettings, InputError, Instance, evolve, generate_instance, pack
from binpack2d.envs.conditions import Conditions
from binpack2d.training.rl import remixing


def remixed(instances, count, seed=0):
    return remixing.remixes(instances, Conditions.of(), count, np.random.default_rng(seed))


def test_a_remix_of_jigsaws_is_a_new_jigsaw():
    donors = [generate_instance(kind, seed) for kind in "SV" for seed in range(3)]
    made = remixed(donors, 12)
    again, other = remixed(donors, 12), remixed(donors, 12, seed=1)
    assert len({instance.fingerprint for instance in donors + made + again + other}) == 6 + 2 * 12
    for instance, model in zip(made, donors * 2, strict=True):
        layout = pack(instance)
        assert len(layout.bins) == model.optimum and layout.fitness == pytest.approx(1)


def test_pieces_go_only_where_they_fit_and_may_turn_as_they_must():
    """The slanted bar fits only when it is turned by 30°, and its mirror image only by −30°."""
    bar = np.array([(0, 0), (9, 0), (9, 1), (0, 1)]) @ remixing.turn_matrix(-30).T
    oblong = Instance.from_polygons([bar] * 3, (9.1, 2.1), rotations=[30])
    large = Instance.from_polygons([bar * 5] * 2, (50, 50), rotations=[30])
    made = remixed([oblong, large, replace(large, margin=2)], 30)
    assert {piece.rotations for instance in made[::3] for piece in instance.pieces} == {(30,), (330,)}
    assert all(piece.polygon.area == pytest.approx(9) for instance in made[::3] for piece in instance.pieces)


def test_only_the_papers_environment_is_remixed_unasked():
    def seeding(**settings):
        settings = EvolutionSettings(recipe="thorough", **settings)
        return settings.seeding, settings.policy_steps

    assert seeding() == seeding(env_id="MO-BinPacking2D-v0") == ("remixed", 20_000_000)
    assert seeding(seeding="policy") == seeding(env_id="BinPacking2DExtended-v0") == ("policy", 2_000_000)
    with pytest.raises(InputError, match="remixed"):
        seeding(seeding="remixed", env_id="BinPacking2DExtended-v1")


@pytest.mark.slow
def test_the_policy_of_the_thorough_recipe_plays_remixes(monkeypatch):
    pytest.importorskip("stable_baselines3")
    pytest.importorskip("pygmo")
    from binpack2d.envs.batch import Batch

    played = set()
    begin = Batch.begin
    monkeypatch.setattr(Batch, "begin", lambda *given: played.add(given[2].fingerprint) or begin(*given))
    monkeypatch.setattr("binpack2d.training.evolution.imitation.FIT_STEPS", 20)
    sets = {"train": [generate_instance("V", seed) for seed in range(3)], "test": [generate_instance("V", 9)]}
    front = evolve(**sets, recipe="thorough", policy_steps=10_000, population=8, generations=0).front
    assert len(played) == 3 + 4 and front.train_instances["count"] == 3
