"""Writes zips (PKWARE's APPNOTE, 4.3) whose checksums are right, and damages their structure.

Each entry keeps its packed bytes, so a mutant costs no more than the entries that it changes.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

from . import numbers

_STORED, _DEFLATED = 0, 8
_UTF8_NAMES = 1 << 11
_FIRST_DAY = 0x21
_END_SIZE = 22


@dataclass(frozen=True)
class Entry:
    content: bytes
    packed: bytes
    method: int
    checksum: int


Entries = dict[str, Entry]


def stored(content: bytes | bytearray) -> Entry:
    return Entry(bytes(content), bytes(content), _STORED, zlib.crc32(content))


def deflated(content: bytes) -> Entry:
    return Entry(content, zlib.compress(content, 1, wbits=-15), _DEFLATED, zlib.crc32(content))


def unpack(archive: bytes) -> Entries:
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        files: Iterable[zipfile.ZipInfo] = (it for it in opened.infolist() if not it.is_dir())
        return {
            it.filename: (stored if it.compress_type == _STORED else deflated)(opened.read(it))
            for it in files
        }


def pack(entries: Entries) -> bytes:
    body: list[bytes] = []
    records: list[bytes] = []
    at = 0
    for text, entry in entries.items():
        name = text.encode()
        sizes = (entry.checksum, len(entry.packed), len(entry.content), len(name), 0)
        shared = struct.pack("<5H3I2H", 20, _UTF8_NAMES, entry.method, 0, _FIRST_DAY, *sizes)
        header = b"PK\3\4" + shared + name
        records.append(b"PK\1\2\x14\0" + shared + struct.pack("<3H2I", 0, 0, 0, 0, at) + name)
        body += [header, entry.packed]
        at += len(header) + len(entry.packed)
    directory, count = b"".join(records), len(entries)
    end = b"PK\5\6" + struct.pack("<4H2IH", 0, 0, count, count, len(directory), at, 0)
    return b"".join([*body, directory, end])


def damaged(archive: bytes, seeded: Random) -> bytes:
    """Cut, spliced, or changed anywhere, in its directory or in its end record."""
    data, end = bytearray(archive), len(archive) - _END_SIZE
    directory = numbers.read(data, end + 16, 4, "little")
    at, length = seeded.randrange(len(data)), seeded.choice((1, 16, 4096))
    match seeded.randrange(10):
        case 0:
            del data[at:]
        case 1:
            data[at : at + length] = seeded.choice((b"", bytes(length), seeded.randbytes(length)))
        case choice:
            start = {2: 0, 3: 0, 4: end}.get(choice, directory)
            for _ in range(seeded.choice((1, 4, 16))):
                width = seeded.choice((1, 2, 4))
                numbers.damage(data, range(start, len(data)), width, "little", seeded)
    return bytes(data)
