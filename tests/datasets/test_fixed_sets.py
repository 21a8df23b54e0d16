"""The benchmark's sets."""

from dataclasses import replace

import pytest
import shapely

from binpack2d import InputError, generate_job, load_instances
from binpack2d.agents.front import read_front
from binpack2d.agents.shipped import SHIPPED
from binpack2d.packing.datasets import fixed_sets
from binpack2d.packing.datasets.fixed_sets import FIXED_SETS, set_checksum


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "shipped"), [("bench", ["ehh", "ppo"]), ("bench-jobs", ["rule", "fast", "balanced", "best"])]
)
def test_the_parts_are_disjoint_and_shipped_agents_saw_only_the_first(family, shipped):
    parts = {name: load_instances(name) for name in (f"{family}-train", f"{family}-valid", f"{family}-test")}
    assert all(len(part) == FIXED_SETS[name].size for name, part in parts.items())
    everything = [instance for part in parts.values() for instance in part]
    assert len({instance.fingerprint for instance in everything}) == len(everything)
    train, _, test = ({instance.name for instance in part} for part in parts.values())
    for name in shipped:
        front = read_front(SHIPPED[name])
        assert set(front.train_instances["names"]) <= train and not set(front.test_instances["names"]) & test


def test_the_training_part_is_the_set_generated():
    assert FIXED_SETS["bench-train"].make().keys == load_instances("generated").keys


def test_a_set_that_comes_out_otherwise_is_refused(monkeypatch):
    pinned = FIXED_SETS["bench-jobs-valid"]
    monkeypatch.setitem(FIXED_SETS, "bench-jobs-valid", pinned._replace(make=lambda: [generate_job(0)]))
    monkeypatch.setattr(fixed_sets, "_checked_set", fixed_sets._checked_set.__wrapped__)
    with pytest.raises(InputError, match=f"'bench-jobs-valid' came out with the checksum .*, not {pinned.checksum}"):
        load_instances("bench-jobs-valid")


def test_a_checksum_sees_a_hundredth_and_not_the_last_bits():
    job = generate_job(2)

    def moved(distance):
        polygons = {id(each): shapely.transform(each.polygon, lambda xy: xy + distance) for each in job.distinct_pieces}
        pieces = {id(each): replace(each, polygon=polygons[id(each)]) for each in job.distinct_pieces}
        return [replace(job, pieces=[pieces[id(each)] for each in job.pieces])]

    assert set_checksum(moved(1e-9)) == set_checksum(moved(-1e-9)) == set_checksum([job]) != set_checksum(moved(0.01))
    assert set_checksum([replace(job, spacing=job.spacing + 0.1)]) != set_checksum([job])
