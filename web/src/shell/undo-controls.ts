// The Undo and Redo buttons, and their keys.
import { EditorView } from "@codemirror/view";
import type { Entry } from "../project/history";
import type { Project } from "../project/project";
import { rangeOf } from "../protocol/positions";
import { iconButton } from "../widgets/dom";
import { tell } from "../widgets/notifications";

/** A field that has text in it keeps the browser's own undo. */
function hasOwnUndo(target: EventTarget | null): boolean {
  return target instanceof HTMLInputElement && ["text", "search"].includes(target.type) && target.value !== "";
}

export function undoButtons(project: Project): HTMLElement[] {
  const editing = () => [...project.buffers.values()].find(({ view }) => view.dom.contains(document.activeElement));

  function show(verb: string, entry: Entry | undefined): void {
    project.emit("files");
    if (entry?.steps.length === 0) tell(`Undo skipped ${entry.name}, because that text has since changed on the disk.`);
    else if (entry?.name) tell(`${verb} ${entry.name}.`);
    const step = entry?.steps.find(({ buffer }) => buffer === editing()) ?? (entry?.name ? undefined : entry?.steps[0]);
    if (!step) return;
    // The entry now holds the opposite change, whose range is what has just been put back.
    let end = 0;
    step.changes.iterChangedRanges((_from, to) => (end ||= to));
    const { uri, view, doc } = step.buffer;
    if (step.buffer === editing())
      view.dispatch({ selection: { anchor: end }, effects: EditorView.scrollIntoView(end) });
    else project.reveal({ uri, range: rangeOf(doc, end, end) }, editing() !== undefined);
  }

  const undo = (): void => project.afterEdits(() => show("Undid", project.history.undo(editing())));
  const redo = (): void => project.afterEdits(() => show("Redid", project.history.redo()));

  window.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || hasOwnUndo(event.target)) return;
    // On a keyboard without Latin letters, the place of the key counts.
    const letter = (/^[a-z]$/i.test(event.key) ? event.key : event.code.replace("Key", "")).toLowerCase();
    if (letter === "z" && !event.shiftKey) undo();
    else if (letter === "z" || (letter === "y" && event.ctrlKey)) redo();
    else return;
    event.preventDefault();
  });
  // These come from the browser's Edit menu, or when a field has nothing more to undo.
  window.addEventListener("beforeinput", (event) => {
    const act = { historyUndo: undo, historyRedo: redo }[event.inputType];
    if (!act || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    if (editing()) act();
  });

  const buttons = [iconButton("↶", "Undo (Ctrl-Z)", undo), iconButton("↷", "Redo (Ctrl-Shift-Z)", redo)] as const;
  const update = (): void => {
    [buttons[0].disabled, buttons[1].disabled] = [!project.history.canUndo, !project.history.canRedo];
  };
  project.on("files", update);
  update();
  return [...buttons];
}
