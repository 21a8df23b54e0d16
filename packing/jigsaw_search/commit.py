"""Between the searches' items and an episode's state."""

from ..compiler.decorators import entry
from ..paper_kernel.nfp import is_free
from ..paper_kernel.records import NONE, open_geometry, open_scratch, open_state
from ..paper_kernel.state import restart
from .items import items_at, open_tracing
from .nfp_boundary import gather


@entry
def keep_free(
    geometry_address: int, scratch_address: int, tracing_address: int, items_address: int, count: int, trusted: int
) -> int:
    """Move the items that are inside the bin and clear of those kept before them to the front. Give how many."""
    geometry, scratch, tracing = (
        open_geometry(geometry_address),
        open_scratch(scratch_address),
        open_tracing(tracing_address),
    )
    items, kept = items_at(items_address, count), 0
    for index in range(count):
        items[kept] = items[index]
        item = items[kept]
        item.bin, pose = 0, geometry.poses[item.pose]
        inside = 0 <= item.x <= geometry.grid.width - pose.width and 0 <= item.y <= geometry.grid.height - pose.height
        kept += index < trusted or (
            inside
            and is_free(scratch, gather(geometry, scratch, tracing, items, kept, 0, NONE, item.pose), item.x, item.y)
        )
    return kept


@entry
def clear_bins(geometry_address: int, state_address: int) -> None:
    """Take all pieces out, but keep the count of steps and the time score."""
    geometry, state = open_geometry(geometry_address), open_state(state_address)
    salt, steps, time_score = state.progress.salt, state.progress.steps, state.progress.time_score
    restart(geometry, state, 0)
    state.progress.salt, state.progress.steps, state.progress.time_score = salt, steps, time_score
