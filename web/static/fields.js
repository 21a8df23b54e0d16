// The inputs that are named after a field of the form, and the errors beside them.

import { all, byId, make, setText } from "./dom.js";
import { changed, edited, job, save, uploadsOf } from "./job.js";

const named = all(":is(input, select)[name]");
const ROLE_ADVICE = /--role (?:(['"])((?:(?!\1).)+=(?:cut|mark|ignore|part))\1|(@[a-z]+=[a-z]+))/g;
const COLUMN_ADVICE = /--column (?:"([^";]+=[a-z]+)"|(?!NAME=)([^\s";]+=[a-z]+))/g;
const HALF_TYPED_UNIT = /[^a-z]m$/i; // it may become mm or mil, and other numbers must not take it meanwhile

for (const input of named) {
  input.autocomplete = "off";
  input.spellcheck = false;
  const slot = document.querySelector(`[data-error="${input.name}"]`);
  if (slot) {
    slot.id = `error-${input.name}`;
    input.setAttribute("aria-describedby", slot.id);
  }
  input.addEventListener("input", () => {
    job.form[input.name] = input.type === "checkbox" ? input.checked : input.value;
    edited(urgencyOf(input));
  });
}
document.addEventListener("focusout", () => {
  save();
  setTimeout(changed);
});

function urgencyOf(input) {
  return { typing: input.type === "text", unfinished: input.matches(".length *") && HALF_TYPED_UNIT.test(input.value) };
}

export function showFields() {
  for (const input of named) {
    const value = job.form[input.name];
    if (input.type === "radio") input.checked = input.value === value;
    else if (input.type === "checkbox") input.checked = value;
    else if (input.value !== value) input.value = value;
  }
  byId("saw-hint").hidden = !job.form.saw;
  for (const fold of all("details:has(input)")) {
    const isSet = (input) => (input.type === "checkbox" ? input.checked !== input.defaultChecked : input.value);
    const count = all("input[name]", fold).filter(isSet).length;
    setText(fold.firstElementChild, count ? `More options (${count} set)` : "More options");
  }
}

/** An input for `entries[name]`, which is a value somewhere inside the form. `field` is where its error is filed. */
export function textInput(entries, name, field, attributes) {
  const oninput = ({ target }) => {
    if (target.value) entries()[name] = target.value;
    else delete entries()[name];
    edited(urgencyOf(target));
  };
  return make("input", {
    autocomplete: "off",
    spellcheck: "false",
    "aria-describedby": `error-${field}`,
    oninput,
    ...attributes,
  });
}

export const errorSlot = (field) => make("p", { "data-error": field, id: `error-${field}` });

/** Whether the form or any file names some. */
function hasStock() {
  const { supply, sheets, roll } = job.form;
  if (job.parts.some((file) => file.stock.length)) return true;
  if (supply === "sheets") return sheets.some((sheet) => sheet.length || sheet.width);
  if (supply === "roll") return Boolean(roll.trim());
  return uploadsOf("stock").length > 0;
}

/** The errors of the last review, by field. What the user has just not come to yet is no error until Start. */
export function currentErrors() {
  const errors = { ...job.state.review?.errors };
  if (!job.startTried) {
    if (!hasStock()) delete errors.stock;
    if (!uploadsOf("front").length) delete errors.agent;
    job.form.sheets.forEach((sheet, number) => {
      const isUnfinished = !sheet.length || !sheet.width;
      if (isUnfinished && byId(`sheet-${number}`)?.matches(":focus-within")) delete errors[`sheet:${number}`];
    });
  }
  return errors;
}

export function showErrors() {
  const errors = { ...currentErrors(), ...job.errors };
  for (const slot of all("[data-error]")) {
    const message = errors[slot.dataset.error] ?? "";
    if (message === slot.textContent) continue;
    slot.setAttribute("role", "alert");
    setText(slot, message);
    if (message) slot.closest("details")?.setAttribute("open", "");
    for (const input of all(`[aria-describedby="${slot.id}"]`)) input.setAttribute("aria-invalid", Boolean(message));
  }
}

export function setRole(pattern, role) {
  job.form.roles = job.form.roles.filter(([other]) => other !== pattern);
  if (role) job.form.roles.push([pattern, role]);
  edited();
}

function addColumn(choice) {
  job.form.columns = [job.form.columns.trim(), choice].filter(Boolean).join("; ");
  edited();
}

/** A message in the command line's words, with a button for each option in it that can be given as it stands. */
export function notice(kind, message, title = "") {
  return make("div", { class: kind }, title && make("b", {}, title), message, remedies(message));
}

function remedies(message) {
  const fill = (name, value) => () => {
    job.form[name] = value;
    edited();
  };
  const offers = new Map();
  for (const [, , quoted, guess] of message.matchAll(ROLE_ADVICE)) {
    const [, pattern, role] = /(.*)=(.*)/.exec(quoted ?? guess);
    offers.set(`Read ${pattern} as ${role}`, () => setRole(pattern, role));
  }
  for (const [, quoted, bare] of message.matchAll(COLUMN_ADVICE)) {
    const [choice, heading, meaning] = /(.*)=(.*)/.exec(quoted ?? bare);
    const text = meaning === "ignore" ? `Ignore column ${heading}` : `Read column ${heading} as ${meaning}`;
    offers.set(text, () => addColumn(choice));
  }
  const gap = /--gap (\d[\d.]*[a-z]*)/.exec(message)?.[1];
  if (gap) offers.set(`Close gaps up to ${gap}`, fill("gap", gap));
  if (message.includes("--skip-open") && !job.form.skip_open) {
    offers.set("Skip open outlines", fill("skip_open", true));
  }
  if (message.includes("--partial") && !job.form.partial) {
    offers.set("Allow parts to be left over", fill("partial", true));
  }
  const buttons = [...offers].map(([text, onclick]) => make("button", { onclick }, text));
  return buttons.length > 0 && make("div", { class: "remedies" }, buttons);
}
