"""Between the searches' items and an episode's state."""

from ..compiler.decorators import entry
from ..compiler.tables import NONE
from ..paper_kernel.nfp import is_free
from ..paper_kernel.records import open_geometry, open_scratch, open_state
from ..paper_kernel.snapshots import items_at
from ..paper_kernel.state import restart
from .items import open_tracing
from .nfp_boundary import gather


@entry
def keep_free(
    geometry_address: int, scratch_address: int, tracing_address: int, items_address: int, count: int, trusted: int
) -> int:
    """Move the items that are inside the bin and clear of those kept before them to the front. Give how many.

    The first `trusted` are kept without a test.
    """
    geometry = open_geometry(geometry_address)
    scratch = open_scratch(scratch_address)
    tracing = open_tracing(tracing_address)
    items = items_at(items_address, count)
    kept = 0
    for index in range(count):
        items[kept] = items[index]
        item = items[kept]
        item.bin = 0
        if index >= trusted:
            pose = geometry.poses[item.pose]
            most_x, most_y = geometry.grid.width - pose.width, geometry.grid.height - pose.height
            if not (0 <= item.x <= most_x and 0 <= item.y <= most_y):
                continue
            obstacles = gather(geometry, scratch, tracing, items, kept, 0, NONE, item.pose)
            if not is_free(scratch, obstacles, item.x, item.y):
                continue
        kept += 1
    return kept


@entry
def clear_bins(geometry_address: int, state_address: int) -> None:
    """Take all pieces out, but keep the count of steps and the time score."""
    state = open_state(state_address)
    progress = state.progress
    kept = progress.salt, progress.steps, progress.time_score
    restart(open_geometry(geometry_address), state, 0)
    progress.salt, progress.steps, progress.time_score = kept
