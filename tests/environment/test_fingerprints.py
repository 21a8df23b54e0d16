"""An id that is registered again: agents keep their definition, and stored runs notice another."""

import json
import os
import pickle
import subprocess
import sys
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

import binpack2d
from binpack2d import EHH, Evaluator, InputError, SingleHeuristic, generate_instance, load_agents, pack, register_env
from binpack2d.envs.fingerprints import fingerprint_of
from binpack2d.envs.registry import definition_of
from binpack2d.envs.user_code import import_user_code

ID = "Candidate-v0"
FEW = [generate_instance(kind, 0) for kind in "BO"]
PROGRAM = """
import functools, logging, random
import numpy as np
import binpack2d

LIMIT, WEIGHTS, NAMES = 3, np.array([1.0, 2.0]), {"a", "b", "c", "d"}
calls, cache, rng, log = [], {}, random.Random(), logging.getLogger(__name__)

class Choice:
    end = 0
    def __init__(self, step):
        self.step = step
    def of(self, pieces):
        return pieces[self.end :: self.step][0]

@functools.cache
def rule():
    return "BLI"

def make(choice, spare=1):
    def heuristic(bench, tries=4):
        calls.append((rng.random(), log, NAMES, LIMIT * WEIGHTS.sum() + spare))
        cache[tries] = piece = choice.of(bench.remaining)
        bench.place(next(filter(None, (bench.find(piece, n, rule()) for n in range(bench.bin_count + 1)))))
    return heuristic

def register(**settings):
    features = {"features": lambda bench: [0.25, 0.5], "feature_names": ["left", "bins"]}
    binpack2d.register_env("Candidate-v0", [("Mine", 0.1, make(Choice(1)))], **features, **settings)
"""


def registered(program=PROGRAM, **settings):
    namespace = {}
    exec(program, namespace)
    namespace["register"](**settings)
    return namespace


def fingerprint():
    return fingerprint_of(definition_of(ID), "own")


def place(bench, index):
    piece = bench.remaining[index % len(bench.remaining)]
    bench.place(next(filter(None, (bench.find(piece, number, "BLI") for number in range(bench.bin_count + 1)))))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("+ spare", "- spare"),
        ("= 3,", "= 4,"),
        ("2.0]", "2.5]"),
        ('"d"', '"e"'),
        ("end = 0", "end = -1"),
        ("Choice(1)", "Choice(-1)"),
        ("[0]", "[-1]"),
        ('"BLI"', '"CAD"'),
        ("spare=1", "spare=2"),
        ("tries=4", "tries=5"),
        ("bench.bin_count + 1", "bench.bin_count + 2"),
        ("0.1,", "0.2,"),
        ("0.25, 0.5", "0.5, 0.25"),
        ('"left", "bins"', '"bins", "left"'),
    ],
)
def test_any_change_of_code_or_values_is_noticed(old, new):
    registered()
    before = fingerprint()
    registered(PROGRAM.replace(old, new))
    assert fingerprint() != before


def test_comments_names_use_the_file_and_the_process_make_no_difference(tmp_path):
    program = registered()
    before = fingerprint()
    pack(FEW[0], SingleHeuristic("Mine", ID))
    program["register"]()
    assert program["calls"] and fingerprint() == before
    edited = PROGRAM.replace("tries=4):", 'tries=4):\n        """Said."""\n\n        # and noted').replace("spare", "x")
    edited += "register()\nfrom binpack2d.envs import fingerprints as f, registry as r\n"
    edited += "print(f.fingerprint_of(r.definition_of('Candidate-v0'), 'own'))"
    (tmp_path / "moved.py").write_text(edited)
    import_user_code(str(tmp_path / "moved.py"))
    assert fingerprint() == before
    variables = os.environ | {"PYTHONHASHSEED": "7"}
    done = subprocess.run([sys.executable, "moved.py"], cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.stdout.strip() == str(before), done.stderr


@pytest.mark.parametrize("through", ["default", "variable", "array"])
def test_a_search_registers_one_candidate_after_another(through):
    evaluator = Evaluator(FEW, workers=2)
    array = np.zeros(1, int)
    agents, heuristics, alone = [], [], []
    for index in (0, -1, 5):
        array[0] = index
        functions = {
            "default": lambda bench, index=index: place(bench, index),
            "variable": lambda bench: place(bench, index),  # noqa: B023
            "array": lambda bench: place(bench, array[0]),
        }
        register_env(ID, [("Mine", 0.1, functions[through])])
        agents += [SingleHeuristic("Mine", ID), EHH(np.zeros((5, 10)), [40] * 5, ID)]
        heuristics.append(definition_of(ID).heuristics[40])
        alone += evaluator.run(agents[-2:]).waste.tolist()
    assert len(set(map(tuple, alone))) == 3 and len(set(agents)) == 6
    assert evaluator.run(agents).waste.tolist() == alone
    assert [pack(FEW[0], agent).waste for agent in agents] == pytest.approx([row[0] for row in alone])
    assert binpack2d.compare({"all": agents}, FEW).standings["all"].outcomes.waste.tolist() == alone
    if through == "default":
        assert evaluator.run([SingleHeuristic(entry, ID) for entry in heuristics]).waste.tolist() == alone[::2]


def test_what_cannot_keep_its_definition_is_refused():
    class Settings:
        index = 0

    register_env(ID, [("Mine", 0.1, lambda bench: place(bench, Settings.index))])
    agent = SingleHeuristic("Mine", ID)
    stored = pickle.dumps(EHH(np.zeros((5, 10)), [31] * 5, ID))
    evaluator = Evaluator(FEW, env_id=ID)
    Settings.index = -1
    register_env(ID, [("Mine", 0.1, lambda bench: place(bench, Settings.index))])
    with pytest.raises(InputError, match="objects of its own"):
        pack(FEW[0], agent)
    with pytest.raises(InputError, match="registered again since the Evaluator"):
        evaluator.run([SimpleNamespace(predict=lambda observation: (40, None))])
    assert pack(FEW[0], pickle.loads(stored)) == pack(FEW[0], 32)  # it uses nothing that changed
    registered()
    stored = pickle.dumps(EHH(np.zeros((5, 2)), [31] * 5, ID))
    registered(PROGRAM.replace("0.25", "0.75"))
    with pytest.raises(InputError, match="other code, or other values, in the features"):
        pack(FEW[0], pickle.loads(stored))


def test_an_evaluator_and_a_model_keep_their_definition():
    a2c = pytest.importorskip("stable_baselines3").A2C
    register_env(ID, [("Mine", 0.1, lambda bench: place(bench, 0))])
    evaluator = Evaluator(FEW, env_id=ID)
    model = a2c("MlpPolicy", gym.make(ID, instances=FEW, heuristics=[41]), device="cpu")
    expected = evaluator.run([model]).waste[0].tolist()
    register_env(ID, [("Mine", 0.1, lambda bench: place(bench, -1))])
    assert evaluator.singles().waste[40].tolist() == Evaluator(FEW).run([model]).waste[0].tolist() == expected
    assert Evaluator(FEW, env_id=ID).singles().waste[40].tolist() != expected


RUNS = {
    "evolve": lambda **run: binpack2d.evolve(**run, heuristics=[41], population=4, generations=0, resume=True),
    "train": lambda **run: binpack2d.train(**run, heuristics=[41], algorithm="a2c", timesteps=1, resume=True),
    "study": lambda **run: binpack2d.run_study(**run, paper=False, ablation=False, report=False),
}


@pytest.mark.parametrize("command", RUNS)
def test_stored_runs_notice_other_code_and_say_how_to_go_on(command, tmp_path):
    pytest.importorskip("stable_baselines3" if command == "train" else "pygmo")
    uses = [lambda: RUNS[command](train=FEW[:1], test=FEW[1:], env_id=ID, out=tmp_path, workers=1)]
    if command != "study":
        uses.append(lambda: load_agents(tmp_path))
    for use in uses * 2:
        registered()
        use()
    changed = PROGRAM.replace("end = 0", "end = -1")
    registered(changed)
    for use in uses:
        with pytest.raises(InputError, match=r"Candidate-v0 is not as it was.* heuristic 41 .*accept_changes") as error:
            use()
        assert "corrupt" not in str(error.value)
    registered(changed, accept_changes=True)
    for use in reversed(uses):  # a resumed run takes the new fingerprint
        with pytest.warns(UserWarning, match="is not as it was"):
            use()


def test_another_python_is_told_and_an_earlier_release_stored_nothing_to_compare(tmp_path):
    pytest.importorskip("pygmo")
    registered()
    RUNS["evolve"](train=FEW[:1], test=FEW[1:], env_id=ID, out=tmp_path)
    file = tmp_path / "front.json"
    document = json.loads(file.read_text())
    other = dict.fromkeys(document.pop("fingerprint"), "0") | {"python": "cpython 9.9"}
    file.write_text(json.dumps(document | {"fingerprint": other}))
    with pytest.warns(UserWarning, match="cannot be compared with that which ran in cpython 9.9"):
        load_agents(file)
    registered(PROGRAM.replace("0.1,", "0.2,"))
    with pytest.warns(UserWarning, match="9.9"), pytest.raises(InputError, match=r"time score 0\.1"):
        load_agents(file)
    file.write_text(json.dumps(document))
    assert load_agents(file)
