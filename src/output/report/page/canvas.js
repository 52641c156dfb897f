// The span of time in view, and drawing along it.
/* global data, brief */
/* exported WIDTH, LEFT, RIGHT, whole, view, across, cleared, write, drawAxis */

const WIDTH = 1040;
const LEFT = 220;
const RIGHT = WIDTH - 30;

const whole = { from: data.start, to: data.end > data.start ? data.end : data.start + 1 };
const view = { ...whole };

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
  pen.fillText(text.length > 32 ? `…${text.slice(-31)}` : text, x, y);
}

/** @type {(pen: CanvasRenderingContext2D, y: number) => void} */
function drawAxis(pen, y) {
  const power = 10 ** Math.floor(Math.log10((view.to - view.from) / 4));
  const step = power * ([1, 2, 5].find((factor) => (view.to - view.from) / (power * factor) <= 10) ?? 10);
  for (let index = 0, first = Math.ceil(view.from / step); index <= 10 && (first + index) * step <= view.to; index++) {
    const time = (first + index) * step;
    write(pen, brief(time, 12), across(time), y + 13, "center");
    pen.fillRect(across(time), y, 1, 4);
  }
  pen.fillRect(LEFT, y, RIGHT - LEFT, 1);
}
