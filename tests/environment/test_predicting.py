"""Users' agents, however their `predict` is written, on every path that plays one."""

import functools

import numpy as np
import pytest
from placement_jobs import ENV, SHEETS

from binpack2d import EHH, Evaluator, InputError, PlacementSetup, Setup, compare, generate_instance, pack, pretrained

JIGSAW = generate_instance("B", 0)


def wrapped(function):
    return functools.wraps(function)(lambda *arguments, **keywords: function(*arguments, **keywords))


def hidden(function):
    return lambda *arguments, **keywords: function(*arguments, **keywords)


class Counting:
    """Its action changes at the fourth step of an episode."""

    steps = 0

    def counted(self, episode_start):
        self.steps = 0 if episode_start[0] else self.steps + 1
        return (3 if self.steps < 3 else 0), None

    def predict(self, observation, state=None, episode_start=None, deterministic=False):
        assert deterministic
        return self.counted(episode_start)


def recurrent(self, observation, memory=None, starts=None):
    assert (memory is None) == starts[0]
    return (3 if (memory or 0) < 3 else 0), (memory or 0) + 1


PREDICTS = {
    "plain": Counting.predict,
    "wrapped": wrapped(wrapped(Counting.predict)),
    "hidden": hidden(Counting.predict),
    "keywords": lambda self, observation, **keywords: self.counted(keywords["episode_start"]),
    "keyword only": lambda self, observation, *, episode_start: self.counted(episode_start),
    "reordered": lambda self, observation, episode_start, state: self.counted(episode_start),
    "widened": functools.wraps(lambda self, observation: 0)(
        lambda self, seen, episode_start: self.counted(episode_start)
    ),
    "partial": functools.partialmethod(Counting.predict, deterministic=True),
    "recurrent": recurrent,
    "recurrent, wrapped": wrapped(recurrent),
}


@pytest.mark.parametrize("predict", PREDICTS.values(), ids=PREDICTS)
def test_an_agent_is_told_when_each_episode_starts(predict):
    agent = type("Mine", (Counting,), {"predict": predict})()
    evaluator = Evaluator([JIGSAW, JIGSAW], workers=2)
    assert evaluator.run([agent], usage=True).usage[0, :, 3].tolist() == [3, 3]
    trace = evaluator.trace(agent, 1)
    assert trace.actions[:5].tolist() == [3, 3, 3, 0, 0] and pack(JIGSAW, agent) == trace.layout


def test_so_it_is_in_compare_and_in_the_placement_environment():
    standing = compare({"mine": Counting()}, [JIGSAW, JIGSAW]).standings["mine"]
    assert standing.outcomes.usage[0, :, 3].tolist() == [3, 3]
    agent = Counting()
    agent.setup = PlacementSetup(8)
    first = pack(SHEETS, agent)
    assert first == pack(SHEETS, agent) == Evaluator([SHEETS], env_id=ENV).play(agent, 0).layout
    assert agent.steps == len(SHEETS) - 1


def test_a_predict_gets_no_argument_that_it_does_not_take():
    def narrow(self, observation, epsilon=0.5, rng=None):
        assert (epsilon, rng) == (0.5, None)
        deterministic = 31  # a local variable, and no parameter
        return deterministic, None

    def agent(predict):
        return type("Mine", (), {"predict": predict})()

    expected = pack(JIGSAW, 32)
    assert pack(JIGSAW, agent(narrow)) == pack(JIGSAW, agent(wrapped(narrow))) == expected
    with pytest.warns(UserWarning, match="called without state and episode_start and deterministic"):
        assert pack(JIGSAW, agent(hidden(narrow))) == expected
    with pytest.raises(TypeError, match="has no len"):
        pack(JIGSAW, agent(hidden(lambda self, observation, **keywords: len(5))))
    with pytest.raises(InputError, match=r"must return \(action, state\)"):
        pack(JIGSAW, agent(lambda self, observation: 31))


def test_our_agents_with_a_predict_of_the_users_take_no_short_cut():
    class Remembering(Counting, EHH):
        pass

    blocks = np.zeros((5, 10)), [31] * 5
    patched = [EHH(*blocks), pretrained("ppo")[0]]
    for agent in patched:
        agent.predict = Counting().predict
    usage = Evaluator([JIGSAW] * 8, workers=4).run([Remembering(*blocks), *patched], usage=True).usage
    assert (usage[:, :, 3] == 3).all()


def test_an_agent_is_held_to_the_heuristics_of_its_setup():
    agent = Counting()
    agent.setup = Setup(heuristics=[1, "FF+CAD"])
    assert pack(JIGSAW, agent) == pack(JIGSAW, Counting())
    agent.setup = Setup(heuristics=[8, 21, 29, 32])
    with pytest.raises(InputError, match=r"action 3 is FF\+CAD, which is not among"):
        pack(JIGSAW, agent)
