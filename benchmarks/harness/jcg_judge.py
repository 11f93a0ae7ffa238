"""Judges a call graph by the rules of JCG's matcher.

A direct call needs an edge from the caller, on the annotated line, to a method of that name in the
target class. An indirect call needs a path from the caller to the method with that class, name and
descriptor; its line does not count. A missing target is unsound, and a prohibited one imprecise.

Three things differ from that matcher. The name is the callee's, since the graph does not have the
instruction's. The older spellings in the prebuilt jars are judged, where it passes over them. And
all annotations are judged, where it stops at the first that is unsound or imprecise.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from .jcg_truth import Call, Class


class Graph:
    """A call graph, from the lines of the `tsv` format."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.edges: dict[str, list[tuple[str, str]]] = defaultdict(list)
        rows = iter(lines)
        next(rows, None)  # header
        for row in rows:
            caller, _, line, callee = row.split("\t")
            self.edges[caller].append((line, callee))

    def callees(self, caller: str, line: int) -> set[str]:
        return {callee for at, callee in self.edges.get(caller, ()) if at == str(line)}

    def has_edge_to(self, method: str) -> bool:
        return any(callee == method for edges in self.edges.values() for _, callee in edges)

    def reached_from(self, caller: str) -> set[str]:
        """The ends of the paths of at least one edge."""
        reached: set[str] = set()
        work = [caller]
        while work:
            new = {callee for _, callee in self.edges.get(work.pop(), ())} - reached
            reached |= new
            work += new
        return reached


@dataclass
class Verdict:
    """What makes a case unsound, and what makes it imprecise, in words."""

    missing: list[str] = field(default_factory=list)
    prohibited: list[str] = field(default_factory=list)


def needs_whole_graph(classes: list[Class], app: Graph) -> bool:
    """Whether a path through library code could change the verdict on the `--only app` graph."""
    own = {each.name for each in classes}
    for call in (call for each in classes for call in each.calls):
        if call.direct or call.caller not in app.edges:
            continue
        reached = app.reached_from(call.caller)
        for owner in call.resolved + call.prohibited:
            target = _target(call, owner)
            # That graph has every edge to a method of the application.
            if target not in reached and (owner not in own or app.has_edge_to(target)):
                return True
    return False


def judge(classes: list[Class], graph: Graph) -> Verdict:
    verdict = Verdict()
    for call in (call for each in classes for call in each.calls):
        if call.direct:
            found = {_unsigned(callee) for callee in graph.callees(call.caller, call.line)}
            origin = f"from `{_unsigned(call.caller)}` line {call.line}"
        else:
            found = graph.reached_from(call.caller)
            origin = f"on a path from `{_unsigned(call.caller)}`"
        for owner in call.resolved:
            if (target := _target(call, owner)) not in found:
                remarks = _remarks(call, owner, classes, graph, found)
                remark = f" ({'; '.join(remarks)})" if remarks else ""
                verdict.missing.append(f"lacks `{target}` {origin}{remark}")
        for owner in call.prohibited:
            if (target := _target(call, owner)) in found:
                verdict.prohibited.append(f"has `{target}` {origin}")
    return verdict


def _remarks(
    call: Call, owner: str, classes: list[Class], graph: Graph, found: set[str]
) -> list[str]:
    """Hints at why a target is missing, which is at times the annotation's fault."""
    remarks = []
    if call.caller not in graph.edges:
        remarks.append("the caller has no edges")
    if not call.direct:
        target = _target(call, owner)
        if any(each.name == owner and target not in each.methods for each in classes):
            remarks.append("the class has no such method")
        prefix = f"{owner}.{call.name}("
        remarks += [f"has `{method}`" for method in sorted(found) if method.startswith(prefix)]
    return remarks


def _target(call: Call, owner: str) -> str:
    return f"{owner}.{call.name}{'' if call.direct else call.descriptor}"


def _unsigned(method: str) -> str:
    return method.partition("(")[0]
