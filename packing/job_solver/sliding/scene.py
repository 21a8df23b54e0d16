"""The parts of one sheet, as trees of boxes around their edges.

A tree of n leaves takes 2n rows of `nodes`, from its `base` on. Node 1 is the root, node k has the children 2k and
2k + 1, and the leaves are the nodes from n on.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import Row, Table, opener, record

integer = np.int64
real = np.float64

LEFT, RIGHT, DOWN, UP = 1, 2, 4, 8
"""A bit for each side that an edge can face. A sloping one faces two."""

EDGE = record(x0=real, y0=real, x1=real, y1=real)
"""It has the solid on its left."""
TREE_NODE = record(x0=real, y0=real, x1=real, y1=real, faces=integer)
"""A box, and the sides that any edge in it faces. For one edge, the two tell where its ends are."""
POSE_TREE = record(first_edge=integer, leaves=integer, base=integer, xx=real, xy=real, yx=real, yy=real)
"""A turned outline. Its tree has the lower-left corner at the origin."""
SLIDING_BODY = record(
    x=real,
    y=real,
    base=integer,  # of its pose's tree
    leaves=integer,
    gap=real,  # what others must keep from it
    shift=real,  # how far it slides in this pass
    last_shift=real,  # and in the one before, which was along the other axis
    slot=integer,  # its row in the heap, or NONE once its shift is known
)
INDEX_PAIR = record(one=integer, other=integer)
SCENE_STATE = record(
    bodies=integer,
    fixed=integer,  # the first bodies, which never move
    passes=integer,
    waiting=integer,  # bodies in the heap
    wall=real,  # the least x and y
    floor=real,
    graze=real,  # edges that overlap by no more than this pass each other
    touch=real,  # an edge that is no deeper than this behind another touches it
)


class SlidingScene(NamedTuple):
    state: Annotated[Row, SCENE_STATE]
    edges: Annotated[Table, EDGE]
    poses: Annotated[Table, POSE_TREE]
    bodies: Annotated[Table, SLIDING_BODY]
    nodes: Annotated[Table, TREE_NODE]  # first the tree whose leaves are the bodies, and then those of the poses
    heap: Annotated[Table, integer]
    supports: Annotated[Table, INDEX_PAIR]  # per axis: each body and what stopped it, in the order of stopping
    stoppers: Annotated[Table, integer]  # per body: what stops it in this pass
    stack: Annotated[Table, integer]  # of nodes
    pairs: Annotated[Table, INDEX_PAIR]  # a stack of pairs of nodes


open_scene = opener(SlidingScene)


@entry
def build_trees(address: int, poses: int) -> None:
    scene = open_scene(address)
    for index in range(poses):
        pose = scene.poses[index]
        for leaf in range(pose.leaves):
            _turn_edge(pose, scene.edges[pose.first_edge + leaf], scene.nodes[pose.base + pose.leaves + leaf])
        join_leaves(scene.nodes, pose.base, pose.leaves)
        root = scene.nodes[pose.base + 1]
        left, bottom = root.x0, root.y0
        for row in range(pose.base + 1, pose.base + 2 * pose.leaves):
            node = scene.nodes[row]
            node.x0, node.y0 = node.x0 - left, node.y0 - bottom
            node.x1, node.y1 = node.x1 - left, node.y1 - bottom


@inlined
def _turn_edge(pose: Row, edge: Row, leaf: Row) -> None:
    x0, y0 = pose.xx * edge.x0 + pose.xy * edge.y0, pose.yx * edge.x0 + pose.yy * edge.y0
    x1, y1 = pose.xx * edge.x1 + pose.xy * edge.y1, pose.yx * edge.x1 + pose.yy * edge.y1
    leaf.x0, leaf.y0 = min(x0, x1), min(y0, y1)
    leaf.x1, leaf.y1 = max(x0, x1), max(y0, y1)
    dx, dy = x1 - x0, y1 - y0
    if pose.xx * pose.yy < pose.xy * pose.yx:  # mirrored, so that the solid is on the right
        dx, dy = -dx, -dy
    leaf.faces = 0
    if dy != 0:
        leaf.faces |= RIGHT if dy > 0 else LEFT
    if dx != 0:
        leaf.faces |= DOWN if dx > 0 else UP


@compiled
def join_leaves(nodes: Table, base: int, leaves: int) -> None:
    """Work out the rest of a tree from its leaves."""
    for index in range(leaves - 1, 0, -1):
        node = nodes[base + index]
        one, other = nodes[base + 2 * index], nodes[base + 2 * index + 1]
        node.x0, node.y0 = min(one.x0, other.x0), min(one.y0, other.y0)
        node.x1, node.y1 = max(one.x1, other.x1), max(one.y1, other.y1)
        node.faces = one.faces | other.faces
