// One undo history for all files. An action such as a rename or Accept changes several files, and is undone whole.
// The editor's own history cannot do that, because it belongs to a single document.
import type { ChangeSet } from "@codemirror/state";
import type { ViewUpdate } from "@codemirror/view";
import type { Buffer } from "./buffer";

/** Typing that pauses for longer than this, in milliseconds, begins a new entry. */
const TYPING_PAUSE = 500;
const MAX_ENTRIES = 1000;

/** A change of one file, and whether the file exists after the change. */
export interface Step {
  buffer: Buffer;
  changes: ChangeSet;
  exists: boolean;
}

export interface Entry {
  /** What the user did, such as "the rename". Typing has no name. */
  name: string | null;
  /** The steps that reverse the entry. There are none if a change on the disk has made that impossible. */
  steps: Step[];
  time: number;
}

const touches = (entry: Entry, buffer: Buffer): boolean => entry.steps.some((step) => step.buffer === buffer);

function areAdjacent(first: ChangeSet, second: ChangeSet): boolean {
  let found = false;
  first.iterChangedRanges((from, to) => {
    found ||= second.touchesRange(from, to) !== false;
  });
  return found;
}

/** Whether `own` changes any of the whole lines that `outside` replaces. */
function overlap(own: ChangeSet, outside: ChangeSet): boolean {
  let found = false;
  outside.iterChangedRanges((start, end) => {
    own.iterChangedRanges((from, to) => {
      found ||= from < end && (to > start || from === start);
    });
  });
  return found;
}

export class History {
  private done: Entry[] = [];
  private undone: Entry[] = [];

  /** `apply` makes a step, and returns the step that reverses it. */
  constructor(private readonly apply: (step: Step) => Step) {}

  get canUndo(): boolean {
    return this.done.length > 0;
  }

  get canRedo(): boolean {
    return this.undone.length > 0;
  }

  perform(name: string, steps: Step[]): void {
    const real = steps.filter(({ buffer, changes, exists }) => !changes.empty || exists !== buffer.exists);
    if (real.length > 0) this.push({ name, steps: real.map(this.apply), time: 0 });
  }

  recordTyping(buffer: Buffer, { changes, startState, transactions }: ViewUpdate, existed: boolean): void {
    const inverse = changes.invert(startState.doc);
    const is = (event: string): boolean => transactions.every((own) => own.isUserEvent(event));
    const last = this.done.at(-1);
    const step = last?.name === null && touches(last, buffer) && this.undone.length === 0 ? last.steps[0] : undefined;
    const isKeystroke = is("input.type") || (is("delete") && !is("delete.cut"));
    const continues = is("input.type.compose") || (isKeystroke && Date.now() - (last?.time ?? 0) < TYPING_PAUSE);
    if (last && step && continues && areAdjacent(changes, step.changes)) {
      [step.changes, last.time] = [inverse.compose(step.changes), Date.now()];
    } else {
      const steps = [{ buffer, changes: inverse, exists: existed }];
      this.push({ name: null, steps, time: isKeystroke ? Date.now() : 0 });
    }
  }

  /** In an editor, typing in other files is skipped, unless the entry to be undone depends on that typing. */
  undo(editing?: Buffer): Entry | undefined {
    let at = this.done.findLastIndex((entry) => !editing || entry.name !== null || touches(entry, editing));
    const wanted = this.done[at];
    if (!wanted) return undefined;
    if (wanted.steps.length === 0) return this.done.splice(at, 1)[0];
    at = this.done.findLastIndex((entry) => wanted.steps.some(({ buffer }) => touches(entry, buffer)));
    const last = this.done.at(-2);
    if (last) last.time = 0;
    return this.reverse(this.done.splice(at, 1)[0], this.undone);
  }

  redo(): Entry | undefined {
    return this.reverse(this.undone.pop(), this.done);
  }

  /**
   * Adjusts the history to a change that came from the disk, which cannot be undone. An entry that overlaps the
   * change loses its steps, and so do the earlier entries that depend on it.
   */
  rebase(outside: Step): void {
    const rebased = (entries: Entry[]): Entry[] => {
      let { changes } = outside;
      const lost = new Set(outside.exists === outside.buffer.exists ? [] : [outside.buffer]);
      const kept: Entry[] = [];
      for (const entry of [...entries].reverse()) {
        const step = entry.steps.find(({ buffer }) => buffer === outside.buffer);
        const isLost = entry.steps.some(({ buffer }) => lost.has(buffer));
        if (isLost || (step && (step.exists !== outside.exists || overlap(step.changes, changes)))) {
          for (const { buffer } of entry.steps) lost.add(buffer);
          const name = entry.name ?? `the typing in ${entry.steps[0]?.buffer.name}`;
          if (entries === this.done && kept[0]?.name !== name) kept.unshift({ name, steps: [], time: 0 });
          continue;
        }
        if (step) [step.changes, changes] = [step.changes.map(changes), changes.map(step.changes, true)];
        kept.unshift(entry);
      }
      return kept;
    };
    [this.done, this.undone] = [rebased(this.done), rebased(this.undone)];
  }

  private push(entry: Entry): void {
    this.done.push(entry);
    if (this.done.length > MAX_ENTRIES) this.done.shift();
    this.undone = [];
  }

  private reverse(entry: Entry | undefined, other: Entry[]): Entry | undefined {
    if (!entry) return undefined;
    other.push({ name: entry.name, steps: entry.steps.map(this.apply), time: 0 });
    return other.at(-1);
  }
}
