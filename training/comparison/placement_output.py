"""The files that a comparison of placement agents writes."""

from pathlib import Path

from ...packing.drawing.svg import layout_svg
from ...packing.model.storage import Document
from ..placement_evaluation import PlacementEvaluator
from ..report.exhibits import sample_indices
from ..report.figures import Series, box_figure
from ..report.page import Fold, Item, Picture, ReportPage, Section, write_page
from .output import unchecked_note, write_data
from .placement import PlacementComparison
from .ranking import MIXTURE

PLACEMENT_COMPARISON_FORMAT = 1
"""`settings["env_id"]` tells this document from that of a comparison of heuristics."""


def write_placement_comparison(
    comparison: PlacementComparison, evaluator: PlacementEvaluator, settings: Document, folder: Path
) -> None:
    """Write `COMPARISON_OUTPUTS` into `folder`."""
    write_data(comparison, evaluator.instances, settings, folder, PLACEMENT_COMPARISON_FORMAT)

    indices = sample_indices(len(evaluator.instances))
    layouts = [_layouts(comparison, evaluator, index, is_open=index == indices[0]) for index in indices]
    sections = [
        Section("Summary", [comparison.table(), *unchecked_note(comparison.standings)]),
        Section("Box plots", [_boxes(comparison)]),
        Section("Layouts", layouts),
    ]
    subtitle = f"{comparison.tested_on}; {settings['env_id']}; seed {settings['seed']}."
    write_page(ReportPage("Comparison of placement agents", subtitle, sections, comparison.warnings), folder)


def _boxes(comparison: PlacementComparison) -> Picture:
    standings = comparison.standings.items()
    panels: dict[str, Series] = {
        "Material, over largest first's": {name: comparison.material(name)[0] for name, _ in standings},
        "Waste": {name: standing.outcomes.waste[0] for name, standing in standings},
        "Time score": {name: standing.outcomes.time_score[0] for name, standing in standings},
    }
    return Picture(box_figure(panels), "Each run's first agent, over the test instances.", "boxes")


def _layouts(comparison: PlacementComparison, evaluator: PlacementEvaluator, index: int, is_open: bool) -> Fold:
    """Of each run's first agent on one instance."""
    pictures: list[Item] = []
    for name, standing in comparison.standings.items():
        if name == MIXTURE:
            continue
        episode = evaluator.play(standing.contender.agents[0], index)
        pictures.append(Picture(layout_svg(episode.layout), f"{name}: waste {episode.totals.waste:.3f}"))
    instance = evaluator.instances[index]
    name = instance.name or f"Instance {index + 1}"
    return Fold(f"{name}: {len(instance)} pieces", pictures, open=is_open)
