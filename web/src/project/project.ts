// The project's files as this tab has them. Every change goes through here, so that the language server, the undo
// history and the drafts all learn of it.
import type { ChangeSet, Extension, Text } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { Location, TextDocumentEdit, TextEdit, WorkspaceEdit } from "vscode-languageserver-types";
import type { Content, Listed, PlannedEdit, RuleRef } from "../answers";
import { type Connection, Superseded } from "../protocol/connection";
import { lineRange, rangeOf, spanOf } from "../protocol/positions";
import { Buffer, madeByPage } from "./buffer";
import { History, type Step } from "./history";

/** How often an edit is planned again because the text changed meanwhile. */
const MAX_ATTEMPTS = 8;

/** `text`: the content of some file has changed. `files`: the list of files has changed, or what is saved. */
type Topic = "text" | "files";

export class Project {
  files: Listed[] = [];
  readonly buffers = new Map<string, Buffer>();
  readonly history = new History((step) => this.applyStep(step));
  /** These two are given by the pane that has the editors. */
  extensions: (buffer: Buffer) => Extension = () => [];
  reveal: (place: Location, focus?: boolean) => Promise<void> = async () => {};
  /** Called when a buffer's text or its saved state has changed. */
  onBufferChange: (buffer: Buffer) => void = () => {};
  private readonly listeners: [Topic, () => unknown][] = [];
  /** The buffers that the language server has been told of. */
  private readonly announced = new Set<Buffer>();
  /** Counts the changes to the content of any file. */
  private generation = 0;
  private turn: Promise<unknown> = Promise.resolve();
  private pendingEdits = 0;

  constructor(
    readonly server: Connection,
    readonly uri: string,
  ) {}

  on(topic: Topic, listener: () => unknown): void {
    this.listeners.push([topic, listener]);
  }

  emit(...topics: Topic[]): void {
    if (topics.includes("text")) this.generation++;
    for (const [topic, listener] of this.listeners) if (topics.includes(topic)) listener();
  }

  ask<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    return this.request(`parsewright/${method}`, { textDocument: { uri: this.uri }, ...params }, signal);
  }

  /** The server also gives a request up when a file is merely opened. Such a request is sent again. */
  async request<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    for (const generation = this.generation; ; ) {
      try {
        return await this.server.request(method, params, signal);
      } catch (error) {
        if (!(error instanceof Superseded) || generation !== this.generation) throw error;
      }
    }
  }

  /** Edits, saves and reads of the disk take turns, so that each sees the result of the previous one. */
  async inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return await done;
  }

  /** Runs at once, unless an edit that the user asked for earlier has not been applied yet. */
  afterEdits(work: () => void): void {
    if (this.pendingEdits === 0) work();
    else this.inTurn(async () => work());
  }

  get unsaved(): Buffer[] {
    return [...this.buffers.values()].filter((buffer) => buffer.isUnsaved);
  }

  async open(uri: string, name?: string): Promise<Buffer> {
    const content = this.buffers.has(uri) ? null : await this.ask<Content>("read", { uri });
    const known = this.buffers.get(uri);
    if (known || !content) return known as Buffer;
    name ??= this.nameOf(uri);
    const buffer = new Buffer(uri, name, content, (own) => [
      EditorView.updateListener.of((update) => update.docChanged && this.edited(own, update)),
      this.extensions(own),
    ]);
    this.buffers.set(uri, buffer);
    this.tellServer(buffer);
    this.emit("files");
    return buffer;
  }

  nameOf(uri: string): string {
    const folder = this.uri.replace(/[^/]*$/, "");
    const path = uri.startsWith(folder) ? uri.slice(folder.length) : uri.replace(/.*\//, "");
    return this.files.find((file) => file.uri === uri)?.name ?? decodeURIComponent(path);
  }

  /** Makes some steps as one action that can be undone. */
  perform(name: string, steps: Step[]): void {
    this.history.perform(name, steps);
    this.emit("files");
  }

  /** Makes a change that the user did not make here, and so cannot undo. */
  load(buffer: Buffer, text: string, exists: boolean): void {
    const step = { buffer, changes: buffer.changesTo(text), exists };
    if (step.changes.empty && exists === buffer.exists) return;
    this.history.rebase(step);
    this.applyStep(step);
  }

  /** Applies a fix, a repair or a rename, and returns the first place that was changed. */
  async apply(name: string, edit: WorkspaceEdit): Promise<Location | undefined> {
    const planned: [Buffer, TextDocumentEdit][] = [];
    for (const own of (edit.documentChanges ?? []) as TextDocumentEdit[]) {
      planned.push([await this.open(own.textDocument.uri), own]);
    }
    if (planned.some(([buffer, own]) => buffer.version !== (own.textDocument.version ?? 0))) {
      throw new Error("The text has changed since that was offered. Try again.");
    }
    const steps = planned.map(([buffer, own]) => stepOf(buffer, own.edits as TextEdit[]));
    this.perform(name, steps);
    let first: Location | undefined;
    for (const { buffer, changes } of steps) {
      changes.iterChanges((_from, _to, from, to, inserted) => {
        const start = from + Number(inserted.sliceString(0, 1) === "\n");
        first ??= { uri: buffer.uri, range: rangeOf(buffer.doc, start, to) };
      });
    }
    return first;
  }

  /** Asks the core to plan an edit, and applies the edit only to the very text that it was planned for. */
  async edit<Outcome>(name: string, method: string, params: object): Promise<Outcome> {
    const attempt = async (): Promise<Outcome> => {
      for (let nth = 0; nth < MAX_ATTEMPTS; nth++) {
        if (!this.server.isOpen) throw new Error("Nothing was changed, because the server has stopped.");
        const [generation, open] = [this.generation, new Set(this.buffers.keys())];
        const plan = await this.ask<PlannedEdit<Outcome>>(method, params).catch((error) => {
          if (generation === this.generation && this.server.isOpen) throw error;
        });
        if (!plan) continue;
        const buffers = await Promise.all(plan.files.map((file) => this.open(file.uri, file.name)));
        if (generation !== this.generation || !buffers.every(({ uri }) => open.has(uri))) continue;
        const pairs = plan.files.map(({ edits }, at) => ({ edits, buffer: buffers[at] as Buffer }));
        if (!pairs.every(({ buffer, edits }) => edits.every((own) => holds(buffer.doc, own)))) continue;
        this.perform(
          name,
          pairs.map(({ buffer, edits }) => stepOf(buffer, edits)),
        );
        return plan.outcome;
      }
      throw new Error("Nothing was changed, because the files kept changing. Try again.");
    };
    this.pendingEdits++;
    return await this.inTurn(() => attempt().finally(() => this.pendingEdits--));
  }

  async revealRule({ file, line }: RuleRef): Promise<void> {
    const found =
      this.files.find(({ name }) => file === name) ?? this.files.find(({ name }) => file.endsWith(`/${name}`));
    if (found) await this.reveal({ uri: found.uri, range: lineRange(line) });
  }

  private applyStep({ buffer, changes, exists }: Step): Step {
    const inverse = { buffer, changes: changes.invert(buffer.doc), exists: buffer.exists };
    buffer.exists = exists;
    if (changes.empty) this.changed(buffer);
    else buffer.view.dispatch({ changes, annotations: madeByPage.of(true) });
    return inverse;
  }

  private edited(buffer: Buffer, update: ViewUpdate): void {
    if (!update.transactions.some((own) => own.annotation(madeByPage))) {
      this.history.recordTyping(buffer, update, buffer.exists);
      buffer.exists = true;
    }
    this.changed(buffer, update);
  }

  private changed(buffer: Buffer, update?: ViewUpdate): void {
    buffer.version++;
    this.tellServer(buffer, update && contentChanges(update.startState.doc, update.changes));
    this.onBufferChange(buffer);
    this.emit("text", "files");
  }

  /** The server is not told of a file that is missing or unreadable, so that the server sees what `check` sees. */
  private tellServer(buffer: Buffer, contentChanges: object[] = []): void {
    const { uri, version } = buffer;
    if (!buffer.exists && uri !== this.uri) {
      if (this.announced.delete(buffer)) this.server.notify("textDocument/didClose", { textDocument: { uri } });
    } else if (this.announced.has(buffer)) {
      this.server.notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges });
    } else {
      this.announced.add(buffer);
      const textDocument = { uri, languageId: "", version, text: buffer.doc.toString() };
      this.server.notify("textDocument/didOpen", { textDocument });
    }
  }
}

function stepOf(buffer: Buffer, edits: TextEdit[]): Step {
  const specs = edits.map(({ range, newText }) => ({ ...spanOf(buffer.doc, range), insert: newText }));
  return { buffer, changes: buffer.view.state.changes(specs), exists: true };
}

/** The core reads text with its accents composed and without byte-order marks. */
function holds(doc: Text, { range, oldText }: TextEdit & { oldText: string }): boolean {
  const { from, to } = spanOf(doc, range);
  return doc.sliceString(from, to).replaceAll("\ufeff", "").normalize() === oldText;
}

/** The last change comes first, so that each leaves the places of the others as they were. */
function contentChanges(before: Text, changes: ChangeSet): object[] {
  const list: object[] = [];
  changes.iterChanges((from, to, _from, _to, inserted) => {
    list.unshift({ range: rangeOf(before, from, to), text: inserted.toString() });
  });
  return list;
}
