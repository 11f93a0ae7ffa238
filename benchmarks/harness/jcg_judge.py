"""Judges a call graph by the rules of JCG's matcher.

A direct call needs an edge from the caller, on the annotated line, to a method of that name in the
target class. An indirect call needs a path from the caller to a method with that class and name;
its line does not count. A missing target is unsound, and a prohibited one imprecise.

That matcher also compares an indirect call's descriptor, which several annotations leave out or
get wrong. A target that is found by its name alone is noted, so that both scores can be given.

Three more things differ. The name is the callee's, since the graph does not have the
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

    def has_edge_to(self, name: str) -> bool:
        edges = (edge for edges in self.edges.values() for edge in edges)
        return any(_unsigned(callee) == name for _, callee in edges)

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
    by_name_only: list[str] = field(default_factory=list)


def needs_whole_graph(classes: list[Class], app: Graph) -> bool:
    """Whether a path through library code could change the verdict on the `--only app` graph."""
    own = {each.name for each in classes}
    for call in (call for each in classes for call in each.calls):
        if call.direct or call.caller not in app.edges:
            continue
        reached = app.reached_from(call.caller)
        for owner in call.resolved + call.prohibited:
            name = f"{owner}.{call.name}"
            # That graph has every edge to a method of the application.
            may_be_called = owner not in own or app.has_edge_to(name)
            if name + call.descriptor not in reached and may_be_called:
                return True
    return False


def judge(classes: list[Class], graph: Graph) -> Verdict:
    verdict = Verdict()
    for call in (call for each in classes for call in each.calls):
        if call.direct:
            found = graph.callees(call.caller, call.line)
            origin = f"from `{_unsigned(call.caller)}` line {call.line}"
        else:
            found = graph.reached_from(call.caller)
            origin = f"on a path from `{_unsigned(call.caller)}`"
        names = set(map(_unsigned, found))
        for name in (f"{owner}.{call.name}" for owner in call.resolved):
            if name not in names:
                remark = _remark(call, name, classes, graph)
                verdict.missing.append(f"lacks `{name}` {origin}{remark}")
            elif not call.direct and name + call.descriptor not in found:
                has = ", ".join(sorted(f"`{each}`" for each in found if _unsigned(each) == name))
                remark = _remark(call, name + call.descriptor, classes, graph)
                verdict.by_name_only.append(f"expects `{name}{call.descriptor}`{remark}, has {has}")
        for name in (f"{owner}.{call.name}" for owner in call.prohibited):
            if name in names:
                verdict.prohibited.append(f"has `{name}` {origin}")
    return verdict


def _remark(call: Call, target: str, classes: list[Class], graph: Graph) -> str:
    """A hint at why a target is missing, which is at times the annotation's fault."""
    if call.caller not in graph.edges:
        return " (the caller has no edges)"
    owner = _unsigned(target).rpartition(".")[0]
    for methods in (each.methods for each in classes if each.name == owner):
        if target not in methods and target not in map(_unsigned, methods):
            return " (the class has no such method)"
    return ""


def _unsigned(method: str) -> str:
    return method.partition("(")[0]
