"""Batch evaluation equals stepping the environment, whatever the workers and caches."""

import copy
import pickle
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

from binpack2d import EHH, Evaluator, InputError, RandomAgent, SingleHeuristic, generate_instance, pack
from binpack2d.packing.paper_kernel.workspace import Needs, workspace

INSTANCES = [generate_instance(kind, 2) for kind in "ADJNSVZ"]


def random_ehhs(count, actions=range(40), env_id="BinPacking2D-v0"):
    """Their blocks lie at states that occur, so that many of them act."""
    rng, evaluator = np.random.default_rng(0), Evaluator(INSTANCES)
    states = np.concatenate(
        [evaluator.trace(SingleHeuristic(5), index).observations for index in range(len(INSTANCES))]
    )
    return [EHH(rng.choice(states, size), rng.choice(actions, size), env_id) for size in rng.integers(5, 21, count)]


@pytest.mark.parametrize(
    ("env_id", "actions"), [("BinPacking2D-v0", range(40)), ("BinPacking2DExtended-v0", [4, 31, 39, 42, 45, 47, 48])]
)
def test_a_batch_equals_stepping_action_for_action(env_id, actions):
    agents, env = random_ehhs(8, actions, env_id), gym.make(env_id)
    evaluator = Evaluator(INSTANCES, env_id=env_id, workers=2)
    outcomes = evaluator.run(agents, usage=True)
    assert (outcomes.usage > 0).sum(axis=2).mean() > 1.5
    for (row, column), waste in np.ndenumerate(outcomes.waste):
        agent, taken, fired, ended = agents[row], [], 0, False
        observation, _ = env.reset(options={"instance": INSTANCES[column]})
        while not ended:
            taken.append(int(agent.predict(observation)[0]))
            fired |= 1 << int(agent.nearest_block(observation))
            observation, _, ended, _, info = env.step(taken[-1])
        expected = info["waste"], info["time_score"], info["bins"], len(taken), fired
        assert (waste, *(values[row, column] for values in outcomes[1:5])) == expected
        assert outcomes.usage[row, column].tolist() == np.bincount(taken, minlength=env.action_space.n).tolist()
        assert evaluator.trace(agent, column).actions.tolist() == taken
        assert pack(INSTANCES[column], agent) == env.unwrapped.layout


@pytest.mark.parametrize(("workers", "cache_bytes"), [(1, 0), (3, 4096), (2, 1 << 24)])
def test_workers_and_caches_change_no_result(workers, cache_bytes):
    agents = random_ehhs(30)
    expected = Evaluator(INSTANCES, workers=1).run(agents)
    evaluator = Evaluator(INSTANCES, workers=workers, cache_bytes=cache_bytes)
    for other in (evaluator, evaluator, copy.deepcopy(evaluator), pickle.loads(pickle.dumps(evaluator))):
        np.testing.assert_equal(other.run(agents), expected)
    assert evaluator.memo.entries.nbytes <= max(cache_bytes, 16)


def test_repeated_episodes_reuse_placements_and_pack_reuses_none():
    def attempts(action):
        before = own.attempts
        action()
        return own.attempts - before

    own, agents, evaluator = workspace(Needs(1000, 10**5, 10**5)), random_ehhs(10), Evaluator(INSTANCES, workers=1)
    first, second = (attempts(lambda: evaluator.run(agents)) for _ in range(2))
    assert second < first / 4
    first, second = (attempts(lambda: pack(INSTANCES[0], "BFD+CAD")) for _ in range(2))
    assert first == second >= len(INSTANCES[0])


def test_pairs_may_mix_any_agents_in_any_order():
    class Mine:
        def predict(self, observation):
            return 31, None

    agents = [Mine(), SingleHeuristic(32), RandomAgent(heuristics=[32])]
    outcomes = Evaluator(INSTANCES).run_pairs(agents, [1, 0, 2, 1], [5, 5, 5, 0])
    assert outcomes.waste.tolist() == pytest.approx([pack(INSTANCES[index], 32).waste for index in (5, 5, 5, 0)])


def test_bad_indices_and_actions_are_refused():
    evaluator = Evaluator(INSTANCES)
    with pytest.raises(InputError, match="outside"):
        evaluator.run([SingleHeuristic(1)], [len(INSTANCES)])
    with pytest.raises(InputError, match="out of range"):
        evaluator.run([SimpleNamespace(predict=lambda observation: (48, None))])


def test_an_ehh_acts_by_its_nearest_block_and_prints_its_rules():
    agent = EHH(np.array([0.5, 0.5, 0, 1, 0.2])[:, None].repeat(10, axis=1), [31, 7, 20, 28, 39])
    assert agent.predict(np.array([[0.45] * 10, [0.9] * 10]))[0].tolist() == [31, 28]
    assert "32 BFD+CAD" in str(agent).splitlines()[1]
    for points, actions in ((agent.points[:4], [0] * 4), (agent.points + 1, [0] * 5), (agent.points, [40] * 5)):
        with pytest.raises(InputError):
            EHH(points, actions)
