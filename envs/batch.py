"""Many episodes side by side. Where the kernel can, it steps them all in one call."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..packing.compiler.tables import NONE, address_of
from ..packing.model.arrays import Mask
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.paper_kernel.episode import Episode
from ..packing.paper_kernel.stepping import REQUEST, RESULTS, run_requests
from ..packing.paper_kernel.workspace import Memo, Needs, workspace
from .conditions import Conditions
from .definition import AnyEpisode


class Batch:
    """`size` places for episodes, whose actions index `heuristics`.

    Row i of `observations` and of `totals`, which has the fields of `Totals`, is always that of `episodes[i]`.
    Compiled steps remember their placements in `memo`, if there is one.
    """

    def __init__(
        self, conditions: Conditions, heuristics: Sequence[Heuristic], size: int, memo: Memo | None = None
    ) -> None:
        self.conditions = conditions
        self.heuristics = heuristics
        self.memo = memo
        self.episodes: dict[int, AnyEpisode] = {}
        self.observations = np.zeros((size, len(conditions.feature_names)), np.float32)
        self.totals = np.zeros(size, REQUEST)
        self._needs = Needs()
        compiled = [conditions.in_kernel and entry.apply is None for entry in heuristics]
        self._kernel_actions = np.where(compiled, [entry.action for entry in heuristics], NONE)

    def begin(self, index: int, instance: Instance) -> None:
        """Start a new episode at this place."""
        if not self.conditions.in_kernel:
            self._note(index, self.conditions.start(instance))
            return
        episode = Episode(
            instance,
            self.conditions.djd_max_group,
            self.conditions.features.name,
            request=self.totals[index : index + 1],
            observation=self.observations[index],
        )
        self._hold(index, episode)

    def resume(self, index: int, episode: AnyEpisode) -> None:
        """Go on with a copy of this episode at this place."""
        if not isinstance(episode, Episode):
            self._note(index, episode.copy())
            return
        restored = Episode.restore(
            episode.instance,
            episode.djd_max_group,
            episode.snapshot(),
            episode.features,
            request=self.totals[index : index + 1],
            observation=self.observations[index],
        )
        self._hold(index, restored)

    def until_done(self) -> Iterator[Mask]:
        """Which episodes still run, again after each `advance`, until none does."""
        while True:
            running = self.totals["remaining"] > 0
            if not running.any():
                return
            yield running

    def advance(self, actions: NDArray[np.integer], stepping: Mask) -> None:
        """Apply its action to each episode that is `stepping`. Every place must hold an episode."""
        kernel_actions = np.where(stepping, self._kernel_actions[actions], NONE)
        if self.conditions.in_kernel:
            self.totals["action"] = kernel_actions
            own = workspace(self._needs)
            own.use_memo(self.memo)
            try:
                run_requests(address_of(self.totals, REQUEST), len(self.totals), own.scratch.address, 0, 0, 0)
            finally:
                own.use_memo(None)
        for index in np.flatnonzero(stepping & (kernel_actions == NONE)).tolist():
            self.episodes[index].apply(self.heuristics[actions[index]])
            if not self.conditions.in_kernel:
                self._note(index, self.episodes[index])

    def __reduce__(self) -> tuple[object, ...]:
        """Episodes point into the batch's arrays, so a copy must be built anew."""
        return self._rebuilt, (self.conditions, self.heuristics, len(self.totals), self.episodes)

    @classmethod
    def _rebuilt(
        cls, conditions: Conditions, heuristics: Sequence[Heuristic], size: int, episodes: dict[int, AnyEpisode]
    ) -> Self:
        batch = cls(conditions, heuristics, size)
        for index, episode in episodes.items():
            batch.resume(index, episode)
        return batch

    def _hold(self, index: int, episode: Episode) -> None:
        """Take in an episode of the kernel, which writes to its rows by itself."""
        self.episodes[index] = episode
        self._needs = self._needs.joined(episode.geometry.needs)

    def _note(self, index: int, episode: AnyEpisode) -> None:
        """Take in any other episode, and copy its present state to its rows."""
        self.episodes[index] = episode
        self.observations[index] = episode.observation
        self.totals[RESULTS][index] = tuple(episode.totals)
