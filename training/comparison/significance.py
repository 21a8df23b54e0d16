"""Whether one model is better than another, with Bonferroni's correction for the number of pairs."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

ALPHA = 0.05


class PairVerdict(NamedTuple):
    """`better` is ahead of `worse` by `difference`. `p` is already multiplied by the number of pairs."""

    better: str
    worse: str
    difference: float
    p: float

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


def kruskal_pairs(samples: Mapping[str, Sequence[float]], larger_is_better: bool) -> list[PairVerdict]:
    """The Kruskal-Wallis test on every pair of samples. The better one has the better mean rank.

    The difference is that of the medians. A pair whose values are all equal has p = 1.
    """
    pairs = list(combinations(samples, 2))
    sign = 1 if larger_is_better else -1
    verdicts = []
    for first, second in pairs:
        values = sign * np.concatenate([samples[first], samples[second]])
        ours, theirs = np.split(values, [len(samples[first])])
        p = stats.kruskal(ours, theirs).pvalue if np.ptp(values) else 1.0
        lead = stats.rankdata(values)[: len(ours)].mean() - (len(values) + 1) / 2
        verdicts.append(_verdict(first, second, lead, np.median(ours) - np.median(theirs), p * len(pairs)))
    return verdicts


def bootstrap_pairs(values: Mapping[str, float], replicates: Mapping[str, NDArray[np.float64]]) -> list[PairVerdict]:
    """A two-sided z-test on every pair of values, of which the larger is better.

    `replicates` hold each value again on the same resamples, and give the standard error of a pair's difference.
    """
    pairs = list(combinations(values, 2))
    verdicts = []
    for first, second in pairs:
        difference = values[first] - values[second]
        error = float(np.std(replicates[first] - replicates[second], ddof=1))
        p = 2 * stats.norm.sf(abs(difference) / max(error, 1e-12))
        verdicts.append(_verdict(first, second, difference, difference, p * len(pairs)))
    return verdicts


def _verdict(first: str, second: str, lead: float, difference: float, p: float) -> PairVerdict:
    p = min(1.0, float(p))
    if lead < 0:
        return PairVerdict(second, first, float(-difference), p)
    return PairVerdict(first, second, float(difference), p)
