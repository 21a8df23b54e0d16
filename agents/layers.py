"""The layers of a stored network, with tanh between them. They need only NumPy."""

from collections.abc import Sequence

import numpy as np

from ..packing.model.arrays import Floats
from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from .documents import typed

Layer = tuple[Floats, Floats]
"""(matrix, bias)"""


def check_layers(layers: Sequence[Layer], width: int) -> None:
    """`width` is the number of inputs."""
    for matrix, bias in layers:
        if bias.ndim != 1 or matrix.shape != (width, len(bias)) or not np.isfinite(matrix.sum() + bias.sum()):
            raise InputError("the network's layers do not fit each other, or hold what is not a finite number")
        width = len(bias)


def through_layers(layers: Sequence[Layer], inputs: Floats) -> Floats:
    """The outputs of the last layer, for inputs on the last axis."""
    for matrix, bias in layers[:-1]:
        inputs = np.tanh(inputs @ matrix + bias)
    matrix, bias = layers[-1]
    return inputs @ matrix + bias


def layer_documents(layers: Sequence[Layer]) -> list[Document]:
    """As JSON holds them."""
    return [{"matrix": matrix.tolist(), "bias": bias.tolist()} for matrix, bias in layers]


def parse_layers(entries: Sequence[Document]) -> list[Layer]:
    """The layers of such documents."""
    return [
        (np.array(typed(entry, "matrix", list), np.float64), np.array(typed(entry, "bias", list), np.float64))
        for entry in entries
    ]
