"""The three ways in which an evaluator plays episodes: in compiled code, side by side, and step by step."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ..agents.base import Agent
from ..agents.playing import is_plain_rule, play
from ..agents.rules import RuleAgent
from ..envs.batch import Batch
from ..envs.conditions import Conditions
from ..packing.compiler.tables import NONE, address_of
from ..packing.model.arrays import Integers
from ..packing.model.instance import Instance
from ..packing.paper_kernel.geometry import Prepared, prepared
from ..packing.paper_kernel.stepping import REQUEST, RESULTS, RULE_FIELDS, rule_fields, run_requests
from ..packing.paper_kernel.workspace import Memo, Needs, workspace
from .threads import run_together, share_out

_CACHE_PER_INSTANCE = 2 << 20  # more placements than this are seldom asked for again
_SHARES_PER_WORKER = 16  # enough that no thread waits long for the last one
_SMALL_BATCH = 2000  # short enough to run without a look at Ctrl-C
_SIDE_BY_SIDE = 512  # episodes at once: enough to share the cost of a call, and few enough to bound memory
_LAST_BIT = 62  # of `fired`, an int64


class Tally(NamedTuple):
    """Row i is the episode of `agents[who[i]]`, under its `conditions`, on instance `where[i]`.

    `results` are REQUEST records. `usage` counts the steps of each action, unless it has no columns.
    """

    agents: Sequence[Agent]
    conditions: Sequence[Conditions]
    who: Integers
    where: Integers
    results: np.ndarray
    usage: Integers


class Runner:
    """Fills rows of a tally. It keeps the instances' geometry, and placements in at most `cache_bytes`."""

    def __init__(self, instances: Sequence[Instance], cache_bytes: int) -> None:
        self.instances = instances
        self.memo = Memo(min(cache_bytes, _CACHE_PER_INSTANCE * len(instances)))
        self._geometries: dict[int, Prepared] = {}
        self._addresses = np.zeros(len(instances), np.int64)
        self._needs = Needs()

    def run_compiled(self, tally: Tally, rows: Integers, workers: int) -> None:
        """For rules that the kernel can play alone."""
        if not len(rows):
            return
        rows = rows[tally.where[rows].argsort(kind="stable")]
        requests = self._requests(tally, rows, workers)
        tickets = np.zeros(1, np.int64)

        def work() -> None:
            own = workspace(self._needs)
            own.use_memo(self.memo)
            try:
                addresses = own.scratch.address, address_of(tickets), own.state.address, address_of(own.observation)
                run_requests(address_of(requests, REQUEST), len(requests), *addresses)
            finally:
                own.use_memo(None)

        if len(requests) == 1 or (workers == 1 and len(requests) <= _SMALL_BATCH):
            work()
        else:
            run_together(work, workers, stop=lambda: tickets.fill(len(requests)))
        tally.results[rows] = requests

    def run_side_by_side(self, tally: Tally, rows: Integers) -> None:
        """For agents without a state, which answer many observations about as quickly as one."""
        for index in np.unique(tally.who[rows]).tolist():
            own_rows = rows[tally.who[rows] == index]
            for start in range(0, len(own_rows), _SIDE_BY_SIDE):
                self._play_batch(tally, index, own_rows[start : start + _SIDE_BY_SIDE])

    def run_stepped(self, tally: Tally, rows: Integers, workers: int) -> None:
        """Plain rules hold no state, so threads can share them. Other agents play in order, on this thread."""
        shared = []
        for row in rows.tolist():
            if workers > 1 and is_plain_rule(tally.agents[tally.who[row]]):
                shared.append(row)
            else:
                self._step_through(tally, row)
        shared.sort(key=tally.where.__getitem__)
        share_out(lambda row: self._step_through(tally, row), shared, workers)

    def _play_batch(self, tally: Tally, agent_index: int, rows: Integers) -> None:
        agent = tally.agents[agent_index]
        conditions = tally.conditions[agent_index]
        batch = Batch(conditions, conditions.heuristics, len(rows), self.memo)
        for place, instance in enumerate(tally.where[rows].tolist()):
            batch.begin(place, self.instances[instance])
        actions = np.zeros(len(rows), np.int64)
        for stepping in batch.until_done():
            actions[stepping] = agent.predict(batch.observations[stepping])[0]
            batch.advance(actions, stepping)
            if tally.usage.size:
                tally.usage[rows[stepping], actions[stepping]] += 1
        tally.results[RESULTS][rows] = batch.totals[RESULTS]

    def _step_through(self, tally: Tally, row: int) -> None:
        agent = tally.agents[tally.who[row]]
        conditions = tally.conditions[tally.who[row]]
        episode = conditions.start(self.instances[int(tally.where[row])])
        observations = [episode.observation.copy()]
        for heuristic in play(agent, episode, conditions.heuristics):
            observations.append(episode.observation.copy())
            if tally.usage.size:
                tally.usage[row, heuristic.action] += 1
        if isinstance(agent, RuleAgent):
            blocks = agent.nearest_block(observations[:-1])
            tally.results["fired"][row] = np.bitwise_or.reduce(1 << blocks.clip(max=_LAST_BIT))
        tally.results[RESULTS][row] = tuple(episode.totals)

    def _requests(self, tally: Tally, rows: Integers, workers: int) -> np.ndarray:
        """Requests for rows that are sorted by instance. One thread takes an instance's, unless they are very many."""
        who = tally.who[rows]
        where = tally.where[rows]
        for index in np.unique(where[self._addresses[where] == 0]).tolist():
            geometry = prepared(self.instances[index])
            self._geometries[index] = geometry
            self._needs = self._needs.joined(geometry.needs)
            self._addresses[index] = geometry.address
        names = [*RULE_FIELDS, "features", "max_group"]
        fields = np.zeros((len(tally.agents), len(names)), np.int64)
        for index in np.unique(who).tolist():
            agent = cast(RuleAgent, tally.agents[index])
            conditions = tally.conditions[index]
            count = len(conditions.feature_names)
            rules = rule_fields(agent.points, agent.actions, agent.weights, count)
            fields[index] = *rules, count, conditions.djd_max_group
        requests = np.zeros(len(rows), REQUEST)
        for name, column in zip(names, fields[who].T, strict=True):
            requests[name] = column
        requests["geometry"] = self._addresses[where]
        requests["restart"] = True
        requests["action"] = NONE
        if tally.usage.size:
            requests["usage"] = address_of(tally.usage, np.int64) + rows * tally.usage.strides[0]
        requests["follows"][1:] = where[1:] == where[:-1]
        requests["follows"][:: max(1, len(requests) // (_SHARES_PER_WORKER * workers))] = False
        return requests
