"""Reads the calls that a JCG case expects from its methods' annotations (JVMS 4.7.16)."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

_UTF8, _INTEGER, _CLASS = 1, 3, 7
_LONG_AND_DOUBLE = (5, 6)
_CONSTANT_SIZES = {
    **dict.fromkeys((7, 8, 16, 19, 20), 2),
    15: 3,
    **dict.fromkeys((3, 4, 9, 10, 11, 12, 17, 18), 4),
    **dict.fromkeys(_LONG_AND_DOUBLE, 8),
}

# Whether each annotation is of a direct call. `CallSite` is an older name, which NJ1's jar has.
_DIRECT = {
    "Llib/annotations/callgraph/DirectCall;": True,
    "Llib/annotations/callgraph/CallSite;": True,
    "Llib/annotations/callgraph/IndirectCall;": False,
}
_CONTAINERS = {name.replace(";", "s;") for name in _DIRECT}

_Annotation = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Call:
    """One annotation. Methods and classes are spelled as wala-rs spells them."""

    caller: str
    direct: bool
    name: str
    descriptor: str
    line: int
    resolved: tuple[str, ...]
    prohibited: tuple[str, ...]


@dataclass(frozen=True)
class Class:
    name: str
    methods: set[str]
    calls: list[Call]


class _Reader(io.BytesIO):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.pool: dict[int, Any] = {}

    def number(self, size: int = 2) -> int:
        return int.from_bytes(self.read(size), "big")

    def constant(self) -> Any:  # noqa: ANN401
        return self.pool.get(self.number())

    def read_pool(self) -> None:
        count = self.number()
        index = 1
        while index < count:
            tag = self.number(1)
            if tag == _UTF8:
                self.pool[index] = self.read(self.number()).decode(errors="replace")
            else:
                data = self.read(_CONSTANT_SIZES[tag])
                if tag in (_INTEGER, _CLASS):
                    self.pool[index] = int.from_bytes(data, "big", signed=tag == _INTEGER)
            index += 2 if tag in _LONG_AND_DOUBLE else 1

    def members(self) -> list[tuple[str, list[_Annotation]]]:
        members = []
        for _ in range(self.number()):
            self.read(2)  # flags
            selector = self.constant() + self.constant()
            annotations = []
            for _ in range(self.number()):
                name, size = self.constant(), self.number(4)
                if name in ("RuntimeVisibleAnnotations", "RuntimeInvisibleAnnotations"):
                    annotations += [self.annotation() for _ in range(self.number())]
                else:
                    self.read(size)
            members.append((selector, annotations))
        return members

    def annotation(self) -> _Annotation:
        return self.constant(), {self.constant(): self.value() for _ in range(self.number())}

    def value(self) -> object:
        tag = self.read(1)
        if tag == b"@":
            return self.annotation()
        if tag == b"[":
            return [self.value() for _ in range(self.number())]
        if tag == b"e":
            self.read(2)  # the enum's type
        return self.constant()


def read_annotations(data: bytes) -> tuple[str, dict[str, list[_Annotation]]]:
    """The name of a class, and the annotations of each of its methods."""
    reader = _Reader(data[8:])
    reader.read_pool()
    reader.read(2)  # flags
    name = reader.pool[reader.constant()].replace("/", ".")
    reader.read(2)  # superclass
    reader.read(2 * reader.number())  # interfaces
    reader.members()  # fields
    return name, {f"{name}.{selector}": found for selector, found in reader.members()}


def read_class(data: bytes) -> Class:
    name, methods = read_annotations(data)
    calls = [call for method, found in methods.items() for call in _calls(method, found)]
    return Class(name, set(methods), calls)


def _calls(caller: str, annotations: list[_Annotation]) -> Iterator[Call]:
    for kind, values in annotations:
        if kind in _CONTAINERS:
            yield from _calls(caller, values["value"])
        elif kind in _DIRECT:
            parameters = "".join(values.get("parameterTypes", []))
            # The jars of NJ2 and TMR9 have the singular.
            resolved = values.get("resolvedTargets", []) + values.get("resolvedTarget", [])
            yield Call(
                caller=caller,
                direct=_DIRECT[kind],
                name=values["name"],
                descriptor=f"({parameters}){values.get('returnType', 'V')}",
                line=values.get("line", -1),
                resolved=_classes(resolved),
                prohibited=_classes(values.get("prohibitedTargets", [])),
            )


def _classes(descriptors: list[str]) -> tuple[str, ...]:
    return tuple(name.removeprefix("L").removesuffix(";").replace("/", ".") for name in descriptors)
