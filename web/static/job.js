// The page's copy of the job. The server keeps the original, so a reload loses nothing.

const TYPING_PAUSE = 350; // milliseconds after the last key, before the form is sent
const RETRY_PAUSE = 1500;
const LARGEST_FAREWELL = 60_000; // bytes that a browser still sends while it leaves a page

/** `form`, `parts`, `pieces` and `layout` are the server's documents. `errors` are those of this page's requests. */
export const job = {
  state: null,
  form: null,
  parts: [],
  pieces: null,
  layout: null,
  versions: {},
  errors: {},
  offline: false,
  uploading: 0,
  startTried: false,
  heardAt: 0,
  formsTaken: 0,
};

const views = [];
let isDue = false;
let saveTimer = 0;
let isUnsaved = false;
let saving = Promise.resolve();
let savesUnderWay = 0;

/** Each view brings a part of the page up to date, and is cheap when nothing that it shows has changed. */
export const onChange = (...added) => views.push(...added);

export function changed() {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    if (job.state && job.form) views.forEach((view) => view());
  });
}

export const uploadsOf = (purpose) => job.state.uploads.filter((upload) => upload.purpose === purpose);
export const isRunning = () => ["waiting", "searching", "stopping"].includes(job.state.search?.phase);
export const isSettled = () => !isUnsaved && !savesUnderWay && !job.state.reading && !job.uploading;

/** Call it after changing `job.form`. What is `unfinished` waits for the next `save`. */
export function edited({ typing = false, unfinished = false } = {}) {
  isUnsaved = true;
  delete job.errors.start;
  clearTimeout(saveTimer);
  if (!unfinished) saveTimer = setTimeout(save, typing ? TYPING_PAUSE : 0);
  changed();
}

/** Resolves once the server has the form. Forms go one after the other, so the last one holds. */
export function save() {
  if (isUnsaved) {
    isUnsaved = false;
    savesUnderWay++;
    saving = saving.then(async () => {
      const body = JSON.stringify(job.form);
      const state = await send("start", "PUT", "form", { body, keepalive: body.length < LARGEST_FAREWELL });
      if (state) job.versions.form = state.versions.form;
      else isUnsaved = true;
      savesUnderWay--;
      changed();
    });
  }
  return saving;
}

export function addError(place, message) {
  job.errors[place] = [job.errors[place], message].filter(Boolean).join("\n");
}

/** The server's answer; or null, with the error shown at `place`. */
export async function send(place, method, path, options = {}) {
  try {
    const response = await fetch(`api/${path}`, { method, ...options });
    const answer = await response.json();
    if (response.ok) return answer;
    addError(place, answer.error);
  } catch {
    job.errors[place] = "The server did not answer.";
  }
  changed();
  return null;
}

/** Send a request that starts afresh: the form goes first, and the error of the last attempt is cleared. */
export async function attempt(place, method, path) {
  await save();
  delete job.errors[place];
  changed();
  return send(place, method, path);
}

/** Keep up with the server for as long as the page is open. Each request waits there until there is news. */
export async function follow() {
  for (;;) {
    try {
      const seen = job.offline ? "" : (job.state?.revision ?? "");
      const response = await fetch(`api/state?seen=${seen}`);
      await takeIn(await response.json());
      if (job.offline) {
        job.errors = {};
        save();
      }
      job.offline = false;
    } catch {
      job.offline = true;
      await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE));
    }
    changed();
  }
}

async function takeIn(state) {
  const heardAt = performance.now();
  if (job.state && state.server !== job.state.server) {
    job.versions = {};
    isUnsaved = true; // a new server has no files, but it gets what was entered
  }
  await saving;
  const news = await newerDocuments(state.versions);
  const hasNewerForm = isUnsaved || savesUnderWay || news.form?.version <= job.versions.form;
  if (hasNewerForm) delete news.form;
  if (news.form) job.formsTaken++;
  for (const [name, { version, content }] of Object.entries(news)) {
    job.versions[name] = version;
    job[name] = content;
  }
  job.state = state;
  job.heardAt = heardAt;
}

/** By name, the `version` and `content` of each document that has changed. One that the server lacks is empty. */
async function newerDocuments(versions) {
  const news = {};
  for (const name of ["form", "parts", "pieces", "layout"]) {
    if (!(name in versions)) {
      news[name] = { version: 0, content: name === "parts" ? [] : null };
    } else if (versions[name] > (job.versions[name] ?? 0)) {
      const response = await fetch(`api/documents/${name}`);
      news[name] = { version: Number(response.headers.get("Version")), content: await response.json() };
    }
  }
  return news;
}

addEventListener("pagehide", save);
document.addEventListener("visibilitychange", save);
