// The graph, and the questions that the views ask of it. `Data` in mod.rs describes its members.

const KINDS = ["direct", "modelled", "guessed"];
const ROLES = ["application", "library", "jdk"];
const PRIMITIVES = {
  B: "byte", C: "char", D: "double", F: "float", I: "int", J: "long", S: "short", Z: "boolean",
};

async function loadModel(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return Object.assign(new Model(), await new Response(unpacked).json());
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

class Model {
  #setsWith;
  #usersOf;

  idOf(name) {
    return this.names.indexOf(name);
  }

  isReachable(id) {
    return id < this.reachable;
  }

  jar(id) {
    const [name, role, coordinates] = this.jars[this.homes[id]];
    return { name, role, coordinates };
  }

  // 0 for the application, and more further from it.
  distance(id) {
    return ROLES.indexOf(this.jars[this.homes[id]][1]);
  }

  className(id) {
    return this.names[id].slice(0, this.names[id].lastIndexOf("."));
  }

  packageName(id) {
    const name = this.className(id);
    return name.slice(0, Math.max(name.lastIndexOf("."), 0));
  }

  // `Cart.add`
  label(id) {
    const name = this.names[id];
    return name.slice(this.className(id).lastIndexOf(".") + 1, name.lastIndexOf("("));
  }

  // `Cart.add(Item, int[])`
  shortName(id) {
    const name = this.names[id];
    const descriptor = name.slice(name.lastIndexOf("(") + 1, name.lastIndexOf(")"));
    const types = [...descriptor.matchAll(/(\[*)(?:L(?:[^;]*\/)?([^;]*);|(.))/g)].map(
      ([, depth, simple, letter]) => (simple ?? PRIMITIVES[letter]) + "[]".repeat(depth.length),
    );
    return `${this.label(id)}(${types.join(", ")})`;
  }

  // Each once, with the surest kind of its calls, the application's first.
  callees(id) {
    const calls = this.calls[id];
    const kinds = new Map();
    for (let at = 0; at < calls.length; at += 3) {
      for (const callee of this.sets[calls[at]]) this.#note(kinds, callee, calls[at + 2]);
    }
    return this.#ranked(kinds);
  }

  callers(id) {
    if (!this.#setsWith) this.#indexBackwards();
    const kinds = new Map();
    for (const set of this.#setsWith[id]) {
      for (const use of this.#usersOf[set]) this.#note(kinds, use >> 2, use & 3);
    }
    return this.#ranked(kinds);
  }

  // From an entry point to the method. Each step has the call that leaves it.
  chain(id) {
    const steps = [{ id }];
    while (this.via[steps.at(-1).id]) {
      const [caller, line, kind, leftOut] = this.via[steps.at(-1).id];
      steps.push({ id: caller, line, kind: KINDS[kind], leftOut });
    }
    return steps.reverse();
  }

  #note(kinds, id, kind) {
    kinds.set(id, Math.min(kind, kinds.get(id) ?? kind));
  }

  #ranked(kinds) {
    const ids = [...kinds.keys()].sort((a, b) => this.distance(a) - this.distance(b) || a - b);
    return ids.map((id) => ({ id, kind: KINDS[kinds.get(id)] }));
  }

  // Calls share their sets of targets, so this is no larger than the graph itself.
  #indexBackwards() {
    this.#setsWith = this.calls.map(() => []);
    this.#usersOf = this.sets.map(() => []);
    this.sets.forEach((targets, set) => targets.forEach((id) => this.#setsWith[id].push(set)));
    this.calls.forEach((calls, caller) => {
      for (let at = 0; at < calls.length; at += 3) {
        this.#usersOf[calls[at]].push((caller << 2) | calls[at + 2]);
      }
    });
  }
}
