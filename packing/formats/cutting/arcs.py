"""Lines and circular arcs in bulk, in one form that stays exact however flat an arc is."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..lines.curves import ComplexPoints, Reals
from .contours import Polyline


class Arcs(NamedTuple):
    """Each leaves its start along a unit tangent, and bends to the left by its curvature, which is 0 for a line."""

    starts: ComplexPoints
    tangents: ComplexPoints
    curvatures: Reals
    lengths: Reals

    @classmethod
    def between(cls, starts: ComplexPoints, ends: ComplexPoints, bulges: Reals) -> "Arcs":
        half_sweeps = 2 * np.arctan(bulges)
        chords = ends - starts
        lengths = abs(chords) / np.sinc(half_sweeps / np.pi)
        tangents = np.exp(1j * (np.angle(chords) - half_sweeps))
        return cls(starts, tangents, 2 * half_sweeps / np.where(lengths > 0, lengths, 1), lengths)

    @classmethod
    def of(cls, line: Polyline) -> "Arcs":
        return cls.between(line.points[:-1], line.points[1:], line.bulges)

    @property
    def sweeps(self) -> Reals:
        return self.curvatures * self.lengths

    @property
    def ends(self) -> ComplexPoints:
        return self.at(self.lengths)

    def take(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "Arcs":
        return Arcs(self.starts[which], self.tangents[which], self.curvatures[which], self.lengths[which])

    def at(self, along: Reals) -> ComplexPoints:
        """The point of each that lies this far from its start."""
        half_sweeps = self.curvatures * along / 2
        return self.starts + self.tangents * along * np.sinc(half_sweeps / np.pi) * np.exp(1j * half_sweeps)

    def stretches(self, first: Reals, last: Reals) -> "Arcs":
        """What lies of each between two distances from its start."""
        return Arcs(self.at(first), self.tangents * np.exp(1j * self.curvatures * first), self.curvatures, last - first)

    def boxes(self, border: float) -> NDArray[np.object_]:
        """A box around each, with at least this border."""
        corners = np.stack([self.starts, self.ends])
        reach = border + self.lengths * np.minimum(abs(self.sweeps) / 8, 0.5)  # no less than the height of the arc
        x, y = corners.real, corners.imag
        return shapely.box(x.min(axis=0) - reach, y.min(axis=0) - reach, x.max(axis=0) + reach, y.max(axis=0) + reach)

    def distances(self, points: ComplexPoints) -> Reals:
        """From each to its own point."""
        local = (points - self.starts) / self.tangents
        bend = self.curvatures
        power = bend * abs(local) ** 2 - 2 * local.imag
        across = abs(power) / (1 + abs(bend * local - 1j))
        along = self._along(np.arctan2(bend * local.real, 1 - bend * local.imag), local.real)
        to_ends = np.minimum(abs(local), abs(points - self.ends))
        return np.where((along >= 0) & (along <= self.lengths), across, to_ends)

    def crossings(self, others: "Arcs") -> Reals:
        """Two rows of distances from each one's start, at which it meets the whole line or circle of its other.

        NaN stands for none. With t = 2 tan(sweep / 2) / curvature for a parameter, they are the roots of a quadratic.
        """
        bend = self.curvatures
        local = (self.starts - others.starts) / others.tangents
        slope = (others.curvatures * local - 1j).conj() * self.tangents / others.tangents
        constant = others.curvatures * abs(local) ** 2 - 2 * local.imag
        square = constant * bend**2 / 4 - bend * slope.imag + others.curvatures
        with np.errstate(divide="ignore", invalid="ignore"):
            pivot = -slope.real - np.copysign(np.sqrt(slope.real**2 - square * constant), slope.real)
            roots = np.stack([pivot / square, constant / pivot])
            return self._along(2 * np.arctan(bend * roots / 2), roots)

    def points(self, tolerance: float) -> ComplexPoints:
        """Of arcs in a row: the corners of a polyline that is within the tolerance."""
        counts = 1 + (self.lengths * np.sqrt(abs(self.curvatures) / (8 * tolerance))).astype(int)
        which = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(which)) - (np.cumsum(counts) - counts)[which]
        return np.append(self.take(which).at(self.lengths[which] * steps / counts[which]), self.ends[-1])

    def _along(self, turns: Reals, on_lines: Reals) -> Reals:
        """How far from its start each arc has turned by an angle. Lines get the distance that is given."""
        bend = np.where(self.curvatures == 0, 1, self.curvatures)
        return np.where(self.curvatures == 0, on_lines, (turns * np.sign(bend)) % (2 * np.pi) / abs(bend))
