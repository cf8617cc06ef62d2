import { html, svg } from "./dom.js";

export const SAMPLES = 60;
const WIDTH = 160;
const HEIGHT = 56;

const growth = (now, before, name) => Math.max(0, (now.figures[name] ?? 0) - (before.figures[name] ?? 0));
const perSecond = (name) => (now, before) => (1000 * growth(now, before, name)) / (now.time - before.time);

const total = (now, ...names) => names.reduce((sum, name) => sum + (now.figures[name] ?? 0), 0);
const megabytes = (...names) => (now) => total(now, ...names) / 2 ** 20;
const format = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });

// A chart that `needs` a figure is left out for a storage that lacks it.
const CHARTS = [
  {
    title: "Commits a second",
    measure: perSecond("store.commits"),
    explain: () => "Transactions that wrote to this store. A dashed line marks a swap.",
  },
  {
    title: "Commit time, µs",
    measure: (now, before) =>
      growth(now, before, "store.commit.samples.micros") / Math.max(1, growth(now, before, "store.commit.samples")),
    explain: () => "The mean of a sample of commits, with their wait for the storage.",
  },
  {
    title: "Cache, MB",
    measure: megabytes("store.cache.bytes", "store.cache.offHeap.bytes"),
    explain: () => "Nodes in memory. It levels off at the store.cache limits.",
  },
  {
    title: "Disk, MB",
    needs: "store.disk.bytes",
    measure: megabytes("store.disk.bytes"),
    explain: (now) => `The store's files, of which merges can free about ${format(megabytes("store.disk.dead.bytes")(now))} MB.`,
  },
  {
    title: "To be merged, MB",
    needs: "store.merge.backlog.bytes",
    measure: megabytes("store.merge.backlog.bytes"),
    explain: (now) => `Writers are slowed if it keeps growing. Merges so far: ${format(total(now, "store.merges"))}.`,
  },
  {
    title: "Prefetch hits",
    measure: perSecond("prefetch.hits"),
    explain: () => "Batches a second that were read ahead in time, in all stores.",
  },
  {
    title: "Pending clean-ups",
    measure: (now) => total(now, "cycle.pending"),
    explain: () => "What is freed once its readers finish. It grows behind a stalled one.",
  },
];

const newStrategies = (now, before) =>
  Object.keys(now.figures)
    .filter((name) => name.endsWith(".strategy") && now.figures[name] !== before.figures[name])
    .map((name) => now.figures[name]);

function chart({ title, measure, explain }, latest, steps) {
  const values = steps.map(([now, before]) => measure(now, before));
  const top = Math.max(1, ...values);
  const x = (index) => WIDTH - ((values.length - 1 - index) * WIDTH) / (SAMPLES - 2);
  const points = values.map((value, index) => `${x(index)},${HEIGHT - 2 - ((HEIGHT - 16) * value) / top}`);
  const swaps = steps.map(([now, before], index) => [x(index), newStrategies(now, before)]).filter(([, names]) => names.length);
  return html("section", {},
    html("h2", {}, title),
    html("output", {}, format(values.at(-1) ?? 0)),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
      ...swaps.map(([at]) => svg("line", { class: "swap", x1: at, x2: at, y1: 0, y2: HEIGHT })),
      ...swaps.slice(-1).map(([at, names]) =>
        svg("text", { class: "swap-name", x: at - 3, y: 9, "text-anchor": "end" }, names.join(", "))),
      svg("polyline", { class: "series", points: points.join(" ") })),
    html("p", {}, explain(latest)));
}

export function charts(history) {
  const steps = history.slice(1).map((now, index) => [now, history[index]]);
  const latest = history.at(-1);
  return CHARTS.filter(({ needs }) => !needs || needs in latest.figures).map((each) => chart(each, latest, steps));
}
