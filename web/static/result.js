// The layout as it improves, its figures, the downloads and the command.

import { drawCurve } from "./curve.js";
import { all, byId, make, rebuild, setText } from "./dom.js";
import { notice } from "./fields.js";
import { attempt, changed, isRunning, isSettled, job } from "./job.js";
import { layoutScene } from "./scenes.js";
import { Viewer } from "./viewer.js";

const TICK = 250; // milliseconds between two steps of the clock
const LONG_VALUE = 9; // characters that fit a tile in large type
const WORD = /(?:--\S+ (?!--))?(?:'[^']*'|"[^"]*"|\S)+/g; // of the command, with its flag: a line does not end inside

byId("shell").value = navigator.userAgent.includes("Windows") ? "powershell" : "posix";

const viewer = new Viewer(byId("layout"));
let drawn = {};
let writersWarnings = {};
let isOutdated = false;

export const isCompiling = () => job.state.compiling || job.state.search?.compiling;

for (const button of all("[data-download]")) {
  button.addEventListener("click", async () => {
    if (button.ariaBusy === "true") return;
    const path = `downloads/${button.dataset.download}`;
    button.setAttribute("aria-busy", "true");
    const answer = await attempt("download", "POST", path);
    button.removeAttribute("aria-busy");
    if (!answer) return;
    writersWarnings[path] = answer.warnings;
    make("a", { href: `api/${path}`, download: answer.name }).click();
    changed();
  });
}
byId("copy").addEventListener("click", async ({ target }) => {
  getSelection().selectAllChildren(byId("command"));
  await navigator.clipboard.writeText(chosenCommand(job.state.search));
  target.textContent = "Copied";
  setTimeout(() => (target.textContent = "Copy"), 1500);
});
byId("shell").addEventListener("change", changed);
setInterval(() => {
  if (job.state?.search && isRunning() && !job.offline) showClock(job.state.search);
}, TICK);

function clockWords({ phase, time_limit: limit, curve }, now, isTimed) {
  if (isTimed && limit) return `${Math.floor(Math.min(now, limit))} of ${limit} s`;
  if (isTimed) return `${now.toFixed(0)} s`;
  return curve.length && phase !== "failed" ? `${now.toFixed(1)} s` : "";
}

function showClock(search) {
  const limit = search.time_limit;
  const sinceNews = isRunning() ? (performance.now() - job.heardAt) / 1000 : 0;
  const now = search.seconds + sinceNews;
  const isTimed = isRunning() && search.phase !== "waiting";
  const progress = byId("progress");
  progress.hidden = !(isTimed && limit);
  if (limit) {
    progress.max = limit;
    progress.value = now;
  }
  if (byId("clock")) setText(byId("clock"), clockWords(search, now, isTimed));
  if (search.curve.length) showCurve(search, now, isTimed && limit ? limit : now);
}

/** A point of the curve is the seconds, and then the value of each figure. */
function showCurve({ curve, figures }, now, end) {
  const hasMoved = (_, index) => curve.some((point) => point[index + 1] !== curve[0][index + 1]);
  const plotted = Math.max(0, figures.findIndex(hasMoved)); // the cost stands still until a whole sheet is saved
  const points = curve.map((point) => [point[0], point[plotted + 1]]);
  setText(byId("history").firstElementChild, `${figures[plotted].label} over time`);
  drawCurve(byId("curve"), points, now, end);
}

/** What stands in place of the picture, if anything: a `title`, a `text` or an `error`, and whether it `isBusy`. */
function placeholder(search) {
  if (!search) return { title: "No layout yet", text: "Choose the stock, and press Start." };
  if (search.phase === "failed") return { title: "The search failed", error: search.error };
  if (job.layout) return job.layout.sheets.length ? null : { title: "No part fits the stock" };
  if (!isRunning()) return { title: "Stopped before the first layout", text: "Press Start to try again." };
  if (isCompiling()) {
    const text = "This takes under a minute, and only once: later searches start at once.";
    return { title: "Compiling the packing kernel", text, isBusy: true };
  }
  return { title: search.phase === "waiting" ? "Getting ready" : "Finding a first layout", isBusy: true };
}

function placeholderElements({ title, text, error, isBusy }) {
  return [
    isBusy && make("span", { class: "spinner" }),
    make("h2", {}, title),
    error ? notice("error", error) : make("p", {}, text),
  ];
}

function outcome({ phase, summary, left_over: leftOver, warnings = [] }) {
  const titles = {
    waiting: "Starting",
    searching: "Searching",
    stopping: "Stopping",
    done: "Finished",
    stopped: "Stopped",
    failed: "Failed",
  };
  return [
    make("div", { class: "title" }, make("h2", {}, titles[phase]), make("span", { id: "clock", class: "hint" })),
    summary && make("p", { class: "hint good" }, "✓ Verified on the true shapes"),
    leftOver && notice("error", summary.split("\n\n").at(-1)),
    ...warnings.map((warning) => notice("warning", warning)),
    isOutdated &&
      notice("warning", "The job has changed since this search began. Start again to pack it as it is now."),
  ];
}

function tile({ label, text, note }) {
  return make(
    "div",
    {},
    make("dt", {}, label),
    make("dd", { class: text.length > LONG_VALUE ? "value long" : "value" }, text),
    make("dd", { class: "hint" }, note),
  );
}

function showPicture(search) {
  const waiting = placeholder(search);
  byId("waiting").hidden = !waiting;
  byId("layout").inert = Boolean(waiting);
  rebuild(byId("waiting"), [waiting, job.form.partial], () => (waiting ? placeholderElements(waiting) : []));
  const { layout, pieces, versions } = job;
  if (layout === drawn.layout) return;
  const belongs = layout && pieces && versions.layout > versions.pieces;
  viewer.show((aspect) => belongs && layoutScene(layout, pieces, aspect), { isNew: pieces !== drawn.pieces });
  drawn = { layout, pieces };
}

function showDownloads(search) {
  byId("downloads").hidden = !search?.summary;
  byId("again").hidden = !search?.summary;
  if (!search?.summary) {
    writersWarnings = {};
    delete job.errors.download;
    return;
  }
  for (const button of all(".buttons button")) {
    button.classList.toggle("primary", button.dataset.download === search.cut_format);
  }
  const warnings = Object.values(writersWarnings).flat();
  rebuild(byId("download-warnings"), warnings, () => warnings.map((warning) => notice("warning", warning)));
  setText(byId("summary"), search.summary);
  showCommand(search);
}

/** Only a rare sign in a name, such as $ or %, makes the shells differ. */
const shellsDiffer = (search) => new Set(Object.values(search.commands)).size > 1;
const chosenCommand = (search) => search.commands[byId("shell").value];

function showCommand(search) {
  byId("shell").hidden = !shellsDiffer(search);
  const command = chosenCommand(search);
  const spans = () => command.match(WORD).map((word) => make("span", {}, word));
  const withSpaces = () => spans().flatMap((span) => [" ", span]);
  rebuild(byId("command"), command, () => withSpaces().slice(1));
  const notes = [];
  if (search.has_table) notes.push("Its files include sheets.csv, which holds the sheets that you typed.");
  if (search.time_limit || search.phase === "stopped") {
    notes.push("A search that the clock or Stop ends can give another layout each time.");
  }
  setText(byId("command-note"), notes.join(" "));
}

export function showResult() {
  const { search, review } = job.state;
  if (!search) isOutdated = false;
  else if (isSettled()) isOutdated = search.job !== review?.job || Object.keys(review.errors).length > 0;
  showPicture(search);
  showDownloads(search);
  const figures = search && search.phase !== "failed" ? search.figures : [];
  rebuild(byId("outcome"), [search?.phase, search?.summary, isOutdated], () => (search ? outcome(search) : []));
  rebuild(byId("figures"), figures, () => figures.map(tile));
  byId("history").hidden = !figures.length;
  byId("progress").hidden = true;
  if (search) showClock(search);
}
