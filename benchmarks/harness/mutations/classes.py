"""Damages one part of a class file (JVMS chapter 4), and leaves the rest well formed."""

import struct
from dataclasses import dataclass
from random import Random

from ..classfile import CONSTANT_SIZES
from . import numbers, texts

_UTF8, _LONG, _DOUBLE, _CLASS, _METHOD_HANDLE = 1, 5, 6, 7, 15
_WITH_REFERENCES = (7, 8, 9, 10, 11, 12, 15, 16, 17, 18)
_INTERFACE = 0x600
_LONGEST_TEXT = 0xFFFF
_ALIKE = [
    [*range(1, 16), *range(26, 46)],  # pushes and loads
    [*range(59, 79), 87, 88, 194, 195],  # stores and pops
    [*range(46, 54), *range(79, 87)],  # elements of arrays
    [0, *range(87, 96), *range(172, 178), 190, 191],  # the stack, and the ends of a method
    [*range(21, 26), *range(54, 59), 16, 18, 169, 188],  # with a byte
    [*range(153, 169), 198, 199],  # jumps
    [*range(178, 182)],  # fields
    [*range(182, 185)],  # calls
    [187, 189, 192, 193],  # with a class
]
"""Opcodes of one length, one of which may stand for another."""


@dataclass(frozen=True)
class Attribute:
    name: bytes
    content: range


class ClassFile:
    """The bytes of an intact class, and where its parts are. Each method damages it once."""

    def __init__(self, content: bytes) -> None:
        self.data = bytearray(content)
        self.constants: dict[int, int] = {}
        """Where the tag of each constant is."""
        self.members: list[int] = []
        self.attributes: list[Attribute] = []
        at, index = 10, 1
        while index < self._u2(8):
            self.constants[index], tag = at, content[at]
            at += 3 + self._u2(at + 1) if tag == _UTF8 else 1 + CONSTANT_SIZES[tag]
            index += 2 if tag in (_LONG, _DOUBLE) else 1
        self.header = at
        """Where its flags are, before its name, its superclass and its interfaces."""
        at += 8 + 2 * self._u2(at + 6)
        for _ in ("fields", "methods"):
            count, at = self._u2(at), at + 2
            for _ in range(count):
                self.members.append(at)
                at = self._read_attributes(at + 6)
        self.own_attributes = at
        self._read_attributes(at)

    @property
    def name(self) -> bytes:
        return self._text(self._u2(self.constants[self._u2(self.header + 2)] + 1))

    def pool(self, seeded: Random) -> None:
        """Makes some constants refer to others, mostly of the right kind."""
        places = [at for at in self.constants.values() if self.data[at] in _WITH_REFERENCES]
        for _ in numbers.few(seeded):
            at = seeded.choice(places)
            tag = self.data[at]
            twin = seeded.choice([it for it in places if self.data[it] == tag])
            field = 2 if tag == _METHOD_HANDLE else seeded.randrange(1, CONSTANT_SIZES[tag], 2)
            if seeded.randrange(8):
                self._set(at + field, self._u2(twin + field))
            else:
                content = range(at + 1, at + 1 + CONSTANT_SIZES[tag])
                numbers.damage(self.data, content, 1, "big", seeded)

    def text(self, seeded: Random) -> None:
        """Changes a name, a descriptor, a signature or a string."""
        index = seeded.choice([it for it, at in self.constants.items() if self.data[at] == _UTF8])
        at, old = self.constants[index], self._text(index)
        self.data[at : at + 3 + len(old)] = _utf8(texts.damaged(old, seeded))

    def code(self, seeded: Random) -> None:
        """Changes opcodes, operands, handlers or the sizes of a frame."""
        bodies = [it.content.start for it in self.attributes if it.name == b"Code"]
        for start in (seeded.choice(bodies) for _ in numbers.few(seeded) if bodies):
            code = range(start + 8, start + 8 + numbers.read(self.data, start + 4, 4, "big"))
            handlers = range(code.stop + 2, code.stop + 2 + 8 * self._u2(code.stop), 2)
            match seeded.randrange(8):
                case 0:
                    numbers.damage(self.data, range(start, start + 4, 2), 2, "big", seeded)
                case 1 | 2 if handlers:
                    numbers.damage(self.data, handlers, 2, "big", seeded)
                case 3 | 4:
                    numbers.damage(self.data, code, 1, "big", seeded)
                case _:
                    at = seeded.choice(code)
                    alike = next((it for it in _ALIKE if self.data[at] in it), range(256))
                    self.data[at] = seeded.choice(alike)

    def declarations(self, seeded: Random) -> None:
        """Changes the version or the flags, or a member's flags, name or descriptor."""
        for _ in numbers.few(seeded):
            at, field = seeded.choice([self.header, *self.members]), seeded.choice((0, 0, 2, 4))
            if seeded.randrange(10) == 0:
                self._set(6, seeded.randrange(44, 72))
            elif field == 0 or at == self.header:
                self._set(at, self._u2(at) ^ 1 << seeded.randrange(16))
            else:
                self._set(at + field, self._u2(seeded.choice(self.members) + field))

    def attribute(self, seeded: Random) -> None:
        """Changes what is in an attribute. Rare kinds are as likely as common ones."""
        names = sorted({it.name for it in self.attributes} - {b"Code"})
        for name in (seeded.choice(names) for _ in numbers.few(seeded) if names):
            content = seeded.choice([it for it in self.attributes if it.name == name]).content
            width = seeded.choice((1, 2, 2))
            numbers.damage(self.data, content[::width], width, "big", seeded)

    def nesting(self, seeded: Random) -> None:
        """Adds an annotation or a generic signature that is nested very deep."""
        depth, first = seeded.choice((10, 100, 1000, 10_000)), self._u2(8)
        if seeded.randrange(2):
            level = seeded.choice((b"[\0\1", b"@" + struct.pack(">3H", first + 1, 1, first)))
            value = level * depth + b"s" + struct.pack(">H", first)
            name, text = b"RuntimeVisibleAnnotations", b"L" + self.name + b";"
            content = struct.pack(">4H", 1, first + 1, 1, first) + value
        else:
            name, text = b"Signature", b"La<" * depth + b"La;" + b">;" * depth
            content = struct.pack(">H", first + 1)
        at = self.own_attributes
        self._set(at, self._u2(at) + 1)
        self.data[at + 2 : at + 2] = struct.pack(">HI", first, len(content)) + content
        self._add_constants([_utf8(name), _utf8(text)])

    def pickle(self, seeded: Random) -> None:
        """Changes Scala 2's signature, which is the longest text, with seven bits to a byte."""
        places = (at for at in self.constants.values() if self.data[at] == _UTF8)
        at = max(places, key=lambda at: self._u2(at + 1))
        plain = [it for it in range(at + 3, at + 3 + self._u2(at + 1)) if self.data[it] < 0x80]
        for place in (seeded.choice(plain) for _ in numbers.few(seeded)):
            self.data[place] = self.data[place] ^ 1 << seeded.randrange(7) or 1

    def inherit(self, parent: bytes, seeded: Random) -> None:
        """Gives it this superclass, or this interface."""
        first = self._u2(8)
        if seeded.randrange(2):
            self._set(self.header + 4, first + 1)
        else:
            self._set(self.header + 6, self._u2(self.header + 6) + 1)
            self.data[self.header + 8 : self.header + 8] = struct.pack(">H", first + 1)
            self._set(self.header, self._u2(self.header) | seeded.choice((0, _INTERFACE)))
        self._add_constants([_utf8(parent), struct.pack(">BH", _CLASS, first)])

    def anywhere(self, seeded: Random) -> None:
        for _ in numbers.few(seeded):
            numbers.damage(self.data, range(len(self.data)), seeded.choice((1, 2)), "big", seeded)
        if seeded.randrange(8) == 0:
            del self.data[seeded.randrange(len(self.data)) :]

    def _read_attributes(self, at: int) -> int:
        count, at = self._u2(at), at + 2
        for _ in range(count):
            name, start = self._text(self._u2(at)), at + 6
            at = start + numbers.read(self.data, at + 2, 4, "big")
            self.attributes.append(Attribute(name, range(start, at)))
            if name == b"Code":
                handlers = start + 8 + numbers.read(self.data, start + 4, 4, "big")
                self._read_attributes(handlers + 2 + 8 * self._u2(handlers))
        return at

    def _add_constants(self, constants: list[bytes]) -> None:
        self.data[self.header : self.header] = b"".join(constants)
        self._set(8, self._u2(8) + len(constants))

    def _text(self, index: int) -> bytes:
        at = self.constants[index] + 3
        return bytes(self.data[at : at + self._u2(at - 2)])

    def _u2(self, at: int) -> int:
        return numbers.read(self.data, at, 2, "big")

    def _set(self, at: int, value: int) -> None:
        numbers.write(self.data, at, 2, "big", value)


def _utf8(text: bytes) -> bytes:
    return struct.pack(">BH", _UTF8, min(len(text), _LONGEST_TEXT)) + text[:_LONGEST_TEXT]
