import { html, svg } from "./dom.js";

export const SAMPLES = 60;
const WIDTH = 240;
const HEIGHT = 80;

const growth = (now, before, name) => Math.max(0, (now.figures[name] ?? 0) - (before.figures[name] ?? 0));
const perSecond = (name) => (now, before) => (1000 * growth(now, before, name)) / (now.time - before.time);

const CHARTS = [
  ["Commits a second", perSecond("store.commits")],
  ["Time of a commit, µs", (now, before) =>
    growth(now, before, "store.commit.samples.micros") / Math.max(1, growth(now, before, "store.commit.samples"))],
  ["Cache, KB", (now) => ((now.figures["store.cache.bytes"] ?? 0) + (now.figures["store.cache.offHeap.bytes"] ?? 0)) / 1024],
  ["Prefetch hits a second", perSecond("prefetch.hits")],
  ["Purgatory", (now) => now.figures["cycle.pending"] ?? 0],
];

const newStrategies = (now, before) =>
  Object.keys(now.figures)
    .filter((name) => name.endsWith(".strategy") && now.figures[name] !== before.figures[name])
    .map((name) => now.figures[name]);

function chart(title, measure, steps) {
  const values = steps.map(([now, before]) => measure(now, before));
  const top = Math.max(1, ...values);
  const x = (index) => WIDTH - ((values.length - 1 - index) * WIDTH) / (SAMPLES - 2);
  const points = values.map((value, index) => `${x(index)},${HEIGHT - 2 - ((HEIGHT - 16) * value) / top}`);
  const swaps = steps.map(([now, before], index) => [x(index), newStrategies(now, before)]).filter(([, names]) => names.length);
  return html("section", {},
    html("h2", {}, title),
    html("output", {}, Math.round(values.at(-1) ?? 0).toLocaleString("en")),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
      ...swaps.map(([at]) => svg("line", { class: "swap", x1: at, x2: at, y1: 0, y2: HEIGHT })),
      ...swaps.slice(-1).map(([at, names]) =>
        svg("text", { class: "swap-name", x: at - 3, y: 9, "text-anchor": "end" }, names.join(", "))),
      svg("polyline", { class: "series", points: points.join(" ") })));
}

export function charts(history) {
  const steps = history.slice(1).map((now, index) => [now, history[index]]);
  return CHARTS.map(([title, measure]) => chart(title, measure, steps));
}
