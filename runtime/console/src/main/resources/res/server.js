import { byId, show } from "./dom.js";

const root = location.origin + location.pathname.replace(/\/$/, "");

/** What is shown is in the fragment of the address, so that it can be linked to: store, path, and from or before. */
export const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export const storeName = () => place().store || "default";

export const linkTo = (target) => `#${new URLSearchParams({ store: storeName(), ...target })}`.replaceAll("%2F", "/");

async function ask(path, options) {
  const response = await fetch(root + path, options);
  const body = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (!response.ok || body.error) {
    throw new Error(body.error);
  }
  return body;
}

export const get = (file, parameters = {}) => ask(`/${file}?${new URLSearchParams({ store: storeName(), ...parameters })}`);

export const post = (action, parameters) => ask("", {
  method: "POST",
  headers: { "X-Coppice-Token": byId("coppice").dataset.token },
  body: new URLSearchParams({ action, store: storeName(), ...parameters }),
});

export function showProblem(text) {
  show("problem", text);
  byId("problem").hidden = !text;
}

/** Wraps an asynchronous action, so that its failure is shown and its success clears the last one. */
export const reporting = (action) => () => action().then(() => showProblem(""), (failure) => showProblem(failure.message));
