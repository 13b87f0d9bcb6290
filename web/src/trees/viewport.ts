// A picture that pans and zooms. Until the user moves it, it is fitted to its frame as far as its text stays readable.
import { html, iconButton, onKeys, svg } from "../widgets/dom";

const MARGIN = 20;
const [SMALLEST, LARGEST_FIT, LARGEST] = [0.03, 1.25, 5];
const [ZOOM_STEP, PAN_STEP] = [1.25, 60];

interface Extent {
  width: number;
  height: number;
  /** The smallest scale at which the picture is readable. */
  minScale: number;
  /** The point to show if the picture does not fit at that scale. */
  anchor: { x: number; y: number };
}

export class Viewport {
  readonly content = svg("g");
  readonly picture = svg("svg", {}, this.content);
  readonly tools = html(
    "div",
    { class: "tools" },
    iconButton("+", "Zoom in", () => this.zoom(ZOOM_STEP)),
    iconButton("−", "Zoom out", () => this.zoom(1 / ZOOM_STEP)),
    iconButton("⤢", "Fit", () => this.showWhole()),
  );
  private readonly hint = html("p", { class: "hint", hidden: true }, "Drag to see the rest, or press ⤢ to fit it all.");
  readonly element = html("div", { class: "viewport" }, this.picture, this.tools, this.hint);
  private extent: Extent = { width: 1, height: 1, minScale: 1, anchor: { x: 0, y: 0 } };
  private view = { x: 0, y: 0, scale: 1 };
  private isFitted = true;
  /** Whether the user has asked for the whole picture, however small its text becomes. */
  private wantsWhole = false;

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
      "0": () => this.showWhole(),
      h: () => this.pan(PAN_STEP, 0),
      l: () => this.pan(-PAN_STEP, 0),
      k: () => this.pan(0, PAN_STEP),
      j: () => this.pan(0, -PAN_STEP),
    });
  }

  resize(extent: Extent): void {
    this.extent = { ...extent, width: Math.max(1, extent.width), height: Math.max(1, extent.height) };
    if (this.isFitted) this.fit();
  }

  /** Undoes the user's panning and zooming. */
  reset(): void {
    this.wantsWhole = false;
    this.fit();
  }

  private showWhole(): void {
    this.wantsWhole = true;
    this.fit();
  }

  scaleToFit({ width, height }: { width: number; height: number }): number {
    const { clientWidth, clientHeight } = this.element;
    return Math.min(LARGEST_FIT, (clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
  }

  private fit(): void {
    const { clientWidth, clientHeight } = this.element;
    const { width, height, minScale, anchor } = this.extent;
    const scale = Math.max(this.wantsWhole ? SMALLEST : minScale, this.scaleToFit(this.extent));
    const fits = (room: number, length: number): boolean => length * scale <= room - MARGIN / 2;
    // A picture that fits is centred. Otherwise the anchor is centred, as far as the picture's edges allow.
    const offset = (room: number, length: number, at: number): number =>
      fits(room, length)
        ? (room - length * scale) / 2
        : Math.min(MARGIN, Math.max(room - MARGIN - length * scale, room / 2 - at * scale));
    this.place(offset(clientWidth, width, anchor.x), offset(clientHeight, height, anchor.y), scale);
    this.isFitted = true;
    this.hint.hidden = fits(clientWidth, width) && fits(clientHeight, height);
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
    this.hint.hidden = true;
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
