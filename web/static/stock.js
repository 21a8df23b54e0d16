// The steps at the side that have more than plain fields: the stock, and the front of the search.

import { all, byId, make, rebuild, setText } from "./dom.js";
import { errorSlot, notice, textInput } from "./fields.js";
import { edited, job } from "./job.js";

byId("add-sheet").addEventListener("click", () => {
  job.form.sheets.push({});
  edited();
  queueMicrotask(() => byId(`length-${job.form.sheets.length - 1}`).focus());
});

function sheetEntry(sheet, number, sheets) {
  const input = (name, field, attributes) =>
    textInput(() => job.form.sheets[number], name, field, {
      id: `${name}-${number}`,
      value: sheet[name],
      ...attributes,
    });
  const side = (title, name) =>
    make(
      "label",
      {},
      title,
      make("span", { class: "length", "data-field": `sheet:${number}` }, input(name, `sheet:${number}`)),
    );
  const detail = (title, name, attributes) => make("label", { class: "detail" }, title, input(name, "", attributes));
  const onclick = () => {
    job.form.sheets.splice(number, 1);
    byId("add-sheet").focus();
    edited();
  };
  const title = make("h3", {}, `Size ${number + 1}`);
  const remove = make("button", { class: "link", onclick }, "Remove");
  return make(
    "div",
    { class: "sheet", id: `sheet-${number}`, role: "group", "aria-label": `Sheet size ${number + 1}` },
    sheets.length > 1 && make("div", { class: "title" }, title, remove),
    side("Length", "length"),
    side("Width", "width"),
    detail("In stock", "quantity", { placeholder: "enough", inputmode: "numeric" }),
    detail("Price", "price", { placeholder: "none", inputmode: "decimal" }),
    detail("Material", "material", { placeholder: "any", list: "materials" }),
    errorSlot(`sheet:${number}`),
  );
}

export function showStock() {
  const { form, state } = job;
  for (const block of all("[data-supply]")) block.hidden = block.dataset.supply !== form.supply;
  rebuild(byId("sheets"), [form.sheets.length, job.formsTaken], () => form.sheets.map(sheetEntry));
  const own = [...new Set(job.parts.flatMap((file) => file.stock))];
  setText(byId("own-stock"), own.length ? `Leave it empty to use the files' own: ${own.slice(0, 3).join(", ")}.` : "");
  const kinds = job.state.uploads.some((upload) => upload.purpose === "stock") ? (state.review?.stock ?? []) : [];
  rebuild(byId("stock-read"), kinds, () => kinds.map((kind) => make("li", {}, kind)));
  const warnings = state.review?.warnings ?? [];
  rebuild(byId("job-warnings"), warnings, () => warnings.map((warning) => notice("warning", warning)));
}

export function showFront() {
  const members = job.state.review?.members ?? [];
  byId("front").hidden = job.form.agent !== "front";
  byId("member").hidden = !members.length;
  rebuild(byId("member").lastElementChild, members, () =>
    members.map((text, value) => make("option", { value }, text)),
  );
}
