// The replay on the pictures of the structure. A step is an instant, with the states that its last events leave.
/* global data, tracks, element, brief, numberText, endOf, stretchAt, numberAt, phaseColour */
/* exported startReplay, replayTime, seek */

const [exactUntil, cell] = [data.exact_until ?? Infinity, data.widest_cell];
const slider = element("replay", HTMLInputElement);

// Where the record is thinned, all states are known only on the lines of its widest grid.
/** @type {(time: number) => number} */
const stepOf = (time) => (cell > 0 && time > exactUntil ? Math.min(data.end, Math.ceil(time / cell) * cell) : time);

/** @type {(Stretch<unknown>[] | null)[]} */
const allCourses = [
  ...tracks.flatMap((track) => [track.phases, ...track.series.map((series) => series.course)]),
  ...data.replay.pictures.flatMap(({ nodes, edges }) => [
    ...nodes.map((node) => node.presence),
    ...edges.flatMap((edge) => [edge.presence, edge.passages]),
  ]),
];
const changes = allCourses.flatMap((course) => (course ?? []).map((stretch) => stepOf(endOf(stretch))));
const steps = [...new Set([data.start, ...changes, data.end])].sort((a, b) => a - b);

const replayTime = () => steps[slider.valueAsNumber];

/** @type {(track: Track, time: number) => number | null} */
const phaseAt = (track, time) => stretchAt(track.phases, time)?.[1][0] ?? null;

/** @type {(thing: LiveNode | LiveEdge, time: number) => boolean} */
const isPresent = ({ presence }, time) => !presence || numberAt(presence, time) === 1;

/** @type {(thing: LiveNode | LiveEdge) => boolean} */
const isAlwaysPresent = (thing) => isPresent(thing, data.start) && (thing.presence?.length ?? 1) === 1;

/** @type {(line: Line, track: Track, time: number) => string} */
function lineText(line, track, time) {
  const phase = phaseAt(track, time);
  if (phase === null) return "";
  const pieces = line.map((piece) => {
    if (typeof piece === "string") return piece;
    if (piece === null) return data.tracks.phase_names[phase];
    const { course, ceiling, is_smooth } = track.series[piece];
    const number = numberAt(course, time, is_smooth);
    return number === null ? "–" : numberText(number, ceiling, Math.max(5, Math.round(number).toString().length));
  });
  return pieces.join("");
}

/** @type {(box: HTMLElement | SVGElement, lines: Line[], track: Track, time: number) => void} */
function showBox(box, lines, track, time) {
  box.querySelectorAll(".reading").forEach((text, index) => (text.textContent = lineText(lines[index], track, time)));
  if (lines[0]?.[0] === null) box.style.setProperty("--phase", phaseColour(phaseAt(track, time)));
}

const livePictures = [...document.querySelectorAll(".live")].map((figure, index) => ({
  ...data.replay.pictures[index],
  boxes: [...figure.querySelectorAll("g")].filter((group) => group.matches(".node")),
  arrows: [...figure.querySelectorAll(".edge")],
}));

const tiles = data.replay.tiles.map(([index, lines]) => {
  const tile = element("tiles", HTMLElement).appendChild(document.createElement("div"));
  tile.className = "node";
  tile.appendChild(document.createElement("b")).textContent = tracks[index].path;
  lines.forEach(() => (tile.appendChild(document.createElement("div")).className = "reading"));
  return { tile, lines, track: tracks[index] };
});

function showStep() {
  const [time, before] = [replayTime(), steps[slider.valueAsNumber - 1] ?? -Infinity];
  for (const { nodes, edges, boxes, arrows } of livePictures) {
    nodes.forEach((node, index) => {
      boxes[index].classList.toggle("absent", !isPresent(node, time));
      if (node.track === null) return;
      const phase = phaseAt(tracks[node.track], time);
      boxes[index].classList.toggle("lit", phase !== null && data.tracks.phase_names[phase] === node.phase);
      showBox(boxes[index], node.lines, tracks[node.track], time);
    });
    edges.forEach((edge, index) => {
      const passage = stretchAt(edge.passages ?? [], time);
      const isLit = passage !== undefined && endOf(passage) > before;
      arrows[index].classList.toggle("lit", isLit);
      arrows[index].classList.toggle("absent", ![edge, ...edge.ends.map((end) => nodes[end])].every((it) => isPresent(it, time)));
      // Arrows share their way, and a lit one belongs on top.
      if (isLit) boxes[0].before(arrows[index]);
    });
  }
  for (const { tile, lines, track } of tiles) {
    tile.classList.toggle("absent", phaseAt(track, time) === null);
    showBox(tile, lines, track, time);
  }
  const isThinned = cell > 0 && time > exactUntil;
  const since = isThinned ? ` (thinned: all since ${brief(before, 10)} is one step)` : "";
  element("replay-time", HTMLElement).textContent = `time ${brief(time, 10)}${since}`;
}

/** @type {(step: number) => void} */
function goTo(step) {
  slider.valueAsNumber = step;
  slider.dispatchEvent(new Event("input"));
}

/** @type {(time: number) => void} */
const seek = (time) => goTo(Math.max(0, steps.filter((step) => step <= time).length - 1));

/** @param {() => void} onStep */
function startReplay(onStep) {
  const [button, speed] = [element("replay-play", HTMLElement), element("replay-speed", HTMLSelectElement)];
  const isAtEnd = () => slider.valueAsNumber === steps.length - 1;
  let timer = 0;
  /** @type {(isPlaying: boolean) => void} */
  const play = (isPlaying) => {
    clearInterval(timer);
    const advance = () => {
      goTo(slider.valueAsNumber + 1);
      if (isAtEnd()) play(false);
    };
    timer = isPlaying ? setInterval(advance, 1000 / Number(speed.value)) : 0;
    button.textContent = isPlaying ? "Pause" : "Play";
  };
  button.onclick = () => {
    if (!timer && isAtEnd()) goTo(0);
    play(!timer);
  };
  speed.onchange = () => play(timer !== 0);
  slider.max = String(steps.length - 1);
  slider.oninput = () => {
    showStep();
    onStep();
  };
  const hasCouplings = data.replay.pictures.some((picture) => picture.edges.length > 0);
  const hasComings = data.replay.pictures.some(({ nodes, edges }) => [...nodes, ...edges].some((it) => !isAlwaysPresent(it)));
  element("replay-note", HTMLElement).textContent =
    "Each step is an instant at which something changed, and shows the states after all its events. " +
    (hasCouplings ? "A coupling is red if a content has passed it in that step. " : "") +
    (hasComings ? "What is pale is not in the model at that time. " : "") +
    (data.tracks.has_more_models ? `Only the first ${tracks.length} atomic models are recorded. ` : "") +
    (data.is_watching ? "Only the watched models, and what they send, are shown. " : "") +
    (cell > 0
      ? `Thinned: after time ${brief(exactUntil)}, a step covers ${brief(cell)} units of time. The states at its end are exact, ` +
        "but what repeats faster may seem slow or still. A shorter run, or --watch, keeps more."
      : "");
  goTo(0);
}
