// The page header, with the theme switch and the dialog that lists the keyboard shortcuts.
import { button, type Child, html, iconButton } from "../widgets/dom";

const KEYBOARD_SHORTCUTS: [keys: string, meaning: string][] = [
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

export function renderHeader(title: string, ...controls: Child[]): HTMLElement {
  const root = document.documentElement;
  root.style.colorScheme = localStorage.getItem("theme") ?? "";
  const themeButton = iconButton("◐", "Light or dark", () => {
    const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const nextTheme = (root.style.colorScheme || systemTheme) === "dark" ? "light" : "dark";
    root.style.colorScheme = nextTheme === systemTheme ? "" : nextTheme;
    localStorage.setItem("theme", root.style.colorScheme);
  });
  const rows = KEYBOARD_SHORTCUTS.map(([keys, description]) =>
    html("tr", {}, html("th", { scope: "row" }, keys), html("td", {}, description)),
  );
  const dialog = html("dialog", { class: "report", "aria-label": "Keys" }, html("table", {}, ...rows));
  dialog.append(button("Close", () => dialog.close()));
  const tools = html(
    "span",
    { class: "offers end" },
    ...controls,
    button("Keys", () => dialog.showModal()),
    themeButton,
  );
  return html("header", {}, html("h1", {}, html("b", {}, "Parsewright"), ` ${title}`), tools, dialog);
}
