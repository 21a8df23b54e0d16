"""Where a trained agent comes from. It travels with the agent, so that no test on its training instances is missed."""

from dataclasses import dataclass, field

from ..packing.model.storage import Document


@dataclass(frozen=True)
class Origin:
    """A run's `settings`, the identity of its training `instances`, and its cost.

    `member` tells this agent from the run's others: by its index among `size`, or else by its price of time.
    """

    settings: Document
    instances: Document = field(repr=False)
    steps: int
    seconds: float | None = None
    member: int | float = 0
    size: int = 1


def known_hashes(identity: Document) -> set[str]:
    """All by which a stored identity knows its instances. Older ones have only fingerprints."""
    return {*identity.get("fingerprints", ()), *identity.get("shapes", ())}


def leak_warnings(train: Document, test: Document) -> list[str]:
    """One, if some instances of the identity `test` are in the identity `train`."""
    known = known_hashes(train)
    fingerprints = test.get("fingerprints", ())
    pairs = zip(fingerprints, test.get("shapes") or fingerprints, strict=False)
    seen = sum(not known.isdisjoint(pair) for pair in pairs)
    return [f"{seen} of the {len(fingerprints)} test instances are training instances too"] if seen else []
