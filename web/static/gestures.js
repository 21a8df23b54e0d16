// What the mouse, fingers and keys mean in a picture.

export const ZOOM_STEP = 1.4;
export const KEYS = "Arrows move, + and − zoom, 0 shows all, N and P go from part to part.";
const PAN_STEP = 60; // pixels for an arrow key
const CLICK_REACH = 4; // pixels that a click may slip before it is a drag
const NOTCH = { lines: 3, pixels: 120, pinch: 30 }; // how far a wheel turns for one step; a pinch is a wheel with Ctrl

/** `picture` has the functions shift, zoom, fit, step, pointAt and pick. */
export function listenForGestures(canvas, picture) {
  listenToPointers(canvas, picture);
  listenToKeys(canvas, picture);
  const onWheel = (event) => {
    const pageScrolls = document.documentElement.scrollHeight > innerHeight; // then it keeps the wheel until a click
    if (pageScrolls && !event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    const steps = event.deltaY / notchOf(event);
    picture.zoom(ZOOM_STEP ** -Math.max(-1, Math.min(1, steps)), [event.offsetX, event.offsetY]);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

function notchOf(wheelEvent) {
  if (wheelEvent.deltaMode !== WheelEvent.DOM_DELTA_PIXEL) return NOTCH.lines;
  return wheelEvent.ctrlKey ? NOTCH.pinch : NOTCH.pixels;
}

function listenToPointers(canvas, picture) {
  const pressed = new Map();
  const distance = ([x, y], [otherX, otherY]) => Math.hypot(x - otherX, y - otherY);
  let travel = 0;
  canvas.addEventListener("pointerdown", ({ pointerId, offsetX, offsetY }) => {
    canvas.setPointerCapture(pointerId);
    pressed.set(pointerId, [offsetX, offsetY]);
    travel = 0;
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX, offsetY }) => {
    const before = pressed.get(pointerId);
    const now = [offsetX, offsetY];
    if (!before) return picture.pointAt(now);
    const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
    pressed.set(pointerId, now);
    travel += distance(before, now);
    if (other) picture.zoom(distance(now, other) / distance(before, other) || 1, other);
    else if (travel > CLICK_REACH) picture.shift(now[0] - before[0], now[1] - before[1]);
  });
  canvas.addEventListener("lostpointercapture", ({ pointerId }) => pressed.delete(pointerId));
  canvas.addEventListener("click", ({ offsetX, offsetY, pointerType }) => {
    if (travel > CLICK_REACH) return;
    picture.pointAt([offsetX, offsetY]);
    if (pointerType !== "touch") picture.pick(); // a finger has no other way to point
  });
  for (const name of ["pointerleave", "blur"]) canvas.addEventListener(name, () => picture.pointAt(null));
}

function listenToKeys(canvas, picture) {
  const actions = {
    arrowleft: () => picture.shift(PAN_STEP, 0),
    arrowright: () => picture.shift(-PAN_STEP, 0),
    arrowup: () => picture.shift(0, PAN_STEP),
    arrowdown: () => picture.shift(0, -PAN_STEP),
    "+": () => picture.zoom(ZOOM_STEP),
    "=": () => picture.zoom(ZOOM_STEP),
    "-": () => picture.zoom(1 / ZOOM_STEP),
    0: picture.fit,
    n: () => picture.step(1),
    p: () => picture.step(-1),
    enter: picture.pick,
  };
  canvas.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
