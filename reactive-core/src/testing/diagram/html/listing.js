// The source of one type of machine, with its waiting trails marked.

const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[^]*?\*\/)/,
    /(?<string>[bc]?r(?<hashes>#*)"[^]*?"\k<hashes>|[bc]?"(?:\\[^]|[^"\\])*"|b?'(?:\\.[^']*|[^'\\])')/u,
    /(?<number>\d\w*(?:\.\d\w*)?)/,
    /(?<word>[\p{L}_][\p{L}\p{N}_]*)/u,
    /[ \t]+|[^]/,
  ].map((pattern) => pattern.source).join("|"),
  "gu",
);
const wordsOf = (text) => new Set(text.split(" "));
const STATEMENTS = wordsOf(
  "and await emit every extern finalize freezable halt or par pause pool present repeat resume " +
    "run spawn suspend sustain timed until watching when",
);
const KEYWORDS = wordsOf(
  "as async break const context continue else enum event false fn for if impl in inout input let " +
    "level loop machine match move mut output pub ref return signal struct true use where while",
);

/** For each line its tokens, with their columns in characters as rustc counts them. */
function tokenize(text) {
  const lines = [[]];
  let column = 0;
  for (const { 0: token, groups } of text.matchAll(TOKEN)) {
    const word = STATEMENTS.has(token) ? "statement" : KEYWORDS.has(token) ? "keyword" : null;
    const kind = ["comment", "string", "number"].find((name) => groups[name]) ?? word;
    token.split("\n").forEach((piece, index) => {
      if (index > 0) {
        lines.push([]);
        column = 0;
      }
      if (piece) lines.at(-1).push({ text: piece, kind, column });
      column += [...piece].length;
    });
  }
  return lines;
}

/** The index after the last token of the statement, or of its head if it has a block. */
function statementEnd(tokens, first) {
  let [depth, end] = [0, first + 1];
  for (let index = first + 1; index < tokens.length; index++) {
    const { text, kind } = tokens[index];
    if (kind === "comment" || (depth === 0 && [";", ",", "{", "}", ")", "]"].includes(text))) break;
    if (["(", "["].includes(text)) depth++;
    if ([")", "]"].includes(text)) depth--;
    if (text.trim()) end = index + 1;
  }
  return end;
}

const depthOf = (node) => (node.outer ? depthOf(node.outer) + 1 : 0);

class Listing {
  /** The indices of the lines that have marks. */
  marked = [];

  constructor(source) {
    // Without the text, the outline stands in for it.
    const outline = source.nodes.filter((node) => node.text);
    const indent = (node) => "    ".repeat(depthOf(node));
    const text = source.text || outline.map((node) => indent(node) + node.text).join("\n");
    this.place = source.text
      ? (node) => [node.line - source.line, node.column]
      : (node) => [outline.indexOf(node), indent(node).length];
    this.lines = tokenize(text);
    const indents = (text.match(/^[ \t]*(?=\S)/gm) ?? []).map((spaces) => spaces.length);
    this.indent = indents.reduce((least, next) => Math.min(least, next), Infinity);
    this.rows = this.lines.map((_, index) => {
      const row = element("div", "line");
      row.dataset.number = source.text ? source.line + index : (outline[index]?.line ?? "");
      return row;
    });
    this.rows.forEach((_, index) => this.drawLine(index, [], null));
    this.element = element("div", "listing");
    fill(this.element, this.rows);
  }

  /** Marks the trails, each with the elements that `badges` gives for it at the end of its line. */
  mark(trails, badges) {
    const byLine = new Map(this.marked.map((index) => [index, []]));
    for (const trail of trails) {
      const [index] = this.place(trail.node);
      if (this.rows[index]) byLine.set(index, [...(byLine.get(index) ?? []), trail]);
    }
    byLine.forEach((here, index) => this.drawLine(index, here, badges));
    this.marked = [...byLine.keys()].filter((index) => byLine.get(index).length > 0);
  }

  rowOf(node) {
    return this.rows[this.place(node)[0]];
  }

  drawLine(index, trails, badges) {
    const [row, tokens] = [this.rows[index], this.lines[index]];
    const owners = tokens.map(() => null);
    // An inner statement comes later, and takes its tokens from the one around it.
    for (const trail of trails) {
      const [, column] = this.place(trail.node);
      const first = tokens.findIndex((token) => token.column >= column && token.text.trim());
      if (first >= 0) owners.fill(trail, first, statementEnd(tokens, first));
    }
    row.replaceChildren();
    let parent = row;
    tokens.forEach(({ text, kind, column }, at) => {
      const owner = owners[at];
      if (!owner) parent = row;
      else if (owner !== owners[at - 1]) {
        const look = owner.isSuspended ? "suspended" : owner.node.isWait ? "waits" : "";
        parent = row.appendChild(element("mark", look));
      }
      const shown = column === 0 ? text.slice(this.indent) : text;
      parent.append(kind ? element("span", kind, shown) : shown);
    });
    row.append(...trails.flatMap((trail) => badges(trail)));
    row.classList.toggle("waits", trails.some((it) => it.node.isWait && !it.isSuspended));
    row.classList.toggle("fresh", trails.some((it) => it.isFresh));
  }
}
