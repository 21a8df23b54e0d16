"""Copies and snapshots of an episode, its rich features, and weighted rules."""

import copy
import json
import pickle

import numpy as np
import pytest
import shapely

from binpack2d import Instance, generate_instance
from binpack2d.packing.model.errors import InputError
from binpack2d.packing.model.features import N_FEATURES, RICH_FEATURE_NAMES
from binpack2d.packing.paper_kernel.episode import Episode

ACTIONS = np.random.default_rng(0).integers(40, size=200).tolist()


def started(steps=6, features="paper", kind="U"):
    episode = Episode(generate_instance(kind, 1), 3, features)
    for action in ACTIONS[:steps]:
        episode.step(action)
    return episode


def rest_of(episode):
    seen = [(episode.totals, episode.observation.tolist())]
    for action in ACTIONS[100:]:
        episode.step(action)
        seen.append((episode.totals, episode.observation.tolist()))
    return seen, episode.layout.bins


def through_json(episode):
    snapshot = json.loads(json.dumps(episode.snapshot()))
    return Episode.restore(copy.deepcopy(episode.instance), 3, snapshot, features=episode.features)


@pytest.mark.parametrize("features", ["paper", "rich"])
@pytest.mark.parametrize("steps", [0, 6, 100])
@pytest.mark.parametrize("clone", [Episode.copy, copy.deepcopy, through_json, lambda e: pickle.loads(pickle.dumps(e))])
def test_a_copy_goes_on_like_the_original_and_leaves_it_alone(clone, steps, features):
    episode = started(steps, features)
    expected = rest_of(started(steps, features))
    assert rest_of(clone(episode)) == expected
    assert rest_of(episode) == expected


def test_a_snapshot_of_another_instance_or_a_damaged_one_is_refused():
    episode = started()
    snapshot = episode.snapshot()
    with pytest.raises(InputError, match="another instance"):
        Episode.restore(generate_instance("U", 2), 3, snapshot)
    first, *others = snapshot["items"]
    for column in range(len(first)):
        for value in (-1, 10**9):
            damaged = [*first[:column], value, *first[column + 1 :]]
            with pytest.raises(InputError, match="damaged"):
                Episode.restore(episode.instance, 3, snapshot | {"items": [damaged, *others]})
    for wrong in ({}, None, snapshot | {"items": [[1]]}, snapshot | {"items": [first, first]}):
        with pytest.raises(InputError):
            Episode.restore(episode.instance, 3, wrong)


def test_rich_features_of_a_case_worked_by_hand():
    boxes = [shapely.box(0, 0, *size) for size in ((10, 8), (6, 5), (5, 5), (2, 5))]
    episode = Episode(Instance.from_polygons(boxes, (10, 10), rotations=[0]), features="rich")
    episode.step(0)
    episode.step(0)
    expected = {
        "bins against bound": 2 / (2 * 1.45),
        "newest bin free": 0.7,
        "emptiest bin free": 0.7,
        "fullest bin free": 0.2,
        "free spread": 0.5,
        "waste so far": 1 - (0.8**2 + 0.3**2) / 2,
        "free against remaining": 90 / 125,
        "largest piece": 0.25,
        "smallest piece": 0.1,
        "largest against free": 25 / 95,
        "smallest against free": 10 / 80,
        "bins with room": 0.5,
        "strip beside": 0.4,
        "strip above": 0.5,
    }
    observed = list(zip(RICH_FEATURE_NAMES, episode.observation.tolist(), strict=True))
    assert dict(observed[N_FEATURES:]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", "AGUZ")
def test_rich_features_lie_in_the_unit_interval_and_start_with_the_papers(kind):
    paper, rich = (np.array([row for _, row in rest_of(started(0, name, kind))[0]]) for name in ("paper", "rich"))
    assert np.array_equal(rich[:, :N_FEATURES], paper)
    assert rich.min() >= 0 and rich.max() <= 1


@pytest.mark.parametrize("features", ["paper", "rich"])
@pytest.mark.parametrize("weighted", [False, True])
def test_compiled_rules_choose_the_nearest_block(features, weighted):
    rng, stepped, compiled = np.random.default_rng(1), started(0, features), started(0, features)
    twin, seen = stepped.copy(), []
    while twin.totals.remaining:
        seen.append(twin.observation.astype(float))
        twin.step(7)
    points = np.array(seen[::4]) + rng.normal(0, 0.1, np.shape(seen[::4]))
    actions, weights = rng.permutation(12)[: len(points)], rng.random(points.shape[1]) ** 4 if weighted else None
    used = set()
    while stepped.totals.remaining:
        used.add(block := ((stepped.observation - points) ** 2 * (weights if weighted else 1)).sum(axis=1).argmin())
        stepped.step(actions[block])
    compiled.finish(np.asfortranarray(points), actions.astype(np.int32), weights)
    assert len(used) > 1
    assert (compiled.totals, compiled.layout.bins) == (stepped.totals, stepped.layout.bins)


def test_rules_that_do_not_match_the_episode_are_refused():
    points, actions = np.zeros((2, N_FEATURES)), np.array([0, 1])
    for arguments in ((points[:, :3], actions), (points, actions + 39), (points, actions, np.ones(3))):
        with pytest.raises(InputError):
            started().finish(*arguments)
    with pytest.raises(InputError, match="'paper' or 'rich'"):
        started(features="all")
