// One method: where it is from, its callers and callees, and how it comes to run.

function methodView(model, name) {
  const id = name ? model.idOf(name) : (model.entries[0] ?? -1);
  if (id < 0) return [html("p", {}, name ? `This report has no method ${name}.` : "Search for a method.")];
  const jar = model.jar(id);
  const heading = [
    html("h2", {}, model.shortName(id)),
    html("code", { class: "faint" }, model.names[id]),
    html("p", {}, roleTag(jar.role), ` ${jar.name}`, jar.coordinates && ` (${jar.coordinates})`),
  ];
  if (!model.isReachable(id)) {
    const doubt = model.gaps.some((gap) => gap.hides && gap.role !== "jdk") && [
      " One of the ",
      html("a", { href: "#gaps" }, "gaps"),
      " could hide a call to it; ",
      html("code", {}, "wala-rs why"),
      " says which.",
    ];
    return [...heading, html("p", {}, html("strong", { class: "unreached" }, "Unreached."), doubt)];
  }
  const gaps = model.gaps.filter((gap) => gap.places.some(([method]) => method === model.names[id]));
  return [
    ...heading,
    html("h3", {}, `${counted(model.callers(id).length, "caller")}, ${counted(model.callees(id).length, "callee")}`),
    graphView(model, id),
    html("small", {}, "Click a method to expand it, or its arrow to go to it. Dashed calls are modelled, and dotted ones guessed."),
    html("h3", {}, "Path from an entry point"),
    chainView(model, id),
    ...(gaps.length ? [html("h3", {}, "Gaps in it"), pagedList(gaps, (gap) => gapRow(model, gap))] : []),
  ];
}

function chainView(model, id) {
  const chain = model.chain(id);
  const start = model.entries.includes(chain[0].id)
    ? "entry point"
    : `called by the JVM${model.whole ? "" : ", or through code that this report leaves out"}`;
  const row = (step) => {
    const notes = [
      step === chain[0] && start,
      step.line && `line ${step.line}`,
      step.kind !== "direct" && step.kind,
      step.leftOut && `then ${counted(step.leftOut, "method")} that this report leaves out`,
    ];
    return [methodLink(model, step.id), html("small", {}, ` ${notes.filter((it) => it).join(" · ")}`)];
  };
  return html("div", { id: "chain" }, pagedList(chain, row, "ol"));
}
