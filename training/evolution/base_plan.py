"""What the plans of both kinds of evolution share: their instances and their folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...agents.origin import leak_warnings
from ...packing.model.storage import Document
from ..outcomes import BaseEvaluator
from ..runs import identify

_Evaluator = TypeVar("_Evaluator", bound=BaseEvaluator)


@dataclass(frozen=True)
class BasePlan(Generic[_Evaluator]):
    """`claim` holds the keywords with which `out` is claimed, and `stored` is its record if it holds this run."""

    train: _Evaluator
    test: _Evaluator
    out: Path | None
    claim: dict[str, Any]
    stored: Document

    @property
    def resuming(self) -> bool:
        return bool(self.stored)

    def identities(self) -> Document:
        """The stored identity of both sets of instances."""
        return {"train": identify(self.train.instances), "test": identify(self.test.instances)}

    def _closing_lines(self) -> list[str]:
        """Of a description: whether the sets overlap, and whether the run resumes."""
        lines = [f"warning: {warning}." for warning in leak_warnings(**self.identities())]
        if self.claim["resume"]:
            lines.append(f"Resuming {self.out}." if self.resuming else f"{self.out} holds no evolution yet.")
        return lines
