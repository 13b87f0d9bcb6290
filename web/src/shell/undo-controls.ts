// The Undo and Redo buttons and their keyboard shortcuts.
import { EditorView } from "@codemirror/view";
import type { HistoryEntry } from "../project/history";
import type { Project } from "../project/project";
import { offsetsToRange } from "../protocol/positions";
import { iconButton } from "../widgets/dom";
import { showInfo } from "../widgets/notifications";

/** A text field that is not empty uses the browser's native undo. */
function usesNativeUndo(target: EventTarget | null): boolean {
  return target instanceof HTMLInputElement && ["text", "search"].includes(target.type) && target.value !== "";
}

/** Registers the keyboard shortcuts, and returns the two buttons. */
export function installUndoControls(project: Project): HTMLElement[] {
  const focusedBuffer = () =>
    [...project.buffers.values()].find(({ view }) => view.dom.contains(document.activeElement));

  function showResult(verb: string, entry: HistoryEntry | undefined): void {
    project.emit("files");
    if (entry?.inverseChanges.length === 0)
      showInfo(`Undo skipped ${entry.name}, because that text has since changed on the disk.`);
    else if (entry?.name) showInfo(`${verb} ${entry.name}.`);
    const change =
      entry?.inverseChanges.find(({ buffer }) => buffer === focusedBuffer()) ??
      (entry?.name ? undefined : entry?.inverseChanges[0]);
    if (!change) return;
    // The entry now holds the inverse change, whose range covers the restored text. The cursor goes to its end.
    let end = 0;
    change.changes.iterChangedRanges((_from, to) => (end ||= to));
    const { uri, view, doc } = change.buffer;
    if (change.buffer === focusedBuffer())
      view.dispatch({ selection: { anchor: end }, effects: EditorView.scrollIntoView(end) });
    else project.reveal({ uri, range: offsetsToRange(doc, end, end) }, focusedBuffer() !== undefined);
  }

  const undo = (): void => project.afterPendingEdits(() => showResult("Undid", project.history.undo(focusedBuffer())));
  const redo = (): void => project.afterPendingEdits(() => showResult("Redid", project.history.redo()));

  window.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || usesNativeUndo(event.target)) return;
    // On a layout without Latin letters, the physical key identifies the shortcut.
    const letter = (/^[a-z]$/i.test(event.key) ? event.key : event.code.replace("Key", "")).toLowerCase();
    if (letter === "z" && !event.shiftKey) undo();
    else if (letter === "z" || (letter === "y" && event.ctrlKey)) redo();
    else return;
    event.preventDefault();
  });
  // These events come from the browser's Edit menu, or from a text field that has nothing left to undo.
  window.addEventListener("beforeinput", (event) => {
    const action = { historyUndo: undo, historyRedo: redo }[event.inputType];
    if (!action || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    if (focusedBuffer()) action();
  });

  const buttons = [iconButton("↶", "Undo (Ctrl-Z)", undo), iconButton("↷", "Redo (Ctrl-Shift-Z)", redo)] as const;
  const updateButtons = (): void => {
    [buttons[0].disabled, buttons[1].disabled] = [!project.history.canUndo, !project.history.canRedo];
  };
  project.on("files", updateButtons);
  updateButtons();
  return [...buttons];
}
