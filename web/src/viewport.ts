// A picture that pans and zooms. Until the user moves it, it is fitted to its frame.
import { html, iconButton, onKeys, svg } from "./dom";

const MARGIN = 20;
const [SMALLEST, LARGEST_FIT, LARGEST] = [0.03, 1.25, 5];
const [ZOOM_STEP, PAN_STEP] = [1.25, 60];

export class Viewport {
  readonly content = svg("g");
  readonly picture = svg("svg", {}, this.content);
  readonly tools = html(
    "div",
    { class: "tools" },
    iconButton("+", "Zoom in", () => this.zoom(ZOOM_STEP)),
    iconButton("−", "Zoom out", () => this.zoom(1 / ZOOM_STEP)),
    iconButton("⤢", "Fit", () => this.fit()),
  );
  readonly element = html("div", { class: "viewport" }, this.picture, this.tools);
  private size = { width: 1, height: 1 };
  private view = { x: 0, y: 0, scale: 1 };
  private isFitted = true;

  constructor() {
    new ResizeObserver(() => this.isFitted && this.fit()).observe(this.element);
    this.picture.addEventListener("wheel", (event) => {
      event.preventDefault();
      const frame = this.element.getBoundingClientRect();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
      this.zoom(Math.exp(-pixels / 500), event.clientX - frame.left, event.clientY - frame.top);
    });
    this.picture.addEventListener("pointerdown", (event) => this.drag(event));
    const keys = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
    for (const [key, factor] of Object.entries(keys)) onKeys(this.element, { [key]: () => this.zoom(factor) });
    onKeys(this.element, {
      "0": () => this.fit(),
      h: () => this.pan(PAN_STEP, 0),
      l: () => this.pan(-PAN_STEP, 0),
      k: () => this.pan(0, PAN_STEP),
      j: () => this.pan(0, -PAN_STEP),
    });
  }

  resize(width: number, height: number): void {
    this.size = { width: Math.max(1, width), height: Math.max(1, height) };
    if (this.isFitted) this.fit();
  }

  fit(): void {
    const { clientWidth, clientHeight } = this.element;
    const { width, height } = this.size;
    const fitting = Math.min((clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
    const scale = Math.max(SMALLEST, Math.min(LARGEST_FIT, fitting));
    this.place((clientWidth - width * scale) / 2, (clientHeight - height * scale) / 2, scale);
    this.isFitted = true;
  }

  /** Pans no further than it must to show this point of the picture. */
  bringIntoSight(x: number, y: number): void {
    const shortfall = (at: number, room: number): number => Math.max(MARGIN, Math.min(at, room - MARGIN)) - at;
    const across = shortfall(this.view.x + x * this.view.scale, this.element.clientWidth);
    const down = shortfall(this.view.y + y * this.view.scale, this.element.clientHeight);
    if (Math.hypot(across, down) > 1) this.pan(across, down);
  }

  private place(x: number, y: number, scale: number): void {
    this.view = { x, y, scale };
    this.isFitted = false;
    this.content.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  private pan(across: number, down: number): void {
    this.place(this.view.x + across, this.view.y + down, this.view.scale);
  }

  private zoom(wanted: number, aboutX = this.element.clientWidth / 2, aboutY = this.element.clientHeight / 2): void {
    const { x, y, scale } = this.view;
    const factor = Math.max(SMALLEST, Math.min(LARGEST, scale * wanted)) / scale;
    this.place(aboutX - (aboutX - x) * factor, aboutY - (aboutY - y) * factor, scale * factor);
  }

  private drag(start: PointerEvent): void {
    if (start.button !== 0) return;
    const dragging = new AbortController();
    let last = start;
    const move = (event: PointerEvent): void => {
      // A hand that only trembles is clicking.
      if (last === start && Math.hypot(event.x - start.x, event.y - start.y) < 4) return;
      this.picture.setPointerCapture(event.pointerId);
      this.pan(event.x - last.x, event.y - last.y);
      last = event;
    };
    window.addEventListener("pointermove", move, { signal: dragging.signal });
    for (const end of ["pointerup", "pointercancel"]) {
      window.addEventListener(end, () => dragging.abort(), { signal: dragging.signal });
    }
  }
}
