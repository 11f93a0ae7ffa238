"""The time that wala-rs takes on the smallest program, against javac's."""

from statistics import median

from . import tables
from .machine import BenchmarkError, Command, folder, jdk
from .ours import Ours
from .process import timed

_SOURCE = """public class Hello {
  public static void main(String[] args) {
    System.out.println("Hello, world");
  }
}
"""


def report(algorithms: list[str], ours: Ours) -> None:
    """Prints the medians of runs in turn, so that the machine's load weighs on both alike."""
    home = folder("results", "hello")
    source = home / "Hello.java"
    source.write_text(_SOURCE)
    javac: Command = [jdk() / "bin/javac", source]
    tables.header(["algorithm"], ["javac, s", "wala-rs, s", "wala-rs over javac"])
    for algorithm in algorithms:
        cg: Command = [ours.binary, "cg", home / "Hello.class", "--jdk", jdk(), "--algo", algorithm]
        pairs = [(_seconds(javac), _seconds(cg)) for _ in range(ours.runs)]
        compiling, analysing = map(median, zip(*pairs, strict=True))
        cells = [tables.number(each, ".3f") for each in (compiling, analysing)]
        tables.row(algorithm, *cells, tables.times(analysing / compiling))


def _seconds(command: Command) -> float:
    log = folder("results", "hello") / "log"
    run = timed(command, log)
    if run.outcome != "done":
        raise BenchmarkError(f"{command[0]} {run.outcome}:\n{log.read_text(errors='replace')}")
    return run.seconds
