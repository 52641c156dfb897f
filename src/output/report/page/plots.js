// A plot for each number that changes. It covers the least and the greatest value of each thin slice of time.
/* global data, tracks, element, endOf, lastOf, numberAt, numberText, WIDTH, LEFT, view, across, cleared, write, drawAxis */
/* exported drawPlots, omittedPlots */

const MOST_PLOTS = 80;
/** A stretch that is wider, in pixels, is drawn pale, as only its range is known. */
const WIDE = 4;
/** Of a pixel. In whole ones, a signal whose period is a few pixels would show beats. */
const SLICES = 8;

/** @type {(numbers: Numbers) => number[]} */
const rangeOf = (numbers) => (typeof numbers === "number" ? [numbers] : numbers.filter((number) => number !== null));

// What only counts up says least, and comes last.
const changing = tracks
  .flatMap(({ path, series }) => series.map((one) => ({ path, ...one })))
  .filter((series) => series.has_risen || series.has_fallen)
  .sort((a, b) => Number(b.has_fallen) - Number(a.has_fallen));
const omittedPlots = Math.max(0, changing.length - MOST_PLOTS);

const plots = changing.slice(0, MOST_PLOTS).map((series) => {
  const values = series.course.flatMap(([, numbers]) => rangeOf(numbers));
  const canvas = element("plots", HTMLElement).appendChild(document.createElement("canvas"));
  canvas.ariaLabel = `${series.path}: ${series.name}`;
  return { ...series, canvas, low: values.reduce((a, b) => Math.min(a, b)), high: values.reduce((a, b) => Math.max(a, b)) };
});

/** @type {(pen: CanvasRenderingContext2D, series: Series, up: (value: number) => number) => void} */
function drawCourse(pen, { course, ceiling, is_smooth }, up) {
  const [tops, bottoms] = [Infinity, -Infinity].map((none) => new Float64Array(WIDTH * SLICES).fill(none));
  /** @type {(from: number, to: number, values: number[]) => void} */
  const cover = (from, to, values) => {
    if (to < view.from || from > view.to || values.length === 0) return;
    const [top, bottom] = [up(Math.max(...values)) - 0.75, up(Math.min(...values)) + 0.75];
    const [first, last] = [across(from) - 1, across(to) + 1].map((x) => Math.round(x * SLICES));
    for (let slice = first; slice < last; slice++) {
      tops[slice] = Math.min(tops[slice], top);
      bottoms[slice] = Math.max(bottoms[slice], bottom);
    }
  };
  /** @type {(from: number, to: number) => void} */
  const coverLine = (from, to) => {
    const [start, end] = [Math.max(from, view.from), Math.min(to, view.to)];
    const pieces = Math.ceil((across(end) - across(start)) * SLICES);
    for (let piece = 0; piece < pieces; piece++) {
      const [left, right] = [piece, piece + 0.999].map((place) => start + ((end - start) * place) / pieces);
      cover(left, right, [left, right].map((time) => numberAt(course, time, true) ?? NaN));
    }
  };
  course.forEach((stretch, index) => {
    const [[from, numbers], to, next] = [stretch, endOf(stretch), course[index + 1]?.[0] ?? data.end];
    const [values, last] = [rangeOf(numbers), lastOf(numbers)];
    if (across(to) - across(from) <= WIDE) {
      cover(from, to, values);
    } else if (values.length > 0) {
      const [top, bottom] = [up(Math.max(...values)), up(Math.min(...values))];
      pen.fillStyle = "#b9cde6";
      pen.fillRect(across(from), top, across(to) - across(from), bottom - top + 1);
    }
    if (last !== null && is_smooth) coverLine(to, next);
    else if (last !== null && last <= (ceiling ?? Infinity)) cover(to, next, [last]);
    else if (last !== null && across(next) - across(to) > 80) write(pen, "not counted", (across(to) + across(next)) / 2, up(last), "center");
  });
  fillBetween(pen, tops, bottoms);
}

/** @type {(pen: CanvasRenderingContext2D, tops: Float64Array, bottoms: Float64Array) => void} */
function fillBetween(pen, tops, bottoms) {
  /** @type {(slice: number, y: number) => void} */
  const lineTo = (slice, y) => pen.lineTo(slice / SLICES, y);
  pen.fillStyle = "#2762a8";
  for (let first = 0; first < tops.length; first++) {
    if (tops[first] === Infinity) continue;
    const end = tops.indexOf(Infinity, first);
    pen.beginPath();
    for (let slice = first; slice < end; slice++) [slice, slice + 1].forEach((edge) => lineTo(edge, tops[slice]));
    for (let slice = end - 1; slice >= first; slice--) [slice + 1, slice].forEach((edge) => lineTo(edge, bottoms[slice]));
    pen.fill();
    first = end;
  }
}

function drawPlots() {
  for (const plot of plots) {
    const { path, name, ceiling, low, high, canvas } = plot;
    const pen = cleared(canvas, WIDTH, 116);
    /** @type {(value: number) => number} */
    const up = (value) => 84 - 74 * ((value / 2 - low / 2) / (high / 2 - low / 2));
    const digits = [7, 12, 17].find((enough) => low.toPrecision(enough) !== high.toPrecision(enough)) ?? 17;
    [low, high].forEach((value) => write(pen, numberText(value, ceiling, digits), LEFT - 8, up(value), "right"));
    drawAxis(pen, 90);
    drawCourse(pen, plot, up);
    write(pen, path, LEFT - 8, 39, "right");
    pen.font = `bold ${pen.font}`;
    write(pen, name, LEFT - 8, 55, "right");
  }
}
