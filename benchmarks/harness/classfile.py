"""Reads just enough of a class file (JVMS chapter 4) to tell which methods have code."""

import io

_UTF8 = 1
_LONG_AND_DOUBLE = (5, 6)
CONSTANT_SIZES = {
    **dict.fromkeys((7, 8, 16, 19, 20), 2),
    15: 3,
    **dict.fromkeys((3, 4, 9, 10, 11, 12, 17, 18), 4),
    **dict.fromkeys(_LONG_AND_DOUBLE, 8),
}


class _Reader(io.BytesIO):
    def number(self, size: int) -> int:
        return int.from_bytes(self.read(size), "big")


def methods_with_code(data: bytes) -> set[str]:
    """The name and descriptor of each method with code, as in `run()V`."""
    reader = _Reader(data[8:])
    texts = _constant_texts(reader)
    reader.read(6)  # flags, this class, superclass
    reader.read(2 * reader.number(2))  # interfaces
    _members_with_code(reader, texts)  # fields
    return _members_with_code(reader, texts)


def _constant_texts(reader: _Reader) -> dict[int, str]:
    texts = {}
    count = reader.number(2)
    index = 1
    while index < count:
        tag = reader.number(1)
        if tag == _UTF8:
            texts[index] = reader.read(reader.number(2)).decode(errors="replace")
        else:
            reader.read(CONSTANT_SIZES[tag])
        index += 2 if tag in _LONG_AND_DOUBLE else 1
    return texts


def _members_with_code(reader: _Reader, texts: dict[int, str]) -> set[str]:
    members = set()
    for _ in range(reader.number(2)):
        reader.read(2)  # flags
        selector = texts[reader.number(2)] + texts[reader.number(2)]
        for _ in range(reader.number(2)):
            if texts[reader.number(2)] == "Code":
                members.add(selector)
            reader.read(reader.number(4))
    return members
