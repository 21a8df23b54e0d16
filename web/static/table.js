// The list of parts, where each one's quantity, rotations and material are corrected.

import { all, byId, counted, make, rebuild, rounded, setText, sizeWords } from "./dom.js";
import { currentErrors, errorSlot, textInput } from "./fields.js";
import { changed, edited, job } from "./job.js";
import { paintThumbnail } from "./painter.js";
import { shapeOf } from "./scenes.js";

const PAGE = 50; // rows at a time, so that thousands of parts cost no more than a few
const LEFT_OUT = "#9aa3ad44";

let page = 0;
let bulkEdits = 0;
let known = { parts: null, entries: [], wanted: "", fills: new Map() };

function entries() {
  if (known.parts !== job.parts) {
    known = {
      ...known,
      parts: job.parts,
      entries: job.parts.flatMap((file) => file.parts.map((part) => ({ file, part }))),
      wanted: "",
    };
  }
  return known.entries;
}

function listed() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const words = ({ file, part }) =>
    `${part.name} ${file.path} ${job.form.changes[part.key]?.material ?? part.material}`;
  return wanted ? entries().filter((entry) => words(entry).toLowerCase().includes(wanted)) : entries();
}

function copiesOf(part) {
  const typed = Number(job.form.changes[part.key]?.quantity?.trim() || NaN);
  return Number.isInteger(typed) && typed >= 0 ? typed : part.quantity;
}

export const totalCopies = () => entries().reduce((sum, { part }) => sum + copiesOf(part), 0);

/** By key, the colour that each part will have in the layout. It is the same object until one changes. */
export function fillsOfParts() {
  const wanted = JSON.stringify(entries().map(({ part }) => copiesOf(part) > 0));
  if (wanted === known.wanted) return known.fills;
  known.wanted = wanted;
  known.fills = new Map();
  let number = 0;
  for (const { file, part } of entries()) {
    if (copiesOf(part)) {
      known.fills.set(part.key, file.fills[number % file.fills.length]);
      number++;
    } else {
      known.fills.set(part.key, LEFT_OUT);
    }
  }
  return known.fills;
}

/** Turn to a part's row, and put the focus into one of its inputs. */
export function focusPart(key, name = "quantity") {
  if (!listed().some(({ part }) => part.key === key)) byId("filter").value = "";
  page = Math.floor(listed().findIndex(({ part }) => part.key === key) / PAGE);
  changed();
  queueMicrotask(() => byId(`${name}-${key}`)?.focus());
}

function changesOf(part) {
  job.form.changes[part.key] ??= {};
  return job.form.changes[part.key];
}

function rotationsOf(part) {
  if (part.rotations === "free") return "free";
  if (part.rotations) return part.rotations.map((angle) => rounded(angle)).join(",");
  if (job.form.rotations.trim()) return job.form.rotations.trim();
  if (part.turns_freely) return "free";
  return part.grain === null ? "0,90,180,270" : "by grain";
}

function nameCell(file, part) {
  const phrases = [
    job.parts.length > 1 && file.path,
    part.thickness !== null && `${rounded(part.thickness)} thick`,
    part.grain !== null && `grain ${rounded(part.grain, 4)}°`,
    part.slits && counted(part.slits, "slit"),
    part.marks && counted(part.marks, "mark"),
  ];
  const details = phrases.filter(Boolean).join(" · ");
  const thumbnail = make("canvas", { "aria-hidden": "true" });
  const words = make("span", {}, part.name, make("span", { class: "hint", title: details }, details));
  return make("th", { scope: "row" }, make("div", {}, thumbnail, words));
}

function inputCell(part, name, attributes) {
  const field = `${name}:${part.key}`;
  const input = textInput(() => changesOf(part), name, field, {
    id: `${name}-${part.key}`,
    value: job.form.changes[part.key]?.[name],
    "aria-label": `${name} of ${part.name}`,
    ...attributes,
  });
  return make("td", {}, input, errorSlot(field));
}

function row({ file, part }) {
  const point = () => document.dispatchEvent(new CustomEvent("point-at-part", { detail: part.key }));
  const leave = () => document.dispatchEvent(new CustomEvent("point-at-part"));
  return make(
    "tr",
    { onpointerenter: point, onfocusin: point, onpointerleave: leave, onfocusout: leave },
    nameCell(file, part),
    make("td", {}, sizeWords(part.size, file.units)),
    make("td", {}, String(part.holes)),
    inputCell(part, "quantity", { placeholder: part.quantity, inputmode: "numeric" }),
    inputCell(part, "rotations", { list: "turns", placeholder: "" }),
    inputCell(part, "material", { list: "materials", placeholder: part.material || "any" }),
  );
}

function turnPage(step) {
  page += step;
  byId("rows").closest(".scroll").scrollTop = 0;
  changed();
}
byId("previous").addEventListener("click", () => turnPage(-1));
byId("next").addEventListener("click", () => turnPage(1));
byId("filter").addEventListener("input", () => turnPage(-page));
byId("rows").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
  const cell = event.target.closest("td");
  const neighbour = event.shiftKey ? cell.parentElement.previousElementSibling : cell.parentElement.nextElementSibling;
  neighbour?.cells[cell.cellIndex].firstElementChild.focus();
});
for (const input of all("[data-all]")) {
  input.addEventListener("change", () => {
    for (const { part } of listed()) changesOf(part)[input.dataset.all] = input.value.trim();
    input.value = "";
    bulkEdits++;
    edited();
  });
}

export function showTable() {
  const matching = listed();
  const lastPage = Math.max(0, Math.ceil(matching.length / PAGE) - 1);
  page = Math.max(0, Math.min(page, lastPage));
  const shown = matching.slice(page * PAGE, (page + 1) * PAGE);
  const keys = shown.map(({ part }) => part.key);
  rebuild(byId("rows"), [job.versions.parts, keys, job.formsTaken, bulkEdits], () => shown.map(row));
  refreshRows(shown);
  showPages(matching.length, shown.length, lastPage);
  offerMaterials();
}

/** What can change without the rows being built anew. */
function refreshRows(shown) {
  const fills = fillsOfParts();
  const stockError = currentErrors().stock ?? "";
  shown.forEach(({ part }, number) => {
    const element = byId("rows").children[number];
    element.classList.toggle("left-out", !copiesOf(part));
    element.classList.toggle("blamed", stockError.includes(`'${part.name}'`));
    byId(`rotations-${part.key}`).placeholder = rotationsOf(part);
    const thumbnail = element.querySelector("canvas");
    const fill = fills.get(part.key);
    if (thumbnail.dataset.fill !== fill) {
      thumbnail.dataset.fill = fill;
      paintThumbnail(thumbnail, shapeOf(part), fill);
    }
  });
}

function showPages(listedCount, shownCount, lastPage) {
  byId("pages").hidden = !lastPage;
  byId("previous").setAttribute("aria-disabled", page === 0);
  byId("next").setAttribute("aria-disabled", page === lastPage);
  setText(byId("range"), `${page * PAGE + 1}–${page * PAGE + shownCount} of ${listedCount.toLocaleString("en")}`);
  byId("all").hidden = listedCount < 2;
  setText(byId("all-title"), `Set for all ${counted(listedCount, "listed part")}`);
}

/** The suggestions stand still while one is being typed. */
function offerMaterials() {
  if (document.activeElement.matches("[list=materials]")) return;
  const typed = [...job.form.sheets, ...Object.values(job.form.changes), ...entries().map(({ part }) => part)];
  const materials = [...new Set(typed.map((each) => each.material).filter(Boolean))];
  rebuild(byId("materials"), materials, () => materials.map((value) => make("option", { value })));
}
