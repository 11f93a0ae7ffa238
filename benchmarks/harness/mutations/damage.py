"""The kinds of damage, and the entries of an archive that each applies to."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from . import android, archives, numbers, texts
from .archives import Entries
from .classes import ClassFile

Change = Callable[[bytes, Random], bytes]

_TASTY_HEADER = 40
_CLASS = r".*\.class"
_DEX = r"classes\d*\.dex"


@dataclass(frozen=True)
class Kind:
    name: str
    weight: int
    names: str
    """A pattern for the entries that it can damage."""
    apply: Callable[[Entries, list[str], Random], bytes]
    """Gives the damaged archive, or nothing if by chance all stayed as it was."""
    mark: bytes = b""
    """What such an entry must hold."""

    def targets(self, entries: Entries) -> list[str]:
        named = (name for name in entries if re.fullmatch(self.names, name))
        return [name for name in named if self.mark in entries[name].content]


def _repacked(old: Entries, new: Entries) -> bytes:
    is_same = old.keys() == new.keys() and all(old[it].checksum == new[it].checksum for it in old)
    return b"" if is_same else archives.pack(new)


def _contents(change: Change) -> Callable[[Entries, list[str], Random], bytes]:
    def apply(entries: Entries, targets: list[str], seeded: Random) -> bytes:
        chosen = seeded.sample(targets, min(len(targets), len(numbers.few(seeded))))
        changed = {name: archives.stored(change(entries[name].content, seeded)) for name in chosen}
        return _repacked(entries, entries | changed)

    return apply


def _classes(
    name: str, weight: int, part: Callable[[ClassFile, Random], None], mark: bytes = b""
) -> Kind:
    def change(content: bytes, seeded: Random) -> bytes:
        file = ClassFile(content)
        part(file, seeded)
        return bytes(file.data)

    return Kind(name, weight, _CLASS, _contents(change), mark)


def _hierarchy(entries: Entries, targets: list[str], seeded: Random) -> bytes:
    """Makes some classes each other's supertypes, in a circle or in a line that ends oddly."""
    chosen = seeded.sample(targets, min(len(targets), len(numbers.few(seeded))))
    files = [ClassFile(entries[name].content) for name in chosen]
    names = [file.name for file in files]
    last = seeded.choice((names[0], names[0], names[-1], b"[I", b"java/lang/String", b"Missing"))
    for file, parent in zip(files, [*names[1:], last], strict=True):
        file.inherit(parent, seeded)
    changed = {name: archives.stored(it.data) for name, it in zip(chosen, files, strict=True)}
    return _repacked(entries, entries | changed)


def _names(entries: Entries, targets: list[str], seeded: Random) -> bytes:
    """Drops some entries, gives them other names, or gives them another's content."""
    changed = dict(entries)
    for name in seeded.sample(targets, min(len(targets), len(numbers.few(seeded)))):
        entry = changed.pop(name)
        match seeded.randrange(3):
            case 0:
                changed[texts.damaged(name.encode(), seeded).decode(errors="replace")] = entry
            case 1:
                changed[name] = entries[seeded.choice(targets)]
    return _repacked(entries, changed)


def _container(entries: Entries, _: list[str], seeded: Random) -> bytes:
    intact = archives.pack(entries)
    mutant = archives.damaged(intact, seeded)
    return b"" if mutant == intact else mutant


def _tasty(content: bytes, seeded: Random) -> bytes:
    data = bytearray(content)
    for _ in range(seeded.choice((2, 8, 32))):
        numbers.damage(data, range(_TASTY_HEADER, len(data)), 1, "big", seeded)
    return bytes(data)


def _nested(content: bytes, seeded: Random) -> bytes:
    return Archive(archives.unpack(content)).mutant(seeded)[1]


KINDS = [
    Kind("zip: raw bytes", 8, ".*", _container),
    Kind("zip: entries' names", 3, ".*", _names),
    Kind("zip: nested jar", 10, r".*\.jar", _contents(_nested)),
    Kind(
        "manifest, services",
        3,
        r"META-INF/(.*\.MF|services/.*)|.*\.idx",
        _contents(texts.damaged_lines),
    ),
    _classes("class: constant pool", 14, ClassFile.pool),
    _classes("class: names, descriptors", 10, ClassFile.text),
    _classes("class: code", 20, ClassFile.code),
    _classes("class: flags, members", 10, ClassFile.declarations),
    _classes("class: attributes", 10, ClassFile.attribute),
    _classes("class: deep nesting", 2, ClassFile.nesting),
    _classes("class: raw bytes", 5, ClassFile.anywhere),
    Kind("class: hierarchy", 8, _CLASS, _hierarchy),
    _classes("Scala: pickle", 50, ClassFile.pickle, b"Lscala/reflect/ScalaSignature;"),
    Kind("Scala: TASTy", 70, r".*\.tasty", _contents(_tasty)),
    Kind("dex: code", 25, _DEX, _contents(android.dex_code)),
    Kind("dex: tables", 25, _DEX, _contents(android.dex_tables)),
    Kind("dex: hierarchy", 6, _DEX, _contents(android.dex_hierarchy)),
    Kind("binary XML: manifest", 12, r"AndroidManifest\.xml", _contents(android.resource)),
    Kind("binary XML: layouts", 8, r"res/(layout|xml|menu).*\.xml", _contents(android.resource)),
    Kind("resource table", 10, r"resources\.arsc", _contents(android.resource)),
]


class Archive:
    """An intact archive, with the kinds of damage that it can take."""

    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self._kinds = [(kind, targets) for kind in KINDS if (targets := kind.targets(entries))]

    def mutant(self, seeded: Random) -> tuple[str, bytes]:
        """The name of a kind of damage, and a copy that has it."""
        while True:
            [(kind, targets)] = seeded.choices(self._kinds, [it.weight for it, _ in self._kinds])
            if mutant := kind.apply(self.entries, targets, seeded):
                return kind.name, mutant
