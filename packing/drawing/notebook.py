"""Pictures of instances and layouts in a notebook. The drawing code loads only when one is shown."""

from ..model.pictured import Pictured


def show_in_notebooks() -> None:
    """Give `Instance` and `Layout` their pictures."""
    Pictured.painter = _paint


def _paint(subject: Pictured) -> str | None:
    from .preview import preview_svg

    return preview_svg(subject)
