"""The paper's claims as counts, which the same code takes from its figures and from ours."""

from collections.abc import Iterable

from ..report.table import MISSING, ReportTable
from .analysis import METRICS, Findings, Merged
from .plan import BASELINE, Model

_SPEA2 = Model("paper", "ehh-spea2")
_MergedFronts = dict[tuple[int, Model], Merged]  # by experiment and model


def claims_table(ours: Findings, theirs: Findings) -> ReportTable:
    """In how many cases each claim holds."""
    paper = _counts(theirs)
    rows = [[claim, count, paper[claim]] for claim, count in _counts(ours).items() if count != MISSING]
    note = "A case is one model in one experiment, with its runs merged, but where the claim is about SPEA2 alone."
    return ReportTable("The paper's claims, counted", ["Claim", "Ours", "Paper"], rows, note)


def _counts(findings: Findings) -> dict[str, str]:
    full = {(number, model): merged for (number, model), merged in findings.merged.items() if model.variant == "paper"}
    return (
        _baseline_counts(full, findings)
        | _significance_counts(full, findings)
        | _spea2_counts(full)
        | _ablation_counts(findings)
    )


def _baseline_counts(full: _MergedFronts, findings: Findings) -> dict[str, str]:
    cases = [(number, ehh, findings.merged[number, BASELINE]) for (number, _), ehh in full.items()]
    larger = [ehh.hypervolume > sh.hypervolume for _, ehh, sh in cases]
    larger_on_unseen = [ehh.hypervolume > sh.hypervolume for number, ehh, sh in cases if number >= 7]
    twice_as_many = [ehh.solutions > 2 * sh.solutions for _, ehh, sh in cases]
    return {
        "Hypervolume is above SH's": _share(larger),
        "The same in experiments 7 and 8, on unseen kinds": _share(larger_on_unseen),
        "GD is below SH's": _share(ehh.gd < sh.gd for _, ehh, sh in cases),
        "Δ is above SH's, which is worse": _share(ehh.spread > sh.spread for _, ehh, sh in cases),
        "There are over twice as many solutions as SH has": _share(twice_as_many),
    }


def _significance_counts(full: _MergedFronts, findings: Findings) -> dict[str, str]:
    counts = {}
    for metric, label in METRICS.items():
        wins = [number in findings.wins.get((model, BASELINE, metric), ()) for number, model in full]
        unbeaten = [number not in findings.wins.get((BASELINE, model, metric), ()) for number, model in full]
        counts[f"Single runs beat SH significantly in {label}"] = _share(wins)
        counts[f"Single runs never lose to SH significantly in {label}"] = _share(unbeaten)
    return counts


def _spea2_counts(full: _MergedFronts) -> dict[str, str]:
    most_solutions = []
    largest_hypervolume = []
    for (experiment, model), spea2 in full.items():
        rivals = [merged for (number, other), merged in full.items() if number == experiment and other != _SPEA2]
        if model == _SPEA2 and rivals:
            most_solutions.append(all(spea2.solutions > rival.solutions for rival in rivals))
            largest_hypervolume.append(all(spea2.hypervolume > rival.hypervolume for rival in rivals))
    return {
        "SPEA2 has the most solutions": _share(most_solutions),
        "SPEA2 has the largest hypervolume": _share(largest_hypervolume),
    }


def _ablation_counts(findings: Findings) -> dict[str, str]:
    pairs = []
    for (number, model), four in findings.merged.items():
        full = findings.merged.get((number, Model("paper", model.algorithm)))
        if model.variant == "ablation" and full is not None:
            pairs.append((four, full))
    lose_little = [full.hypervolume - four.hypervolume < 0.01 for four, full in pairs]
    return {
        "Four heuristics lose under 0.01 of hypervolume": _share(lose_little),
        "Four heuristics give a lower GD": _share(four.gd < full.gd for four, full in pairs),
        "Four heuristics give a lower Δ": _share(four.spread < full.spread for four, full in pairs),
        "Four heuristics give more solutions": _share(four.solutions > full.solutions for four, full in pairs),
    }


def _share(cases: Iterable[bool]) -> str:
    listed = list(cases)
    return f"{sum(listed)} of {len(listed)}" if listed else MISSING
