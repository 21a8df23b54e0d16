"""Small sets of generated instances, whose evaluators the tests share."""

import pytest

from binpack2d.packing.datasets.generator import generate_instance
from binpack2d.training.evaluation import Evaluator


@pytest.fixture(scope="session")
def sets():
    """The keywords `train` and `test` of `evolve`: 16 and 8 instances."""
    train, test = ([generate_instance(kind, seed) for kind in "BHOV" for seed in seeds] for seeds in (range(4), (4, 5)))
    return {"train": Evaluator(train, workers=1), "test": Evaluator(test, workers=1)}
