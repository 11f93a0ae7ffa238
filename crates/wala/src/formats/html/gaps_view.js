// What the analysis could not see, nearest to the application first.

function gapsView(model) {
  const byRole = grouped(model.gaps, (gap) => gap.role);
  const section = (role) => {
    const gaps = byRole.get(role);
    const list = () => pagedList(gaps, (gap) => gapRow(model, gap));
    return folded([roleTag(role), ` ${counted(gaps.length, "gap")}`], list, role !== "jdk");
  };
  const note = byRole.size
    ? "Calls may be missing at these places, or too many where Scala types are erased. Every run has some inside the JDK."
    : "The analysis met nothing that it could not see.";
  return [
    html("h2", {}, "Gaps"),
    html("p", { class: "faint" }, note),
    ...ROLES.filter((role) => byRole.has(role)).map(section),
  ];
}

function gapRow(model, gap) {
  const place = ([name, line]) => {
    const id = model.idOf(name);
    return [id < 0 ? html("code", {}, name) : methodLink(model, id), line && html("small", {}, ` line ${line}`)];
  };
  const summary = [
    html("span", { class: "tag" }, gap.kind),
    " ",
    html("code", {}, gap.subject),
    `: ${gap.cause}`,
    html("small", {}, ` · ${counted(gap.places.length, "place")}`, gap.remedy && ` · try ${gap.remedy}`),
  ];
  return folded(summary, () => pagedList(gap.places, place));
}
