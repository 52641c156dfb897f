// A plot for each number that changes. Every column of pixels shows the least and the greatest value in its time.
/* global tracks, element, endOf, lastOf, numberText, WIDTH, LEFT, RIGHT, whole, view, across, cleared, write, drawAxis */
/* exported drawPlots, omittedPlots */

const MOST_PLOTS = 80;
/** A stretch that is wider, in pixels, is drawn pale, as only its range is known. */
const WIDE = 4;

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

/**
 * Where a signal peaks in nearly every column, those that it happens to skip would look like beats.
 * @param {Float64Array} peaks
 */
const withoutNotches = (peaks) =>
  peaks.map((_, column) => Math.min(Math.max(...peaks.subarray(column - 2, column + 1)), Math.max(...peaks.subarray(column, column + 3))));

/** @type {(pen: CanvasRenderingContext2D, series: Series, up: (value: number) => number) => void} */
function drawCourse(pen, { course, ceiling }, up) {
  const [least, greatest] = [Infinity, -Infinity].map((none) => new Float64Array(RIGHT + 1).fill(none));
  /** @type {(from: number, to: number, values: number[]) => void} */
  const cover = (from, to, values) => {
    if (to < view.from || from > view.to) return;
    for (let column = Math.floor(across(from)); column <= across(to); column++) {
      least[column] = Math.min(least[column], ...values);
      greatest[column] = Math.max(greatest[column], ...values);
    }
  };
  course.forEach((stretch, index) => {
    const [[from, numbers], to] = [stretch, endOf(stretch)];
    const [values, last] = [rangeOf(numbers), lastOf(numbers)];
    if (across(to) - across(from) <= WIDE) {
      cover(from, to, values);
    } else if (values.length > 0) {
      const [top, bottom] = [up(Math.max(...values)), up(Math.min(...values))];
      pen.fillStyle = "#b9cde6";
      pen.fillRect(across(from), top, across(to) - across(from), bottom - top + 1);
    }
    const next = course[index + 1]?.[0] ?? whole.to;
    if (last !== null && last <= (ceiling ?? Infinity)) cover(to, next, [last]);
    else if (last !== null && across(next) - across(to) > 80) write(pen, "not counted", (across(to) + across(next)) / 2, up(last), "center");
  });
  pen.fillStyle = "#2762a8";
  const [tops, bottoms] = [withoutNotches(greatest), withoutNotches(least.map((value) => -value))];
  least.forEach((value, column) => {
    const [top, bottom] = [up(tops[column]), up(-bottoms[column])];
    if (value < Infinity) pen.fillRect(column, top - 0.75, 2, bottom - top + 1.5);
  });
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
