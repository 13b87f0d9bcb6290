// A single undo history for all files, so that an action that changes several files, such as a rename, is undone in one
// step. CodeMirror's history cannot do that, because it belongs to a single document.
import type { ChangeSet } from "@codemirror/state";
import type { ViewUpdate } from "@codemirror/view";
import type { FileBuffer } from "./buffer";

/** A pause in typing that is longer than this starts a new history entry. */
const TYPING_GROUP_DELAY_MS = 500;
const MAX_ENTRIES = 1000;

/** A change of one file, and whether the file exists after the change. */
export interface FileChange {
  buffer: FileBuffer;
  changes: ChangeSet;
  exists: boolean;
}

export interface HistoryEntry {
  /** A description of the action, such as "the rename". It is null for typing. */
  name: string | null;
  /** The changes that revert the entry. The list is empty if a change on the disk made the entry irreversible. */
  inverseChanges: FileChange[];
  /** The time of the entry's last keystroke, or 0 if further typing must not be merged into the entry. */
  time: number;
}

const touches = (entry: HistoryEntry, buffer: FileBuffer): boolean =>
  entry.inverseChanges.some((change) => change.buffer === buffer);

function areAdjacent(first: ChangeSet, second: ChangeSet): boolean {
  let found = false;
  first.iterChangedRanges((from, to) => {
    found ||= second.touchesRange(from, to) !== false;
  });
  return found;
}

/** Whether `local` changes any of the whole lines that `external` replaces. */
function overlap(local: ChangeSet, external: ChangeSet): boolean {
  let found = false;
  external.iterChangedRanges((start, end) => {
    local.iterChangedRanges((from, to) => {
      found ||= from < end && (to > start || from === start);
    });
  });
  return found;
}

export class UndoHistory {
  private undoStack: HistoryEntry[] = [];
  private redoStack: HistoryEntry[] = [];

  /** `applyChange` applies a change and returns its inverse. */
  constructor(private readonly applyChange: (change: FileChange) => FileChange) {}

  get canUndo(): boolean {
    return this.undoStack.length > 0;
  }

  get canRedo(): boolean {
    return this.redoStack.length > 0;
  }

  /** Applies the changes, and records them as one entry. */
  perform(name: string, fileChanges: FileChange[]): void {
    const effective = fileChanges.filter(({ buffer, changes, exists }) => !changes.empty || exists !== buffer.exists);
    if (effective.length > 0) this.push({ name, inverseChanges: effective.map(this.applyChange), time: 0 });
  }

  /** Records an edit that the user typed. Adjacent keystrokes in quick succession are merged into one entry. */
  recordTyping(buffer: FileBuffer, { changes, startState, transactions }: ViewUpdate, existed: boolean): void {
    const inverse = changes.invert(startState.doc);
    const isUserEvent = (event: string): boolean => transactions.every((transaction) => transaction.isUserEvent(event));
    const previous = this.undoStack.at(-1);
    const change =
      previous?.name === null && touches(previous, buffer) && this.redoStack.length === 0
        ? previous.inverseChanges[0]
        : undefined;
    const isKeystroke = isUserEvent("input.type") || (isUserEvent("delete") && !isUserEvent("delete.cut"));
    const continuesTyping =
      isUserEvent("input.type.compose") || (isKeystroke && Date.now() - (previous?.time ?? 0) < TYPING_GROUP_DELAY_MS);
    if (previous && change && continuesTyping && areAdjacent(changes, change.changes)) {
      [change.changes, previous.time] = [inverse.compose(change.changes), Date.now()];
    } else {
      const inverseChanges = [{ buffer, changes: inverse, exists: existed }];
      this.push({ name: null, inverseChanges, time: isKeystroke ? Date.now() : 0 });
    }
  }

  /**
   * Undoes the latest entry. If an editor has the focus, typing in other files is skipped, unless that typing must be
   * undone first because the entry changed the same file.
   */
  undo(focusedBuffer?: FileBuffer): HistoryEntry | undefined {
    let index = this.undoStack.findLastIndex(
      (entry) => !focusedBuffer || entry.name !== null || touches(entry, focusedBuffer),
    );
    const target = this.undoStack[index];
    if (!target) return undefined;
    if (target.inverseChanges.length === 0) return this.undoStack.splice(index, 1)[0];
    index = this.undoStack.findLastIndex((entry) => target.inverseChanges.some(({ buffer }) => touches(entry, buffer)));
    const previous = this.undoStack.at(-2);
    if (previous) previous.time = 0;
    return this.revert(this.undoStack.splice(index, 1)[0], this.redoStack);
  }

  redo(): HistoryEntry | undefined {
    return this.revert(this.redoStack.pop(), this.undoStack);
  }

  /**
   * Maps the history over a change that came from the disk and cannot be undone. An entry that overlaps the change
   * becomes irreversible, and so do the earlier entries that depend on that entry.
   */
  rebase(external: FileChange): void {
    const rebased = (entries: HistoryEntry[]): HistoryEntry[] => {
      let { changes } = external;
      const invalidatedBuffers = new Set(external.exists === external.buffer.exists ? [] : [external.buffer]);
      const kept: HistoryEntry[] = [];
      for (const entry of [...entries].reverse()) {
        const change = entry.inverseChanges.find(({ buffer }) => buffer === external.buffer);
        const isInvalidated = entry.inverseChanges.some(({ buffer }) => invalidatedBuffers.has(buffer));
        if (isInvalidated || (change && (change.exists !== external.exists || overlap(change.changes, changes)))) {
          for (const { buffer } of entry.inverseChanges) invalidatedBuffers.add(buffer);
          const name = entry.name ?? `the typing in ${entry.inverseChanges[0]?.buffer.name}`;
          if (entries === this.undoStack && kept[0]?.name !== name) kept.unshift({ name, inverseChanges: [], time: 0 });
          continue;
        }
        if (change) [change.changes, changes] = [change.changes.map(changes), changes.map(change.changes, true)];
        kept.unshift(entry);
      }
      return kept;
    };
    [this.undoStack, this.redoStack] = [rebased(this.undoStack), rebased(this.redoStack)];
  }

  private push(entry: HistoryEntry): void {
    this.undoStack.push(entry);
    if (this.undoStack.length > MAX_ENTRIES) this.undoStack.shift();
    this.redoStack = [];
  }

  private revert(entry: HistoryEntry | undefined, oppositeStack: HistoryEntry[]): HistoryEntry | undefined {
    if (!entry) return undefined;
    oppositeStack.push({ name: entry.name, inverseChanges: entry.inverseChanges.map(this.applyChange), time: 0 });
    return oppositeStack.at(-1);
  }
}
