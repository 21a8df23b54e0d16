"""Large jobs, of any job and generated."""

import hashlib
import math
import pickle

import numpy as np
import pytest
import shapely

from binpack2d import InputError, Instance, Piece, Sheet, generate_job, load_instances
from binpack2d.packing.datasets.large_jobs import LargeJobs, enlarge_job


def sizes(job):
    bounds = shapely.bounds([piece.polygon for piece in job.pieces])
    return bounds[:, 2:] - bounds[:, :2]


def test_each_copy_of_the_list_has_its_own_factors():
    job = generate_job(0)
    large = enlarge_job(job, 4, seed=1)
    factors = sizes(large).reshape(4, len(job), 2) / sizes(job)
    assert np.allclose(factors, factors[:, :1]) and len(np.unique(factors[:, 0])) == 8
    assert factors.min() >= 0.8 and factors.max() <= 1.1
    assert len(large.distinct_pieces) == 4 * len(job.distinct_pieces)
    assert (large.sheet, large.spacing, large.margin) == (job.sheet, job.spacing, job.margin)
    assert large.fingerprint == enlarge_job(job, 4, seed=1).fingerprint != enlarge_job(job, 4, seed=2).fingerprint


@pytest.mark.parametrize("stock", [{"sheet": (12, 12)}, {"stock": [Sheet((12, 12), quantity=2)]}])
def test_no_part_outgrows_its_sheet_and_the_stock_grows_with_the_job(stock):
    large = enlarge_job(Instance([Piece(shapely.box(0, 0, 10, 10))], margin=1, **stock), 30)
    assert sizes(large).max() == 10 and sizes(large).min() < 9
    assert large.sheets[0].quantity == (60 if "stock" in stock else None)


@pytest.mark.parametrize(("times", "seed"), [(0, 0), (2.5, 0), (10**9, 0), (2, -1)])
def test_bad_numbers_are_refused(times, seed):
    with pytest.raises(InputError, match="whole number"):
        enlarge_job(generate_job(0), times, seed)


def test_the_named_set_is_lazy_half_garments_and_the_same_everywhere():
    named = load_instances("large-jobs")
    assert len(named) == 160 and [kind for kind, _ in named.keys].count("garment") == 80
    jobs = pickle.loads(pickle.dumps(named[:12]))
    assert isinstance(jobs, LargeJobs) and all(300 <= len(job) <= 600 and job.generated for job in jobs)
    lengths = [job.sheet[0] / job.sheet[1] for job in jobs if job.kind == "garment"]
    assert math.inf in lengths and 2 <= min(lengths) <= 3
    outlines = b"".join(piece.polygon.wkb for job in jobs for piece in job.distinct_pieces)
    assert hashlib.sha256(outlines).hexdigest()[:16] == "a0a7770b7e8c7080"
