"""Damages dex files, binary XML and resource tables."""

import hashlib
import struct
import zlib
from random import Random

from . import numbers

_CLASS_DEFINITIONS, _CODE = 0x0006, 0x2001
_FIRST_OF_BYTES = 0x2000
"""The sections from this kind on are packed, where the others are tables of numbers."""
_ROW_SIZES = {0x0003: 12, 0x0004: 8, 0x0005: 8, _CLASS_DEFINITIONS: 32, 0x0008: 8}
_CHUNKS_WITH_CHUNKS = (0x0002, 0x0003, 0x0200)


def sections(dex: bytes) -> dict[int, range]:
    """Where each kind of item is, by the file's own map."""
    at = numbers.read(dex, 52, 4, "little")
    items = dex[at + 4 : at + 4 + 12 * numbers.read(dex, at, 4, "little")]
    starts = [(kind, start) for kind, _, start in struct.iter_unpack("<HxxII", items)]
    ends = [start for _, start in starts[1:]] + [len(dex)]
    return {kind: range(start, end) for (kind, start), end in zip(starts, ends, strict=True)}


def sealed(dex: bytearray) -> bytes:
    """With the SHA-1 and the Adler checksum that its content calls for."""
    dex[12:32] = hashlib.sha1(dex[32:]).digest()
    numbers.write(dex, 8, 4, "little", zlib.adler32(dex[12:]))
    return bytes(dex)


def dex_code(dex: bytes, seeded: Random) -> bytes:
    data, code = bytearray(dex), sections(dex).get(_CODE, range(0))
    for _ in range(seeded.choice((2, 8, 32))):
        width = seeded.choice((1, 1, 2))
        numbers.damage(data, code[seeded.choice((0, 0, 2 - width)) :: 2], width, "little", seeded)
    return sealed(data)


def dex_tables(dex: bytes, seeded: Random) -> bytes:
    """Changes any one section: ids, strings, classes' data, annotations, debug data or the map."""
    data = bytearray(dex)
    kind, section = seeded.choice(list(sections(dex).items()))
    for _ in numbers.few(seeded):
        width = 1 if kind >= _FIRST_OF_BYTES else seeded.choice((2, 4))
        row = _ROW_SIZES.get(kind, width)
        numbers.damage(
            data, section[seeded.randrange(0, row, width) :: row], width, "little", seeded
        )
    return sealed(data)


def dex_hierarchy(dex: bytes, seeded: Random) -> bytes:
    """Makes some classes each other's superclasses, in a line or in a circle."""
    data, rows = bytearray(dex), sections(dex).get(_CLASS_DEFINITIONS, range(0))[::32]
    chosen = seeded.sample(rows, min(len(rows), len(numbers.few(seeded)) + 1))
    for child, parent in zip(chosen, chosen[1:] + chosen[: seeded.randrange(2)], strict=False):
        data[child + 8 : child + 12] = dex[parent : parent + 4]
    return sealed(data)


def chunks(data: bytes, within: range) -> list[range]:
    """Each chunk of binary XML or of a resource table, with those inside it."""
    found, at = [], within.start
    while at + 8 <= within.stop:
        kind, header, size = struct.unpack_from("<HHI", data, at)
        found.append(range(at, at + size))
        if kind in _CHUNKS_WITH_CHUNKS:
            found += chunks(data, range(at + header, at + size))
        at += size
    return found


def resource(content: bytes, seeded: Random) -> bytes:
    """Changes the header or the content of some chunks."""
    data, found = bytearray(content), chunks(content, range(len(content)))
    for _ in numbers.few(seeded):
        chunk, width = seeded.choice(found), seeded.choice((1, 2, 4, 4))
        part = chunk[:32] if seeded.randrange(4) == 0 else chunk[8:]
        numbers.damage(data, part[::width], width, "little", seeded)
    return bytes(data)
