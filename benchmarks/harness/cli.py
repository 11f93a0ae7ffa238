"""The command line of benchmarks/run: it picks a report, and prints its errors."""

import signal
import sys

from . import (
    android,
    batch,
    call_graphs,
    droidbench,
    edit,
    growth,
    jcg,
    kotlin_app,
    null,
    scala,
    scalacg,
    securibench,
    taint,
    typestate,
)
from .machine import BenchmarkError, note
from .mutations import report as mutations

_REPORTS = {
    "android": android.main,
    "batch": batch.main,
    "droidbench": droidbench.main,
    "edit": edit.main,
    "growth": growth.main,
    "jcg": jcg.main,
    "kotlin-app": kotlin_app.main,
    "mutations": mutations.main,
    "null": null.main,
    "scala": scala.main,
    "scalacg": scalacg.main,
    "securibench": securibench.main,
    "taint": taint.main,
    "typestate": typestate.main,
}


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # a closed pipe ends the run quietly
    arguments = sys.argv[1:]
    try:
        if arguments and arguments[0] in _REPORTS:
            return _REPORTS[arguments[0]](arguments[1:])
        others = "`benchmarks/run REPORT --help` describes each of the other reports:"
        return call_graphs.main(arguments, f"{others}\n  {' '.join(_REPORTS)}")
    except BenchmarkError as error:
        note(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        note("stopped; where a report has --reuse, that keeps the peers' results so far")
        return 130
