// The unit beside each length. The server decides it: see typed_lengths.py.

import { all } from "./dom.js";
import { edited, job } from "./job.js";

const LONGEST_UNIT = 4; // letters that fit beside a number
const ENDS_IN_UNIT = /[\p{L}"'″′”’]\.?\s*$|['′’]|\dm\d/u; // the last two are as in 4' 6 and 1m20

/** Where the form keeps a field's texts: the object, and their names in it. */
function placeOf(field) {
  const [kind, number] = field.split(":");
  return kind === "sheet" ? [job.form.sheets[number], ["length", "width"]] : [job.form, [field]];
}

/** Write its unit after a number that would mean something else if it were typed now, so that it survives editing. */
export function spellOutUnits() {
  for (const [field, length] of Object.entries(job.state.review?.lengths ?? {})) {
    const isNeeded = length.needs_unit || (job.offline && length.is_plain); // a new server would not know it
    const [holder, names] = placeOf(field);
    if (!isNeeded || !length.unit || !holder) continue;
    const isAsReviewed = names.every((name, side) => (holder[name] ?? "").trim() === length.texts[side]);
    if (!isAsReviewed) continue;
    names.forEach((name, side) => {
      if (length.texts[side]) holder[name] = `${length.texts[side]} ${length.unit}`;
    });
    job.formsTaken++;
    edited();
  }
}

/** What a plain number means in each length, and the gaps that the files ask for where none is typed. */
export function showUnits() {
  const { review } = job.state;
  for (const label of all(".length")) {
    const input = label.firstElementChild;
    const unit = review?.lengths?.[label.dataset.field ?? input.name]?.unit ?? review?.unit ?? "";
    label.dataset.unit = ENDS_IN_UNIT.test(input.value) ? "" : unit.slice(0, LONGEST_UNIT);
  }
  for (const name of ["spacing", "margin"]) {
    const fromFiles = job.form[name] ? null : review?.gaps?.[name];
    document.querySelector(`[name=${name}]`).placeholder = fromFiles || "0";
  }
}
