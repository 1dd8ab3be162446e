// Elements, times and values that change. All text gets into the page as text nodes.

const byId = (id) => document.getElementById(id);

/** Strings among the children become text, and nulls are left out. */
function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  made.append(...children.filter((child) => child !== null));
  return made;
}

function button(classes, onClick, ...children) {
  const made = element("button", classes, ...children);
  made.addEventListener("click", onClick);
  return made;
}

/** Like `replaceChildren`, for any number of them. */
function fill(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const formatCount = (count) => count.toLocaleString("en");

/** A BigInt of nanoseconds, exactly: `250ms`, `1.5s`, `2h 5min 3s`. */
function formatTime(nanos) {
  const decimal = (amount, digits) => {
    const text = String(amount).padStart(digits + 1, "0");
    return `${text.slice(0, -digits)}.${text.slice(-digits)}`.replace(/\.?0*$/, "");
  };
  if (nanos === 0n) return "0s";
  if (nanos < 1_000n) return `${nanos}ns`;
  if (nanos < 1_000_000n) return `${decimal(nanos, 3)}µs`;
  if (nanos < 1_000_000_000n) return `${decimal(nanos, 6)}ms`;
  const [minutes, rest] = [nanos / 60_000_000_000n, nanos % 60_000_000_000n];
  const parts = [[minutes / 60n, "h"], [minutes % 60n, "min"], [rest && decimal(rest, 9), "s"]];
  return parts.filter(([amount]) => amount).map((part) => part.join("")).join(" ");
}

/** A value that changes at some positions. Any position is found by bisection. */
class Changes {
  positions = [];
  values = [];

  /** Positions come in order. A second value at one position replaces the first. */
  set(position, value) {
    if (this.positions.at(-1) === position) this.values.pop();
    else this.positions.push(position);
    this.values.push(value);
  }

  /** The index of the last change at or before the position, or -1. */
  indexAt(position) {
    let [low, high] = [0, this.positions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.positions[middle] <= position) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  at(position) {
    return this.values[this.indexAt(position)] ?? null;
  }

  changesAt(position) {
    return this.positions[this.indexAt(position)] === position;
  }

  /** The position of the nearest change in a direction, which is 1 or -1, if there is one. */
  beyond(position, direction) {
    return this.positions[direction > 0 ? this.indexAt(position) + 1 : this.indexAt(position - 1)];
  }
}
