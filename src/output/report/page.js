// Brings the report's data to life: the timeline, the plots, the table of events and the player of cells.
"use strict";

/**
 * @template T
 * @typedef {{items: T[], stride: number, seen: number}} Thinned
 */
/** @typedef {[time: number, phase: string, values: (number | null)[]]} Sample */
/** @typedef {{variables: string[], samples: Thinned<Sample>}} Track */
/** @typedef {{time: number, origin: number[], size: number[], stride: number, marks: string[]}} Frame */
/** @typedef {{name: string, variables: [string, string[]][], frames: Thinned<Frame>}} Film */
/**
 * @typedef {object} Data
 * @property {number} start
 * @property {number} end
 * @property {[string, Track][]} tracks
 * @property {boolean} has_more_models
 * @property {Thinned<string[]>} events
 * @property {Film | null} film
 */

const COLOURS = ["#e3e7ed", "#2762a8", "#e08a1e", "#3a9a5c", "#c8433f", "#7d5bb0", "#35a7b8", "#8a6642", "#d070ad"];
const WIDTH = 1040;
const LEFT = 220;
const RIGHT = WIDTH - 30;
const ROW = 22;
const MOST_PLOTS = 80;
const MOST_ROWS = 500;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no ${id}`);
}

/** @type {Data} */
const data = JSON.parse(element("data", HTMLScriptElement).text);
const whole = { from: data.start, to: data.end > data.start ? data.end : data.start + 1 };
let view = whole;

/** @type {(index: number) => string} */
const colour = (index) => COLOURS[index] ?? `hsl(${(index * 137) % 360} 50% 55%)`;
/** @type {(number: number) => string} */
const brief = (number) => String(Number(number.toPrecision(7)));
/** @type {(time: number) => number} */
const across = (time) => Math.min(RIGHT, Math.max(LEFT, LEFT + ((RIGHT - LEFT) * (time - view.from)) / (view.to - view.from)));

/** @type {(canvas: HTMLCanvasElement, width: number, height: number) => CanvasRenderingContext2D} */
function cleared(canvas, width, height) {
  [canvas.width, canvas.height, canvas.style.width] = [width * devicePixelRatio, height * devicePixelRatio, `${width}px`];
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("the browser cannot draw");
  pen.scale(devicePixelRatio, devicePixelRatio);
  [pen.font, pen.textBaseline] = ["12px Helvetica, Arial, sans-serif", "middle"];
  return pen;
}

/** @type {(pen: CanvasRenderingContext2D, text: string, x: number, y: number, align: CanvasTextAlign) => void} */
function write(pen, text, x, y, align) {
  [pen.fillStyle, pen.textAlign] = ["#1c2430", align];
  pen.fillText(text.length > 34 ? `…${text.slice(-33)}` : text, x, y);
}

/** @type {(pen: CanvasRenderingContext2D, y: number) => void} */
function drawAxis(pen, y) {
  const power = 10 ** Math.floor(Math.log10((view.to - view.from) / 4));
  const step = power * ([1, 2, 5].find((factor) => (view.to - view.from) / (power * factor) <= 10) ?? 10);
  for (let index = 0, first = Math.ceil(view.from / step); index <= 10 && (first + index) * step <= view.to; index++) {
    const time = (first + index) * step;
    write(pen, brief(time), across(time), y + 13, "center");
    pen.fillRect(across(time), y, 1, 4);
  }
  pen.fillRect(LEFT, y, RIGHT - LEFT, 1);
}

/** @type {(id: string, names: string[], colourOf: (index: number) => string) => void} */
function showLegend(id, names, colourOf) {
  const entries = names.map((name, index) => {
    const [entry, swatch] = [document.createElement("span"), document.createElement("span")];
    [swatch.className, swatch.style.background] = ["swatch", colourOf(index)];
    entry.append(swatch, name);
    return entry;
  });
  element(id, HTMLElement).replaceChildren(...entries.flatMap((entry) => [entry, " "]));
}

const timeline = element("timeline", HTMLCanvasElement);
const phasesSeen = new Set(data.tracks.flatMap(([, track]) => track.samples.items.map((sample) => sample[1])));
// A phase has one colour on the whole page. The player, if there is one, has chosen first.
const phases = [...new Set([...(data.film?.variables[0]?.[1] ?? ["passive"]), ...phasesSeen])];

function drawTimeline() {
  const pen = cleared(timeline, WIDTH, ROW * data.tracks.length + 26);
  data.tracks.forEach(([path, { samples }], row) => {
    write(pen, path, LEFT - 8, ROW * (row + 0.5), "right");
    samples.items.forEach(([time, phase], index) => {
      const end = across(samples.items[index + 1]?.[0] ?? whole.to);
      pen.fillStyle = colour(phases.indexOf(phase));
      pen.fillRect(across(time), ROW * row + 3, end - across(time), ROW - 6);
    });
  });
  drawAxis(pen, ROW * data.tracks.length + 2);
}

// Only variables that change are plotted.
const plots = data.tracks
  .flatMap(([path, track]) =>
    track.variables.map((name, index) => {
      const points = track.samples.items.flatMap(([time, , values]) => (typeof values[index] === "number" ? [[time, values[index]]] : []));
      const values = points.map((point) => point[1]);
      return { name: `${path}: ${name}`, points, low: Math.min(...values), high: Math.max(...values) };
    }),
  )
  .filter((plot) => plot.low < plot.high)
  .slice(0, MOST_PLOTS)
  .map((plot) => ({ ...plot, canvas: element("plots", HTMLElement).appendChild(document.createElement("canvas")) }));

function drawPlots() {
  for (const { name, points, low, high, canvas } of plots) {
    const pen = cleared(canvas, WIDTH, 116);
    /** @type {(value: number) => number} */
    const up = (value) => 84 - (74 * (value - low)) / (high - low);
    write(pen, name, LEFT - 8, 47, "right");
    [low, high].forEach((value) => write(pen, brief(value), LEFT - 8, up(value), "right"));
    drawAxis(pen, 90);
    points.forEach(([time, value], index) => {
      const next = points[index + 1]?.[0] ?? whole.to;
      if (next < view.from || time > view.to) return;
      pen.lineTo(across(time), up(value));
      pen.lineTo(across(next), up(value));
    });
    pen.strokeStyle = COLOURS[1];
    pen.stroke();
  }
}

/** @type {(from: number, span: number) => void} */
function look(from, span) {
  const length = Math.max(Math.min(span, whole.to - whole.from), whole.to * 1e-9);
  const start = Math.min(Math.max(from, whole.from), whole.to - length);
  view = { from: start, to: start + length };
  timeline.title = `from ${brief(view.from)} to ${brief(view.to)}`;
  drawTimeline();
  drawPlots();
}

/** @type {(factor: number, share: number) => void} */
function zoom(factor, share) {
  const span = view.to - view.from;
  look(view.from + share * span * (1 - factor), span * factor);
}

function startTimeline() {
  timeline.onwheel = (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 0.8 : 1.25, (event.offsetX - LEFT) / (RIGHT - LEFT));
  };
  timeline.onpointermove = (event) => {
    const span = view.to - view.from;
    if (event.buttons === 1) look(view.from - (span * event.movementX) / (RIGHT - LEFT), span);
  };
  element("zoom-in", HTMLElement).onclick = () => zoom(0.5, 0.5);
  element("zoom-out", HTMLElement).onclick = () => zoom(2, 0.5);
  element("zoom-all", HTMLElement).onclick = () => look(whole.from, Infinity);
  const stride = Math.max(1, ...data.tracks.map(([, track]) => track.samples.stride));
  element("track-note", HTMLElement).textContent =
    (stride > 1 ? `Thinned: the timeline and the plots show as few as 1 in ${stride} transitions of a model. ` : "") +
    (data.has_more_models ? `Thinned to the first ${data.tracks.length} models; --watch chooses others.` : "");
  if (plots.length === 0) element("plots", HTMLElement).textContent = "No numeric variable changes.";
  const named = phases.filter((phase) => phasesSeen.has(phase)).slice(0, 40);
  showLegend("phase-legend", named, (index) => colour(phases.indexOf(named[index])));
  look(whole.from, Infinity);
}

function startEvents() {
  const search = element("search", HTMLInputElement);
  const { items, stride, seen } = data.events;
  const show = () => {
    const words = search.value.toLowerCase().split(" ");
    const found = items.filter((cells) => words.every((word) => cells.join(" ").toLowerCase().includes(word)));
    const rows = found.slice(0, MOST_ROWS).map((cells) => {
      const row = document.createElement("tr");
      cells.forEach((cell) => (row.insertCell().textContent = cell));
      return row;
    });
    element("events", HTMLElement).replaceChildren(...rows);
    element("event-note", HTMLElement).textContent =
      `${found.length} of ${items.length} events${found.length > MOST_ROWS ? `, the first ${MOST_ROWS} shown` : ""}. ` +
      (stride > 1 ? `Thinned to 1 in ${stride} of ${seen}; --trace writes them all.` : "");
  };
  search.oninput = show;
  show();
}

/** @param {Film} film */
function startPlayer({ name, variables, frames }) {
  const [slider, shown, play] = [element("frame", HTMLInputElement), element("shown", HTMLSelectElement), element("play", HTMLElement)];
  // A space only grows, so the last frame encloses all.
  const last = frames.items[frames.items.length - 1];
  const scale = 560 / (last.stride * Math.max(...last.size));
  const show = () => {
    const { time, origin, size, stride, marks } = frames.items[slider.valueAsNumber];
    const pen = cleared(element("cells", HTMLCanvasElement), scale * last.stride * last.size[0], scale * last.stride * last.size[1]);
    [...marks[shown.selectedIndex]].forEach((mark, index) => {
      const [x, y] = [index % size[0], Math.floor(index / size[0])].map((cell, axis) => origin[axis] - last.origin[axis] + cell * stride);
      pen.fillStyle = mark === " " ? "#fff" : colour(mark.charCodeAt(0) - "?".charCodeAt(0));
      pen.fillRect(Math.floor(x * scale), Math.floor(y * scale), Math.ceil(stride * scale), Math.ceil(stride * scale));
    });
    element("frame-time", HTMLElement).textContent = `time ${brief(time)}`;
    showLegend("cell-legend", variables[shown.selectedIndex][1], colour);
  };
  let timer = 0;
  play.onclick = () => {
    clearInterval(timer);
    const advance = () => {
      slider.valueAsNumber = (slider.valueAsNumber + 1) % frames.items.length;
      show();
    };
    timer = timer ? 0 : setInterval(advance, 120);
    play.textContent = timer ? "Pause" : "Play";
  };
  shown.append(...variables.map(([variable]) => new Option(variable)));
  shown.selectedIndex = Math.max(0, variables.findIndex(([, values]) => values.includes("#t")));
  [slider.max, slider.oninput, shown.onchange] = [String(frames.items.length - 1), show, show];
  element("film-note", HTMLElement).textContent =
    `${name}, with the first coordinate across and the second down. ` +
    (frames.stride > 1 ? `Thinned to 1 in ${frames.stride} instants. ` : "") +
    (last.stride > 1 ? `Thinned to 1 in ${last.stride} cells each way.` : "");
  element("player", HTMLElement).hidden = false;
  show();
}

startTimeline();
startEvents();
if (data.film && data.film.variables.length > 0) startPlayer(data.film);
