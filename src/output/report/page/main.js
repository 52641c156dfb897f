// Starts the parts of the page, and lets the reader move along the time.
/* global data, tracks, element, brief, LEFT, RIGHT, whole, view, across, drawTimeline, drawPlots, omittedPlots */
/* global startReplay, replayTime, seek, startEvents, startPlayer */

function placeCursor() {
  const [cursor, time] = [element("cursor", HTMLElement), replayTime()];
  [cursor.hidden, cursor.style.left] = [time < view.from || time > view.to, `${across(time)}px`];
}

/** @type {(from: number, span: number) => void} */
function look(from, span) {
  const length = Math.max(Math.min(span, whole.to - whole.from), whole.to * 1e-9);
  view.from = Math.min(Math.max(from, whole.from), whole.to - length);
  view.to = view.from + length;
  element("timeline", HTMLElement).title = `from ${brief(view.from)} to ${brief(view.to)}`;
  drawTimeline();
  drawPlots();
  placeCursor();
}

/** @type {(factor: number, share: number) => void} */
function zoom(factor, share) {
  const span = view.to - view.from;
  look(view.from + share * span * (1 - factor), span * factor);
}

function startCharts() {
  const charts = element("charts", HTMLElement);
  /** @type {(event: MouseEvent) => number} */
  const shareAt = (event) => (event.clientX - charts.getBoundingClientRect().left - LEFT) / (RIGHT - LEFT);
  let dragged = 0;
  element("timeline", HTMLElement).onwheel = (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 0.8 : 1.25, shareAt(event));
  };
  charts.onpointerdown = () => (dragged = 0);
  charts.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    const span = view.to - view.from;
    dragged += Math.abs(event.movementX);
    look(view.from - (span * event.movementX) / (RIGHT - LEFT), span);
  };
  charts.onclick = (event) => {
    if (dragged < 4 && shareAt(event) >= 0) seek(view.from + shareAt(event) * (view.to - view.from));
  };
  element("zoom-in", HTMLElement).onclick = () => zoom(0.5, 0.5);
  element("zoom-out", HTMLElement).onclick = () => zoom(2, 0.5);
  element("zoom-all", HTMLElement).onclick = () => look(whole.from, Infinity);
  look(whole.from, Infinity);
}

function explainCharts() {
  const remarks = [
    tracks.some((track) => !track.is_of_processes) && "Phases that change too fast to be seen are stacked by their shares of the time.",
    data.widest_cell > 0 &&
      `Thinned: after time ${brief(data.exact_until ?? 0)}, a stretch of up to ${brief(data.widest_cell)} units of time keeps only ` +
        "its least and greatest value, and its shares of the phases.",
    data.tracks.has_more_models && `Thinned to the first ${tracks.length} models; --watch chooses others.`,
    data.tracks.has_more_series && "Some models have more numbers than are recorded.",
    omittedPlots > 0 && `${omittedPlots} more plots are left out; --watch chooses models.`,
    !element("plots", HTMLElement).hasChildNodes() && "No number changes.",
  ];
  element("track-note", HTMLElement).textContent = remarks.filter(Boolean).join(" ");
}

startReplay(placeCursor);
startCharts();
explainCharts();
startEvents();
if (data.film && data.film.variables.length > 0) startPlayer(data.film);
