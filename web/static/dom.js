// Making and updating elements. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];

/** An element. An attribute named "on…" is a listener, and children that are false or empty are left out. */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** Only if it differs, so that a selection stays and a screen reader is not told again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const builtFrom = new WeakMap();

/** Replace the children if what they show has changed. The focus and the caret stay with the element of the same id. */
export function rebuild(element, shown, build) {
  const signature = JSON.stringify(shown);
  if (builtFrom.get(element) === signature) return;
  builtFrom.set(element, signature);
  const focused = element.contains(document.activeElement) ? document.activeElement : {};
  const { id, selectionStart, selectionEnd } = focused;
  element.replaceChildren(...build().filter(Boolean));
  const successor = id && byId(id);
  if (!successor) return;
  successor.focus({ preventScroll: true });
  if (selectionStart != null) successor.setSelectionRange(selectionStart, selectionEnd);
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const rounded = (value, digits = 5) => String(Number(value.toPrecision(digits)));
export const sizeWords = ([length, width], unit) => `${rounded(length, 4)} × ${rounded(width, 4)} ${unit ?? ""}`.trim();
