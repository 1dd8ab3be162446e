// A column for each position and a lane for each port. Only the columns in sight are drawn.

const KINDS = ["in", "local", "out", "end"];
const [NARROWEST_COLUMN, WIDEST_COLUMN] = [68, 160];

class Timeline {
  /** The position of the leftmost column. The wheel can leave it with a fraction. */
  scroll = 0;
  lanes = byId("lanes");

  constructor(view) {
    this.view = view;
    this.rows = KINDS.flatMap((kind) => view.recording.rows.filter((row) => row.kind === kind));
    fill(byId("labels"), this.rows.map((row) => this.label(row)));
    this.lanes.addEventListener("click", (event) => {
      const x = event.clientX - this.lanes.getBoundingClientRect().left;
      const position = Math.floor(this.scroll) + Math.floor(x / this.width);
      if (position <= view.recording.last) view.go(position, { keepsTimelineStill: true });
    });
    this.lanes.addEventListener("wheel", (event) => this.turn(event), { passive: false });
    new ResizeObserver(() => this.follow()).observe(this.lanes);
  }

  label(row) {
    const jump = (direction, text, title) => {
      const go = () => this.view.goToChange(row.history, direction);
      return Object.assign(button("", go, text), { title: `${title} ${row.name}` });
    };
    const name = Object.assign(element("span", "name", row.name), { title: row.name });
    const group = element("span", "group", row.group);
    return element("div", `label ${row.kind}`, group, name, jump(-1, "‹", "Previous"), jump(1, "›", "Next"));
  }

  /** Sets how many columns fit, and how wide each is. */
  measure() {
    const [room, positions] = [this.lanes.clientWidth, this.view.recording.last + 1];
    this.columns = clamp(Math.floor(room / NARROWEST_COLUMN), 1, positions);
    this.width = Math.min(room / this.columns, WIDEST_COLUMN);
  }

  turn(event) {
    const pane = byId("timeline");
    const scrollsDown = pane.scrollHeight > pane.clientHeight && !event.shiftKey;
    if (event.ctrlKey || (scrollsDown && Math.abs(event.deltaY) > Math.abs(event.deltaX))) return;
    event.preventDefault();
    this.scroll += (event.deltaX + event.deltaY) / this.width;
    this.draw();
  }

  /** Draws it with the present position in sight, and a little on either side. */
  follow() {
    this.measure();
    const { position } = this.view;
    const margin = Math.floor(this.columns / 5);
    this.scroll = clamp(this.scroll, position + margin + 1 - this.columns, position - margin);
    this.draw();
  }

  draw() {
    this.scroll = clamp(this.scroll, 0, this.view.recording.last + 1 - this.columns);
    const first = Math.floor(this.scroll);
    const columns = Array.from({ length: this.columns }, (_, index) => this.column(first + index));
    fill(this.lanes, [...columns, ...this.rows.map((row) => this.lane(row, first, first + this.columns))]);
  }

  /** Puts an element over the columns from one position up to another. */
  place(made, from, to) {
    made.style.left = `${(from - Math.floor(this.scroll)) * this.width}px`;
    made.style.width = `${(to - from) * this.width}px`;
    return made;
  }

  column(position) {
    const { recording } = this.view;
    const time = recording.time(position);
    const isLater = position === 0 || recording.time(position - 1) < time;
    const name = position === 0 ? "start" : position > recording.count ? "end" : String(position - 1);
    const showsTime = isLater || position === Math.floor(this.scroll);
    const column = element("div", isLater ? "column later" : "column", name, "\n", showsTime ? formatTime(time) : "");
    column.title = formatTime(time);
    column.dataset.position = position;
    if (position === this.view.position) column.setAttribute("aria-current", "true");
    return this.place(column, position, position + 1);
  }

  lane(row, first, end) {
    const lane = element("div", `lane ${row.kind} ${row.isLevel ? "level" : "emissions"}`);
    const { positions, values } = row.history;
    const start = row.isLevel ? Math.max(row.history.indexAt(first), 0) : row.history.indexAt(first - 1) + 1;
    for (let index = start; positions[index] < end; index++) {
      const [from, to] = [Math.max(positions[index], first), Math.min(positions[index + 1] ?? end, end)];
      const made = row.isLevel ? span(row, values[index]) : pulse(values[index]);
      made.classList.toggle("continued", positions[index] < first || positions[index] === 0);
      lane.append(this.place(made, from, to));
    }
    return lane;
  }
}

function span(row, value) {
  const look = row.isOnOff ? (value === "true" ? "span on" : "span off") : "span";
  return Object.assign(element("div", look, row.isOnOff ? null : value), { title: value ?? "" });
}

function pulse(emissions) {
  const values = emissions.filter((value) => value !== null).slice(0, MOST_CHIPS);
  const count = emissions.length > 1 ? `×${emissions.length}` : "";
  const caption = values.length > 0 ? values.join(", ") : count;
  return Object.assign(element("div", "pulse", caption), { title: caption });
}
