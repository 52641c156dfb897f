// The report's data, and what all parts of the page do with it. The files of this folder make one script.
/* exported element, data, tracks, brief, colour, phaseColour, showLegend, endOf, lastOf, stretchAt, numberAt, numberText */
"use strict";

/**
 * The changes from one time to another. The second is left out if it is the same.
 * @template S
 * @typedef {[from: number, summary: S, to?: number]} Stretch
 */
/** @typedef {number | [last: number | null, least: number | null, greatest: number | null]} Numbers */
/** @typedef {[last: number | null, durations: [phase: number | null, duration: number][]]} Phases */
/** @typedef {{name: string, course: Stretch<Numbers>[], has_risen: boolean, has_fallen: boolean, is_smooth: boolean, ceiling: number | null}} Series */
/** @typedef {{phases: Stretch<Phases>[], series: Series[], is_of_processes: boolean}} Track */
/** @typedef {(string | number | null)[]} Line Texts, indices of series, and null for the phase. */
/** @typedef {{track: number | null, lines: Line[], presence: Stretch<Numbers>[] | null, phase: string | null}} LiveNode */
/** @typedef {{ends: number[], presence: Stretch<Numbers>[] | null, passages: Stretch<null>[] | null}} LiveEdge */
/** @typedef {{time: number, origin: number[], size: number[], stride: number, marks: string[]}} Frame */
/** @typedef {{name: string, variables: [string, string[]][], frames: {items: Frame[], stride: number}}} Film */
/**
 * @typedef {object} Data
 * @property {number} start
 * @property {number} end
 * @property {number | null} exact_until
 * @property {number} widest_cell
 * @property {boolean} is_watching
 * @property {{by_path: [string, Track][], phase_names: string[], has_more_models: boolean, has_more_series: boolean}} tracks
 * @property {{pictures: {nodes: LiveNode[], edges: LiveEdge[]}[], tiles: [track: number, lines: Line[]][]}} replay
 * @property {{items: string[][], first: number, seen: number}} events
 * @property {Film | null} film
 */

const COLOURS = ["#e3e7ed", "#2762a8", "#e08a1e", "#3a9a5c", "#c8433f", "#7d5bb0", "#35a7b8", "#8a6642", "#d070ad"];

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
const tracks = data.tracks.by_path.map(([path, track]) => ({ path, ...track }));

/** @type {(number: number, digits?: number) => string} */
const brief = (number, digits = 7) => String(Number.isInteger(number) ? number : Number(number.toPrecision(digits)));

/** @type {(number: number, ceiling: number | null, digits: number) => string} */
const numberText = (number, ceiling, digits) => (ceiling !== null && number > ceiling ? `over ${ceiling}` : brief(number, digits));

/** @type {(index: number) => string} */
const colour = (index) => COLOURS[index] ?? `hsl(${(index * 137) % 360} 50% 55%)`;

// A phase has one colour on the whole page. The player of cells, if there is one, has chosen first.
const colouredPhases = [...new Set([...(data.film?.variables[0]?.[1] ?? ["passive"]), ...data.tracks.phase_names])];
/** @type {(phase: number | null) => string} */
const phaseColour = (phase) => (phase === null ? "#fff" : colour(colouredPhases.indexOf(data.tracks.phase_names[phase])));

/** @type {(id: string, entries: [name: string, colour: string][]) => void} */
function showLegend(id, entries) {
  const spans = entries.map(([name, background]) => {
    const [entry, swatch] = [document.createElement("span"), document.createElement("span")];
    [swatch.className, swatch.style.background] = ["swatch", background];
    entry.append(swatch, name);
    return entry;
  });
  element(id, HTMLElement).replaceChildren(...spans.flatMap((entry) => [entry, " "]));
}

/** @type {(stretch: Stretch<unknown>) => number} */
const endOf = (stretch) => stretch[2] ?? stretch[0];

/** @type {(numbers: Numbers) => number | null} */
const lastOf = (numbers) => (typeof numbers === "number" ? numbers : numbers[0]);

/**
 * How many stretches have ended by this time.
 * @type {(course: Stretch<unknown>[], time: number) => number}
 */
function endedBy(course, time) {
  let [low, high] = [0, course.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(course[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The last stretch that has ended by this time.
 * @type {<S>(course: Stretch<S>[], time: number) => Stretch<S> | undefined}
 */
const stretchAt = (course, time) => course[endedBy(course, time) - 1];

/**
 * A smooth course goes in a line from each stretch to the nearest number of the next.
 * @type {(course: Stretch<Numbers>[], time: number, isSmooth?: boolean) => number | null}
 */
function numberAt(course, time, isSmooth = false) {
  const ended = endedBy(course, time);
  const [stretch, next] = [course[ended - 1], course[ended]];
  const last = stretch ? lastOf(stretch[1]) : null;
  if (last === null || !isSmooth || !next) return last;
  const [, least, greatest] = typeof next[1] === "number" ? [null, next[1], next[1]] : next[1];
  const goal = Math.min(Math.max(last, least ?? last), greatest ?? last);
  return last + (goal - last) * Math.min(1, (time - endOf(stretch)) / (next[0] - endOf(stretch)));
}
