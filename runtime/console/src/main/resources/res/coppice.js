import { SAMPLES, charts } from "./charts.js";
import { html, show } from "./dom.js";
import { graph } from "./graph.js";
import { clearResults } from "./query.js";
import { get, linkTo, post, reporting, showProblem, storeName } from "./server.js";
import { showTransactions } from "./transactions.js";
import { showTree } from "./tree.js";

let samples = [];
let shownStore = storeName();
let shownPickers = "";
let lostContact = false;

function picker(name, choices, current, choose) {
  const select = html("select", { name }, ...choices.map((choice) => html("option", {}, choice)));
  select.value = current;
  select.addEventListener("change", reporting(() => choose(select.value).finally(() => (shownPickers = ""))));
  return html("label", {}, name, select);
}

function showPickers({ stores, strategies, figures }) {
  const pickers = [
    ["store", stores, storeName(), async (store) => (location.hash = linkTo({ store, path: "/" }))],
    ...Object.entries(strategies).map(([mechanism, names]) =>
      [mechanism, names, figures[`${mechanism}.strategy`], (strategy) => post("swap", { mechanism, strategy })]),
  ];
  // Redraws only after a change, since redrawing would close an open drop-down list.
  if (JSON.stringify(pickers) !== shownPickers) {
    shownPickers = JSON.stringify(pickers);
    show("pickers", ...pickers.map((each) => picker(...each)));
  }
}

function showState(state) {
  samples = [...samples, { time: performance.now(), figures: state.figures }].slice(-SAMPLES);
  const swaps = Object.keys(state.strategies)
    .filter((mechanism) => state.figures[`${mechanism}.swap.from`])
    .map((mechanism) => ` · the ${mechanism} swap waits for ${state.figures[`${mechanism}.swap.waitsFor`].join(", ")}`);
  showPickers(state);
  show("health", html("span", { class: state.health === "ok" ? "" : "bad" }, `Health: ${state.health}`), ...swaps);
  show("charts", ...charts(samples));
  showTransactions(state.transactions);
  show("waits", graph(new Map(state.waits.map(([waiter, , key]) => [waiter, `for ${key}`])), state.waits, "Nobody waits."));
  show("definitions", graph(
    new Map(state.definitions.map(({ name, kind }) => [name, kind])),
    state.definitions.flatMap(({ name, uses }) => uses.map((used) => [name, used])),
    "There are none."));
}

async function refresh() {
  try {
    const asked = storeName();
    const state = await get("state.json");
    if (asked === storeName()) {
      showState(state);
    }
    if (lostContact) {
      showProblem("");
    }
    lostContact = false;
  } catch (failure) {
    lostContact = true;
    showProblem(`No figures: ${failure.message}`);
  }
  setTimeout(refresh, 500);
}

addEventListener("hashchange", () => {
  if (shownStore !== storeName()) {
    shownStore = storeName();
    samples = [];
    showTransactions([]);
    clearResults();
  }
  showTree();
});

// The web console's frame has no viewport, without which a phone shows the page at a desktop's width.
document.head.append(html("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }));
refresh();
showTree();
