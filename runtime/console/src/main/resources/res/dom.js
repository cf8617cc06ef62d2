// Strings become text nodes here and nowhere else, so stored text can never be markup.
function fill(element, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (id) => document.getElementById(id);

export const show = (id, ...children) => byId(id).replaceChildren(...children);

export const onSubmit = (id, action) => byId(id).addEventListener("submit", (event) => {
  event.preventDefault();
  action(Object.fromEntries(new FormData(event.target)));
});

export const rows = (table) => table.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, String(cell)))));
