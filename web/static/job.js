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

/** `view` brings a part of the page up to date, and is cheap when nothing that it shows has changed. */
export const onChange = (view) => views.push(view);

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

/** Call it after changing `job.form`. */
export function edited({ typing = false } = {}) {
  isUnsaved = true;
  delete job.errors.start;
  clearTimeout(saveTimer);
  saveTimer = setTimeout(save, typing ? TYPING_PAUSE : 0);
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
      isUnsaved ||= !state;
      savesUnderWay--;
      changed();
    });
  }
  return saving;
}

/** The server's answer; or null, with the error shown at `place`. */
export async function send(place, method, path, options = {}) {
  try {
    const response = await fetch(`api/${path}`, { method, ...options });
    const answer = await response.json();
    if (response.ok) return answer;
    job.errors[place] = [job.errors[place], answer.error].filter(Boolean).join("\n");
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
      await takeIn(await (await fetch(`api/state?seen=${seen}`)).json());
      if (job.offline) job.errors = {};
      if (job.offline) save();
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
  const news = {};
  for (const name of ["form", "parts", "pieces", "layout"]) {
    if (!(name in state.versions)) news[name] = [0, name === "parts" ? [] : null];
    else if (state.versions[name] > (job.versions[name] ?? 0)) {
      const response = await fetch(`api/documents/${name}`);
      news[name] = [Number(response.headers.get("Version")), await response.json()];
    }
  }
  if (isUnsaved || savesUnderWay || news.form?.[0] <= job.versions.form) delete news.form;
  if (news.form) job.formsTaken++;
  for (const [name, [version, content]] of Object.entries(news)) [job.versions[name], job[name]] = [version, content];
  Object.assign(job, { state, heardAt });
}

addEventListener("pagehide", save);
document.addEventListener("visibilitychange", save);
