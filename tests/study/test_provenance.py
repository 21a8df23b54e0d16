"""Training instances in a test set are noticed however they arrive, and only repeats of one experiment are pooled."""

import copy
import pickle
import random
from dataclasses import replace

import gymnasium as gym
import pytest
import shapely.affinity

import binpack2d
from binpack2d import Contender, InputError, SingleHeuristic, compare, generate_instance, pretrained
from binpack2d.packing.datasets.export import write_generated
from binpack2d.packing.datasets.generator import GeneratedInstances
from binpack2d.packing.datasets.large_jobs import generate_large_job
from binpack2d.training.comparison import benchmark as benchmarking
from binpack2d.training.comparison import run as comparing
from binpack2d.training.comparison.contenders import load_contenders

QUICK = {"population": 4, "generations": 1, "heuristics": [21, 29, 32], "workers": 1}
SEEN, NEW = generate_instance("V", 3), generate_instance("V", 5000)


def seen(run, instance):
    (contender,) = load_contenders({"run": run})
    return contender.seen_among([instance])


def seeds(runs, test=(NEW,)):
    return [curve.seeds for curve in compare(runs, list(test), workers=1).curves.values()]


@pytest.fixture
def evolve(instances):
    pytest.importorskip("pygmo")
    return lambda **changes: binpack2d.evolve(**{"train": instances[15:18], "test": [NEW], **QUICK, **changes})


@pytest.mark.parametrize(
    "give",
    [
        lambda agents: agents,
        lambda agents: agents[3],
        lambda agents: tuple(agents[::5]),
        lambda agents: iter(agents),
        lambda agents: pickle.loads(pickle.dumps(agents[1])),
        lambda agents: copy.deepcopy(agents[:2]),
        lambda agents: [SingleHeuristic(1), agents[0]],
        lambda agents: Contender("mine", agents[:1], trained_on=[generate_instance("A", 99)]),
        lambda agents: binpack2d.Lookahead(agents[0]),
        lambda agents: agents[0].at(0.5) if hasattr(agents[0], "at") else agents[0],
    ],
)
@pytest.mark.parametrize("name", ["ehh", "ppo"])
def test_an_agent_remembers_its_training_instances(name, give):
    assert [seen(give(pretrained(name)), instance) for instance in (SEEN, NEW)] == [1, 0]


def test_rules_and_presets_know_the_jobs_that_they_saw():
    assert (
        seen(pretrained("rule")[2], generate_large_job(0)) == seen(pretrained("fast"), binpack2d.generate_job(0)) == 1
    )
    assert seen(pretrained("rule"), generate_large_job(5000)) == 0


def test_an_instance_is_known_in_any_guise_and_by_its_shapes_alone(tmp_path):
    def changed(change, **settings):
        return replace(
            SEEN, pieces=[replace(piece, polygon=change(piece.polygon)) for piece in SEEN.pieces], **settings
        )

    write_generated(tmp_path, "V", [3])
    binpack2d.pack(SEEN, "BFD+CAD").save(tmp_path / "layout.json")
    guises = [
        replace(SEEN, name="other", generated=False, pieces=random.Random(0).sample(SEEN.pieces, len(SEEN))),
        changed(lambda polygon: shapely.affinity.rotate(polygon, 90).reverse()),
        changed(lambda polygon: shapely.affinity.scale(polygon, 1 / 25.4, 1 / 25.4), sheet=(1000 / 25.4,) * 2),
        *binpack2d.load_instances(tmp_path / "GenV003.txt"),
        binpack2d.read_layout(tmp_path / "layout.json").instance,
    ]
    (ehh,) = load_contenders("ehh")
    assert ehh.seen_among(guises) == len(guises)
    assert ehh.seen_among([replace(NEW, name=SEEN.name), replace(SEEN, pieces=SEEN.pieces[1:])]) == 0


def test_a_users_method_states_its_training_in_any_way():
    def generator(rng):
        return SEEN

    for trained_on in ([SEEN], iter([SEEN]), SEEN, generator, {SEEN.fingerprint}):
        assert seen(Contender("mine", [SingleHeuristic(1)], trained_on=trained_on), SEEN) == 1
    assert seen(SingleHeuristic(1), SEEN) is None
    with pytest.raises(InputError, match="mine: absent: no such file"):
        seen(Contender("mine", [SingleHeuristic(1)], trained_on="absent"), SEEN)


@pytest.mark.slow
def test_a_bare_model_tells_its_steps_and_instances():
    a2c = pytest.importorskip("stable_baselines3").A2C
    for make in (gym.make, lambda env_id, **settings: binpack2d.make_sb3_env(env_id, 1, **settings)):
        model = a2c("MlpPolicy", make("BinPacking2D-v0", instances=[SEEN]), device="cpu").learn(5)
        for agent in (model, binpack2d.PolicyAgent(model)):
            (contender,) = load_contenders(agent)
            assert (contender.steps, contender.seen_among([SEEN, NEW])) == (5, 1)


def test_an_evolution_warns_in_python_and_its_stored_front_does_too(evolve, command, tmp_path):
    shuffled = replace(SEEN, pieces=SEEN.pieces[::-1])
    result = evolve(test=[shuffled, NEW], train=[SEEN], out=tmp_path)
    assert result.warnings == ["1 of the 2 test instances are training instances too"] and not evolve().warnings
    assert result.warnings[0] in command("show", tmp_path).stdout
    assert seen(binpack2d.load_agents(tmp_path)[-1], SEEN) == seen(result.front.agents[0], SEEN) == 1


def test_a_rule_inherits_the_instances_of_its_start(tmp_path):
    pytest.importorskip("pygmo")
    settings = {"env_id": "BinPacking2DPlacement-v0", "population": 6, "generations": 1, "candidates": 4, "workers": 1}
    binpack2d.evolve(train=[SEEN], test=[NEW], out=tmp_path / "first", **settings)
    again = {"train": [NEW], "test": [SEEN], "out": tmp_path / "second", **settings}
    assert binpack2d.evolve(**again, start=str(tmp_path / "first")).warnings
    assert binpack2d.evolve(**again, resume=True).warnings


def test_only_runs_that_differ_in_nothing_but_the_seed_are_pooled(evolve, instances):
    first, second = evolve(seed=0), evolve(seed=1)
    assert seeds({"mine": [first, second]}) == seeds([first.front.agents, second]) == [2]
    assert seeds([first.front.agents[0], second.front.agents[0]]) == [2]
    stopped = evolve(seed=1, callback=lambda generation: True)
    others = [
        evolve(seed=1, train=instances[16:19]),
        evolve(seed=1, population=6),
        stopped,
        second.front.agents[0],
        first,
    ]
    assert [seeds([first, other]) for other in others] == [[1, 1]] * len(others)


def test_runs_under_an_id_that_was_registered_again_are_not_pooled(evolve):
    def run(seed, features):
        binpack2d.register_env("Again-v0", features=features)
        return evolve(seed=seed, env_id="Again-v0")

    def bins(bench):
        return [min(1, bench.bin_count / 9)]

    assert seeds([run(0, bins), run(1, bins), run(2, lambda bench: [0.5])]) == [2, 1]


@pytest.mark.slow
def test_policies_are_pooled_by_their_training_set_and_not_with_checkpoints(instances, tmp_path):
    pytest.importorskip("stable_baselines3")
    settings = {"test": [NEW], "algorithm": "a2c", "timesteps": 400}
    first = binpack2d.train(train=instances[15:], **settings)
    second = binpack2d.train(train=instances[15:], seed=1, out=tmp_path, **settings)
    elsewhere = binpack2d.train(train=instances[10:15], seed=2, **settings)
    early = min((tmp_path / "checkpoints").iterdir(), key=lambda file: int(file.stem.rpartition("-")[2]))
    assert seeds([first, early, second, elsewhere]) == [2, 1, 1]


def test_a_users_seeds_are_pooled_by_name_and_training_set():
    def mine(seed, name="mine", trained_on=(SEEN,)):
        return Contender(name, [SingleHeuristic(29 + seed)], steps=100 + seed, trained_on=trained_on, seed=seed)

    result = compare([mine(0), mine(1), mine(2), mine(1, "other"), mine(3, trained_on=())], [NEW])
    assert {name: curve.seeds for name, curve in result.curves.items()} == {"mine": 3, "other": 1, "mine (4)": 1}
    assert result.curves["mine"].steps == [101] and result.curves["mine"].margins[0] > 0


def test_the_seed_can_vary_while_the_halves_stay(evolve, instances, tmp_path):
    def halves(**settings):
        front = evolve(train=None, test=None, instances=instances[10:], **settings).front
        return front.train_instances["names"], front.test_instances["names"]

    assert halves(seed=1, split_seed=0) == halves(seed=0) != halves(seed=1)
    tested = [compare([], instances=instances[10:], **each).fingerprints for each in ({"seed": 1, "split_seed": 0}, {})]
    assert tested[0] == tested[1]
    with pytest.raises(InputError, match="no effect"):
        evolve(split_seed=1)
    write_generated(tmp_path / "files", "V", range(6))
    first = evolve(train=None, test=None, instances=tmp_path / "files", split_seed=7, out=tmp_path / "run")
    assert binpack2d.evolve(out=tmp_path / "run", resume=True).front.test_instances == first.front.test_instances


def test_the_default_test_set_is_new_to_every_run(few_generated, monkeypatch):
    monkeypatch.setattr(comparing, "load_instances", {"bench-test": [NEW]}.get)
    assert compare([], workers=1).tested_on == "4 generated instances of 2 types"
    result = compare(pretrained("ehh")[0], workers=1)
    assert (
        result.tested_on.endswith("(bench-test)") and result.fingerprints == [NEW.fingerprint] and not result.warnings
    )
    with pytest.raises(InputError, match="test is empty"):
        compare([], test=[])


@pytest.mark.slow
def test_the_benchmark_pools_a_users_seeds_beside_the_baselines(command, monkeypatch, tmp_path):
    """Ten small instances stand in for each set."""
    held_out = GeneratedInstances((kind, seed) for kind in "SV" for seed in range(5000, 5005))
    sets = {"bench-train": [SEEN], "bench-valid": held_out, "bench-jobs-valid": held_out}
    monkeypatch.setattr("binpack2d.packing.datasets.fixed_sets._checked_set", sets.get)
    monkeypatch.setattr(benchmarking, "compare", lambda *given, out, **settings: compare(*given, **settings))
    (tmp_path / "mine.py").write_text(
        "import binpack2d\n"
        "def made(seed):\n"
        "    agents = [binpack2d.SingleHeuristic(31 + seed)]\n"
        "    return binpack2d.Contender('mine', agents, steps=10 + 2 * seed, trained_on='bench-valid', seed=seed)\n"
        "seeds = [made(0), made(1)]\n"
        "snug = binpack2d.PlacementRule(lambda rows: rows['near'])\n"
    )
    runs = [f"{tmp_path / 'mine.py'}:{name}" for name in ("seeds", "snug")]
    result = command("benchmark", *runs, "--part", "valid", "--out", tmp_path / "out", "--workers", 1)
    assert "mine was trained on 10 of the 10" in result.stderr
    lines = (tmp_path / "out" / "benchmark.md").read_text("utf-8").splitlines()
    cells = {line.split(" | ")[0][2:]: line.split(" | ")[1:] for line in lines if line.startswith("| ")}
    outcomes = binpack2d.Evaluator(held_out).run([SingleHeuristic(31), SingleHeuristic(32)])
    assert cells["mine"][:4] == ["2", "11", "10", f"{-(outcomes.waste + 0.02 * outcomes.time_score).mean():.4f}"]
    assert cells["mine"][-1] == f"{(outcomes.bins / [each.optimum for each in held_out]).mean() - 1:.1%} |"
    assert "(±" in cells["mine"][4] and {"mixture", "one-switch", "ppo", "rule", "snug", "S", "V"} <= set(cells)
