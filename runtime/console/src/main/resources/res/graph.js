import { html, svg } from "./dom.js";

const BOX = { width: 100, height: 34 };
const STEP = { x: 126, y: 46 };

const cut = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

// A node stands one column to the right of all that point at it. The rounds are bounded, since there may be cycles.
function columnsOf(names, edges) {
  const columns = new Map(names.map((name) => [name, 0]));
  for (let round = 1; round < Math.min(names.length, 8); round++) {
    edges.filter(([from, to]) => from !== to).forEach(([from, to]) =>
      columns.set(to, Math.max(columns.get(to), Math.min(round, columns.get(from) + 1))));
  }
  return columns;
}

function arrow(from, to) {
  const [x1, y1, x2, y2] = [from.x + BOX.width, from.y + BOX.height / 2, to.x - 6, to.y + BOX.height / 2];
  return [
    svg("path", { class: "edge", d: `M${x1} ${y1} C${x1 + 16} ${y1} ${x2 - 16} ${y2} ${x2} ${y2}` }),
    svg("path", { class: "arrow", d: `M${x2} ${y2 - 4} l6 4 l-6 4 z` }),
  ];
}

/** Draws boxes, given as a map from name to note, with an arrow for each [from, to]. */
export function graph(notes, edges, whenEmpty) {
  const names = [...new Set([...notes.keys(), ...edges.flatMap(([from, to]) => [from, to])])];
  if (names.length === 0) {
    return html("p", {}, whenEmpty);
  }
  const heights = [];
  const places = new Map([...columnsOf(names, edges)].map(([name, column]) => {
    heights[column] = (heights[column] ?? 0) + 1;
    return [name, { x: 1 + column * STEP.x, y: 1 + (heights[column] - 1) * STEP.y }];
  }));
  return svg("svg", { width: heights.length * STEP.x, height: Math.max(...heights.filter(Boolean)) * STEP.y },
    ...edges.flatMap(([from, to]) => arrow(places.get(from), places.get(to))),
    ...[...places].map(([name, { x, y }]) => svg("g", {},
      svg("title", {}, `${name} ${notes.get(name) ?? ""}`),
      svg("rect", { class: "box", x, y, rx: 4, ...BOX }),
      svg("text", { x: x + 6, y: y + 14 }, cut(name, 15)),
      svg("text", { class: "note", x: x + 6, y: y + 28 }, cut(notes.get(name) ?? "", 18)))));
}
