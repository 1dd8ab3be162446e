// What the page says of one position: the reaction, the machines, and the inside of one of them.
//
// Each function takes the view, which has the recording, the position and the chosen machine.

const MOST_MACHINES_LISTED = 200;
const MOST_CHIPS = 100;
const CAUSES = { Timer: "A timer", Abort: "An abort", Future: "A future" };
const ASK = "give the machine #[derive(Debug)] or #[reactive(trace)].";

function showReaction({ recording, position }) {
  const words = (text) => element("span", "words", text);
  const reaction = recording.reaction(position);
  if (!reaction) {
    const { forgotten } = recording.data;
    const earlier = forgotten > 0 ? `, after ${formatCount(forgotten)} that were not kept` : "";
    const start = `Before the first reaction${earlier}`;
    return fill(byId("reaction"), [words(position === 0 ? start : "The end of the recording")]);
  }
  const chips = (kind) => {
    const marks = reaction.marks.filter(({ row }) => row.kind === kind);
    const shown = marks.slice(0, MOST_CHIPS).map(({ row, value }) => {
      const chip = element("span", `chip ${kind}`, row.name, value === null ? null : `(${value})`);
      return Object.assign(chip, { title: chip.textContent });
    });
    const more = marks.length - shown.length;
    return more > 0 ? [...shown, words(`and ${formatCount(more)} more`)] : shown;
  };
  const [inputs, locals, outputs] = ["in", "local", "out"].map(chips);
  const isPanic = reaction.status === null;
  fill(byId("reaction"), [
    ...(inputs.length > 0 ? inputs : [words(CAUSES[reaction.cause] ?? "An instant without inputs")]),
    ...(locals.length > 0 ? [words("→"), ...locals] : []),
    words("→"),
    ...(outputs.length > 0 ? outputs : [words("no output")]),
    element("span", isPanic ? "status panicked" : "status", reaction.status ?? "Panicked"),
  ]);
}

function showMachines(view) {
  const { recording, position, machine: chosen } = view;
  const present = recording.present(position, chosen);
  const page = Math.floor(present.indexOf(chosen) / MOST_MACHINES_LISTED);
  const [first, end] = [page, page + 1].map((it) => it * MOST_MACHINES_LISTED);
  const entries = present.slice(first, end).map((machine) => {
    const detail = element("span", "detail", machine.detail);
    const entry = button("machine", () => view.choose(machine), machine.label, detail);
    entry.style.setProperty("--depth", machine.depth);
    entry.classList.toggle("gone", !machine.isThere(position));
    entry.classList.toggle("changed", position > 0 && machine.activity.changesAt(position));
    if (machine === chosen) entry.setAttribute("aria-current", "true");
    return entry;
  });
  const more = (count, next) =>
    count > 0 ? [button("machine gone", () => view.choose(next), `${formatCount(count)} more…`)] : [];
  const after = more(present.length - end, present[end]);
  fill(byId("machines"), [...more(first, present[first - 1]), ...entries, ...after]);
}

/** The machines that a `run` or `pool` of the chosen machine holds now. */
function heldBy(node, { machine, position }) {
  if (node.part === null) return [];
  return machine.inner.filter((it) => it.variable === node.part && it.isThere(position));
}

function badges(trail, view) {
  const held = heldBy(trail.node, view);
  const count = `${formatCount(held.length)} ${held.length === 1 ? "machine" : "machines"} ›`;
  const open = () => button("badge", () => view.choose(held[0]), trail.node.isPool ? count : "open ›");
  return [
    ...(trail.words ? [element("span", "badge", trail.words)] : []),
    ...(held.length > 0 ? [open()] : []),
  ];
}

function noticeFor({ recording, position, machine }) {
  if (machine.source.nodes.length === 0) return `To look inside, ${ASK}`;
  if (!machine.isThere(position)) return "This machine is not running here.";
  if (recording.hasPanickedBy(position)) return "The reaction panicked. This is the state before it.";
  if (!machine.source.text) return "The compiler did not have this machine's text. This is its outline.";
  return null;
}

function showSource(view, trails) {
  const { source } = view.machine;
  const [pane, notice] = [byId("source"), noticeFor(view)];
  const listing = (source.listing ??= new Listing(source));
  const crumb = (machine) => button("", () => view.choose(machine), machine.label);
  fill(byId("path"), view.machine.lineage().map(crumb));
  byId("file").textContent = source.file;
  Object.assign(byId("notice"), { hidden: notice === null, textContent: notice });
  if (pane.firstChild !== listing.element) pane.replaceChildren(listing.element);
  pane.classList.toggle("gone", !view.machine.isThere(view.position));
  listing.mark(trails, (trail) => badges(trail, view));

  // The source stays still for as long as something that matters is in sight.
  const waits = trails.filter((trail) => trail.node.isWait);
  const fresh = waits.filter((trail) => trail.isFresh);
  const rows = (fresh.length > 0 ? fresh : waits).map((it) => listing.rowOf(it.node)).filter(Boolean);
  const room = (row) => pane.clientHeight - row.offsetHeight;
  const isInSight = (row) => row.offsetTop >= pane.scrollTop && row.offsetTop <= pane.scrollTop + room(row);
  if (rows.length > 0 && !rows.some(isInSight)) scrollSourceTo(rows[0]);
}

function scrollSourceTo(row) {
  byId("source").scrollTop = row.offsetTop - byId("source").clientHeight / 2;
}

function showTrails(view, trails) {
  const { nodes, listing } = view.machine.source;
  const byNode = new Map(trails.map((trail) => [trail.node, trail]));
  const live = new Set();
  for (const trail of trails) {
    for (let node = trail.node; node && !live.has(node); node = node.outer) live.add(node);
  }
  const entries = nodes.filter((node) => live.has(node)).map((node) => {
    const [held, words] = [heldBy(node, view), byNode.get(node)?.words];
    const follow = () => {
      if (held.length > 0) view.choose(held[0]);
      else if (listing.rowOf(node)) scrollSourceTo(listing.rowOf(node));
    };
    const entry = button(
      node.isWait ? "trail waits" : "trail",
      follow,
      element("code", "", node.text),
      words ? element("span", "badge", words) : null,
      element("span", "detail", String(node.line)),
    );
    entry.style.setProperty("--depth", depthOf(node));
    return Object.assign(entry, { title: `${node.text} (line ${node.line})` });
  });
  fill(byId("trails"), entries.length > 0 ? entries : [element("p", "empty", "Nothing")]);
}

function showVariables({ machine, position }) {
  const entries = machine.values.flatMap((history, variable) => {
    const value = machine.isThere(position) ? history.at(position) : null;
    if (value === null) return [];
    const isChanged = position > 0 && history.changesAt(position);
    const before = isChanged && machine.isThere(position - 1) ? history.at(position - 1) : null;
    return element(
      "div",
      isChanged ? "variable changed" : "variable",
      element("span", "name", machine.source.variables[variable]),
      element("span", "value", value),
      before !== null && before.length <= 16 ? element("span", "before", before) : null,
    );
  });
  fill(byId("variables"), entries.length > 0 ? entries : [element("p", "empty", "None")]);
}

function showInside(view) {
  const trails = view.recording.trails(view.machine, view.position);
  showMachines(view);
  showSource(view, trails);
  showTrails(view, trails);
  showVariables(view);
}
