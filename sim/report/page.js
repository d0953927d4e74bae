// @ts-check
// Pointing at cells, and moving the slice. The types mirror those of cells.go.
// Text from the shield reaches the page only through textContent.

/**
 * @typedef {{name: string, label: string, cells: number, edges: string[], stride: number}} Axis
 * @typedef {"removed" | "barrier"} Layer
 * @typedef {{kind: "certified" | "uncertified" | "avoided" | "goal", set: number, hold: number, value: string, risk: string} & Record<Layer, number>} CellClass
 * @typedef {{share: string, boxes: [number, number][][]}} ControlSet
 * @typedef {{states: Axis[], controls: Axis[], x: number, y: number, at: number[], horizon: string,
 *   cells: number[], classes: CellClass[], sets: ControlSet[], colours: Record<Layer, string[]>}} Table
 * @typedef {{column: number, row: number}} Place
 */

const LISTED_BOXES = 6;
const MAX_PIXELS = 1024;

const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));
const maps = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".cells"))];
const table = await unpack(tip.dataset.cells ?? "");
const columns = table.states[table.x].cells;
const rows = table.x === table.y ? 1 : table.states[table.y].cells;
const subtitles = [.../** @type {NodeListOf<SVGTextElement>} */ (document.querySelectorAll("#maps text"))]
  .filter((text) => text.textContent === sliceName());

/** @param {string} packed @returns {Promise<Table>} */
function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** The cell on each state, for a place in the slice. @param {Place} place @returns {number[]} */
function cellAt({ column, row }) {
  return table.at.map((held, d) => (d === table.x ? column : d === table.y ? row : held));
}

/** @param {number[]} cell @returns {CellClass} */
function classOf(cell) {
  return table.classes[table.cells[cell.reduce((index, k, d) => index + k * table.states[d].stride, 0)]];
}

/** The cells first to last of an axis. @param {Axis} axis @param {number} first @param {number} last @returns {string} */
function span(axis, first, last) {
  if (axis.edges.length > axis.cells) return `[${axis.edges[first]}, ${axis.edges[last + 1]}]`;
  const values = axis.edges.slice(first, last + 1);
  return `{${(values.length > 6 ? [values[0], values[1], "…", axis.edges[last]] : values).join(", ")}}`;
}

/** @param {string} className @param {string} text @returns {HTMLElement} */
function line(className, text) {
  return Object.assign(document.createElement("div"), { className, textContent: text });
}

/** @param {number} width @param {number} height @returns {CanvasRenderingContext2D} */
function newCanvas(width, height) {
  return /** @type {CanvasRenderingContext2D} */ (Object.assign(document.createElement("canvas"), { width, height }).getContext("2d"));
}

/** A picture of a set of one or two controls, shaded as the maps are. @param {ControlSet} set @returns {HTMLElement[]} */
function pictureOf(set) {
  if (table.controls.length > 2) return [];
  const [width, height = 1] = table.controls.map((control) => control.cells);
  const pen = newCanvas(width, height);
  pen.canvas.className = height > 1 ? "plane" : "";
  pen.fillStyle = table.colours.removed[100];
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = table.colours.removed[0];
  for (const [[left, right], [bottom, top] = [0, 0]] of set.boxes) {
    pen.fillRect(Math.min(left, width - 1), height - 1 - Math.max(top, 0), Math.max(right - left + 1, 1), Math.max(top - bottom + 1, 1));
  }
  const directions = table.controls.map((control, d) => `${control.label} ${["across", "up"][d]}`).join(", ");
  return [pen.canvas, line("key", `${directions}; dark is removed`)];
}

/** @param {number[]} cell @returns {HTMLElement[]} */
function describe(cell) {
  const { kind, set, hold, value, risk } = classOf(cell);
  const { share, boxes } = table.sets[set];
  const heading = {
    certified: `Certified: ${share} permitted`,
    uncertified: "Not certified: recovery controls",
    avoided: "Outside: recovery controls",
    goal: "Goal: the run has ended well",
  }[kind];
  const lines = [
    ...table.states.map((axis, d) => line("state", `${axis.name} in ${span(axis, cell[d], cell[d])}`)),
    line("heading", heading),
  ];
  if (kind === "goal") return lines;
  lines.push(
    ...pictureOf(table.sets[set]),
    ...boxes.slice(0, LISTED_BOXES).map((box) =>
      line("box", box.map(([first, last], d) => `${table.controls[d].name} in ${span(table.controls[d], first, last)}`).join(" and "))),
  );
  if (boxes.length > LISTED_BOXES) lines.push(line("more", `and ${boxes.length - LISTED_BOXES} more`));
  if (hold > 1) lines.push(line("hold", `held for up to ${hold} steps`));
  if (kind !== "avoided") lines.push(line("risk", `barrier ${value === "0" ? "=" : "≤"} ${value}`), line("risk", `risk ≤ ${risk} over ${table.horizon} steps`));
  return lines;
}

/** Marks a place on every map, and describes it beside one. @param {HTMLElement} map @param {Place} place */
function show(map, place) {
  for (const cursor of maps.map(cursorOf)) {
    cursor.hidden = false;
    Object.assign(cursor.style, {
      left: `${(100 * place.column) / columns}%`, width: `${100 / columns}%`,
      bottom: `${(100 * place.row) / rows}%`, height: `${100 / rows}%`,
    });
  }
  tip.replaceChildren(...describe(cellAt(place)));
  tip.hidden = false;
  const gap = 14;
  const cell = cursorOf(map).getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const { offsetWidth: width, offsetHeight: height } = tip;
  const middle = (cell.top + cell.bottom) / 2;
  const left = cell.right + gap + width <= clientWidth ? cell.right + gap : cell.left - gap - width;
  const top = middle + gap + height <= clientHeight ? middle + gap : middle - gap - height;
  Object.assign(tip.style, { left: `${Math.max(left, 4)}px`, top: `${Math.max(top, 4)}px` });
}

function hide() {
  for (const element of [tip, ...maps.map(cursorOf)]) element.hidden = true;
}

/** @param {HTMLElement} map @returns {HTMLElement} */
function cursorOf(map) {
  return /** @type {HTMLElement} */ (map.firstElementChild);
}

/** @param {HTMLElement} map */
function listen(map) {
  let place = { column: columns >> 1, row: rows >> 1 };
  /** @param {number} column @param {number} row */
  const moveTo = (column, row) => {
    place = { column: Math.min(Math.max(column, 0), columns - 1), row: Math.min(Math.max(row, 0), rows - 1) };
    show(map, place);
  };
  /** @param {PointerEvent} event */
  const point = (event) => {
    const { left, bottom, width, height } = map.getBoundingClientRect();
    moveTo(Math.floor(((event.clientX - left) / width) * columns), Math.floor(((bottom - event.clientY) / height) * rows));
  };
  map.addEventListener("pointermove", point);
  map.addEventListener("pointerdown", point);
  // A finger leaves as soon as it is lifted, which is when its tap can be read.
  map.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  map.addEventListener("focus", () => show(map, place));
  map.addEventListener("blur", hide);
  map.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
    if (event.key === "Escape") hide();
    if (!step) return;
    event.preventDefault();
    moveTo(place.column + step[0], place.row + step[1]);
  });
}

/** Draws the present slice in a map. A pixel of several cells shows the worst. @param {HTMLElement} map */
function redraw(map) {
  const layer = /** @type {Layer} */ (map.dataset.layer);
  const [width, height] = [Math.min(columns, MAX_PIXELS), Math.min(rows, MAX_PIXELS)];
  const shades = new Uint8Array(width * height);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      const pixel = Math.floor((column * width) / columns) + width * (height - 1 - Math.floor((row * height) / rows));
      shades[pixel] = Math.max(shades[pixel], classOf(cellAt({ column, row }))[layer]);
    }
  }
  const pen = newCanvas(width, height);
  shades.forEach((shade, pixel) => {
    pen.fillStyle = table.colours[layer][shade];
    pen.fillRect(pixel % width, Math.floor(pixel / width), 1, 1);
  });
  map.parentElement?.querySelector("image")?.setAttribute("href", pen.canvas.toDataURL());
}

/** The slice, as the maps' subtitles name it. @returns {string} */
function sliceName() {
  return table.states
    .flatMap((axis, d) => (d === table.x || d === table.y ? [] : `${axis.label} in ${span(axis, table.at[d], table.at[d])}`))
    .join(", ");
}

/** @param {SVGTextElement} subtitle */
function rename(subtitle) {
  const length = subtitle.getAttribute("textLength");
  if (length) {
    subtitle.setAttribute("x", String(Number(subtitle.getAttribute("x")) + Number(length) / 2));
    subtitle.setAttribute("text-anchor", "middle");
    subtitle.removeAttribute("textLength");
  }
  subtitle.textContent = sliceName();
}

/** @param {HTMLInputElement} slider */
function slide(slider) {
  const state = Number(slider.dataset.state);
  const read = () => {
    const k = (table.at[state] = slider.valueAsNumber);
    const text = span(table.states[state], k, k);
    slider.setAttribute("aria-valuetext", text);
    /** @type {HTMLElement} */ (slider.nextElementSibling).textContent = text;
  };
  read();
  slider.addEventListener("input", () => {
    read();
    hide();
    maps.forEach(redraw);
    subtitles.forEach(rename);
  });
}

maps.forEach(listen);
document.querySelectorAll("input").forEach(slide);
addEventListener("scroll", hide);
document.body.dataset.ready = "";
