// What is reached and what is not, by jar, package and class.

function packagesView(model) {
  // Abstract methods never run, and the report does not know the JDK's unreached ones.
  const jars = [...grouped(model.names.keys(), (id) => model.homes[id]).values()];
  const shown = jars.filter(([id]) => model.jar(id).role === "application" || (model.whole && model.jar(id).role !== "jdk"));
  shown.sort(([a], [b]) => model.distance(a) - model.distance(b) || model.jar(a).name.localeCompare(model.jar(b).name));

  const summary = (title, ids) => {
    const reached = ids.filter((id) => model.isReachable(id)).length;
    const bar = html("span", { class: "bar" }, html("span", { style: `width: ${(100 * reached) / ids.length}%` }));
    const share = `${reached.toLocaleString("en")} of ${ids.length.toLocaleString("en")}`;
    return [html("span", { class: "share" }, share, bar), ...title];
  };
  const level = (ids, keyOf, content) => {
    const groups = [...grouped(ids, keyOf)].sort(([a], [b]) => (a < b ? -1 : 1));
    const row = ([name, inside]) => folded(summary([name || "(no package)"], inside), () => content(inside), groups.length === 1);
    return pagedList(groups, row);
  };
  const methods = (ids) =>
    pagedList(ids, (id) => [methodLink(model, id), !model.isReachable(id) && html("small", { class: "unreached" }, " unreached")]);
  const classes = (ids) => level(ids, (id) => model.className(id), methods);
  const jarRow = (ids) => {
    const { name, role } = model.jar(ids[0]);
    const packages = () => level(ids, (id) => model.packageName(id), classes);
    return folded(summary([roleTag(role), ` ${name}`], ids), packages, role === "application");
  };
  return [
    html("h2", {}, "Reached methods, by package"),
    html("p", { class: "faint" }, "Abstract methods and the JDK are not counted."),
    pagedList(shown, jarRow),
  ];
}
