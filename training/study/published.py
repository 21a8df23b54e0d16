"""The figures that Gomez and Terashima-Marín report, from Tables 5, 6, 7 and 9 of their paper."""

from ..evolution.settings import PAPER_MODELS
from .analysis import Findings, Merged
from .plan import BASELINE, Model

_FULL = [Model("paper", algorithm) for algorithm in PAPER_MODELS]
_NSGA2, _SPEA2, _GDE3 = _FULL

# Table 5: the experiments in which the first model is significantly better than the second.
_WINS = {
    (_NSGA2, BASELINE, "gd"): [1, 2, 4, 6, 7, 8],
    (_NSGA2, BASELINE, "hypervolume"): [2, 3, 7],
    (_NSGA2, BASELINE, "spread"): [1, 5],
    (_SPEA2, _NSGA2, "hypervolume"): [4],
    (_SPEA2, _GDE3, "gd"): [1, 3, 4, 7],
    (_SPEA2, _GDE3, "hypervolume"): [1, 3, 4, 5, 6, 7],
    (_SPEA2, BASELINE, "gd"): [1, 2, 3, 4, 5, 6, 7],
    (_SPEA2, BASELINE, "hypervolume"): [1, 2, 3, 4, 5, 6, 7, 8],
    (_SPEA2, BASELINE, "spread"): [1],
    (_GDE3, _SPEA2, "spread"): [3],
    (_GDE3, BASELINE, "gd"): [5],
    (_GDE3, BASELINE, "hypervolume"): [2, 3],
    (_GDE3, BASELINE, "spread"): [1, 2, 3, 8],
}
# One row per experiment. Table 6: GD, hypervolume and Δ, each for NSGA-II, SPEA2, GDE3 and SH.
_TABLE_6 = (
    (0.001, 0.001, 0.003, 0.008, 0.649, 0.658, 0.641, 0.638, 0.954, 1.216, 1.331, 1.149),
    (0.001, 0.000, 0.002, 0.007, 0.677, 0.680, 0.672, 0.658, 1.052, 1.221, 1.256, 1.113),
    (0.003, 0.007, 0.014, 0.010, 0.644, 0.664, 0.642, 0.626, 1.363, 1.235, 1.259, 1.074),
    (0.004, 0.001, 0.007, 0.027, 0.615, 0.623, 0.609, 0.606, 1.219, 1.355, 1.236, 0.944),
    (0.007, 0.008, 0.003, 0.010, 0.652, 0.653, 0.637, 0.630, 1.179, 1.187, 1.357, 1.110),
    (0.002, 0.005, 0.004, 0.010, 0.636, 0.647, 0.633, 0.622, 1.372, 1.303, 1.338, 1.087),
    (0.004, 0.003, 0.005, 0.026, 0.629, 0.632, 0.622, 0.608, 0.958, 1.267, 1.381, 0.929),
    (0.001, 0.007, 0.002, 0.008, 0.661, 0.666, 0.658, 0.648, 1.296, 1.326, 1.360, 1.147),
)
# Table 7: solutions, and the mean and deviation of their blocks, for the same four.
_TABLE_7 = (
    ((45, 8.8, 3.1), (58, 8.3, 2.7), (29, 9.2, 3.5), (14,)),
    ((38, 7.6, 2.4), (61, 9.6, 2.8), (22, 7.5, 2.5), (13,)),
    ((42, 9.4, 2.9), (64, 9.6, 3.1), (23, 9.6, 4.0), (13,)),
    ((36, 7.1, 1.8), (54, 8.8, 3.0), (30, 9.1, 3.2), (13,)),
    ((40, 9.0, 3.3), (62, 9.0, 3.0), (28, 8.4, 2.9), (15,)),
    ((47, 9.8, 3.0), (58, 9.1, 3.0), (28, 9.1, 4.2), (13,)),
    ((37, 9.4, 3.3), (43, 8.3, 2.8), (32, 9.7, 3.7), (13,)),
    ((31, 8.3, 2.9), (55, 7.2, 2.5), (31, 10.4, 3.5), (14,)),
)
# Table 9, with four heuristics: GD, hypervolume, Δ and solutions, each for NSGA-II, SPEA2 and GDE3.
_TABLE_9 = (
    (0.001, 0.000, 0.001, 0.649, 0.651, 0.646, 1.002, 1.012, 1.043, 50, 67, 40),
    (0.000, 0.000, 0.001, 0.678, 0.680, 0.676, 0.981, 1.012, 1.014, 56, 65, 37),
    (0.002, 0.001, 0.003, 0.647, 0.646, 0.645, 0.951, 0.945, 0.983, 49, 66, 35),
    (0.003, 0.002, 0.005, 0.617, 0.619, 0.614, 0.955, 0.937, 0.967, 50, 70, 36),
    (0.002, 0.001, 0.002, 0.644, 0.645, 0.641, 0.998, 0.967, 1.068, 53, 81, 39),
    (0.002, 0.001, 0.003, 0.637, 0.637, 0.636, 1.017, 0.982, 1.037, 51, 60, 33),
    (0.003, 0.002, 0.004, 0.630, 0.630, 0.628, 1.021, 0.949, 0.998, 59, 65, 30),
    (0.001, 0.000, 0.000, 0.662, 0.665, 0.656, 1.030, 0.991, 1.101, 54, 66, 38),
)


def published(ours: Findings) -> Findings:
    """The paper's figures for those experiments and models that `ours` has."""
    merged = {}
    for experiment, (metrics, sizes, ablation) in enumerate(zip(_TABLE_6, _TABLE_7, _TABLE_9, strict=True), start=1):
        for column, model in enumerate([*_FULL, BASELINE]):
            merged[experiment, model] = Merged(*metrics[column::4], *sizes[column])
        for column, algorithm in enumerate(PAPER_MODELS):
            merged[experiment, Model("ablation", algorithm)] = Merged(*ablation[column::3])
    merged = {key: value for key, value in merged.items() if key in ours.merged}
    wins = {
        (better, worse, metric): [n for n in numbers if (n, better) in merged and (n, worse) in merged]
        for (better, worse, metric), numbers in _WINS.items()
    }
    return Findings(merged, wins)
