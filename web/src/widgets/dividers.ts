// Dividers that resize a pane or a panel by dragging or with the arrow keys. The size is saved in local storage.
import { html, onKeys } from "./dom";

interface DividerOptions {
  /** The accessible name, and the key under which the browser keeps the size. */
  name: string;
  orientation: "vertical" | "horizontal";
  /** The initial size. All sizes are percentages of the available width or height. */
  initial: number;
  max: number;
  /** The change of size for each arrow key. */
  keys: Record<string, number>;
  apply(size: number): void;
  sizeAt(pointer: PointerEvent): number;
}

const MIN_SIZE = 12;

function createDivider({ name, orientation, initial, max, keys, apply, sizeAt }: DividerOptions): HTMLElement {
  const element = html("div", {
    class: `divider ${orientation}`,
    role: "separator",
    tabindex: 0,
    title: "Drag to resize; double-click to reset",
    "aria-label": name,
    "aria-orientation": orientation,
    "aria-valuemin": MIN_SIZE,
    "aria-valuemax": max,
  });
  let size = initial;
  const applySize = (requestedSize: number): void => {
    size = Math.max(MIN_SIZE, Math.min(requestedSize, max));
    apply(size);
    element.ariaValueNow = size.toFixed(0);
  };
  const resize = (requestedSize: number): void => {
    applySize(requestedSize);
    localStorage.setItem(name, String(size));
  };
  applySize(Number(localStorage.getItem(name)) || initial);
  for (const [key, change] of Object.entries(keys)) onKeys(element, { [key]: () => resize(size + change) });
  element.addEventListener("dblclick", () => resize(initial));
  element.addEventListener("pointerdown", (event) => element.setPointerCapture(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    if (element.hasPointerCapture(event.pointerId)) resize(sizeAt(event));
  });
  return element;
}

/** Creates a divider that sets the width of the pane to its left. */
export function widthDivider(pane: HTMLElement, percent: number): HTMLElement {
  return createDivider({
    name: `Width of the ${pane.ariaLabel?.toLowerCase()}`,
    orientation: "vertical",
    initial: percent,
    max: 60,
    keys: { ArrowLeft: -2, ArrowRight: 2 },
    apply: (size) => (pane.style.flexBasis = `${size}%`),
    sizeAt: ({ clientX }) => (100 * (clientX - pane.getBoundingClientRect().left)) / document.body.clientWidth,
  });
}

/** Creates a divider that sets the height of the panel below it. */
export function heightDivider(panel: HTMLElement, initial: number = 28): HTMLElement {
  return createDivider({
    name: `Height of the ${panel.ariaLabel?.toLowerCase().replace(/^the /, "")}`,
    orientation: "horizontal",
    initial,
    max: 70,
    keys: { ArrowUp: 4, ArrowDown: -4 },
    apply: (size) => (panel.style.flexBasis = `${size}%`),
    sizeAt: ({ clientY }) =>
      (100 * (panel.getBoundingClientRect().bottom - clientY)) / (panel.parentElement?.clientHeight ?? 1),
  });
}
