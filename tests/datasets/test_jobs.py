"""Generated jobs are valid, varied, and the same on every machine."""

import ast
import hashlib
import math
import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import shapely

from binpack2d import InputError
from binpack2d.packing.datasets.jobs import generator
from binpack2d.packing.datasets.jobs.chance import Chance
from binpack2d.packing.datasets.jobs.generator import FAMILIES, JOB_KINDS, GeneratedJobs, generate_job
from binpack2d.packing.datasets.jobs.pen import Pen, direction, joint, rectangle

PINNED = {
    ("garment", 17): "4f5b4e3081ba3ce1",
    ("furniture", 17): "a7e2966699d1bd44",
    ("metal", 17): "aecb2353a4476841",
    ("laser", 17): "a924201aaa81bbb9",
    ("cutlist", 17): "15e2d3bec48f4a8f",
}


@pytest.fixture(scope="module")
def jobs():
    return list(GeneratedJobs(300))


@pytest.mark.parametrize(("kind", "seed"), PINNED)
def test_a_seed_gives_its_pinned_job(kind, seed):
    assert generate_job(seed, kind).fingerprint == PINNED[kind, seed]


def test_the_first_jobs_are_pinned_to_the_last_bit(jobs):
    digest = hashlib.sha256()
    for job in jobs:
        digest.update(job.fingerprint.encode())
        digest.update(shapely.get_coordinates([piece.polygon for piece in job.distinct_pieces]).astype("<f8").tobytes())
    assert digest.hexdigest()[:16] == "3c200261ade49a03"


def test_no_arithmetic_is_used_that_differs_between_machines():
    exact = {
        "math": {"sqrt", "ceil", "fsum", "inf", "pi"},
        "np": {"array", "concatenate", "rint", "float64", "int64", "ndarray"},
        "shapely": {"Polygon"},
    }
    for path in Path(generator.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            assert not isinstance(node, ast.Pow), path.name
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in exact:
                assert node.attr in exact[node.value.id], path.name


def test_jobs_are_labelled_valid_and_fit_as_drawn(jobs):
    for seed, job in enumerate(jobs):
        assert job.kind == JOB_KINDS[seed % len(JOB_KINDS)]
        assert (job.name, job.generated, job.units, job.stock) == (f"job-{job.kind}-{seed}", True, "mm", ())
        polygons = [piece.polygon for piece in job.distinct_pieces]
        assert shapely.is_valid(polygons).all()
        bounds = shapely.bounds(polygons)
        assert not bounds[:, :2].any()
        assert (bounds[:, 2:] <= job.usable_sheet).all()
        assert len({polygon.wkb for polygon in polygons}) == len(polygons), "copies are one object"
        assert len({piece.name for piece in job.distinct_pieces}) == len(polygons)


@pytest.mark.parametrize("kind", JOB_KINDS)
def test_families_draw_valid_shapes_at_the_first_try(kind):
    """The generator would draw again, and so hide a product that always comes out broken."""
    for seed in range(40):
        for design in FAMILIES[kind](Chance(str(seed))).designs:
            assert generator._Shape.of(design).polygon.is_valid, (seed, design.name)


def test_sizes_span_real_work_but_most_are_small(jobs):
    parts = np.array([len(job) for job in jobs])
    assert 10 <= parts.min() < 15 and parts.max() > 2000 and (parts < 200).mean() > 0.85
    on_sheets = [job for job in jobs if job.sheet[0] < math.inf]
    sheets = [sum(piece.polygon.area for piece in job.pieces) / math.prod(job.sheet) for job in on_sheets]
    assert 0.05 < min(sheets) < 0.34 and 7 < max(sheets) <= 10
    vertices = [len(piece.polygon.exterior.coords) - 1 for job in jobs for piece in job.distinct_pieces]
    assert min(vertices) == 3 and max(vertices) > 1000


def test_every_setting_is_common(jobs):
    seen = Counter()
    for job in jobs:
        first, polygons = job.pieces[0], [piece.polygon for piece in job.distinct_pieces]
        holes = [shapely.Polygon(hole).area for polygon in polygons for hole in polygon.interiors]
        seen["free" if first.free_rotation else first.rotations] += 1
        seen[f"{job.kind} roll"] += job.sheet[0] == math.inf
        seen["spacing" if job.spacing else "no spacing"] += 1
        seen["margin"] += job.margin > 0
        seen["few shapes in many copies"] += len(polygons) <= 3 and len(job) >= 30
        seen["large cut-out"] += max(holes, default=0) > 2 * shapely.area(polygons).min()
    rotations = {(0,), (0, 180), (0, 90, 180, 270), "free"}
    others = {"garment roll", "metal roll", "spacing", "no spacing", "margin", "few shapes in many copies"}
    assert {key for key, count in seen.items() if count >= 10} == {*rotations, *others, "large cut-out"}


def test_naming_the_kind_that_a_seed_has_changes_nothing():
    assert generate_job(np.int64(7), "Metal").fingerprint == generate_job(7).fingerprint
    assert generate_job(7, "laser").name == "job-laser-7"


def test_the_sequence_is_lazy_and_keeps_what_it_made(monkeypatch):
    made = []
    monkeypatch.setattr(generator, "generate_job", lambda *key: made.append(key) or generate_job(*key))
    jobs = GeneratedJobs(50, first_seed=10)
    assert (len(jobs), repr(jobs[::2]), made) == (50, "<25 generated jobs>", [])
    assert jobs[-1] is jobs[49] and made == [(59, "cutlist")]
    assert len(pickle.dumps(jobs)) < 1000
    assert [job.name for job in pickle.loads(pickle.dumps(jobs[1:8:6]))] == ["job-furniture-11", "job-metal-17"]
    with pytest.raises(IndexError):
        jobs[50]


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (generate_job, (-1,), "seed must be"),
        (generate_job, (1.5,), "seed must be"),
        (generate_job, ("garment", 1), "seed must be"),
        (generate_job, (1, "shoes"), "the kinds are garment, furniture, metal, laser, cutlist"),
        (generate_job, (1, 2), "unknown kind"),
        (GeneratedJobs, (-1,), "count of jobs"),
        (GeneratedJobs, (5, None), "seed must be"),
    ],
)
def test_bad_arguments_are_explained(make, arguments, message):
    with pytest.raises(InputError, match=message):
        make(*arguments)


def test_the_series_gives_the_cosine_and_sine():
    for degrees in np.linspace(-400, 400, 161).tolist():
        angle = math.radians(degrees)
        assert direction(degrees) == pytest.approx((math.cos(angle), math.sin(angle)), abs=1e-14)


def test_sizes_are_log_uniform():
    chance = Chance("sizes")
    powers = np.log10([chance.size(1, 10_000) for _ in range(4000)])
    assert np.percentile(powers, [0, 25, 50, 75, 100]) == pytest.approx([0, 1, 2, 3, 4], abs=0.1)


def test_corners_and_joints_have_their_true_areas():
    pen = Pen(1e-4)
    assert shapely.Polygon(pen.box(100, 40, 10)).area == pytest.approx(4000 - (4 - math.pi) * 100, abs=0.02)
    dog_bone = math.pi * 8 / 2 - 8  # a half circle on the hypotenuse of the corner that it replaces
    assert shapely.Polygon(pen.box(100, 40, -4)).area == pytest.approx(4000 + 4 * dog_bone, abs=0.02)
    first, second, *rest = rectangle(100, 40)
    for depth in (5, -5):
        outline = pen.outline([first, *joint(first, second, 3, 10, depth), second, *rest])
        assert shapely.Polygon(outline).area == pytest.approx(4000 + 30 * depth)
