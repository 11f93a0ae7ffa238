// What a check found, rule by rule, each finding with its path.

function findingsView(model) {
  const { rules, findings, notes = [], lists = [] } = model.check;
  const byRule = grouped(findings, (finding) => finding.rule);
  const section = (rule) => {
    const own = byRule.get(rule.id);
    const facts = [rule.id, rule.cwe && `CWE-${rule.cwe}`, counted(own.length, "finding")];
    const heading = html("h3", {}, rule.title, html("small", {}, ` ${facts.filter((it) => it).join(" · ")}`));
    return html("section", {}, heading, pagedList(own, (it) => findingRow(model, it, it === findings[0])));
  };
  const quiet = rules.filter((rule) => !byRule.has(rule.id)).map((rule) => rule.id);
  const list = ([title, names]) =>
    folded([title, html("small", {}, ` ${names.length}`)], () => pagedList(names, (it) => html("code", {}, it)), false);
  return [
    html("h2", {}, counted(findings.length, "finding")),
    ...notes.map((note) => html("p", {}, note)),
    ...lists.map(list),
    html("p", { class: "faint" }, quiet.length > 0 && `Nothing was found for ${quiet.join(", ")}.`),
    ...rules.filter((rule) => byRule.has(rule.id)).map(section),
  ];
}

function findingRow(model, finding, isOpen) {
  const place = ({ file, line }) => file.slice(file.lastIndexOf("/") + 1) + (line ? `:${line}` : "");
  const step = (it) => {
    const id = model.idOf(it.method);
    return html(
      "div",
      { class: (it === finding.path[0] || it === finding.path.at(-1)) && "end" },
      it.action,
      html("small", { title: it.file }, ` · ${place(it)} in `, id < 0 ? it.method : methodLink(model, id)),
      it.text && html("pre", {}, it.text),
    );
  };
  const summary = [html("code", {}, place(finding)), html("small", {}, ` from ${place(finding.source)}`)];
  return folded(summary, () => html("div", { class: "path" }, pagedList(finding.path, step, "ol")), isOpen);
}
