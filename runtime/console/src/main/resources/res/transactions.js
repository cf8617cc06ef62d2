import { byId, html, rows } from "./dom.js";
import { post, reporting, storeName } from "./server.js";

function newRow(transaction) {
  const [id, , , thread] = transaction;
  const [row] = rows([transaction]);
  const end = html("button", { type: "button" }, "End");
  end.addEventListener("click", reporting(async () => {
    if (confirm(`Roll back transaction ${id} of the thread ${thread}, in the store ${storeName()}?`)) {
      await post("end", { id });
    }
  }));
  row.dataset.id = id;
  row.append(html("td", {}, end));
  return row;
}

/** Keeps the rows that stay, since replacing a button between press and release would lose the click. */
export function showTransactions(transactions) {
  const table = byId("transactions");
  const unshown = new Map(transactions.map((transaction) => [String(transaction[0]), transaction]));
  for (const row of [...table.rows]) {
    if (unshown.has(row.dataset.id)) {
      unshown.get(row.dataset.id).forEach((cell, index) => (row.cells[index].textContent = cell));
      unshown.delete(row.dataset.id);
    } else {
      row.remove();
    }
  }
  table.append(...[...unshown.values()].map(newRow));
}
