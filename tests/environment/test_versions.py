"""An id's results never change. If this fails for a change that corrects no wrong result, it needs a new version."""

import hashlib
import json

import pytest
from polygons import CROSS, box

from binpack2d import EXTENDED_HEURISTICS, Instance, generate_instance, pack
from support import STORED

PINNED = STORED / "results-v0.json"


def results(heuristic):
    """The time score, and a digest of the layouts of jigsaws and of parts that are none."""
    parts = Instance.from_polygons([CROSS, box(2, 1), [(0, 0), (4, 0), (1, 3)]] * 4, (9, 8), spacing=0.25, mirror=True)
    instances = [parts, *(generate_instance(kind, 1) for kind in "CILSZ")]
    layouts = [[list(map(list, held)) for held in pack(instance, heuristic).bins] for instance in instances]
    return [heuristic.number, heuristic.time_score, hashlib.sha256(json.dumps(layouts).encode()).hexdigest()[:16]]


@pytest.mark.parametrize("heuristic", EXTENDED_HEURISTICS, ids=lambda heuristic: heuristic.name)
def test_each_action_gives_its_released_layouts(heuristic):
    assert results(heuristic) == json.loads(PINNED.read_text())[heuristic.name]
