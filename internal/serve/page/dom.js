// Small helpers for the document. Text only ever enters it as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function showError(error) {
  if (error.name === "AbortError") return;
  byId("error-text").textContent = error.message;
  byId("error").hidden = false;
}

export function hideError() {
  byId("error").hidden = true;
}

let working = 0;

// whileBusy runs work under the progress bar, and shows its failure.
export async function whileBusy(work) {
  document.body.ariaBusy = ++working > 0;
  try {
    await work();
  } catch (error) {
    showError(error);
  } finally {
    document.body.ariaBusy = --working > 0;
  }
}
