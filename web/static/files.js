// Choosing, dropping, listing and removing files.

import { all, byId, counted, make, rebuild } from "./dom.js";
import { errorSlot, textInput } from "./fields.js";
import { addError, attempt, changed, job, send, uploadsOf } from "./job.js";

const ERROR_PLACES = { parts: "files", stock: "stock", front: "agent" };
const DROP_NOUNS = { parts: "parts", stock: "stock", front: "a front" };

async function upload(files, purpose) {
  const place = ERROR_PLACES[purpose];
  delete job.errors[place];
  delete job.errors.start;
  job.uploading++;
  changed();
  for (const file of files) {
    const refusal = tooLarge(file);
    const query = new URLSearchParams({ name: file.name });
    if (refusal) addError(place, refusal);
    else await send(place, "POST", `uploads/${purpose}?${query}`, { body: file });
  }
  job.uploading--;
  if (purpose === "parts") document.dispatchEvent(new CustomEvent("show-file"));
  changed();
}

/** The server refuses it too, but a browser that is still sending may not hear why. */
function tooLarge({ name, size }) {
  const limit = job.state.upload_limit;
  return size > limit && `${name}: the file is larger than the page's limit of ${limit / 2 ** 20} MB`;
}

/** A file that is dropped on the stock or on the front, while that waits for one, is meant for it. */
function purposeAt(target) {
  if (target.closest?.("#stock-step") && job.form.supply === "stock") return "stock";
  return target.closest?.("#search-step") && job.form.agent === "front" ? "front" : "parts";
}

for (const purpose of Object.keys(ERROR_PLACES)) {
  const chooser = byId(`choose-${purpose}`);
  for (const button of all(`[data-choose=${purpose}]`)) button.addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    upload([...chooser.files], purpose);
    chooser.value = "";
  });
}
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("dropping").hidden = false;
  byId("dropping").textContent = `Drop to add ${DROP_NOUNS[purposeAt(event.target)]}`;
});
addEventListener("dragleave", (event) => {
  const hasLeftWindow = !event.relatedTarget;
  if (hasLeftWindow) byId("dropping").hidden = true;
});
addEventListener("drop", (event) => {
  byId("dropping").hidden = true;
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  upload([...event.dataTransfer.files], purposeAt(event.target));
});

function removeButton({ token, name, purpose }) {
  const onclick = () => {
    document.querySelector(`[data-choose=${purpose}]`).focus();
    attempt(ERROR_PLACES[purpose], "DELETE", `uploads/${token}`);
  };
  const attributes = {
    class: "quiet",
    id: `remove-${token}`,
    "aria-label": `Remove ${name}`,
    title: "Remove",
    onclick,
  };
  return make("button", attributes, "✕");
}

function about(file) {
  if (!file) return job.state.reading ? "reading…" : "not read";
  if (file.error) return "cannot be used yet";
  const warnings = file.warnings.length && counted(file.warnings.length, "warning");
  return [counted(file.parts.length, "part"), file.units ?? "no unit", warnings].filter(Boolean).join(" · ");
}

function partsEntry(upload, file) {
  const { token, name } = upload;
  const onclick = () => document.dispatchEvent(new CustomEvent("show-file", { detail: token }));
  const sets = textInput(() => job.form.sets, token, `sets:${token}`, {
    id: `sets-${token}`,
    value: job.form.sets[token],
    placeholder: "1",
    inputmode: "numeric",
    "aria-label": `Sets of ${name}`,
  });
  return make(
    "li",
    { class: Boolean(file?.error) && "refused" },
    make(
      "button",
      { class: "about", id: `show-${token}`, title: `${name}\nUnit: ${file?.units_from ?? ""}`, onclick },
      make("span", {}, name),
      make("span", { class: "hint" }, about(file)),
    ),
    make("label", { title: "Sets of all that the file holds" }, "×", sets),
    removeButton(upload),
    errorSlot(`sets:${token}`),
  );
}

export function showFiles() {
  const uploads = uploadsOf("parts");
  const read = new Map(job.parts.map((file) => [file.token, file]));
  byId("no-files").hidden = uploads.length > 0;
  const isWaiting = job.state.reading && read.size < uploads.length;
  const shown = [uploads, job.versions.parts, job.formsTaken, isWaiting];
  rebuild(byId("files"), shown, () => uploads.map((upload) => partsEntry(upload, read.get(upload.token))));
  for (const purpose of ["stock", "front"]) {
    rebuild(byId(`${purpose}-files`), uploadsOf(purpose), () => uploadsOf(purpose).map(plainEntry));
  }
}

function plainEntry(upload) {
  const name = make("span", { class: "about" }, make("span", {}, upload.name));
  return make("li", {}, name, removeButton(upload));
}
