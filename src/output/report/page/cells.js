// The player of a two-dimensional cell space.
/* global element, brief, colour, showLegend, cleared */
/* exported startPlayer */

/** @param {Film} film */
function startPlayer({ name, variables, frames }) {
  const [frame, shown, play] = [element("frame", HTMLInputElement), element("shown", HTMLSelectElement), element("play", HTMLElement)];
  // A space only grows, so the last frame encloses all.
  const last = frames.items[frames.items.length - 1];
  const scale = 560 / (last.stride * Math.max(...last.size));
  const show = () => {
    const { time, origin, size, stride, marks } = frames.items[frame.valueAsNumber];
    const pen = cleared(element("cells", HTMLCanvasElement), scale * last.stride * last.size[0], scale * last.stride * last.size[1]);
    [...marks[shown.selectedIndex]].forEach((mark, index) => {
      const [x, y] = [index % size[0], Math.floor(index / size[0])].map((cell, axis) => origin[axis] - last.origin[axis] + cell * stride);
      pen.fillStyle = mark === " " ? "#fff" : colour(mark.charCodeAt(0) - "?".charCodeAt(0));
      pen.fillRect(Math.floor(x * scale), Math.floor(y * scale), Math.ceil(stride * scale), Math.ceil(stride * scale));
    });
    element("frame-time", HTMLElement).textContent = `time ${brief(time)}`;
    showLegend("cell-legend", variables[shown.selectedIndex][1].map((value, index) => [value, colour(index)]));
  };
  let timer = 0;
  play.onclick = () => {
    clearInterval(timer);
    const advance = () => {
      frame.valueAsNumber = (frame.valueAsNumber + 1) % frames.items.length;
      show();
    };
    timer = timer ? 0 : setInterval(advance, 120);
    play.textContent = timer ? "Pause" : "Play";
  };
  shown.append(...variables.map(([variable]) => new Option(variable)));
  shown.selectedIndex = Math.max(0, variables.findIndex(([, values]) => values.includes("#t")));
  [frame.max, frame.oninput, shown.onchange] = [String(frames.items.length - 1), show, show];
  element("film-note", HTMLElement).textContent =
    `${name}, with the first coordinate across and the second down. ` +
    (frames.stride > 1 ? `Thinned to 1 in ${frames.stride} instants, at uneven steps. ` : "") +
    (last.stride > 1 ? `Thinned to 1 in ${last.stride} cells each way.` : "");
  element("player", HTMLElement).hidden = false;
  show();
}
