import { html, onSubmit, show } from "./dom.js";
import { post, storeName } from "./server.js";
import { nodeLink } from "./tree.js";

let latestRun = 0;

export function clearResults() {
  latestRun++;
  show("plan");
  show("results");
}

function showResults({ plan, notes, columns, rows, more }) {
  const count = more ? `The first ${rows.length} rows` : `${rows.length} ${rows.length === 1 ? "row" : "rows"}`;
  show("plan", html("p", {}, `${count} of ${storeName()}. Plan: ${plan}`), ...notes.map((note) => html("p", {}, `Note: ${note}`)));
  show("results",
    html("thead", {}, html("tr", {}, ...["Node", ...columns].map((name) => html("th", {}, name)))),
    html("tbody", {}, ...rows.map(({ link, cells }) => html("tr", {},
      html("td", {}, nodeLink(link)),
      ...columns.map((name, index) => html("td", {}, cells[index] ?? ""))))));
}

onSubmit("query", async (query) => {
  clearResults();
  const run = latestRun;
  show("plan", html("p", {}, "Running…"));
  const draw = await post("query", query).then(
    (results) => () => showResults(results),
    (failure) => () => show("plan", html("p", { class: "bad" }, failure.message)));
  if (run === latestRun) {
    draw();
  }
});
