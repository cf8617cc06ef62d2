import { byId, html, onSubmit, rows, show } from "./dom.js";
import { get, linkTo, place, reporting } from "./server.js";

export const nodeLink = ([name, path]) => html("a", { href: linkTo({ path }) }, name || "(no name)");

function pageLinks(path, { previous: [before], next: [from] }) {
  const link = (text, exists, target) => html("a", exists ? { href: linkTo({ path, ...target }) } : {}, text);
  return before === undefined && from === undefined ? [] : [
    link("First", before !== undefined, {}),
    link("Previous", before !== undefined, { before }),
    link("Next", from !== undefined, { from }),
    link("Last", from !== undefined, { before: "" }),
  ];
}

export const showTree = reporting(async () => {
  const asked = location.hash;
  const target = { path: "/", ...place() };
  byId("go").elements.path.value = target.path;
  byId("go").elements.from.value = "";
  const node = await get("node.json", target).catch((failure) => {
    ["attributes", "pages", "children"].forEach((id) => show(id));
    show("trail", nodeLink(["/", "/"]));
    throw failure;
  });
  // The answer for a place that the user has already left may come last.
  if (asked === location.hash) {
    show("trail", ...[["/", "/"], ...node.trail].map(nodeLink));
    show("attributes", ...rows(node.attributes));
    show("pages", ...pageLinks(target.path, node));
    show("children", ...node.children.map(nodeLink));
  }
});

onSubmit("go", ({ path, from }) => {
  const link = linkTo({ path: path || "/", ...(from && { from }) });
  if (link === location.hash) {
    showTree();
  }
  location.hash = link;
});
