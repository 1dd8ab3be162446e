// The position and the machine that are shown, and the keys, buttons and address that change them.

class View {
  constructor(recording) {
    this.recording = recording;
    this.readAddress();
    this.timeline = new Timeline(this);
  }

  readAddress() {
    const { machines, last } = this.recording;
    const address = new URLSearchParams(location.hash.slice(1));
    const number = (name, otherwise) => (/^\d+$/.test(address.get(name)) ? Number(address.get(name)) : otherwise);
    this.position = Math.min(number("at", 1), last);
    this.machine = machines[number("machine", 0)] ?? machines[0];
  }

  /** It waits for a pause, because browsers limit how often an address may change. */
  writeAddress() {
    clearTimeout(this.addressTimer);
    const machine = this.machine?.number ? `&machine=${this.machine.number}` : "";
    this.addressTimer = setTimeout(() => history.replaceState(null, "", `#at=${this.position}${machine}`), 300);
  }

  go(position, options) {
    this.position = clamp(position, 0, this.recording.last);
    this.show(options);
    this.writeAddress();
  }

  goToChange(changes, direction) {
    this.go(changes.beyond(this.position, direction) ?? this.position);
  }

  choose(machine) {
    this.machine = machine;
    this.go(this.position, { keepsTimelineStill: true });
    byId("machines").querySelector("[aria-current]").scrollIntoView({ block: "nearest" });
  }

  chooseNeighbour(direction) {
    const present = this.recording.present(this.position, this.machine);
    this.choose(present[present.indexOf(this.machine) + direction] ?? this.machine);
  }

  show({ keepsTimelineStill = false } = {}) {
    const { recording, position } = this;
    const instant = `instant ${formatCount(position - 1)} of ${formatCount(recording.count - 1)}`;
    const name = position === 0 ? "start" : position > recording.count ? "end" : instant;
    const time = formatTime(recording.time(position));
    byId("position").textContent = name;
    Object.assign(byId("time"), { textContent: time, title: time });
    byId("slider").value = position;
    byId("slider").setAttribute("aria-valuetext", `${name}, at ${time}`);
    for (const id of ["first", "back"]) byId(id).disabled = position === 0;
    for (const id of ["forward", "last"]) byId(id).disabled = position === recording.last;
    showReaction(this);
    if (keepsTimelineStill) this.timeline.draw();
    else this.timeline.follow();
    if (this.machine) showInside(this);
  }

  /** What a key does, if anything. */
  actionFor({ key, shiftKey }) {
    const step = (direction) => () =>
      shiftKey && this.machine ? this.goToChange(this.machine.activity, direction) : this.go(this.position + direction);
    const hasParts = this.recording.machines.length > 1;
    return {
      ArrowLeft: step(-1),
      ArrowRight: step(1),
      ArrowUp: hasParts && (() => this.chooseNeighbour(-1)),
      ArrowDown: hasParts && (() => this.chooseNeighbour(1)),
      PageUp: () => this.go(this.position - this.timeline.columns),
      PageDown: () => this.go(this.position + this.timeline.columns),
      Home: () => this.go(0),
      End: () => this.go(Infinity),
    }[key];
  }
}

function start() {
  const recording = new Recording(JSON.parse(byId("recording").textContent));
  const view = new View(recording);
  const [root] = recording.machines;
  if (root) {
    byId("name").textContent = root.label;
    document.title = `${root.label} · Recording`;
  } else {
    const advice = `To see the source, the trails and the variables too, ${ASK}`;
    byId("change-keys").hidden = true;
    document.querySelector("main").hidden = true;
    byId("reaction").after(element("p", "note", advice));
  }
  for (const id of ["machines-panel", "machine-keys"]) byId(id).hidden = recording.machines.length < 2;

  byId("slider").max = recording.last;
  byId("slider").addEventListener("input", (event) => view.go(event.target.valueAsNumber));
  const moves = { first: -Infinity, back: -1, forward: 1, last: Infinity };
  for (const [id, move] of Object.entries(moves)) {
    byId(id).addEventListener("click", () => view.go(view.position + move));
  }
  addEventListener("keydown", (event) => {
    const action = !(event.altKey || event.ctrlKey || event.metaKey) && view.actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  addEventListener("hashchange", () => {
    view.readAddress();
    view.show();
  });
  view.show();
}

start();
