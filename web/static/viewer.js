// A picture to zoom, pan and point at, by mouse, touch or keyboard.
//
// The scene is painted on a canvas out of sight. While the view moves and painting is slow, that copy is only shifted
// and scaled, and it is painted anew when the view rests. So moving costs the same for any number of parts.

import { make } from "./dom.js";
import { KEYS, ZOOM_STEP, listenForGestures } from "./gestures.js";
import { itemAt, paintEmphasis, paintScene, toScreen } from "./painter.js";

const QUICK_PAINT = 10; // milliseconds that fit into every frame
const REST = 140; // milliseconds without a move, after which the picture is made sharp
const PAINT_PAUSE = 5; // times as long as the last painting took, before a newer layout is painted
const PADDING = { side: 18, top: 30, bottom: 44 }; // pixels, with room for a caption and for the buttons
const ZOOM_RANGE = [0.5, 2000]; // of the scale that shows everything
const STILL_FILLS = 0.8; // a layout that has shrunk to no less of the view keeps it, so that it is seen to shrink

export class Viewer {
  #view = { x: 0, y: 0, scale: 1, width: 0, height: 0, ratio: 1 };
  #copy = document.createElement("canvas");
  #tip = make("div", { class: "tip", role: "status" });
  #emphasis = {};
  #cost = 0;
  #paintedAt = 0;
  #restsAt = 0;
  #canvas;
  #build;
  #scene;
  #copyView;
  #fitted;
  #isMoved;
  #pointed;
  #pointer;
  #frame;
  #restTimer;

  /** `onPick` gets the part that is clicked. */
  constructor(element, onPick = () => {}) {
    const label = `${element.dataset.label}. ${KEYS}`;
    const canvas = make("canvas", { tabindex: 0, role: "application", "aria-label": label });
    this.#canvas = canvas;
    const button = (text, title, onclick) =>
      make("button", { class: "quiet", title, "aria-label": title, onclick }, text);
    const buttons = [
      button("−", "Zoom out", () => this.#zoom(1 / ZOOM_STEP)),
      button("+", "Zoom in", () => this.#zoom(ZOOM_STEP)),
      button("Fit", "Show all", () => this.fit()),
    ];
    element.append(canvas, this.#tip, make("div", { class: "zoom" }, buttons));
    listenForGestures(canvas, {
      shift: (across, down) => this.#shift(across, down),
      zoom: (factor, centre) => this.#zoom(factor, centre),
      fit: () => this.fit(),
      step: (direction) => this.#step(direction),
      pointAt: (pointer) => this.#pointAt(pointer),
      pick: () => this.#pointed && onPick(this.#pointed),
    });
    new ResizeObserver(() => this.#resize()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#request({ afresh: true }));
  }

  /** `build(aspect)` gives the scene. The view stays where the user has put it, unless the scene `isNew`. */
  show(build, { isNew }) {
    this.#build = build;
    if (isNew) {
      this.#isMoved = false;
      this.#fitted = null;
    }
    this.#arrange();
  }

  /** Show everything, or the panel with this id. */
  fit(id) {
    const panel = id && this.#scene?.panels.find((each) => each.id === id);
    this.#isMoved = Boolean(panel);
    if (this.#scene) this.#fitTo((panel || this.#scene).box);
  }

  /** Outline the part with this `key`, or the lines of this `pattern`. */
  emphasise(emphasis) {
    this.#emphasis = emphasis;
    this.#request();
  }

  get #room() {
    const { width, height } = this.#view;
    return [Math.max(1, width - 2 * PADDING.side), Math.max(1, height - PADDING.top - PADDING.bottom)];
  }

  #scaleFor([left, bottom, right, top]) {
    return Math.min(this.#room[0] / (right - left), this.#room[1] / (top - bottom));
  }

  #fitTo(box) {
    const scale = this.#scaleFor(box);
    const middle = PADDING.top + this.#room[1] / 2;
    Object.assign(this.#view, {
      scale,
      x: (this.#view.width - scale * (box[0] + box[2])) / 2,
      y: middle + (scale * (box[1] + box[3])) / 2,
    });
    this.#fitted = box;
    this.#request({ afresh: true });
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const ratio = devicePixelRatio;
    Object.assign(this.#view, { width, height, ratio });
    for (const canvas of [this.#canvas, this.#copy]) {
      canvas.width = Math.round(width * ratio);
      canvas.height = Math.round(height * ratio);
    }
    this.#fitted = null;
    this.#arrange();
    this.#paint();
  }

  #arrange() {
    if (!this.#view.width || !this.#view.height) return;
    this.#scene = this.#build?.(this.#room[0] / this.#room[1]);
    if (this.#scene && !this.#isMoved && !this.#stillFills(this.#scene.box)) this.#fitTo(this.#scene.box);
    this.#pointAt(this.#pointer);
    this.#sharpen(this.#paintedAt + PAINT_PAUSE * this.#cost - performance.now());
  }

  /** Whether a box is as high as the one that the view was fitted to, and only a little narrower. */
  #stillFills([, bottom, right]) {
    if (!this.#fitted) return false;
    const [, fittedBottom, fittedRight] = this.#fitted;
    const share = right / fittedRight;
    return bottom === fittedBottom && share > STILL_FILLS && share <= 1;
  }

  /** Paint anew: at once if that is quick, or else after this delay, and not before the view rests. */
  #sharpen(delay) {
    if (this.#cost < QUICK_PAINT) return this.#request({ afresh: true });
    this.#restsAt = Math.max(this.#restsAt, performance.now() + delay);
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => this.#request({ afresh: true }), this.#restsAt - performance.now());
  }

  #request({ afresh = false } = {}) {
    if (afresh) this.#copyView = null;
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      this.#paint();
    });
  }

  #paint() {
    const view = this.#view;
    const scene = this.#scene;
    const context = this.#canvas.getContext("2d");
    context.reset();
    if (!scene || !view.width || !view.height) return;
    const start = performance.now();
    const isFresh = !this.#copyView;
    if (isFresh) {
      this.#copy.getContext("2d").reset();
      paintScene(this.#copy.getContext("2d"), scene, view);
      this.#copyView = { ...view };
    }
    const old = this.#copyView;
    const zoom = view.scale / old.scale;
    context.setTransform(zoom, 0, 0, zoom, (view.x - old.x * zoom) * view.ratio, (view.y - old.y * zoom) * view.ratio);
    context.drawImage(this.#copy, 0, 0);
    if (isFresh) {
      this.#cost = performance.now() - start;
      this.#paintedAt = start;
    }
    const { key, pattern } = this.#emphasis;
    const items = [this.#pointed, key && scene.items.find((item) => item.key === key)].filter(Boolean);
    const lines = scene.lines.filter((line) => line.pattern === pattern);
    paintEmphasis(context, view, items, lines);
  }

  #shift(across, down) {
    this.#view.x += across;
    this.#view.y += down;
    this.#isMoved = true;
    this.#pointAt(null);
    this.#request();
    this.#sharpen(REST);
  }

  #zoom(wanted, [across, down] = [this.#view.width / 2, this.#view.height / 2]) {
    if (!this.#scene) return;
    const view = this.#view;
    const [least, most] = ZOOM_RANGE.map((share) => (share * this.#scaleFor(this.#scene.box)) / view.scale);
    const factor = Math.min(Math.max(most, 1), Math.max(least, wanted));
    view.scale *= factor;
    this.#shift((view.x - across) * (factor - 1), (view.y - down) * (factor - 1));
  }

  #step(direction) {
    const items = this.#scene?.items ?? [];
    const view = this.#view;
    const now = items.indexOf(this.#pointed);
    const firstOrLast = direction > 0 ? 0 : -1;
    const next = now < 0 ? firstOrLast : now + direction;
    const item = items.at(next % items.length);
    if (!item) return;
    const middle = () => toScreen(view, (item.box[0] + item.box[2]) / 2, (item.box[1] + item.box[3]) / 2);
    const [x, y] = middle();
    if (x < 0 || y < 0 || x > view.width || y > view.height) this.#shift(view.width / 2 - x, view.height / 2 - y);
    this.#point(item, middle());
  }

  #pointAt(pointer) {
    this.#pointer = pointer;
    const item = pointer && this.#scene && itemAt(this.#canvas.getContext("2d"), this.#scene, this.#view, pointer);
    this.#point(item, pointer);
  }

  #point(item, place) {
    const tip = this.#tip;
    if (item !== this.#pointed) {
      tip.replaceChildren();
      if (item) tip.append(make("b", {}, item.shape.name), make("span", {}, item.details));
      this.#pointed = item;
      this.#request();
    }
    if (!item) return;
    const isLow = place[1] + 24 + tip.offsetHeight > this.#view.height;
    tip.style.left = `${Math.max(4, Math.min(place[0] + 14, this.#view.width - tip.offsetWidth - 4))}px`;
    tip.style.top = `${isLow ? place[1] - 10 - tip.offsetHeight : place[1] + 18}px`;
  }
}
