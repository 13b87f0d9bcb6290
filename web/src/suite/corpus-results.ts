// Fetches the parse results of the corpora after every edit, and compares them with the results for the saved files.
import type { CorpusFile, Results, Standing } from "../answers";
import type { Project } from "../project/project";
import { LatestRequest } from "../protocol/connection";

/** How long the server waits for slow sentences before it responds with partial results. */
const FIRST_RESPONSE_WAIT_MS = 150;

export interface SentenceRow {
  file: CorpusFile;
  line: number;
  phenomenon: string | null;
  text: string;
  /** The expectation: `*`, `?`, `must`, a number of parses, `tree`, or the empty string. */
  demand: string;
  isKnownFailure: boolean;
  result: string;
  /** Whether the sentence passes (`good`), fails (`bad`), is a known failure, or is not judged (`neutral`). */
  standing: Standing;
  /** How the result violates the expectation, if it does. */
  fault: string | null;
  /** Whether the sentence has not been parsed since the last edit, so that its result is out of date. */
  isPending?: boolean;
  /** How the result differs from the result for the saved files. */
  change?: { kind: "gained" | "lost" | "changed"; was: string };
}

export class CorpusResults {
  rows: SentenceRow[] = [];
  /** The most recent response, which may be partial. */
  latest: Results | undefined;
  /** The most recent response in which every sentence was parsed. */
  lastComplete: Results | undefined;
  private savedResults = new Map<string, { result: string; standing: Standing }>();
  private hadUnsaved = false;
  private readonly latestRequest = new LatestRequest();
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

  /** Polls the server until every sentence has been parsed, and notifies the listeners of each partial result. */
  async refresh(): Promise<void> {
    const signal = this.latestRequest.supersede();
    for (let waitMs = FIRST_RESPONSE_WAIT_MS; ; waitMs = 1000) {
      const results = await this.project.workbenchRequest<Results>("results", { patience: waitMs }, signal);
      this.update(results);
      for (const listener of this.listeners) listener();
      if (results.isFinal) return;
    }
  }

  /** Fetches the results for the files on the disk. This is needed if the page opened with unsaved text. */
  async compareWithSaved(): Promise<void> {
    const saved = await this.project.workbenchRequest<Results>("savedResults", {}).catch(() => undefined);
    if (!saved || this.project.unsaved.length === 0) return;
    for (const row of toRows(saved, [])) this.savedResults.set(rowKey(row), row);
    this.markChanges();
    for (const listener of this.listeners) listener();
  }

  private update(results: Results): void {
    this.latest = results;
    this.rows = toRows(results, this.rows);
    if (results.isFinal && !results.broken) {
      this.lastComplete = results;
      if (this.project.unsaved.length === 0) this.savedResults.clear();
    }
    this.markChanges();
  }

  /** Sets each row's `change`. A sentence that was added since the last save is compared with its first result. */
  private markChanges(): void {
    for (const row of this.rows) {
      if (row.isPending) continue;
      const before = this.savedResults.get(rowKey(row));
      if (!before) this.savedResults.set(rowKey(row), row);
      const hasChanged = before && before.result !== row.result;
      row.change = hasChanged ? { kind: classifyChange(before, row), was: before.result } : undefined;
    }
  }
}

/** Identifies a row across edits. A gold tree's key includes its line, because a sentence may have several trees. */
function rowKey({ file, demand, text, line }: Pick<SentenceRow, "file" | "demand" | "text" | "line">): string {
  return [file.name, demand, text, demand === "tree" && line].join("\n");
}

function classifyChange(before: { standing: Standing }, after: SentenceRow): "gained" | "lost" | "changed" {
  if (before.standing === "good" && after.standing !== "good") return "lost";
  return before.standing !== "good" && after.standing === "good" ? "gained" : "changed";
}

/** Converts a response to rows. A sentence that has not been parsed yet keeps its result from `previousRows`. */
function toRows({ rows, files }: Results, previousRows: SentenceRow[]): SentenceRow[] {
  let previousByKey: Map<string, SentenceRow> | undefined;
  return rows.map(([fileIndex, line, phenomenon, text, demand, isKnownFailure, outcome]) => {
    const sentence = { file: files[fileIndex] as CorpusFile, line, phenomenon, text, demand, isKnownFailure };
    if (outcome) return { ...sentence, result: outcome[0], standing: outcome[1], fault: outcome[2] };
    previousByKey ??= new Map(previousRows.map((row) => [rowKey(row), row]));
    const noResult = { result: "", standing: "neutral" as const, fault: null };
    return { ...noResult, ...previousByKey.get(rowKey(sentence)), ...sentence, isPending: true };
  });
}
