// The best value so far, over time.

import { rounded } from "./dom.js";

// The edges of the plot, within the viewBox.
const LEFT = 46;
const RIGHT = 276;
const TOP = 10;
const BOTTOM = 102;
const FLOOR = BOTTOM - 10; // where the best value lies

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

const short = (value) =>
  value >= 1e5 ? value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 }) : rounded(value, 4);

/** `points` are [seconds, value]. The line goes on to `now`, and the axis to `end`. */
export function drawCurve(svg, points, now, end) {
  const values = points.map(([, value]) => value);
  const least = Math.min(...values);
  const most = Math.max(...values);
  const last = values.at(-1);
  const x = (seconds) => LEFT + (RIGHT - LEFT) * Math.min(1, seconds / end);
  const y = (value) => (most > least ? FLOOR - ((FLOOR - TOP) * (value - least)) / (most - least) : (TOP + BOTTOM) / 2);
  const steps = points.map(([seconds, value]) => `H${x(seconds)}V${y(value)}`).join("");
  const line = `M${x(points[0][0])} ${y(values[0])}${steps}H${x(now)}`;
  const level = (value) => [
    shape("path", { class: "axis", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
    shape("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, short(value)),
  ];
  svg.setAttribute("aria-label", `From ${short(values[0])} to ${short(last)}`);
  svg.replaceChildren(
    shape("path", { class: "area", d: `${line}V${BOTTOM}H${x(points[0][0])}Z` }),
    ...[...new Set([least, most])].flatMap(level),
    shape("path", { class: "axis", d: `M${LEFT} ${BOTTOM}H${RIGHT}` }),
    shape("path", { class: "line", d: line }),
    shape("circle", { cx: x(now), cy: y(last), r: 3.5 }),
    shape("text", { x: LEFT, y: BOTTOM + 14 }, "0"),
    shape("text", { x: RIGHT, y: BOTTOM + 14, "text-anchor": "end" }, `${rounded(end, 3)} s`),
  );
}
