// The corpora's results, fetched again at each change, and how they differ from those of the saved files.
import type { CorpusFile, Results, Standing } from "../answers";
import type { Project } from "../project/project";
import { Latest } from "../protocol/connection";

/** How long, in milliseconds, slow sentences may hold back the others. */
const PATIENCE = 150;

export interface Row {
  file: CorpusFile;
  line: number;
  phenomenon: string | null;
  text: string;
  /** `*`, `?`, `must`, a count, `tree`, or nothing. */
  demand: string;
  isKnownFailure: boolean;
  result: string;
  standing: Standing;
  fault: string | null;
  /** Its result is from before the last change. */
  isPending?: boolean;
  change?: { kind: "gained" | "lost" | "changed"; was: string };
}

export class Outcomes {
  rows: Row[] = [];
  latest: Results | undefined;
  /** The last that had every sentence. */
  whole: Results | undefined;
  private before = new Map<string, { result: string; standing: Standing }>();
  private hadUnsaved = false;
  private readonly request = new Latest();
  private readonly listeners: (() => unknown)[] = [];

  constructor(private readonly project: Project) {
    project.on("text", () => this.refresh());
    project.on("files", () => {
      const hasUnsaved = project.unsaved.length > 0;
      if (this.hadUnsaved && !hasUnsaved) this.refresh();
      this.hadUnsaved = hasUnsaved;
    });
  }

  onChange(listener: () => unknown): void {
    this.listeners.push(listener);
  }

  async refresh(): Promise<void> {
    const signal = this.request.next();
    for (let patience = PATIENCE; ; patience = 1000) {
      const results = await this.project.ask<Results>("results", { patience }, signal);
      this.take(results);
      for (const listener of this.listeners) listener();
      if (results.isFinal) return;
    }
  }

  /** Counts gains and losses from the files on the disk, for text that was already unsaved when the page opened. */
  async compareWithSaved(): Promise<void> {
    const saved = await this.project.ask<Results>("savedResults", {}).catch(() => undefined);
    if (!saved || this.project.unsaved.length === 0) return;
    for (const row of rowsOf(saved, [])) this.before.set(keyOf(row), row);
    this.compare();
    for (const listener of this.listeners) listener();
  }

  private take(results: Results): void {
    this.latest = results;
    this.rows = rowsOf(results, this.rows);
    if (results.isFinal && !results.broken) {
      this.whole = results;
      if (this.project.unsaved.length === 0) this.before.clear();
    }
    this.compare();
  }

  /** A sentence that is new since the save is compared with its first result. */
  private compare(): void {
    for (const row of this.rows) {
      if (row.isPending) continue;
      const before = this.before.get(keyOf(row));
      if (!before) this.before.set(keyOf(row), row);
      const hasChanged = before && before.result !== row.result;
      row.change = hasChanged ? { kind: kindOf(before, row), was: before.result } : undefined;
    }
  }
}

/** One sentence may have several gold trees. */
function keyOf({ file, demand, text, line }: Pick<Row, "file" | "demand" | "text" | "line">): string {
  return [file.name, demand, text, demand === "tree" && line].join("\n");
}

function kindOf(before: { standing: Standing }, now: Row): "gained" | "lost" | "changed" {
  if (before.standing === "good" && now.standing !== "good") return "lost";
  return before.standing !== "good" && now.standing === "good" ? "gained" : "changed";
}

/** A sentence that has not been parsed yet keeps its result from `old`. */
function rowsOf({ rows, files }: Results, old: Row[]): Row[] {
  let earlier: Map<string, Row> | undefined;
  return rows.map(([nth, line, phenomenon, text, demand, isKnownFailure, outcome]) => {
    const sentence = { file: files[nth] as CorpusFile, line, phenomenon, text, demand, isKnownFailure };
    if (outcome) return { ...sentence, result: outcome[0], standing: outcome[1], fault: outcome[2] };
    earlier ??= new Map(old.map((row) => [keyOf(row), row]));
    const unknown = { result: "", standing: "neutral" as const, fault: null };
    return { ...unknown, ...earlier.get(keyOf(sentence)), ...sentence, isPending: true };
  });
}
