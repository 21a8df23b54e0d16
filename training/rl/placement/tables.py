"""What `show` tells of a placement policy."""

from ....agents.placement_policy import PlacementPolicy
from ....agents.policy import Training
from ....packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ...report.table import ReportTable


def weights_table(policy: PlacementPolicy) -> ReportTable:
    """The linear part of the score, the weightiest feature first."""
    named = sorted(zip(PLACEMENT_FEATURES, policy.weights.tolist(), strict=True), key=lambda pair: -abs(pair[1]))
    widths = [len(PLACEMENT_FEATURES), *(len(bias) for _, bias in policy.layers)]
    note = (
        f"A candidate's score is the sum of feature × weight, plus the output of a network of "
        f"{' × '.join(map(str, widths))} units."
    )
    preview = "all parts on hand" if policy.preview is None else f"a preview of {policy.preview}"
    title = f"A policy for {policy.candidates} candidates and {preview}"
    return ReportTable(title, ["Feature", "Weight"], [[name, f"{weight:+.2f}"] for name, weight in named], note)


def history_table(training: Training) -> ReportTable:
    """One row per checkpoint."""
    rows = [[f"{steps:,}", f"{value:.4f}"] for steps, value in training.history]
    note = (
        f"It started from a {training.settings.get('start')} rule, and took {training.steps:,} steps with validation, "
        f"on {training.instances.get('count')} instances."
    )
    return ReportTable("Training", ["Steps", "Validation return"], rows, note, text_columns=())
