// What a viewer shows, made from the server's documents. Lengths have y upwards, and a box is [left, bottom, right, top].
//
// A scene has `panels` (files or sheets), `items` (parts), `lines` and `ends`. A matrix is in the order of a canvas.

import { counted, rounded, sizeWords } from "./dom.js";

const GAP = 0.1; // between panels, of their typical side: room for a caption
const LEAST_GAP = 0.035; // of the widest panel, for files of very different sizes
export const ROW_GAP = 1.3; // between rows, in gaps
const PADDING = 0.03; // around a file's content, of its longer side
const TRIED_WIDTHS = 40;
const shapes = new WeakMap();

function boxOf(lines) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const line of lines) {
    for (let index = 0; index < line.length; index++) {
      const axis = index % 2;
      box[axis] = Math.min(box[axis], line[index]);
      box[axis + 2] = Math.max(box[axis + 2], line[index]);
    }
  }
  return box[0] <= box[2] ? box : [0, 0, 0, 0];
}

/** Paths count from a corner of their own, since a canvas keeps too few digits for a drawing far from its origin. */
function pathOf(lines, [left, bottom], isClosed) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0] - left, line[1] - bottom);
    for (let index = 2; index < line.length; index += 2) path.lineTo(line[index] - left, line[index + 1] - bottom);
    if (isClosed) path.closePath();
  }
  return path;
}

export function shapeOf(part) {
  if (!shapes.has(part)) {
    const box = boxOf(part.rings);
    const marks = part.marks?.length ? pathOf(part.marks, box, false) : null;
    const room = [part.room[0] - box[0], part.room[1] - box[1], part.room[2]];
    shapes.set(part, { box, size: part.size, path: pathOf(part.rings, box, true), marks, room, name: part.name });
  }
  return shapes.get(part);
}

/** Boxes of these sizes in rows from the top, no wider than `limit`: their lower-left `corners`, and the `box` of all. */
function inRows(sizes, gap, limit) {
  const corners = [];
  let x = 0;
  let top = 0;
  let rowHeight = 0;
  let width = 0;
  for (const [across, up] of sizes) {
    if (x > 0 && x + across > limit) {
      x = 0;
      top -= rowHeight + ROW_GAP * gap;
      rowHeight = 0;
    }
    corners.push([x, top - up]);
    rowHeight = Math.max(rowHeight, up);
    width = Math.max(width, x + across);
    x += across + gap;
  }
  return { corners, gap, box: [0, top - rowHeight, width, 0] };
}

/** `inRows`, as wide as best fills a frame of this aspect. */
function arranged(sizes, aspect, gapShare = GAP) {
  const widest = sizes.reduce((most, [x]) => Math.max(most, x), 0);
  const typicalSide = sizes.reduce((sum, [x, y]) => sum + Math.sqrt(x * y), 0) / sizes.length;
  const gap = Math.max(LEAST_GAP * widest, gapShare * typicalSide);
  const total = sizes.reduce((sum, [x]) => sum + x + gap, 0);
  const frameHeight = ({ box: [, bottom, right] }) => Math.max(right / aspect, -bottom);
  let best = null;
  for (let step = 0; step <= TRIED_WIDTHS; step++) {
    const rows = inRows(sizes, gap, widest * (total / widest) ** (step / TRIED_WIDTHS));
    if (!best || frameHeight(rows) < frameHeight(best)) best = rows;
  }
  return best;
}

function item(shape, matrix, more) {
  const [a, b, c, d, x, y] = matrix;
  const [length, width] = shape.size;
  const corner = (along, across) => [x + a * along + c * across, y + b * along + d * across];
  const box = boxOf([corner(0, 0), corner(length, 0), corner(0, width), corner(length, width)]);
  return { shape, matrix, box, ...more };
}

const emptyScene = ({ box, gap }) => ({ box, gap, panels: [], items: [], lines: [], ends: [] });

/** A drawing's parts stay where they were drawn. Those of a table all start at the origin, so they are put into rows. */
function fileContent(file, aspect) {
  const boxes = file.parts.map((part) => shapeOf(part).box);
  if (file.lines.length || !file.parts.length) {
    return { box: boxOf([...boxes, ...file.lines.map((line) => line.points), ...file.open_ends]), corners: boxes };
  }
  const sizes = file.parts.map((part) => part.size);
  return arranged(sizes, aspect, 2 * GAP);
}

/** A file's content with its `padding`, and the `size` of both in millimetres. */
function filePanel(file, aspect) {
  const content = fileContent(file, aspect);
  const [left, bottom, right, top] = content.box;
  const padding = PADDING * Math.max(right - left, top - bottom) || 1;
  const size = [right - left, top - bottom].map((side) => (side + 2 * padding) * file.millimetres);
  return { file, content, padding, size };
}

function linesOf(file, box, matrix) {
  const groups = new Map();
  for (const { pattern, kind, guess, points } of file.lines) {
    const key = JSON.stringify([pattern, kind, guess]);
    if (!groups.has(key)) groups.set(key, { pattern, kind, guess, matrix, lines: [] });
    groups.get(key).lines.push(points);
  }
  return [...groups.values()].map(({ lines, ...group }) => ({ ...group, path: pathOf(lines, box, false) }));
}

/** All files at one scale, so that one with a wrong unit stands out. */
export function readingScene(allFiles, fills, aspect) {
  const files = allFiles.filter((file) => file.parts.length || file.lines.length);
  if (!files.length) return null;
  const panels = files.map((file) => filePanel(file, aspect));
  const sizes = panels.map((panel) => panel.size);
  const rows = arranged(sizes, aspect);
  const scene = emptyScene(rows);
  panels.forEach((panel, number) => addFile(scene, panel, rows.corners[number], fills));
  return scene;
}

function addFile(scene, { file, content, padding, size }, [left, bottom], fills) {
  const [length, width] = size;
  const scale = file.millimetres;
  const place = ([x, y]) => [
    left + (x - content.box[0] + padding) * scale,
    bottom + (y - content.box[1] + padding) * scale,
  ];
  const matrixAt = (corner) => [scale, 0, 0, scale, ...place(corner)];
  scene.panels.push({
    id: file.token,
    box: [left, bottom, left + length, bottom + width],
    path: pathOf([[0, 0, length, 0, length, width, 0, width]], [0, 0], true),
    caption: file.path,
    isFaint: true,
  });
  file.parts.forEach((part, index) => {
    const details = `${sizeWords(part.size, file.units)}, ${counted(part.holes, "hole")}`;
    const more = { key: part.key, fill: fills.get(part.key), details, isBare: file.lines.length > 0 };
    scene.items.push(item(shapeOf(part), matrixAt(content.corners[index]), more));
  });
  scene.lines.push(...linesOf(file, content.box, matrixAt(content.box)));
  for (const end of file.open_ends) scene.ends.push(place(end));
}

export function layoutScene(layout, pieces, aspect) {
  if (!layout.sheets.length) return null;
  const sizes = layout.sheets.map((sheet) => sheet.size);
  const rows = arranged(sizes, aspect);
  const poses = layout.poses.map((pose) => posedShape(pose, pieces[pose.piece], layout.unit));
  const scene = emptyScene(rows);
  layout.sheets.forEach((sheet, number) => addSheet(scene, sheet, rows.corners[number], poses));
  return scene;
}

/** A shape's path counts from the corner of its box, so `x` and `y` are where the pose takes that corner. */
function posedShape({ matrix, angle, mirrored }, piece, unit) {
  const [a, b, c, d, x, y] = matrix;
  const shape = shapeOf(piece);
  const [left, bottom] = shape.box;
  const phrases = [sizeWords(shape.size, unit), angle && `turned ${rounded(angle, 4)}°`, mirrored && "mirrored"];
  return {
    shape,
    turn: [a, b, c, d],
    x: x + a * left + c * bottom,
    y: y + b * left + d * bottom,
    more: { fill: piece.fill, details: phrases.filter(Boolean).join(", ") },
  };
}

function addSheet(scene, { size, rings, remnant, caption, placements }, [left, bottom], poses) {
  scene.panels.push({
    box: [left, bottom, left + size[0], bottom + size[1]],
    path: pathOf(rings, [0, 0], true),
    remnant: pathOf(remnant, [0, 0], true),
    caption,
  });
  for (let index = 0; index < placements.length; index += 3) {
    const pose = poses[placements[index]];
    const x = left + placements[index + 1] + pose.x;
    const y = bottom + placements[index + 2] + pose.y;
    scene.items.push(item(pose.shape, [...pose.turn, x, y], pose.more));
  }
}
