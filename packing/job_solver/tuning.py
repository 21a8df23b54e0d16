"""The constants that were set by trial. docs/solver.md says how, and on which jobs.

The results of `BinPacking2DExtended-v1` and `BinPacking2DPlacement-v0` depend on every default here, so those are
frozen. A better value goes into `PRESET_TUNING`, and a new search into the operators of the presets and time limits.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from .engine.parameters import SeparationParameters
from .placement_rules import DEFAULT_CANDIDATES, RuleBlocks


class Detail(NamedTuple):
    """How closely shapes follow the true parts."""

    step: float
    """The area that dropping one vertex may add, as a share of the parts' mean area."""
    plain: float
    """With more reflex vertices than about this, an outline is allowed ever larger steps."""


FINEST = Detail(5e-7, 60)
"""For lattices. It adds about 0.01% to a smooth part's area."""
FINE = Detail(2e-5, 40)
"""For filling and finishing: about 0.05%."""
COARSE = Detail(6e-4, 12)
"""For exploring: about 0.6%."""


@dataclass(frozen=True)
class Tuning:
    """Steps are shares of the used length, and patience is rounds of separation without progress."""

    separation: SeparationParameters = field(default_factory=SeparationParameters)
    cells_across: float = 6.0
    """Cells of the raster in the typical part's thickness, which is twice its area over its perimeter."""
    shortcuts: bool = False
    """Whether a problem of many shapes searches less for snug fits, and tries fewer gaps and shapes in a fill."""

    squares_first: bool = False
    """Whether parts keep to quarter turns at first, and take their other angles later."""

    # Construction
    rule: RuleBlocks | None = field(default=None, compare=False)
    """A placement rule, which then fills sheets too. `BinPacking2DExtended-v1` has none."""
    candidates: int = DEFAULT_CANDIDATES
    slots: float = 2.5
    """Per candidate, the pairs of a shape and a rotation whose places are kept up to date."""
    rule_score: float = 0.0
    """The time score for its passes, of which the best is the first layout. Two are always made."""
    rule_chance: float = 0.3
    """That a random restart is the rule's."""
    rule_noise: float = 0.3
    """The most that is added to its scores in a noisy pass, over the mean size of its weights."""

    # Patience
    work_per_patience: float = 1e6
    """A search is the more patient, the more work each worker has."""
    least_patience: int = 10
    most_patience: int = 200
    most_finishing_patience: int = 50
    most_exchange_patience: int = 70

    # Compression
    exploring_share: float = 0.7
    first_step: float = 0.02
    most_step: float = 0.05
    exploring_step: float = 0.0025
    """Exploring keeps to at least this step, and then goes on from near misses."""
    finishing_step: float = 0.003
    least_step: float = 1e-4
    """Finishing that fails with this step starts again with its largest."""
    step_growth: float = 1.2
    exploring_fall: float = 0.5
    finishing_fall: float = 0.7
    near_misses: int = 40
    """That are tried before the cut is made elsewhere."""
    swap_chance: float = 0.7
    hosts: int = 3
    """Other sheets that may take parts while the last is compressed."""

    # Exchange
    exchanges: int = 8
    """The most that are drawn to choose one from."""
    most_leaving: int = 8
    pair_chance: float = 0.15
    """That two parts enter in one exchange."""
    between_chance: float = 0.05
    """That a sheet exchanges with another than the last."""

    # Rebuilding
    lattice_chance: float = 0.4
    mix_chance: float = 0.3
    single_kind_chance: float = 0.3
    """That a solution is built anew on only one kind of stock."""

    # Shares of what is left of a budget
    rollout_share: float = 0.8
    rebuilding_share: float = 0.25
    lone_rebuilding_share: float = 0.05
    """The same where there is one sheet."""
    single_kind_share: float = 0.7
    restocking_share: float = 0.15
    sheet_sets_share: float = 0.8
    emptying_share: float = 0.5
    joined_share: float = 0.5
    """Of the compression of a last sheet, that in which other sheets take part."""

    # Successive halving
    start_work: float = 6e6
    """Per part, of the whole budget, that pays for one start."""
    most_starts: int = 16
    halving_share: float = 0.55
    axis_share: float = 0.25
    """In place of that, where the budget pays only for trying each axis of a sheet."""

    def patience(self, work_per_worker: float, most: float) -> int:
        return int(min(most, max(self.least_patience, work_per_worker / self.work_per_patience)))


FROZEN_TUNING = Tuning()
"""That of the environments, and of the agents that were made in them."""
PRESET_TUNING = Tuning(shortcuts=True, squares_first=True, slots=10)
"""A preset adds its placement rule."""
