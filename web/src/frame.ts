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
  ["+, −, 0; H, J, K, L", "Zoom in, zoom out, fit; pan"],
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

/** It sets the width of the pane before it. */
export function divider(pane: HTMLElement, percent: number): HTMLElement {
  const name = `Width of the ${pane.ariaLabel?.toLowerCase()}`;
  const element = html("div", {
    class: "divider",
    role: "separator",
    tabindex: 0,
    "aria-label": name,
    "aria-orientation": "vertical",
  });
  let width = Number(localStorage.getItem(name) ?? percent);
  const set = (wanted: number): void => {
    width = Math.max(12, Math.min(wanted, 60));
    pane.style.flexBasis = `${width}%`;
    element.ariaValueNow = width.toFixed(0);
    localStorage.setItem(name, String(width));
  };
  set(width);
  onKeys(element, { ArrowLeft: () => set(width - 2), ArrowRight: () => set(width + 2) });
  element.addEventListener("pointerdown", (event) => element.setPointerCapture(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    set((100 * (event.clientX - pane.getBoundingClientRect().left)) / document.body.clientWidth);
  });
  return element;
}
