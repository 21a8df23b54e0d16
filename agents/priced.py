"""A network that also sees the price of time, and the agents that it makes, one per price. It needs only NumPy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..packing.model.arrays import Floats
from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from .base import AgentState, Prediction, as_observations
from .documents import normalisation_document, parse_normalisation, typed
from .layers import Layer, check_layers, layer_documents, parse_layers, through_layers
from .setups import Normalisation, Recorded, Setup


@dataclass(frozen=True, eq=False)
class PricedNetwork:
    """Its inputs are the features and then the logarithm of the price, all under `normalisation`.

    Each of the `layers` is (matrix, bias), with tanh between them. The last gives one score per heuristic.
    """

    normalisation: Normalisation = field(repr=False)
    layers: Sequence[Layer] = field(repr=False)

    def __post_init__(self) -> None:
        check_layers(self.layers, len(self.normalisation.mean))

    def inputs(self, observations: NDArray[np.floating], prices: ArrayLike) -> Floats:
        """What the first layer is given, for observations on the last axis."""
        column = np.broadcast_to(np.log(prices), observations.shape[:-1])[..., None]
        return self.normalisation.apply(np.concatenate([observations, column], axis=-1))

    def scores(self, inputs: Floats) -> Floats:
        """The logits of the heuristics."""
        return through_layers(self.layers, inputs)

    def __eq__(self, other: object) -> bool:
        return other is self or (isinstance(other, PricedNetwork) and other.document() == self.document())

    def __hash__(self) -> int:
        return hash(self.normalisation)

    def document(self) -> Document:
        """The network as JSON holds it."""
        return {"normalisation": normalisation_document(self.normalisation), "layers": layer_documents(self.layers)}

    @classmethod
    def parse(cls, document: Document) -> "PricedNetwork":
        """The network of a `document`, checked."""
        layers = parse_layers(typed(document, "layers", list))
        return cls(parse_normalisation(typed(document, "normalisation", dict)), layers)


class PricedAgent(Recorded):
    """The network at one `time_weight`: it applies the heuristic of `setup.heuristics` that scores highest."""

    def __init__(self, network: PricedNetwork, time_weight: float, setup: Setup) -> None:
        if not 0 < time_weight < math.inf:
            raise InputError(f"the price of time must be a number above 0, not {time_weight!r}")
        if not network.layers or len(network.layers[-1][1]) != len(setup.heuristics):
            raise InputError(f"the network must give a score for each of the {len(setup.heuristics)} heuristics")
        if len(network.normalisation.mean) != len(setup.feature_names) + 1:
            raise InputError(f"the network must take the {len(setup.feature_names)} features and the price")
        self.network = network
        self.time_weight = time_weight
        self.setup = setup
        self._actions = np.array([heuristic.action for heuristic in setup.heuristics])

    @property
    def name(self) -> str:
        return f"ppo at {self.time_weight:.3g}"

    def at(self, time_weight: float) -> "PricedAgent":
        """The same network at another price of time."""
        agent = PricedAgent(self.network, time_weight, self.setup)
        if self.origin is not None:
            agent.origin = replace(self.origin, member=time_weight)
        return agent

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        """The action that scores highest. `deterministic` changes nothing."""
        observations = as_observations(observation, len(self.network.normalisation.mean) - 1)
        scores = self.network.scores(self.network.inputs(observations, self.time_weight))
        return self._actions[scores.argmax(axis=-1)], None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PricedAgent) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.time_weight, self.setup, self.network

    def __repr__(self) -> str:
        return f"<PricedAgent: time weight {self.time_weight:.3g}>"

    def __str__(self) -> str:
        names = ", ".join(heuristic.name for heuristic in self.setup.heuristics)
        return f"A network at time weight {self.time_weight:.3g}, which chooses among {names}"
