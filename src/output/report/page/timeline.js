// The timeline of phases. Where they change too fast to be seen one by one, it shows each one's share of the time.
/* global data, tracks, element, endOf, phaseColour, showLegend, WIDTH, LEFT, RIGHT, view, across, cleared, write, drawAxis */
/* exported drawTimeline */

/** What is narrower, in pixels, is pooled with its like neighbours. */
const NARROW = 4;
/** In pixels. */
const POOL = 14;

/** @typedef {{from: number, to: number, durations: Map<number | null, number>}} Block */

// A model of processes is always in the same phase.
const rows = tracks.filter((track) => !track.is_of_processes);
const ROW = rows.length > 30 ? 15 : 22;

/**
 * A pool ends after whole cycles of phases if it can, as its shares would else ripple.
 * @param {Block} pool
 * @param {number | null} nextPhase
 */
function isFull({ from, to, durations }, nextPhase) {
  const [firstPhase] = durations.keys();
  return across(to) - across(from) >= (nextPhase === firstPhase ? POOL : 2 * POOL);
}

/**
 * The parts of a course that are in view and have some duration.
 * @param {Stretch<Phases>[]} course
 * @returns {Block[]}
 */
function blocksOf(course) {
  /** @type {Block[]} */
  const blocks = [];
  let isPooling = false;
  /** @type {(from: number, to: number, durations: Phases[1]) => void} */
  const add = (from, to, durations) => {
    if (to <= from || to <= view.from || from >= view.to) return;
    const isNarrow = across(to) - across(from) < NARROW || durations.length > 1;
    const last = blocks.at(-1);
    const block = last && isPooling && isNarrow && !isFull(last, durations[0][0]) ? last : { from, to, durations: new Map() };
    if (block !== last) blocks.push(block);
    for (const [phase, duration] of durations) block.durations.set(phase, (block.durations.get(phase) ?? 0) + duration);
    [block.to, isPooling] = [to, isNarrow];
  };
  course.forEach((stretch, index) => {
    const [[from, [last, durations]], to] = [stretch, endOf(stretch)];
    const next = course[index + 1]?.[0] ?? data.end;
    add(from, to, durations);
    add(to, next, [[last, next - to]]);
  });
  return blocks;
}

function drawTimeline() {
  const canvas = element("timeline", HTMLCanvasElement);
  const pen = cleared(canvas, WIDTH, rows.length > 0 ? ROW * rows.length + 26 : 0);
  /** @type {Set<number>} */
  const shown = new Set();
  rows.forEach(({ path, phases }, row) => {
    write(pen, path, LEFT - 8, ROW * (row + 0.5), "right");
    for (const { from, to, durations } of blocksOf(phases)) {
      // Each reaches a little under the next, so that no seam shows.
      const [left, right] = [across(from), Math.min(RIGHT, across(to) + 1)];
      let top = ROW * row + 2;
      for (const [phase, duration] of [...durations].sort(([a], [b]) => (a ?? -1) - (b ?? -1))) {
        pen.fillStyle = phaseColour(phase);
        const height = ((ROW - 4) * duration) / (to - from);
        pen.fillRect(left, top, right - left, Math.min(height + 1, ROW * (row + 1) - 2 - top));
        top += height;
        if (phase !== null) shown.add(phase);
      }
    }
  });
  drawAxis(pen, ROW * rows.length + 2);
  showLegend("phase-legend", [...shown].sort((a, b) => a - b).map((phase) => [data.tracks.phase_names[phase], phaseColour(phase)]));
}
