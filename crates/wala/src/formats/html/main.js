// Starts the page, and shows the view that its address names: `#VIEW` or `#VIEW=ARGUMENT`.

// Each is a tab, with a function from the model and the argument to its elements. The first that
// the report has is shown by default.
const VIEWS = {
  findings: { title: (model) => `Findings (${model.check.findings.length})`, render: findingsView, needs: "check" },
  method: { title: () => "Methods", render: methodView },
  packages: { title: () => "Packages", render: packagesView },
  gaps: { title: (model) => `Gaps (${model.gaps.filter((gap) => gap.role !== "jdk").length})`, render: gapsView },
};

function showHeader(model) {
  const { analysis, counts } = model;
  const inputs = analysis.inputs.length ? analysis.inputs : [analysis.scope];
  const more = inputs.length > 1 ? ` and ${inputs.length - 1} more` : "";
  document.title = document.querySelector("h1").textContent = inputs[0].split(/[\\/]/).findLast((it) => it) + more;
  const facts = [
    `${counted(counts.methods, "reachable method")}, ${counts.app_methods.toLocaleString("en")} in the application`,
    counted(counts.edges, "edge"),
    analysis.algo,
    analysis.jdk_version ? `JDK ${analysis.jdk_version}` : "no JDK",
    ...(model.whole ? [] : ["only the application's edges are here"]),
  ];
  const warning = (!model.complete || model.check?.stopped) && html("strong", { class: "warning" }, " · incomplete: it was stopped early");
  document.querySelector("#summary").replaceChildren(html("span", { class: "faint" }, facts.join(" · "), warning));
}

function showView(model) {
  const [asked, argument = ""] = location.hash.slice(1).split("=");
  const views = Object.entries(VIEWS).filter(([, view]) => !view.needs || model[view.needs]);
  const [current] = views.find(([name]) => name === asked) ?? views[0];
  const tab = ([name, view]) => html("a", { href: `#${name}`, "aria-current": name === current && "page" }, view.title(model));
  document.querySelector("nav").replaceChildren(...views.map(tab));
  const main = document.querySelector("main");
  main.replaceChildren(...VIEWS[current].render(model, new URLSearchParams(`it=${argument}`).get("it")));
  main.scrollTop = 0;
}

loadModel(document.querySelector("#data").textContent).then(
  (model) => {
    showHeader(model);
    setUpSearch(model);
    showView(model);
    addEventListener("hashchange", () => showView(model));
  },
  (error) => {
    document.querySelector("#summary").textContent = `The report is damaged, or this browser is too old: ${error}`;
  },
);
