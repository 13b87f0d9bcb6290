// What is round the panes: the header, the theme, the list of keys, and the dividers.
import { button, type Child, html, iconButton, onKeys } from "./dom";

const KEYS: [keys: string, meaning: string][] = [
  ["Ctrl-S", "Save all files"],
  ["Alt-1, Alt-2, Alt-3", "Go to the grammar, the suite, the sentence"],
  ["Ctrl-Space", "In the grammar: complete; Enter or Tab takes the offer"],
  ["F12, Ctrl-click", "Go to the rules of a category, one after another"],
  ["Shift-F12", "Go to its uses, one after another"],
  ["F2", "Rename it throughout the grammar"],
  ["F8; Tab", "Go to the next problem; leave the editor for the problems and their fixes"],
  ["Ctrl-Z, Ctrl-Shift-Z", "Undo or redo typing, or a whole action such as Delete, a rename or Accept"],
  ["Ctrl-F", "Find, in the file that is shown"],
  ["Enter", "In the field for a sentence: add it to the suite"],
  ["*, ?, !", "In the list of sentences: star it, leave it unjudged, demand a parse"],
  ["Arrows, Space, Enter", "In a tree: move, fold, go to the rule"],
  ["+, −, 0; H, J, K, L", "Zoom in, zoom out, show the whole tree; pan"],
];

export function header(title: string, ...more: Child[]): HTMLElement {
  const root = document.documentElement;
  root.style.colorScheme = localStorage.getItem("theme") ?? "";
  const theme = iconButton("◐", "Light or dark", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const wanted = (root.style.colorScheme || system) === "dark" ? "light" : "dark";
    root.style.colorScheme = wanted === system ? "" : wanted;
    localStorage.setItem("theme", root.style.colorScheme);
  });
  const rows = KEYS.map(([keys, meaning]) =>
    html("tr", {}, html("th", { scope: "row" }, keys), html("td", {}, meaning)),
  );
  const dialog = html("dialog", { class: "report", "aria-label": "Keys" }, html("table", {}, ...rows));
  dialog.append(button("Close", () => dialog.close()));
  const tools = html(
    "span",
    { class: "offers end" },
    ...more,
    button("Keys", () => dialog.showModal()),
    theme,
  );
  return html("header", {}, html("h1", {}, html("b", {}, "Parsewright"), ` ${title}`), tools, dialog);
}

interface DividerOptions {
  /** The accessible name, and the key under which the browser keeps the size. */
  name: string;
  orientation: "vertical" | "horizontal";
  /** Sizes are percentages. */
  initial: number;
  max: number;
  /** The change of size for each arrow key. */
  keys: Record<string, number>;
  apply(size: number): void;
  sizeAt(pointer: PointerEvent): number;
}

const MIN_SIZE = 12;

function separator({ name, orientation, initial, max, keys, apply, sizeAt }: DividerOptions): HTMLElement {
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
  const show = (wanted: number): void => {
    size = Math.max(MIN_SIZE, Math.min(wanted, max));
    apply(size);
    element.ariaValueNow = size.toFixed(0);
  };
  const resize = (wanted: number): void => {
    show(wanted);
    localStorage.setItem(name, String(size));
  };
  show(Number(localStorage.getItem(name)) || initial);
  for (const [key, change] of Object.entries(keys)) onKeys(element, { [key]: () => resize(size + change) });
  element.addEventListener("dblclick", () => resize(initial));
  element.addEventListener("pointerdown", (event) => element.setPointerCapture(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    if (element.hasPointerCapture(event.pointerId)) resize(sizeAt(event));
  });
  return element;
}

/** Sets the width of the pane to its left. */
export function divider(pane: HTMLElement, percent: number): HTMLElement {
  return separator({
    name: `Width of the ${pane.ariaLabel?.toLowerCase()}`,
    orientation: "vertical",
    initial: percent,
    max: 60,
    keys: { ArrowLeft: -2, ArrowRight: 2 },
    apply: (size) => (pane.style.flexBasis = `${size}%`),
    sizeAt: ({ clientX }) => (100 * (clientX - pane.getBoundingClientRect().left)) / document.body.clientWidth,
  });
}

/** Sets the height of the panel below it. */
export function heightDivider(panel: HTMLElement, initial: number = 28): HTMLElement {
  return separator({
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
