// What a viewer shows, made from the server's documents. Lengths have y upwards, and a box is [left, bottom, right, top].
//
// A scene has `panels` (files or sheets), `items` (parts), `lines` and `ends`. A matrix is in the order of a canvas.

import { counted, rounded, sizeWords } from "./dom.js";

const GAP = 0.1; // between panels, of their typical side: room for a caption
const LEAST_GAP = 0.035; // of the widest panel, for files of very different sizes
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

/** The lower-left corners of boxes that flow in rows from the top, as wide as best fills a frame of this aspect. */
function arranged(sizes, aspect, gapShare = GAP) {
  const widest = sizes.reduce((most, [x]) => Math.max(most, x), 0);
  const gap = Math.max(
    LEAST_GAP * widest,
    (gapShare * sizes.reduce((sum, [x, y]) => sum + Math.sqrt(x * y), 0)) / sizes.length,
  );
  const flow = (limit) => {
    const corners = [];
    let [x, top, height, width] = [0, 0, 0, 0];
    for (const [across, up] of sizes) {
      if (x && x + across > limit) [x, top, height] = [0, top - height - 1.3 * gap, 0];
      corners.push([x, top - up]);
      [x, height, width] = [x + across + gap, Math.max(height, up), Math.max(width, x + across)];
    }
    return { corners, gap, box: [0, top - height, width, 0], extent: Math.max(width / aspect, height - top) };
  };
  const total = sizes.reduce((sum, [x]) => sum + x + gap, 0);
  const limits = Array.from(
    { length: TRIED_WIDTHS + 1 },
    (_, step) => widest * (total / widest) ** (step / TRIED_WIDTHS),
  );
  return limits.map(flow).reduce((best, each) => (each.extent < best.extent ? each : best));
}

function item(shape, matrix, more) {
  const [a, b, c, d, x, y] = matrix;
  const [length, width] = shape.size;
  const corners = [
    x,
    y,
    x + a * length,
    y + b * length,
    x + c * width,
    y + d * width,
    x + a * length + c * width,
    y + b * length + d * width,
  ];
  return { shape, matrix, box: boxOf([corners]), ...more };
}

/** A drawing's parts stay where they were drawn. Those of a table all start at the origin, so they are put into rows. */
function fileContent(file, aspect) {
  const boxes = file.parts.map((part) => shapeOf(part).box);
  if (file.lines.length || !file.parts.length) {
    return { box: boxOf([...boxes, ...file.lines.map((line) => line.points), ...file.open_ends]), corners: boxes };
  }
  return arranged(
    file.parts.map((part) => part.size),
    aspect,
    2 * GAP,
  );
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
  const contents = files.map((file) => fileContent(file, aspect));
  const paddings = contents.map(({ box }) => 0.03 * Math.max(box[2] - box[0], box[3] - box[1]) || 1);
  const sizes = contents.map(({ box }, n) =>
    [0, 1].map((axis) => (box[axis + 2] - box[axis] + 2 * paddings[n]) * files[n].millimetres),
  );
  const { corners, box, gap } = arranged(sizes, aspect);
  const scene = { box, gap, panels: [], items: [], lines: [], ends: [] };
  files.forEach((file, number) => {
    const [[left, bottom], [length, width], content, scale] = [
      corners[number],
      sizes[number],
      contents[number],
      file.millimetres,
    ];
    const place = ([x, y]) => [
      left + (x - content.box[0] + paddings[number]) * scale,
      bottom + (y - content.box[1] + paddings[number]) * scale,
    ];
    const path = pathOf([[0, 0, length, 0, length, width, 0, width]], [0, 0], true);
    scene.panels.push({
      id: file.token,
      box: [left, bottom, left + length, bottom + width],
      path,
      caption: file.path,
      isFaint: true,
    });
    file.parts.forEach((part, index) => {
      const details = `${sizeWords(part.size, file.units)}, ${counted(part.holes, "hole")}`;
      const more = { key: part.key, fill: fills.get(part.key), details, isBare: file.lines.length > 0 };
      scene.items.push(item(shapeOf(part), [scale, 0, 0, scale, ...place(content.corners[index])], more));
    });
    scene.lines.push(...linesOf(file, content.box, [scale, 0, 0, scale, ...place(content.box)]));
    for (const end of file.open_ends) scene.ends.push(place(end));
  });
  return scene;
}

export function layoutScene(layout, pieces, aspect) {
  if (!layout.sheets.length) return null;
  const { corners, box, gap } = arranged(
    layout.sheets.map((sheet) => sheet.size),
    aspect,
  );
  const poses = layout.poses.map(({ piece, matrix: [a, b, c, d, x, y], angle, mirrored }) => {
    const shape = shapeOf(pieces[piece]);
    const turn = [angle && `turned ${rounded(angle, 4)}°`, mirrored && "mirrored"];
    const details = [sizeWords(shape.size, layout.unit), ...turn].filter(Boolean).join(", ");
    const [left, bottom] = shape.box;
    return {
      shape,
      turn: [a, b, c, d],
      x: x + a * left + c * bottom,
      y: y + b * left + d * bottom,
      more: { fill: pieces[piece].fill, details },
    };
  });
  const scene = { box, gap, panels: [], items: [], lines: [], ends: [] };
  layout.sheets.forEach(({ size, rings, remnant, caption, placements }, number) => {
    const [left, bottom] = corners[number];
    scene.panels.push({
      box: [left, bottom, left + size[0], bottom + size[1]],
      path: pathOf(rings, [0, 0], true),
      remnant: pathOf(remnant, [0, 0], true),
      caption,
    });
    for (let index = 0; index < placements.length; index += 3) {
      const { shape, turn, x, y, more } = poses[placements[index]];
      scene.items.push(
        item(shape, [...turn, left + placements[index + 1] + x, bottom + placements[index + 2] + y], more),
      );
    }
  });
  return scene;
}
