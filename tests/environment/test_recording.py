"""What a recorder of episodes, such as Minari, needs: infos of one form, and a spec that JSON can hold."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import data_equivalence
from placement_jobs import ROLL, SHEETS

from binpack2d import generate_instance, pack

JIGSAWS = [generate_instance(kind, 0) for kind in "BO"]
IDS = {
    "BinPacking2D-v0": JIGSAWS,
    "MO-BinPacking2DExtended-v0": JIGSAWS,
    "BinPacking2DExtended-v1": [SHEETS, ROLL],
    "BinPacking2DPlacement-v0": [SHEETS, ROLL],
}


def episode(env):
    steps = [env.reset(seed=1), env.step(1)]
    while not steps[-1][2]:
        steps.append(env.step(1))
    return steps


@pytest.mark.parametrize("env_id", IDS)
def test_infos_have_one_form_and_the_spec_makes_the_environment_again(env_id):
    env = gym.make(env_id, instances=IDS[env_id])
    steps = episode(env)
    forms = [{key: (np.shape(value), np.asarray(value).dtype) for key, value in step[-1].items()} for step in steps]
    assert forms == [forms[0]] * len(steps) and len({step[-1]["instance"] for step in steps}) == 1
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert data_equivalence(episode(again), steps, exact=True)
    assert again.spec.to_json() == env.spec.to_json()


def test_a_spec_holds_paths_and_heuristics(tmp_path):
    (tmp_path / "one.txt").write_text("1\n10 10\n3 0 0 6 0 0 6\n")
    heuristics = gym.make("BinPacking2D-v0").unwrapped.heuristics[30:]
    env = gym.make("BinPacking2D-v0", instances=tmp_path, heuristics=heuristics, time_weight=np.float32(0.5))
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert data_equivalence(episode(again), episode(env), exact=True)
    assert again.unwrapped.layout.bins == pack(env.unwrapped.instance, 32).bins


@pytest.mark.parametrize("env_id", IDS)
def test_minari_records_episodes_and_recovers_the_environment(env_id, tmp_path, monkeypatch):
    minari = pytest.importorskip("minari")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    collector = minari.DataCollector(gym.make(env_id, instances=IDS[env_id]), record_infos=True)
    episode(collector)
    dataset = collector.create_dataset("packing-v0")
    wastes = [step[-1]["waste"] for step in episode(dataset.recover_environment())]
    assert dataset[0].infos["waste"].tolist() == wastes
