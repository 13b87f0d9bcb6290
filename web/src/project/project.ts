// The state of the project's files in this tab. Every change goes through `Project`, which updates the language server,
// the undo history and the drafts.
import type { ChangeSet, Extension, Text } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { Location, TextDocumentEdit, TextEdit, WorkspaceEdit } from "vscode-languageserver-types";
import type { Content, Listed, PlannedEdit, RuleRef } from "../answers";
import { type Connection, ContentModifiedError } from "../protocol/connection";
import { lineRange, offsetsToRange, rangeToOffsets } from "../protocol/positions";
import { FileBuffer, programmaticChange } from "./buffer";
import { type FileChange, UndoHistory } from "./history";

/** The maximum number of times that an edit is planned, if the text keeps changing while the server plans it. */
const MAX_EDIT_ATTEMPTS = 8;

/** `text` means that a file's content changed. `files` means that the file list or a file's saved state changed. */
type ProjectEvent = "text" | "files";

export class Project {
  files: Listed[] = [];
  readonly buffers = new Map<string, FileBuffer>();
  readonly history = new UndoHistory((change) => this.applyChange(change));
  /** Creates the editor extensions for a buffer. The files pane sets this callback. */
  extensions: (buffer: FileBuffer) => Extension = () => [];
  /** Shows a location in the editor. The files pane sets this callback. */
  reveal: (location: Location, focus?: boolean) => Promise<void> = async () => {};
  /** Called when a buffer's text or its saved state has changed. */
  onBufferChange: (buffer: FileBuffer) => void = () => {};
  private readonly listeners: [ProjectEvent, () => unknown][] = [];
  /** The buffers for which the language server has received `didOpen`. */
  private readonly openOnServer = new Set<FileBuffer>();
  /** Counts the changes to the content of any file. */
  private generation = 0;
  private taskQueue: Promise<unknown> = Promise.resolve();
  private pendingEdits = 0;

  constructor(
    readonly server: Connection,
    readonly uri: string,
  ) {}

  on(event: ProjectEvent, listener: () => unknown): void {
    this.listeners.push([event, listener]);
  }

  emit(...events: ProjectEvent[]): void {
    if (events.includes("text")) this.generation++;
    for (const [event, listener] of this.listeners) if (events.includes(event)) listener();
  }

  /** Sends one of the workbench's custom `parsewright/…` requests for this project. */
  workbenchRequest<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    return this.request(`parsewright/${method}`, { textDocument: { uri: this.uri }, ...params }, signal);
  }

  /**
   * Sends a request, and retries if the server abandons it although no text changed, as happens when a file is opened.
   */
  async request<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    for (const generation = this.generation; ; ) {
      try {
        return await this.server.request(method, params, signal);
      } catch (error) {
        if (!(error instanceof ContentModifiedError) || generation !== this.generation) throw error;
      }
    }
  }

  /** Runs edits, saves and reads of the disk one at a time, so that each task sees the result of the previous task. */
  async enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.taskQueue.then(task);
    this.taskQueue = result.catch(() => {});
    return await result;
  }

  /** Runs `task` immediately if no requested edit is pending, and otherwise after the pending edits. */
  afterPendingEdits(task: () => void): void {
    if (this.pendingEdits === 0) task();
    else this.enqueue(async () => task());
  }

  get unsaved(): FileBuffer[] {
    return [...this.buffers.values()].filter((buffer) => buffer.isUnsaved);
  }

  async open(uri: string, name?: string): Promise<FileBuffer> {
    const content = this.buffers.has(uri) ? null : await this.workbenchRequest<Content>("read", { uri });
    const existing = this.buffers.get(uri);
    if (existing || !content) return existing as FileBuffer;
    name ??= this.nameOf(uri);
    const buffer = new FileBuffer(uri, name, content, (created) => [
      EditorView.updateListener.of((update) => update.docChanged && this.handleEditorUpdate(created, update)),
      this.extensions(created),
    ]);
    this.buffers.set(uri, buffer);
    this.syncWithServer(buffer);
    this.emit("files");
    return buffer;
  }

  nameOf(uri: string): string {
    const folder = this.uri.replace(/[^/]*$/, "");
    const path = uri.startsWith(folder) ? uri.slice(folder.length) : uri.replace(/.*\//, "");
    return this.files.find((file) => file.uri === uri)?.name ?? decodeURIComponent(path);
  }

  /** Applies the changes as one undoable action. */
  perform(name: string, fileChanges: FileChange[]): void {
    this.history.perform(name, fileChanges);
    this.emit("files");
  }

  /** Applies a change that was made outside this page, which the user cannot undo. */
  applyExternalChange(buffer: FileBuffer, text: string, exists: boolean): void {
    const change = { buffer, changes: buffer.changesTo(text), exists };
    if (change.changes.empty && exists === buffer.exists) return;
    this.history.rebase(change);
    this.applyChange(change);
  }

  /** Applies a quick fix, a repair or a rename, and returns the location of the first change. */
  async applyWorkspaceEdit(name: string, edit: WorkspaceEdit): Promise<Location | undefined> {
    const planned: [FileBuffer, TextDocumentEdit][] = [];
    for (const documentEdit of (edit.documentChanges ?? []) as TextDocumentEdit[]) {
      planned.push([await this.open(documentEdit.textDocument.uri), documentEdit]);
    }
    if (planned.some(([buffer, documentEdit]) => buffer.version !== (documentEdit.textDocument.version ?? 0))) {
      throw new Error("The text has changed since that was offered. Try again.");
    }
    const fileChanges = planned.map(([buffer, documentEdit]) => toFileChange(buffer, documentEdit.edits as TextEdit[]));
    this.perform(name, fileChanges);
    let firstLocation: Location | undefined;
    for (const { buffer, changes } of fileChanges) {
      changes.iterChanges((_from, _to, from, to, inserted) => {
        const start = from + Number(inserted.sliceString(0, 1) === "\n");
        firstLocation ??= { uri: buffer.uri, range: offsetsToRange(buffer.doc, start, to) };
      });
    }
    return firstLocation;
  }

  /**
   * Asks the server to plan an edit, and applies the edit. If the text changed meanwhile, the edit is planned again.
   */
  async requestEdit<Outcome>(name: string, method: string, params: object): Promise<Outcome> {
    const attempt = async (): Promise<Outcome> => {
      for (let tries = 0; tries < MAX_EDIT_ATTEMPTS; tries++) {
        if (!this.server.isOpen) throw new Error("Nothing was changed, because the server has stopped.");
        const [generation, openUris] = [this.generation, new Set(this.buffers.keys())];
        const plan = await this.workbenchRequest<PlannedEdit<Outcome>>(method, params).catch((error) => {
          if (generation === this.generation && this.server.isOpen) throw error;
        });
        if (!plan) continue;
        const buffers = await Promise.all(plan.files.map((file) => this.open(file.uri, file.name)));
        if (generation !== this.generation || !buffers.every(({ uri }) => openUris.has(uri))) continue;
        const pairs = plan.files.map(({ edits }, index) => ({ edits, buffer: buffers[index] as FileBuffer }));
        if (!pairs.every(({ buffer, edits }) => edits.every((edit) => matchesOldText(buffer.doc, edit)))) continue;
        this.perform(
          name,
          pairs.map(({ buffer, edits }) => toFileChange(buffer, edits)),
        );
        return plan.outcome;
      }
      throw new Error("Nothing was changed, because the files kept changing. Try again.");
    };
    this.pendingEdits++;
    return await this.enqueue(() => attempt().finally(() => this.pendingEdits--));
  }

  async revealRule({ file, line }: RuleRef): Promise<void> {
    const projectFile =
      this.files.find(({ name }) => file === name) ?? this.files.find(({ name }) => file.endsWith(`/${name}`));
    if (projectFile) await this.reveal({ uri: projectFile.uri, range: lineRange(line) });
  }

  /** Applies a change, and returns its inverse. */
  private applyChange({ buffer, changes, exists }: FileChange): FileChange {
    const inverse = { buffer, changes: changes.invert(buffer.doc), exists: buffer.exists };
    buffer.exists = exists;
    if (changes.empty) this.publishChange(buffer);
    else buffer.view.dispatch({ changes, annotations: programmaticChange.of(true) });
    return inverse;
  }

  private handleEditorUpdate(buffer: FileBuffer, update: ViewUpdate): void {
    if (!update.transactions.some((transaction) => transaction.annotation(programmaticChange))) {
      this.history.recordTyping(buffer, update, buffer.exists);
      buffer.exists = true;
    }
    this.publishChange(buffer, update);
  }

  private publishChange(buffer: FileBuffer, update?: ViewUpdate): void {
    buffer.version++;
    this.syncWithServer(buffer, update && contentChanges(update.startState.doc, update.changes));
    this.onBufferChange(buffer);
    this.emit("text", "files");
  }

  /** A missing or unreadable file is not opened on the server, so that the server reports what `check` would report. */
  private syncWithServer(buffer: FileBuffer, contentChanges: object[] = []): void {
    const { uri, version } = buffer;
    if (!buffer.exists && uri !== this.uri) {
      if (this.openOnServer.delete(buffer)) this.server.notify("textDocument/didClose", { textDocument: { uri } });
    } else if (this.openOnServer.has(buffer)) {
      this.server.notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges });
    } else {
      this.openOnServer.add(buffer);
      const textDocument = { uri, languageId: "", version, text: buffer.doc.toString() };
      this.server.notify("textDocument/didOpen", { textDocument });
    }
  }
}

function toFileChange(buffer: FileBuffer, edits: TextEdit[]): FileChange {
  const specs = edits.map(({ range, newText }) => ({ ...rangeToOffsets(buffer.doc, range), insert: newText }));
  return { buffer, changes: buffer.view.state.changes(specs), exists: true };
}

/** Whether the range still contains `oldText`. The server reads text in NFC and without byte-order marks. */
function matchesOldText(doc: Text, { range, oldText }: TextEdit & { oldText: string }): boolean {
  const { from, to } = rangeToOffsets(doc, range);
  return doc.sliceString(from, to).replaceAll("\ufeff", "").normalize() === oldText;
}

/** Converts changes to LSP content changes. They are listed last first, so that no change shifts a later range. */
function contentChanges(before: Text, changes: ChangeSet): object[] {
  const list: object[] = [];
  changes.iterChanges((from, to, _from, _to, inserted) => {
    list.unshift({ range: offsetsToRange(before, from, to), text: inserted.toString() });
  });
  return list;
}
