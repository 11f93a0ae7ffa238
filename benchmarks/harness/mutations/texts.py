"""Damage to names, descriptors, signatures and manifests."""

from random import Random

_PIECES = [
    *(bytes([it]) for it in b"[L;()<>/.$:*+-TVJD \\\n\r\t\"'%#=,"),
    *("é€".encode(), b"\xc0\x80", b"\xed\xa0\x80", b"\xff", b"../", b"//", b"\r\n ", b"$$"),
]
_LINES = [
    b"Main-Class: ",
    b"Main-Class: ../../x",
    b"Start-Class: [[I",
    b"Class-Path: . ./ %zz %00 missing.jar mutant.jar",
    b"Multi-Release: true",
    b"Spring-Boot-Classpath-Index: META-INF/MANIFEST.MF",
    b"Premain-Class: java.lang.Object",
]


def damaged(text: bytes, seeded: Random) -> bytes:
    at = seeded.randint(0, len(text))
    head, tail, piece = text[:at], text[at:], seeded.choice(_PIECES)
    choices = [
        head + piece + tail,
        head + piece + tail[1:],
        head + tail[1:],
        head,
        tail,
        head + piece * seeded.choice((255, 256, 5000)) + tail,
        head + tail[:8] * 500 + tail,
    ]
    return seeded.choice(choices)


def damaged_lines(text: bytes, seeded: Random) -> bytes:
    if seeded.randrange(3):
        return damaged(text, seeded)
    lines = text.splitlines(keepends=True)
    lines.insert(seeded.randint(0, min(len(lines), 2)), seeded.choice(_LINES) + b"\r\n")
    return b"".join(lines)
