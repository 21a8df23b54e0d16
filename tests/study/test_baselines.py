"""Mixtures, the one-switch rule, the best heuristic per instance, the lookahead, and declared time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import binpack2d
from binpack2d import Evaluator, InputError, Lookahead, SingleHeuristic, compare
from binpack2d.agents.front import read_front
from binpack2d.agents.mixtures import mixed_hypervolume
from binpack2d.agents.shipped import SHIPPED
from binpack2d.training.comparison import timing
from binpack2d.training.comparison.baselines import Mixture, OneSwitch
from binpack2d.training.comparison.timing import Cost, fair_time_score
from binpack2d.training.evolution.printing import summary
from binpack2d.training.metrics import hypervolume
from binpack2d.training.report import figures


def costs(outcomes, weight):
    return outcomes.waste + weight * outcomes.time_score


def test_two_points_gain_the_triangle_between_them():
    assert mixed_hypervolume([(0.2, 0.8), (0.6, 0.2), (0.5, 0.6)]) == pytest.approx(0.4 + 0.12, abs=5e-4)
    assert mixed_hypervolume([(0.5, 0.5)] * 2) == 0.25


@given(st.integers(0, 2**32))
def test_no_coin_flip_beats_the_mixtures(seed):
    points = np.random.default_rng(seed).random((5, 2)).round(1) * 1.1
    shares = np.linspace(0, 1, 1001)[:, None]
    flips = np.concatenate([shares * first + (1 - shares) * second for first in points for second in points])
    assert mixed_hypervolume(points) == pytest.approx(hypervolume(flips), abs=2e-3)


def test_the_mixtures_row_is_ahead_of_the_single_heuristics_and_gains_are_stated_over_both(compared):
    comparison, folder = compared
    singles, rules, _, mixture, _ = comparison.summary
    assert mixture["hypervolume"] == pytest.approx(mixed_hypervolume(comparison.points()["single heuristics"]))
    assert mixture["gain"] == pytest.approx(mixture["hypervolume"] - singles["hypervolume"]) and mixture["gain"] > 0.005
    assert rules["gain_over_mixtures"] == pytest.approx(rules["gain"] - mixture["gain"])
    assert rules["mixed_gain"] >= rules["gain_over_mixtures"]
    assert f"{rules['gain_over_mixtures']:+.4f}" in (folder / "report.html").read_text("utf-8")


def test_a_mixture_that_is_played_has_its_expected_outcome(compared, instances):
    standing = compared[0].standings["mixture"]
    index, agent = min(
        ((index, agent) for index, agent in enumerate(standing.contender.agents) if isinstance(agent, Mixture)),
        key=lambda entry: abs(entry[1].share - 0.25),
    )
    evaluator = Evaluator(instances[:1], workers=1)
    tight, quick = evaluator.run([agent.tight, agent.quick]).time_score[:, 0]
    played = evaluator.run([agent], [0] * 300).time_score[0]
    assert set(played) == {tight, quick}
    assert played.mean() == pytest.approx(standing.outcomes.time_score[index, 0], abs=0.1 * abs(tight - quick))


def test_a_stored_front_tells_its_gain_over_the_mixtures():
    front = read_front(SHIPPED["ehh"])
    assert front.gain_over_mixtures < front.gain
    assert f"{front.gain_over_mixtures:+.4f}" in summary(front)


def test_a_switch_goes_by_the_share_of_pieces_left(instances):
    first, then = binpack2d.HEURISTICS[31], binpack2d.HEURISTICS[28]
    trace = Evaluator(instances[:1]).trace(OneSwitch(first, then, 0.25, "BinPacking2D-v0"), 0)
    assert len(instances[0]) == 30 and trace.actions.tolist() == [31] * 23 + [28] * 7


@pytest.mark.slow
def test_the_baselines_on_request(instances, tmp_path):
    asked = ["one-switch", "best-per-instance", "lookahead"]
    result = compare(
        {"mine": SingleHeuristic(29)}, instances[10:12], train=instances[15:17], baselines=asked, out=tmp_path
    )
    rows = ["single heuristics", "mine", "one-switch", "mine + lookahead", "best-per-instance", "mixture", "random"]
    assert list(result.standings) == rows and not result.warnings
    singles, mine, switch, guided, best, *_ = result.standings.values()
    assert costs(best.outcomes, 0.02).min(axis=0).tolist() == costs(singles.outcomes, 0.02).min(axis=0).tolist()
    assert best.real_seconds[0] == sum(singles.real_seconds)
    assert costs(guided.outcomes, 0.02).mean() < costs(mine.outcomes, 0.02).mean()
    assert hypervolume(switch.trained / (1, 99)) > hypervolume(singles.trained / (1, 99)) and switch.contender.steps
    leaky = compare([], instances[15:16], train=instances[15:16], baselines="one-switch")
    assert "one-switch was trained on 1 of the 1" in leaky.warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"baselines": "oracle"}, "unknown baseline"), ({"baselines": "lookahead", "runs": "rule"}, "no effect")],
)
def test_a_baseline_that_cannot_be_had_is_refused(settings, message, instances):
    with pytest.raises(InputError, match=message):
        compare(test=instances[:1], **settings)


class Counting:
    """BFD+CAD for three steps, which it counts in its state, and then BFD+BLI."""

    def predict(self, observation, state=None, episode_start=None, deterministic=True):
        return (31 if (state or 0) < 3 else 28), (state or 0) + 1


class Forwarding:
    def __init__(self, agent):
        self.agent = agent

    def predict(self, observation):
        return self.agent.predict(observation)


def test_a_lookahead_is_never_worse_than_its_agent_however_that_is_played(instances):
    evaluator = Evaluator(instances[15:16], workers=1)
    ehh, ppo = binpack2d.pretrained("ehh")[20], binpack2d.pretrained("ppo")[20]
    agents = [ehh, Forwarding(ehh), ppo, Counting()]
    guided = costs(evaluator.run([Lookahead(agent, 0.05) for agent in agents]), 0.05)[:, 0]
    assert (guided < costs(evaluator.run(agents), 0.05)[:, 0]).all() and guided[0] == guided[1]
    binpack2d.verify_layout(binpack2d.pack(instances[15], Lookahead(ehh)))
    with pytest.raises(InputError, match="needs the episode"):
        Lookahead(ehh).predict(np.zeros(10))


@pytest.mark.parametrize(
    ("cost", "disagrees"),
    [
        (Cost(0.009, 3.0, 30), False),
        (Cost(0.009, 0.03, 30), False),  # as slow as Python makes any step
        (Cost(0.006, 3.0, 1), False),  # a whole episode in one step, and charged for it
        (Cost(0.006, 0.1, 1), True),
        (Cost(0.2, 3.0, 30), True),
        (Cost(0.006, 1e-4, 30), True),
        (Cost(0.006, 3e4, 30), True),
    ],
)
def test_when_declared_and_measured_time_disagree(cost, disagrees):
    fair = fair_time_score(cost, Cost(0.0002, 2.2, 30), Cost(0.006, 2.2, 30), least_score=0.01)
    assert (fair is not None) == disagrees


def test_an_episode_in_one_step_is_warned_of(instances, monkeypatch, tmp_path):
    """The clock counts searches for a spot, so that no machine can change the outcome."""
    ticks = []
    find = binpack2d.Workbench.find
    monkeypatch.setattr(binpack2d.Workbench, "find", lambda *arguments: ticks.extend([0] * 50) or find(*arguments))
    monkeypatch.setattr(timing, "time", type("Clock", (), {"perf_counter": lambda: ticks.append(0) or len(ticks)}))

    def one(bench):
        spots = (bench.find(bench.remaining[0], index) for index in range(bench.bin_count + 1))
        bench.place(next(filter(None, spots)))

    def whole(bench):
        while bench.remaining:
            one(bench)

    binpack2d.register_env("Declared-v0", [("Honest", 0.073, one), ("Wrapped", 0.073, whole)])
    for settings in ({"runs": SingleHeuristic("Wrapped", "Declared-v0")}, {"env_id": "Declared-v0"}):
        (warning,) = compare(test=instances[:1], **settings).warnings
        assert "measured time of Wrapped disagree" in warning and "worth about 2.2" in warning
    earlier = SingleHeuristic("Wrapped", "Declared-v0")
    binpack2d.register_env("Declared-v0", [("Honest", 0.073, one)])
    assert compare(earlier, instances[:1]).warnings == [warning]


def test_a_run_has_one_colour_in_every_figure():
    order = ["singles", "untrained", "trained"]
    fronts = figures.staircase_figure({"": {"trained": [(0.5, 0.5)]}}, order)
    curves = figures.curve_figure({"trained": ([1], [0.1], [0])}, 0.02, order)
    boxes = figures.box_figure({"": {"trained": [1, 2]}}, order=order)
    usage = figures.usage_figure({"trained": [1.0]}, binpack2d.HEURISTICS[:1], order)
    colours = [fronts.axes[0].lines[0].get_color(), curves.axes[0].lines[0].get_color()]
    colours += [boxes.axes[0].patches[0].get_edgecolor(), usage.axes[0].patches[0].get_facecolor()]
    assert {figures.matplotlib.colors.to_hex(colour) for colour in colours} == {"#d55e00"}
