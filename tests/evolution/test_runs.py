"""Whole runs: every algorithm and recipe, resuming, and the output folder."""

import json
import shutil

import numpy as np
import pytest

from binpack2d.agents.front import read_front
from binpack2d.packing.model.errors import InputError
from binpack2d.training.evaluation import Evaluator
from binpack2d.training.evolution.run import evolve
from binpack2d.training.evolution.settings import ALGORITHMS, EvolutionSettings
from binpack2d.training.metrics import hypervolume
from binpack2d.training.runs import claim_folder, read_run, training_seconds
from support import STORED

SMALL = {"population": 8, "generations": 4, "sample": 3}


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    monkeypatch.setattr("binpack2d.training.evolution.folder.plot_front", lambda front, path: None)


def interrupt_at(number):
    def callback(generation):
        if generation.number == number:
            raise KeyboardInterrupt

    return callback


@pytest.mark.parametrize("recipe", [{"recipe": "paper"}, {"recipe": "tuned"}, {"scoring": "shared"}], ids=str)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_resumed_run_ends_as_an_unbroken_one(algorithm, recipe, sets, tmp_path):
    whole = evolve(**sets, algorithm=algorithm, **recipe, **SMALL, out=tmp_path / "whole")
    for stop in (0, 2):
        with pytest.raises(KeyboardInterrupt):
            evolve(
                **sets, algorithm=algorithm, **recipe, **SMALL, out=tmp_path, resume=True, callback=interrupt_at(stop)
            )
    seen = []
    assert evolve(**sets, out=tmp_path, resume=True, callback=seen.append).front == whole.front
    assert [generation.number for generation in seen] == [3, 4]
    for name in ("front.json", "history.csv"):
        assert (tmp_path / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


@pytest.mark.parametrize("population", [4, 5, 7])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_takes_small_populations_and_keeps_to_its_heuristics(algorithm, population, sets):
    result = evolve(**sets, algorithm=algorithm, population=population, generations=2, heuristics="8,21,29,32")
    assert len(result.history) == 3
    assert {entry.number for agent in result.front.agents for entry in agent.heuristics} <= {8, 21, 29, 32}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_heuristic_one_instance_and_no_generations_work(algorithm, sets):
    one = sets["train"].instances[:1]
    for generations in (0, 2):
        front = evolve(train=one, test=one, algorithm=algorithm, heuristics=32, population=4, generations=generations)
        assert [member.test for member in front.front.members] == [front.front.singles[31].test]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_improves_on_its_random_start(algorithm, sets):
    changes = {"recipe": "paper", "scoring": "shared", "sample": 16, "population": 12, "generations": 12}
    history = evolve(**sets, algorithm=algorithm, **changes).history
    assert history[-1].hypervolume > history[0].hypervolume


def test_the_seed_decides_the_result_and_the_workers_do_not(sets):
    lists = {role: evaluator.instances for role, evaluator in sets.items()}
    front = evolve(**sets, **SMALL, seed=1).front
    assert evolve(**lists, **SMALL, seed=1, workers=2).front == front
    assert evolve(**sets, **SMALL, seed=2).front.agents != front.agents


def test_test_instances_have_no_part_in_the_choice_of_ehhs(sets):
    other = evolve(train=sets["train"], test=sets["test"].instances[:2], **SMALL)
    assert other.front.agents == evolve(**sets, **SMALL).front.agents


def test_the_stored_scores_are_those_of_the_stored_agents(sets, tmp_path):
    result = evolve(**sets, **SMALL, out=tmp_path)
    front = read_front(tmp_path)
    assert front == result.front and training_seconds(tmp_path / "front.json") == result.seconds
    for role, evaluator in sets.items():
        outcomes, unit = evaluator.run(front.agents), evaluator.singles().time_score.mean(axis=1).max()
        points = np.column_stack([outcomes.waste.mean(axis=1), outcomes.time_score.mean(axis=1) / unit])
        assert np.allclose([getattr(member, role)[:2] for member in front.members], points)
    assert front.hypervolume == pytest.approx(hypervolume(points))
    assert front.hypervolume == pytest.approx(hypervolume([member.test[:2] for member in front.test_front]))


def test_the_paper_recipe_is_the_published_one():
    settings = EvolutionSettings(recipe="paper")
    published = {"population": 60, "generations": 100, "crossover": 0.9, "mutation": 0.1, "archive": 60, "scale": 0.5}
    assert (published | {"sample": 5}).items() <= settings.to_dict().items()


def test_a_callback_can_end_training_and_a_finished_run_can_go_on(sets, tmp_path):
    assert len(evolve(**sets, **SMALL, out=tmp_path, callback=lambda line: line.number == 1).history) == 2
    longer = evolve(**sets, out=tmp_path, resume=True, generations=6)
    assert longer.front == evolve(**sets, **SMALL | {"generations": 6}).front
    with pytest.raises(InputError, match="has run 6 already"):
        evolve(**sets, out=tmp_path, resume=True, generations=2)
    assert read_run(tmp_path)["settings"]["generations"] == 6


def test_a_folder_that_holds_a_run_is_replaced_only_when_asked(sets, tmp_path):
    evolve(**sets, **SMALL, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for changes, message in [
        ({}, "already holds a run"),
        ({"resume": True, "seed": 1}, "seed 0, not 1"),
        ({"resume": True, "train": sets["test"]}, "other train instances"),
        ({"resume": True, "overwrite": True}, "not both"),
        ({"resume": True, "train": None, "test": None}, "give them again"),
    ]:
        with pytest.raises(InputError, match=message):
            evolve(**sets | changes, **SMALL, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    evolve(**sets, **SMALL, seed=1, out=tmp_path, overwrite=True)
    assert read_front(tmp_path).settings["seed"] == 1 and (tmp_path / "notes.txt").exists()


def test_overwriting_removes_the_old_outputs_and_nothing_outside_the_folder(tmp_path):
    out, outside = tmp_path / "run", tmp_path / "outside"
    claim_folder(out, "train", {}, {}, outputs=["policies", "../outside", str(outside), "..", ""])
    (out / "policies").mkdir()
    outside.write_text("mine")
    with pytest.raises(InputError, match="a run of 'train'"):
        claim_folder(out, "evolve", {}, {}, outputs=[], resume=True)
    claim_folder(out, "evolve", {}, {}, outputs=[], overwrite=True)
    assert outside.exists() and [path.name for path in out.iterdir()] == ["run.json"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "corrupt or truncated"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer than this release"),
        (lambda text: text.replace('"solved": ', '"solved": 1', 1), "checksum"),
        (lambda text: '{"format": 1}', "'state' is missing"),
    ],
)
def test_a_spoiled_checkpoint_gets_a_clear_error(spoil, message, sets, tmp_path):
    evolve(**sets, **SMALL, recipe="paper", out=tmp_path)
    checkpoint = tmp_path / "checkpoint.json"
    checkpoint.write_text(spoil(checkpoint.read_text()))
    with pytest.raises(InputError, match=rf"checkpoint\.json.*{message}"):
        evolve(**sets, out=tmp_path, resume=True)


def test_the_checkpoint_of_another_run_is_refused(sets, tmp_path):
    for seed in (0, 1):
        evolve(**sets, **SMALL, recipe="paper", seed=seed, out=tmp_path / str(seed))
    shutil.copy(tmp_path / "0" / "checkpoint.json", tmp_path / "1")
    with pytest.raises(InputError, match="other settings or instances"):
        evolve(**sets, out=tmp_path / "1", resume=True)


def test_evaluators_must_agree_with_the_settings(sets):
    with pytest.raises(InputError, match="djd_max_group"):
        evolve(train=sets["train"], test=Evaluator(sets["test"].instances, djd_max_group=3))


def test_a_stored_run_of_format_1_opens_and_goes_on(tmp_path):
    """Its instances are rectangles in the stored folder, so that no change to the generator touches it."""
    out = shutil.copytree(STORED / "evolution-1", tmp_path / "run")
    stored = json.loads((out / "checkpoint.json").read_text())["state"]
    assert len(read_front(out).singles) == 40
    result = evolve(train=out / "parts.txt", test=out / "parts.txt", out=out, resume=True, generations=2)
    assert [list(line) for line in result.history[:2]] == stored["history"] and len(result.history) == 3
