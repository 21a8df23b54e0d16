// Painting a scene on a canvas. A view puts the point (x, y) at (view.x + x * view.scale, view.y - y * view.scale).

import { ROW_GAP } from "./scenes.js";

const PART_INK = "#27323c"; // on the parts' own colours, which are light in either theme
const SMALLEST_STROKED = 5; // pixels: the outline of a smaller part would hide it
const SMALLEST_MARKED = 16;
const LABEL_SIZES = [9, 14];
const LETTER_WIDTH = 0.58; // of the font's size, on average
const CAPTION_HEIGHT = 13;
const FEWEST_LETTERS = 5;
const DASHES = [5, 3];
const THUMBNAIL = [40, 32];

const colourOf = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const font = (size) => `${size}px ${getComputedStyle(document.documentElement).fontFamily}`;
export const toScreen = (view, x, y) => [view.x + x * view.scale, view.y - y * view.scale];

/** Draw next in the coordinates of something with this matrix. The result is one pixel in those. */
function enter(context, view, [a, b, c, d, x, y]) {
  const ratio = view.ratio;
  const scale = view.scale * ratio;
  context.setTransform(
    a * scale,
    -b * scale,
    c * scale,
    -d * scale,
    view.x * ratio + x * scale,
    view.y * ratio - y * scale,
  );
  return 1 / (view.scale * Math.hypot(a, b));
}

const enterScreen = (context, view) => context.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);

function isVisible(view, [left, bottom, right, top]) {
  const { x, y, scale } = view;
  return (
    x + right * scale > 0 && x + left * scale < view.width && y - bottom * scale > 0 && y - top * scale < view.height
  );
}

export function paintScene(context, scene, view) {
  const items = scene.items.filter((item) => isVisible(view, item.box));
  context.lineJoin = "round";
  paintPanels(context, scene, view);
  paintParts(context, items, view);
  for (const line of scene.lines) {
    paintLine(context, view, line, colourOf(line.kind), line.kind === "open" ? 2.5 : 0.95);
  }
  enterScreen(context, view);
  paintLabels(context, items, view);
  paintOpenEnds(context, scene.ends, view);
}

function paintParts(context, items, view) {
  context.strokeStyle = PART_INK;
  for (const { shape, matrix, fill, isBare } of items) {
    const pixel = enter(context, view, matrix);
    const pixels = Math.max(...shape.size) / pixel;
    context.fillStyle = fill;
    context.fill(shape.path, "evenodd");
    if (isBare || pixels < SMALLEST_STROKED) continue;
    context.lineWidth = pixel * Math.min(0.95 / view.ratio, pixels / 40); // a line under one dot wide is far quicker
    context.stroke(shape.path);
    context.lineWidth /= 2;
    if (shape.marks && pixels > SMALLEST_MARKED) context.stroke(shape.marks);
  }
}

function paintOpenEnds(context, ends, view) {
  context.strokeStyle = colourOf("open");
  context.lineWidth = 2;
  for (const end of ends) {
    context.beginPath();
    context.arc(...toScreen(view, ...end), 8, 0, 2 * Math.PI);
    context.stroke();
  }
}

function paintPanels(context, scene, view) {
  const fill = colourOf("sheet");
  const spare = colourOf("remnant");
  const edge = colourOf("sheet-edge");
  const faintEdge = colourOf("line");
  const ink = colourOf("muted");
  Object.assign(context, { font: font(12), textAlign: "left", textBaseline: "alphabetic" });
  for (const { box, path, remnant, caption, isFaint } of scene.panels.filter((panel) => isVisible(view, panel.box))) {
    context.lineWidth = enter(context, view, [1, 0, 0, 1, box[0], box[1]]);
    Object.assign(context, { fillStyle: fill, strokeStyle: isFaint ? faintEdge : edge });
    context.fill(path, "evenodd");
    context.fillStyle = spare;
    if (remnant) context.fill(remnant, "evenodd");
    context.stroke(path);
    const isInTopRow = box[3] >= scene.box[3] - scene.gap;
    const roomAbove = ROW_GAP * scene.gap * view.scale;
    if (!isInTopRow && roomAbove < CAPTION_HEIGHT) continue;
    enterScreen(context, view);
    const [x, y] = toScreen(view, box[0], box[3]);
    context.fillStyle = ink;
    context.fillText(shortened(context, caption, (box[2] - box[0] + scene.gap / 2) * view.scale), x, y - 5);
  }
}

/** A caption that is too wide loses its last phrases, and then its last letters. */
function shortened(context, caption, room) {
  const phrases = caption.split(" · ");
  const share = () => room / context.measureText(phrases.join(" · ")).width;
  while (phrases.length > 1 && share() < 1) phrases.pop();
  if (share() >= 1) return phrases.join(" · ");
  const letters = Math.floor(phrases[0].length * share()) - 1;
  return letters < FEWEST_LETTERS ? "" : `${phrases[0].slice(0, letters)}…`;
}

function paintLine(context, view, { path, matrix, guess }, colour, width) {
  const pixel = enter(context, view, matrix);
  Object.assign(context, { strokeStyle: colour, lineWidth: width * pixel });
  context.setLineDash(guess ? DASHES.map((length) => length * pixel) : []);
  context.stroke(path);
  context.setLineDash([]);
}

/** A name is written where it fits into the largest circle of its part. */
function paintLabels(context, items, view) {
  const [smallest, largest] = LABEL_SIZES;
  const fonts = new Map();
  Object.assign(context, { fillStyle: PART_INK, textAlign: "center", textBaseline: "middle" });
  for (const { shape, matrix } of items) {
    const [x, y, radius] = shape.room;
    const [a, b, c, d, e, f] = matrix;
    const diameter = 2 * radius * view.scale * Math.hypot(a, b);
    const size = Math.floor(Math.min(largest, diameter / Math.hypot(LETTER_WIDTH * shape.name.length, 1)));
    if (size < smallest) continue;
    if (!fonts.has(size)) fonts.set(size, font(size));
    context.font = fonts.get(size);
    context.fillText(shape.name, ...toScreen(view, a * x + c * y + e, b * x + d * y + f));
  }
}

/** Over the scene: the part or the lines that the user points at. */
export function paintEmphasis(context, view, items, lines) {
  const colour = colourOf("accent");
  for (const { shape, matrix } of items) paintLine(context, view, { path: shape.path, matrix }, colour, 2.5);
  for (const line of lines) paintLine(context, view, { ...line, guess: false }, colour, 3);
}

/** The part under a point of the screen. */
export function itemAt(context, scene, view, [across, down]) {
  const [x, y] = [(across - view.x) / view.scale, (view.y - down) / view.scale];
  return scene.items.find(({ box, shape, matrix }) => {
    if (x < box[0] || x > box[2] || y < box[1] || y > box[3]) return false;
    enter(context, view, matrix);
    return context.isPointInPath(shape.path, across * view.ratio, down * view.ratio, "evenodd");
  });
}

export function paintThumbnail(canvas, { path, size }, fill) {
  const [width, height] = THUMBNAIL;
  const ratio = devicePixelRatio;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const scale = Math.min((width - 2) / size[0], (height - 2) / size[1]);
  const view = { scale, ratio, x: (width - size[0] * scale) / 2, y: (height + size[1] * scale) / 2 };
  const context = canvas.getContext("2d");
  const pixel = enter(context, view, [1, 0, 0, 1, 0, 0]);
  context.lineWidth = 0.6 * pixel;
  context.fillStyle = fill;
  context.strokeStyle = PART_INK;
  context.fill(path, "evenodd");
  context.stroke(path);
}
