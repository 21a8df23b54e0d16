// The page as a whole: which view is shown, Start and Stop, and a new job.

import { all, byId, counted, setText } from "./dom.js";
import { showErrors, showFields } from "./fields.js";
import { showFiles } from "./files.js";
import { attempt, changed, follow, isRunning, isSettled, job, onChange, save, send, uploadsOf } from "./job.js";
import { showUnits, spellOutUnits } from "./lengths.js";
import { showReading } from "./reading.js";
import { isCompiling, showResult } from "./result.js";
import { showFront, showStock } from "./stock.js";
import { focusPart, showTable, totalCopies } from "./table.js";

const narrow = matchMedia("(max-width: 939px)"); // as in page.css
const LATE_CLICK = 700; // milliseconds after a search has ended, in which a press was still meant for Stop
let view = null; // "parts" or "layout"
let isStarting = false;
let ranUntil = -Infinity;

function turnTo(name) {
  view = name;
  changed();
}

/** In a narrow window there are no tabs: each view stands at its place in the flow, for the Tab key too. */
function placeViews() {
  const [welcome, tabs, parts, layout] = ["welcome", "tabs", "parts-view", "layout-view"].map(byId);
  if (narrow.matches) {
    byId("files-step").after(welcome, parts);
    byId("search-step").after(layout);
  } else {
    byId("stage").append(welcome, tabs, parts, layout);
  }
  changed();
}

function showViews() {
  const hasSearch = Boolean(job.state.search);
  const isEmpty = !uploadsOf("parts").length && !hasSearch;
  if (isEmpty) view = "parts";
  view ??= hasSearch ? "layout" : "parts";
  byId("offline").hidden = !job.offline;
  byId("welcome").hidden = !isEmpty;
  byId("tabs").hidden = isEmpty;
  byId("clear").hidden = isEmpty;
  for (const name of ["parts", "layout"]) {
    const isShown = narrow.matches ? name === "parts" || hasSearch : name === view;
    byId(`${name}-view`).hidden = isEmpty || !isShown;
    byId(`${name}-tab`).setAttribute("aria-selected", name === view);
    byId(`${name}-tab`).tabIndex = name === view ? 0 : -1;
  }
  setText(byId("count"), job.parts.length ? totalCopies().toLocaleString("en") : "");
}

function status() {
  const { search, review, reading } = job.state;
  if (job.uploading || (reading && job.parts.length !== uploadsOf("parts").length)) return "Reading the files…";
  if (isCompiling()) return "Compiling the packing kernel: under a minute, and only once.";
  if (isRunning()) return search.curve.length ? "Searching. Stop keeps the best layout." : "Starting…";
  if (!uploadsOf("parts").length) return "Add parts to begin.";
  if (reading || !review) return "Checking the job…";
  if (review.errors.stock) return "The job needs stock that holds its parts.";
  if (Object.keys(review.errors).length) return "Something needs correcting first.";
  return `Ready to pack ${counted(totalCopies(), "part")}.`;
}

function startLabel() {
  if (isRunning()) return "Stop";
  return job.state.search?.summary ? "Start again" : "Start";
}

function showStart() {
  const button = byId("start");
  const { search } = job.state;
  if (button.classList.contains("stop")) ranUntil = search?.phase === "done" ? performance.now() : -Infinity;
  setText(byId("status"), status());
  setText(button, startLabel());
  button.classList.toggle("stop", isRunning());
  button.setAttribute("aria-busy", isStarting || search?.phase === "stopping");
  button.setAttribute("aria-disabled", !isRunning() && !uploadsOf("parts").length);
  document.title = isRunning() && search.figures.length ? `${search.figures[0].text} · binpack2d` : "binpack2d";
  document.body.toggleAttribute("data-settled", isSettled() && !isStarting);
}

/** Go to the cause of an error, wherever in the page that is. */
function reveal(field) {
  const [name, key] = field.split(":");
  if (name === "file" || byId("parts-view").querySelector(`[data-error="${name}"]`)) turnTo("parts");
  if (key && (name === "quantity" || name === "rotations")) return focusPart(key, name);
  requestAnimationFrame(() => {
    const place = name === "file" ? byId("notices") : document.querySelector(`[data-error="${field}"]`);
    const inputs = all(name === "stock" ? "[data-supply]:not([hidden]) input" : `[aria-describedby="error-${field}"]`);
    const emptySide = inputs.slice(0, 2).find((input) => !input.value);
    (emptySide ?? inputs[0])?.focus();
    place?.scrollIntoView({ block: "nearest" });
  });
}

async function startOrStop() {
  if (isStarting || (!isRunning() && !uploadsOf("parts").length)) return;
  if (isRunning()) return attempt("start", "POST", "stop");
  if (performance.now() < ranUntil + LATE_CLICK) return;
  isStarting = true;
  const answer = await attempt("start", "POST", "start");
  const faults = Object.keys(answer?.review.errors ?? {});
  const obstacle = faults.find((field) => field.startsWith("file:")) ?? faults[0];
  job.startTried = Boolean(obstacle);
  if (obstacle) reveal(obstacle);
  else if (answer) turnTo("layout");
  isStarting = false;
  changed();
  if (answer && !obstacle && narrow.matches) {
    byId("layout-view").hidden = false;
    setTimeout(() => byId("layout-view").scrollIntoView(), 100);
  }
}

async function beginAnew(path) {
  await save();
  job.errors = {};
  job.startTried = false;
  await send("files", "POST", path);
  turnTo("parts");
}

byId("start").addEventListener("click", (event) => {
  const isSecondClick = event.detail > 1; // a double click is one wish
  if (!isSecondClick) startOrStop();
});
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat) startOrStop();
});
byId("example").addEventListener("click", async () => {
  await beginAnew("example");
  byId("start").focus({ preventScroll: true });
});
byId("clear").addEventListener("click", () => byId("confirm").showModal());
byId("keep").addEventListener("click", () => byId("confirm").close());
byId("discard").addEventListener("click", () => {
  byId("confirm").close();
  beginAnew("clear");
});
for (const name of ["parts", "layout"]) byId(`${name}-tab`).addEventListener("click", () => turnTo(name));
byId("tabs").addEventListener("keydown", ({ key }) => {
  if (key !== "ArrowLeft" && key !== "ArrowRight") return;
  turnTo(view === "parts" ? "layout" : "parts");
  byId(`${view}-tab`).focus();
});
document.addEventListener("show-file", () => turnTo("parts"));
narrow.addEventListener("change", placeViews);

onChange(
  spellOutUnits,
  showViews,
  showFiles,
  showStock,
  showFront,
  showFields,
  showTable,
  showReading,
  showResult,
  showStart,
  showErrors,
  showUnits,
);
placeViews();
follow();
