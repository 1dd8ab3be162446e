// The recording, indexed so that any position can be shown without going through the others.
//
// Position 0 is the start, and position n is just after the nth reaction. If time passes after the
// last reaction, one more position is the end.

class Recording {
  constructor(data) {
    this.data = data;
    this.count = data.reactions.length;
    const lastTime = data.reactions.at(-1)?.[0] ?? data.start;
    this.last = this.count + (data.end === lastTime ? 0 : 1);
    this.rows = readRows(data);
    this.machines = readMachines(data);
  }

  time(position) {
    const { start, end, reactions } = this.data;
    return BigInt(position === 0 ? start : (reactions[position - 1]?.[0] ?? end));
  }

  /** The reaction that led to a position, or null. Its status is null if it panicked. */
  reaction(position) {
    if (position < 1 || position > this.count) return null;
    const [, cause, status, marks] = this.data.reactions[position - 1];
    return { cause, status, marks: marks.map(([row, value]) => ({ row: this.rows[row], value })) };
  }

  hasPanickedBy(position) {
    return this.reaction(Math.min(position, this.count))?.status === null;
  }

  /** The machine's trails, each with its node and a few words on how it stands. */
  trails(machine, position) {
    const index = machine.trails.indexAt(position);
    const noted = this.time(machine.trails.positions[index] ?? 0);
    const isSameAs = (trail) => (other) => String(other) === String(trail);
    const earlier = position > 0 ? (machine.trails.at(position - 1) ?? []) : null;
    return (machine.trails.values[index] ?? []).map((trail) => {
      const [number, isSuspended, stance, time] = trail;
      const node = machine.source.nodes[number];
      const clock = isSuspended ? [0n, 0n] : [noted, this.time(position) - noted];
      const words = [describe(node, stance, time, clock), isSuspended ? "suspended" : null];
      return {
        node,
        isSuspended: Boolean(isSuspended),
        isFresh: earlier !== null && !earlier.some(isSameAs(trail)),
        words: words.filter(Boolean).join(", "),
      };
    });
  }

  /** The machines that are there, outer before inner. `kept` and those around it always are. */
  present(position, kept) {
    const [found, pending, lineage] = [[], this.machines.slice(0, 1), kept?.lineage() ?? []];
    while (pending.length > 0) {
      const machine = pending.pop();
      if (!machine.isThere(position) && !lineage.includes(machine)) continue;
      found.push(machine);
      for (let index = machine.inner.length; index-- > 0; ) pending.push(machine.inner[index]);
    }
    return found;
  }
}

/** A time is a wrapping 64-bit reading of the clock. It was `noted`, and more has `passed` since. */
function describe(node, stance, time, [noted, passed]) {
  switch (stance) {
    case "until": {
      const left = BigInt.asUintN(64, BigInt(time) - noted) - passed;
      return `${formatTime(left > 0n ? left : 0n)} left`;
    }
    case "since":
      return `${formatTime(BigInt.asUintN(64, noted - BigInt(time)) + passed)} so far`;
    case "still":
      return node.isWait ? "held back" : "holds";
    case "due":
      return "due";
    default:
      return null;
  }
}

/** Each row's history has the values of a level, or for other ports the lists of emissions. */
function readRows({ rows, reactions }) {
  for (const row of rows) {
    row.history = new Changes();
    row.kind = row.group || "end";
    if (row.first !== null) row.history.set(0, row.first);
  }
  reactions.forEach(([, , , marks], index) => {
    for (const [number, value] of marks) {
      const { history, isLevel } = rows[number];
      if (isLevel) {
        if (history.values.at(-1) !== value) history.set(index + 1, value);
      } else if (history.positions.at(-1) === index + 1) history.values.at(-1).push(value);
      else history.set(index + 1, [value]);
    }
  });
  for (const row of rows) {
    row.isOnOff = row.isLevel && row.history.values.every((it) => it === "true" || it === "false");
  }
  return rows;
}

/** The recorded machine, a part, or a place in a pool. */
class Machine {
  trails = new Changes();
  /** Has a change wherever the trails or a variable have one. */
  activity = new Changes();
  inner = [];

  constructor(number, source, outer, variable, place) {
    Object.assign(this, { number, source, outer, variable, place });
    this.values = source.variables.map(() => new Changes());
    this.depth = outer ? outer.depth + 1 : 0;
    /** The `run` or `pool` that holds it. */
    this.holder = outer?.source.nodes.find((node) => node.part === variable);
    const pool = this.holder?.text.match(/^pool (.*)/)?.[1];
    this.label = pool ? `${pool}[${place}]` : source.name;
    this.detail = pool ? source.name : this.holder ? `line ${this.holder.line}` : "";
  }

  isThere(position) {
    return this.trails.at(position) !== null;
  }

  /** The machines around it, outermost first, and then itself. */
  lineage() {
    const lineage = [];
    for (let machine = this; machine; machine = machine.outer) lineage.push(machine);
    return lineage.reverse();
  }
}

function readMachines({ sources, machines: places, frames }) {
  for (const { nodes, name, line } of sources) {
    // A machine starts at its name. The expression form has none.
    if (name === "Anonymous" && nodes.length > 1) Object.assign(nodes[1], { line, column: 0 });
    const around = [];
    nodes.forEach((node, number) => {
      while (around.at(-1)?.end <= number) around.pop();
      const isPool = node.text.startsWith("pool ");
      Object.assign(node, { number, outer: around.at(-1), isPool });
      node.isWait = node.end === number + 1 && !isPool;
      // The machine and the branches of a `par` have no text, and do not count as nesting.
      if (node.text) around.push(node);
    });
  }
  const machines = [];
  places.forEach(([source, outer, variable, place], number) => {
    machines.push(new Machine(number, sources[source], machines[outer], variable, place));
    machines[outer]?.inner.push(machines[number]);
  });
  for (const { inner } of machines) {
    inner.sort((one, other) => one.variable - other.variable || one.place - other.place);
  }
  frames.forEach((changes, position) => {
    for (const [number, value, variable] of changes) {
      const { trails, values, activity } = machines[number];
      (variable === undefined ? trails : values[variable]).set(position, value);
      activity.set(position, true);
    }
  });
  return machines;
}
