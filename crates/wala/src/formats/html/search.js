// Finds methods, reachable or not, by parts of their names.

function setUpSearch(model) {
  const input = document.querySelector("#search");
  const results = document.querySelector("#results");
  const lowerCase = model.names.map((name) => name.toLowerCase());
  const row = (id) => {
    const state = model.isReachable(id) ? "" : html("span", { class: "unreached" }, "unreached · ");
    return [methodLink(model, id), html("small", {}, state, model.packageName(id) || model.jar(id).name)];
  };

  function show() {
    const words = input.value.toLowerCase().split(/[\s*]+/).filter((word) => word);
    const found = words.length ? findMethods(model, lowerCase, words) : model.entries;
    const heading = counted(found.length, words.length ? "method" : "entry point");
    results.replaceChildren(html("small", {}, heading), pagedList(found, row));
    results.scrollTop = 0;
  }

  input.addEventListener("input", show);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") results.querySelector("a")?.click();
  });
  show();
}

// First those whose own name ends with the last word, then those that have it before their
// descriptor. Within each, the application's come first.
function findMethods(model, lowerCase, words) {
  const ranks = Array.from({ length: 3 * ROLES.length }, () => []);
  const last = words.at(-1);
  const whole = `${last}(`;
  lowerCase.forEach((name, id) => {
    if (!words.every((word) => name.includes(word))) return;
    const fit = name.includes(whole) ? 0 : name.indexOf(last) < name.lastIndexOf("(") ? 1 : 2;
    ranks[fit * ROLES.length + model.distance(id)].push(id);
  });
  return ranks.flat();
}
