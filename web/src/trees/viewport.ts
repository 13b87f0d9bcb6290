// An SVG viewport with panning and zooming. Until the user pans or zooms, the content is scaled to fit, but never so
// small that its text is unreadable.
import { html, iconButton, onKeys, svg } from "../widgets/dom";

const MARGIN = 20;
const [MIN_SCALE, MAX_FIT_SCALE, MAX_SCALE] = [0.03, 1.25, 5];
const [ZOOM_STEP, PAN_STEP] = [1.25, 60];

interface ContentBounds {
  width: number;
  height: number;
  /** The smallest scale at which the content is readable. */
  minScale: number;
  /** The point to keep visible if the content does not fit at `minScale`. */
  anchor: { x: number; y: number };
}

export class Viewport {
  readonly content = svg("g");
  readonly svgRoot = svg("svg", {}, this.content);
  readonly toolbar = html(
    "div",
    { class: "tools" },
    iconButton("+", "Zoom in", () => this.zoom(ZOOM_STEP)),
    iconButton("−", "Zoom out", () => this.zoom(1 / ZOOM_STEP)),
    iconButton("⤢", "Fit", () => this.fitAll()),
  );
  private readonly hint = html("p", { class: "hint", hidden: true }, "Drag to see the rest, or press ⤢ to fit it all.");
  readonly element = html("div", { class: "viewport" }, this.svgRoot, this.toolbar, this.hint);
  private bounds: ContentBounds = { width: 1, height: 1, minScale: 1, anchor: { x: 0, y: 0 } };
  private transform = { x: 0, y: 0, scale: 1 };
  private isFitted = true;
  /** Whether the user has asked to fit all the content, however small its text becomes. */
  private ignoresMinScale = false;

  constructor() {
    new ResizeObserver(() => this.isFitted && this.fit()).observe(this.element);
    this.svgRoot.addEventListener("wheel", (event) => {
      event.preventDefault();
      const rectangle = this.element.getBoundingClientRect();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
      this.zoom(Math.exp(-pixels / 500), event.clientX - rectangle.left, event.clientY - rectangle.top);
    });
    this.svgRoot.addEventListener("pointerdown", (event) => this.drag(event));
    const keys = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
    for (const [key, factor] of Object.entries(keys)) onKeys(this.element, { [key]: () => this.zoom(factor) });
    onKeys(this.element, {
      "0": () => this.fitAll(),
      h: () => this.pan(PAN_STEP, 0),
      l: () => this.pan(-PAN_STEP, 0),
      k: () => this.pan(0, PAN_STEP),
      j: () => this.pan(0, -PAN_STEP),
    });
  }

  resize(bounds: ContentBounds): void {
    this.bounds = { ...bounds, width: Math.max(1, bounds.width), height: Math.max(1, bounds.height) };
    if (this.isFitted) this.fit();
  }

  /** Undoes the user's panning and zooming. */
  reset(): void {
    this.ignoresMinScale = false;
    this.fit();
  }

  private fitAll(): void {
    this.ignoresMinScale = true;
    this.fit();
  }

  scaleToFit({ width, height }: { width: number; height: number }): number {
    const { clientWidth, clientHeight } = this.element;
    return Math.min(MAX_FIT_SCALE, (clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
  }

  private fit(): void {
    const { clientWidth, clientHeight } = this.element;
    const { width, height, minScale, anchor } = this.bounds;
    const scale = Math.max(this.ignoresMinScale ? MIN_SCALE : minScale, this.scaleToFit(this.bounds));
    const fits = (available: number, length: number): boolean => length * scale <= available - MARGIN / 2;
    // Content that fits is centred. Otherwise the anchor is centred, as far as the content's edges allow.
    const offset = (available: number, length: number, coordinate: number): number =>
      fits(available, length)
        ? (available - length * scale) / 2
        : Math.min(MARGIN, Math.max(available - MARGIN - length * scale, available / 2 - coordinate * scale));
    this.setTransform(offset(clientWidth, width, anchor.x), offset(clientHeight, height, anchor.y), scale);
    this.isFitted = true;
    this.hint.hidden = fits(clientWidth, width) && fits(clientHeight, height);
  }

  /** Pans by the smallest distance that makes this point of the content visible. */
  panIntoView(x: number, y: number): void {
    const requiredPan = (coordinate: number, available: number): number =>
      Math.max(MARGIN, Math.min(coordinate, available - MARGIN)) - coordinate;
    const dx = requiredPan(this.transform.x + x * this.transform.scale, this.element.clientWidth);
    const dy = requiredPan(this.transform.y + y * this.transform.scale, this.element.clientHeight);
    if (Math.hypot(dx, dy) > 1) this.pan(dx, dy);
  }

  private setTransform(x: number, y: number, scale: number): void {
    this.transform = { x, y, scale };
    this.isFitted = false;
    this.hint.hidden = true;
    this.content.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  private pan(dx: number, dy: number): void {
    this.setTransform(this.transform.x + dx, this.transform.y + dy, this.transform.scale);
  }

  private zoom(
    requestedFactor: number,
    centreX = this.element.clientWidth / 2,
    centreY = this.element.clientHeight / 2,
  ): void {
    const { x, y, scale } = this.transform;
    const factor = Math.max(MIN_SCALE, Math.min(MAX_SCALE, scale * requestedFactor)) / scale;
    this.setTransform(centreX - (centreX - x) * factor, centreY - (centreY - y) * factor, scale * factor);
  }

  private drag(start: PointerEvent): void {
    if (start.button !== 0) return;
    const dragListeners = new AbortController();
    let previous = start;
    const move = (event: PointerEvent): void => {
      // A movement of less than four pixels is part of a click, and does not start a drag.
      if (previous === start && Math.hypot(event.x - start.x, event.y - start.y) < 4) return;
      this.svgRoot.setPointerCapture(event.pointerId);
      this.pan(event.x - previous.x, event.y - previous.y);
      previous = event;
    };
    window.addEventListener("pointermove", move, { signal: dragListeners.signal });
    for (const eventName of ["pointerup", "pointercancel"]) {
      window.addEventListener(eventName, () => dragListeners.abort(), { signal: dragListeners.signal });
    }
  }
}
