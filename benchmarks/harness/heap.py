"""Finds the smallest heap, in doublings, with which a peer is nearly as fast as with 16 GiB."""

from collections.abc import Callable

MIB = 1 << 20
SMALLEST_MIB = 32
LARGEST_MIB = 16384
SLOWDOWN = 1.5


def first_guess(live_bytes: int) -> int:
    """The first doubling whose old generation, two thirds of it, holds the live objects."""
    heap = SMALLEST_MIB
    while heap < LARGEST_MIB and heap * MIB * 2 < live_bytes * 3:
        heap *= 2
    return heap


def smallest_heap(guess: int, suffices: Callable[[int], bool]) -> int:
    """The heap in MiB that suffices while half of it does not. The largest is known to."""
    heap = guess
    while heap < LARGEST_MIB and not suffices(heap):
        heap *= 2
    if heap == guess:
        while heap > SMALLEST_MIB and suffices(heap // 2):
            heap //= 2
    return heap
