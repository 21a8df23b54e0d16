// How the files were read: the drawing, its errors and warnings, and the role of each colour or layer.

import { byId, counted, make, rebuild, setText } from "./dom.js";
import { notice, setRole } from "./fields.js";
import { job } from "./job.js";
import { readingScene } from "./scenes.js";
import { fillsOfParts, focusPart } from "./table.js";
import { Viewer } from "./viewer.js";

const ROLES = ["cut", "mark", "ignore", "part"];
const KINDS = {
  outline: "outline",
  hole: "hole",
  slit: "open cut",
  mark: "mark",
  ignore: "ignored",
  open: "not closed",
};
const MOST_PENS = 200;
const MOST_WARNINGS = 100;

const viewer = new Viewer(byId("drawing"), (item) => focusPart(item.key));
let drawn = { version: null, files: null, fills: null };

document.addEventListener("show-file", ({ detail: token }) => requestAnimationFrame(() => viewer.fit(token)));
document.addEventListener("point-at-part", ({ detail: key }) => viewer.emphasise({ key }));
byId("rule").addEventListener("change", ({ target }) => {
  const [, pattern, role] = /^(.*?)(?:=([^=]*))?$/.exec(target.value.trim());
  if (pattern) setRole(pattern.trim(), role?.trim().toLowerCase() || "?");
  target.value = "";
});

/** Roles hold for all files at once, so their pens are listed together. A rule for no pen gets a row too. */
function pens() {
  const found = new Map();
  for (const pen of job.parts.flatMap((file) => file.pens)) {
    found.set(pen.pattern, { ...pen, lines: pen.lines + (found.get(pen.pattern)?.lines ?? 0) });
  }
  const rules = job.form.roles.filter(([pattern]) => !found.has(pattern)).map(([pattern]) => ({ pattern }));
  return [...[...found.values()].slice(0, MOST_PENS), ...rules];
}

/** The text of the choice that sets no role. */
function automaticLabel({ role, lines }, chosen) {
  if (!lines) return "remove rule";
  return chosen ? "automatic" : `${role} (auto)`;
}

function penEntry(pen) {
  const { pattern, colour, guess, lines } = pen;
  const chosen = job.form.roles.find(([other]) => other === pattern)?.[1] ?? "";
  const select = make(
    "select",
    {
      id: `role-${pattern}`,
      class: Boolean(chosen) && "changed",
      "aria-label": `Role of ${pattern}`,
      onchange: () => setRole(pattern, select.value),
    },
    make("option", { value: "" }, automaticLabel(pen, chosen)),
    [...new Set([...ROLES, chosen])].map((each) => each && make("option", {}, each)),
  );
  select.value = chosen;
  const swatch = make("span", { class: "swatch" });
  if (/^#[0-9a-f]{6}$/i.test(colour)) swatch.style.background = colour;
  const point = () => viewer.emphasise({ pattern });
  const leave = () => viewer.emphasise({});
  const hint = lines && make("span", { class: "hint" }, counted(lines, "line"), guess && !chosen && ", a guess");
  const name = make("span", { class: "name" }, pattern, hint);
  const listeners = { onpointerenter: point, onpointerleave: leave, onfocusin: point, onfocusout: leave };
  return make("li", listeners, swatch, name, select);
}

function notices() {
  const title = (file) => (job.parts.length > 1 ? file.path : "");
  const warnings = job.parts.flatMap((file) => file.warnings.map((warning) => ["warning", warning, title(file)]));
  const more = warnings.length - MOST_WARNINGS;
  return [
    ...job.parts.filter((file) => file.error).map((file) => notice("error", file.error)),
    ...warnings.slice(0, MOST_WARNINGS).map((entry) => notice(...entry)),
    more > 0 && notice("warning", `And ${counted(more, "more warning")}: \`binpack2d inspect\` lists them all.`),
  ];
}

/** Where the unit comes from, since a wrong one is the commonest mistake. */
function unitNote() {
  const silent = job.parts.filter((file) => file.parts.length && !file.units).map((file) => file.path);
  if (silent.length) {
    const more = silent.length > 3 ? " and others" : "";
    return `No unit is stated in ${silent.slice(0, 3).join(", ")}${more}. “Work in” gives one.`;
  }
  const [file, ...others] = job.parts;
  return file?.units_from && !others.length && !job.form.file_units ? `Unit: ${file.units} (${file.units_from}).` : "";
}

function legend() {
  const lines = job.parts.flatMap((file) => file.lines);
  const kinds = new Set(lines.map((line) => line.kind));
  const entry = (colour, text, look = false) => {
    const key = make("i", { class: look });
    key.style.color = `var(--${colour})`;
    return make("li", {}, key, text);
  };
  return [
    ...Object.entries(KINDS).map(([kind, text]) => kinds.has(kind) && entry(kind, text)),
    lines.some((line) => line.guess) && entry("muted", "a guess", "guess"),
    job.parts.some((file) => file.open_ends.length) && entry("open", "open end", "end"),
  ];
}

export function showReading() {
  const version = job.versions.parts;
  byId("reading").hidden = job.parts.length > 0 || !job.state.reading;
  rebuild(byId("notices"), version, notices);
  setText(byId("unit-note"), unitNote());
  rebuild(byId("legend"), version, legend);
  rebuild(byId("roles"), [version, job.form.roles], () => pens().map(penEntry));
  const hasRoles = byId("roles").children.length > 0;
  byId("roles-title").hidden = !hasRoles;
  byId("roles").hidden = !hasRoles;

  const fills = fillsOfParts();
  if (version === drawn.version && fills === drawn.fills) return;
  const files = JSON.stringify(job.parts.map((file) => [file.token, file.units, file.units_from]));
  viewer.show((aspect) => readingScene(job.parts, fills, aspect), { isNew: files !== drawn.files });
  drawn = { version, files, fills };
}
