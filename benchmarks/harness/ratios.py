"""Compares a peer's result with ours."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import geometric_mean

from .results import Result

_METHODS_TOLERANCE = 0.2


@dataclass(frozen=True)
class Comparison:
    """Two results for one workload and algorithm. A ratio is the peer's figure over ours."""

    ours: Result
    peer: Result

    @property
    def time(self) -> float | None:
        """A time-out counts as the limit; a crash gives no ratio."""
        return None if self.peer.outcome == "failed" else self.peer.seconds / self.ours.seconds

    @property
    def memory(self) -> float | None:
        return ratio(self.peer.peak_bytes, self.ours.peak_bytes)

    @property
    def counts(self) -> bool:
        """Whether the ratios count, which they do only at no lower recall."""
        return (self.ours.recall or 0) >= (self.peer.recall or 0)

    @property
    def sizes_differ(self) -> bool:
        """Whether the graphs are so unlike in size that the difference needs explaining."""
        size = ratio(self.ours.methods, self.peer.methods)
        return size is not None and abs(size - 1) > _METHODS_TOLERANCE


def ratio(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top and bottom else None


def mean(ratios: Iterable[float | None]) -> tuple[float | None, int]:
    """The geometric mean of the ratios that are known, and their number."""
    known = [each for each in ratios if each is not None]
    return (geometric_mean(known) if known else None), len(known)
