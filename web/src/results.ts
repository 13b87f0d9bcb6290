// The corpora's results, fetched again at each change, and how they differ from those of the saved files.
import type { CorpusFile, Results, Standing } from "./answers";
import { Latest } from "./connection";
import type { Project } from "./project";

/** How long, in milliseconds, slow sentences may hold back the others. */
const PATIENCE = 150;

export interface Row {
  file: CorpusFile;
  line: number;
  phenomenon: string | null;
  text: string;
  /** `*`, `?`, `must`, a count, `tree`, or nothing. */
  demand: string;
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

  private take(results: Results): void {
    this.latest = results;
    const rows: Row[] = results.rows.map(([file, line, phenomenon, text, demand, result, standing, fault]) => {
      return { file: results.files[file] as CorpusFile, line, phenomenon, text, demand, result, standing, fault };
    });
    if (results.isFinal && !results.broken) {
      this.whole = results;
      if (this.project.unsaved.length === 0) this.before.clear();
      this.rows = rows;
    } else {
      this.rows = withPending(rows, this.rows);
    }
    this.compare(rows);
  }

  /** A sentence that is new since the save is compared with its first result. */
  private compare(rows: Row[]): void {
    for (const row of rows) {
      // One sentence may have several gold trees.
      const key = [row.file.name, row.demand, row.text, row.demand === "tree" && row.line].join("\n");
      const before = this.before.get(key);
      if (!before) this.before.set(key, row);
      else if (before.result !== row.result) row.change = { kind: kindOf(before, row), was: before.result };
    }
  }
}

function kindOf(before: { standing: Standing }, now: Row): "gained" | "lost" | "changed" {
  if (before.standing === "good" && now.standing !== "good") return "lost";
  return before.standing !== "good" && now.standing === "good" ? "gained" : "changed";
}

/** Keeps the places of the sentences that have no new result yet. */
function withPending(fresh: Row[], old: Row[]): Row[] {
  const placeOf = (row: Row): string => `${row.line} ${row.file.name}`;
  const done = new Set(fresh.map(placeOf));
  const pending = old.filter((row) => !done.has(placeOf(row))).map((row) => ({ ...row, isPending: true }));
  const files = [...new Set([...old, ...fresh].map((row) => row.file.name))];
  const order = new Map(files.map((name, nth) => [name, nth]));
  const rank = (row: Row): number => order.get(row.file.name) ?? 0;
  return [...fresh, ...pending].sort((a, b) => rank(a) - rank(b) || a.line - b.line);
}
