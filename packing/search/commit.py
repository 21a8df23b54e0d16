"""Between the searches' items and an episode's state."""

from ..kernel.compiler import entry
from ..kernel.placement import encode
from ..kernel.records import NONE, open_geometry, open_scratch, open_state
from ..kernel.regions import is_free
from ..kernel.state import open_bin, place, restart
from .contours import gather
from .items import items_at, open_tracing


@entry
def keep_free(geometry: int, scratch: int, tables: int, address: int, count: int, trusted: int) -> int:
    """Move the items that are inside the bin and clear of those kept before them to the front. Give how many."""
    g, w, t = open_geometry(geometry), open_scratch(scratch), open_tracing(tables)
    items, kept = items_at(address, count), 0
    for index in range(count):
        items[kept] = items[index]
        item = items[kept]
        item.bin, pose = 0, g.poses[item.pose]
        inside = 0 <= item.x <= g.grid.width - pose.width and 0 <= item.y <= g.grid.height - pose.height
        kept += index < trusted or (
            inside and is_free(w, gather(g, w, t, items, kept, 0, NONE, item.pose), item.x, item.y)
        )
    return kept


@entry
def put_items(geometry: int, state: int, address: int, count: int, index: int) -> None:
    """Place the items in bin `index`, which is opened if it is one past the last."""
    g, s = open_geometry(geometry), open_state(state)
    if index == s.progress.bins:
        open_bin(g, s)
    for number in range(count):
        item = items_at(address, count)[number]
        place(g, s, index, item.piece, encode(item.pose - g.shapes[g.shape_of[item.piece]].first, item.x, item.y))


@entry
def clear_bins(geometry: int, state: int) -> None:
    """Take all pieces out, but keep the count of steps and the time score."""
    g, s = open_geometry(geometry), open_state(state)
    salt, steps, time_score = s.progress.salt, s.progress.steps, s.progress.time_score
    restart(g, s, 0)
    s.progress.salt, s.progress.steps, s.progress.time_score = salt, steps, time_score
