"""Damage to the numbers in a range of bytes, which keeps every length and offset."""

from random import Random
from typing import Literal

Order = Literal["big", "little"]


def read(data: bytes | bytearray, at: int, width: int, order: Order) -> int:
    return int.from_bytes(data[at : at + width], order)


def write(data: bytearray, at: int, width: int, order: Order, value: int) -> None:
    if at + width <= len(data):
        data[at : at + width] = (value % 256**width).to_bytes(width, order)


def damage(data: bytearray, where: range, width: int, order: Order, seeded: Random) -> None:
    """Changes one number of `width` bytes, which starts at one of the places in `where`."""
    if not where:
        return
    at, top = seeded.choice(where), 256**width
    old = read(data, at, width, order)
    values = [
        old + seeded.choice((-4, -2, -1, 1, 2, 4)),
        old ^ 1 << seeded.randrange(8 * width),
        seeded.choice((0, 1, top // 2 - 1, top // 2, top - 2, top - 1)),
        seeded.randrange(top),
    ]
    # A neighbour's value is the likeliest to be valid, and so to get far.
    values += [read(data, seeded.choice(where), width, order)] * 2
    write(data, at, width, order, seeded.choice(values))


def few(seeded: Random) -> range:
    """How often to repeat some damage."""
    return range(seeded.choice((1, 1, 2, 3, 5, 8)))
