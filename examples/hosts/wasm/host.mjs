// Connects a `Clicks` to the clock, in Node or in a browser.

/** Gives a function to call for each press. `onClick` gets 1 for a single click, 2 for a double. */
export function listen(machine, onClick) {
  let last = performance.now();
  let timeout;

  function update(isPressed) {
    const now = performance.now();
    const clicks = machine.update(now - last, isPressed);
    last = now;
    clearTimeout(timeout);
    if (machine.deadline !== undefined) timeout = setTimeout(update, machine.deadline, false);
    for (const count of clicks) onClick(count);
  }
  return () => update(true);
}
