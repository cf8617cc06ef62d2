import { SAMPLES, charts } from "./charts.js";
import { html, rows, show } from "./dom.js";
import { graph } from "./graph.js";

const root = location.origin + location.pathname.replace(/\/$/, "");
const history = [];
let shownStrategies = "";
let lostContact = false;

function complain(text) {
  show("problem", text);
  document.getElementById("problem").hidden = !text;
}

async function ask(path, options) {
  const response = await fetch(root + path, options);
  const body = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (!response.ok) {
    throw new Error(body.error);
  }
  return body;
}

const reporting = (action) => () => action().then(() => complain(""), (failure) => complain(failure.message));

function button(text, action) {
  const element = html("button", { type: "button" }, text || "(no name)");
  element.addEventListener("click", reporting(action));
  return element;
}

async function browse(path, from = "") {
  const node = await ask(`/node.json?${new URLSearchParams({ path, from })}`);
  const link = ([name, target]) => button(name, () => browse(target));
  show("trail", ...[["/", "/"], ...node.trail].map(link));
  show("attributes", ...rows(node.attributes));
  show("children", ...node.children.map(link), ...node.next.map((name) => button("more…", () => browse(path, name))));
}

function picker(mechanism, names, current) {
  const select = html("select", { name: mechanism }, ...names.map((name) => html("option", {}, name)));
  select.value = current;
  select.addEventListener("change", reporting(() => ask("", {
    method: "POST",
    headers: { "X-Coppice-Token": document.getElementById("coppice").dataset.token },
    body: new URLSearchParams({ mechanism, strategy: select.value }),
  }).finally(() => (shownStrategies = ""))));
  return html("label", {}, mechanism, select);
}

function showStrategies({ strategies, figures }) {
  const all = Object.entries(strategies).map(([mechanism, names]) => [mechanism, names, figures[`${mechanism}.strategy`]]);
  // Only on a change, so that an open list stays open.
  if (JSON.stringify(all) !== shownStrategies) {
    shownStrategies = JSON.stringify(all);
    show("strategies", ...all.map((each) => picker(...each)));
  }
}

function showState(state) {
  history.push({ time: performance.now(), figures: state.figures });
  history.splice(0, history.length - SAMPLES);
  const swaps = Object.keys(state.strategies)
    .filter((mechanism) => state.figures[`${mechanism}.swap.from`])
    .map((mechanism) => ` · the ${mechanism} swap waits for ${state.figures[`${mechanism}.swap.waitsFor`].join(", ")}`);
  showStrategies(state);
  show("health", html("span", { class: state.health === "ok" ? "" : "bad" }, `Health: ${state.health}`), ...swaps);
  show("charts", ...charts(history));
  show("transactions", ...rows(state.transactions));
  show("waits", graph(new Map(state.waits.map(([waiter, , key]) => [waiter, `for ${key}`])), state.waits, "Nobody waits."));
  show("definitions", graph(
    new Map(state.definitions.map(({ name, kind }) => [name, kind])),
    state.definitions.flatMap(({ name, uses }) => uses.map((used) => [name, used])),
    "There are none."));
}

async function refresh() {
  try {
    showState(await ask("/state.json"));
    if (lostContact) {
      complain("");
    }
    lostContact = false;
  } catch (failure) {
    lostContact = true;
    complain(`No figures: ${failure.message}`);
  }
  setTimeout(refresh, 500);
}

refresh();
reporting(() => browse("/"))();
