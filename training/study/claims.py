"""The paper's claims as counts, which the same code takes from its figures and from ours."""

from collections.abc import Iterable

from ..report.table import MISSING, ReportTable
from .analysis import METRICS, Findings, Merged
from .plan import BASELINE, Model

_SPEA2 = Model("paper", "ehh-spea2")


def claims_table(ours: Findings, theirs: Findings) -> ReportTable:
    """In how many cases each claim holds."""
    paper = _counts(theirs)
    rows = [[claim, count, paper[claim]] for claim, count in _counts(ours).items() if count != MISSING]
    note = "A case is one model in one experiment, with its runs merged, but where the claim is about SPEA2 alone."
    return ReportTable("The paper's claims, counted", ["Claim", "Ours", "Paper"], rows, note)


def _counts(findings: Findings) -> dict[str, str]:
    full = {key: value for key, value in findings.merged.items() if key[1].variant == "paper"}
    cases = [(number, value, findings.merged[number, BASELINE]) for (number, _), value in full.items()]
    counts = {
        "Hypervolume is above SH's": _share(a.hypervolume > b.hypervolume for _, a, b in cases),
        "The same in experiments 7 and 8, on unseen kinds": _share(
            a.hypervolume > b.hypervolume for number, a, b in cases if number >= 7
        ),
        "GD is below SH's": _share(a.gd < b.gd for _, a, b in cases),
        "Δ is above SH's, which is worse": _share(a.spread > b.spread for _, a, b in cases),
        "There are over twice as many solutions as SH has": _share(a.solutions > 2 * b.solutions for _, a, b in cases),
    }
    for metric, label in METRICS.items():
        counts[f"Single runs beat SH significantly in {label}"] = _share(
            number in findings.wins.get((model, BASELINE, metric), ()) for number, model in full
        )
        counts[f"Single runs never lose to SH significantly in {label}"] = _share(
            number not in findings.wins.get((BASELINE, model, metric), ()) for number, model in full
        )
    return counts | _spea2_counts(full) | _ablation_counts(findings)


def _spea2_counts(full: dict[tuple[int, Model], Merged]) -> dict[str, str]:
    contests = [
        (value, rivals)
        for (number, model), value in full.items()
        if model == _SPEA2 and (rivals := [full[key] for key in full if key[0] == number and key[1] != model])
    ]
    return {
        "SPEA2 has the most solutions": _share(all(a.solutions > b.solutions for b in rest) for a, rest in contests),
        "SPEA2 has the largest hypervolume": _share(
            all(a.hypervolume > b.hypervolume for b in rest) for a, rest in contests
        ),
    }


def _ablation_counts(findings: Findings) -> dict[str, str]:
    pairs = [
        (value, findings.merged[key])
        for (number, model), value in findings.merged.items()
        if model.variant == "ablation" and (key := (number, Model("paper", model.algorithm))) in findings.merged
    ]
    return {
        "Four heuristics lose under 0.01 of hypervolume": _share(
            b.hypervolume - a.hypervolume < 0.01 for a, b in pairs
        ),
        "Four heuristics give a lower GD": _share(a.gd < b.gd for a, b in pairs),
        "Four heuristics give a lower Δ": _share(a.spread < b.spread for a, b in pairs),
        "Four heuristics give more solutions": _share(a.solutions > b.solutions for a, b in pairs),
    }


def _share(cases: Iterable[bool]) -> str:
    listed = list(cases)
    return f"{sum(listed)} of {len(listed)}" if listed else MISSING
