// The project's files as this tab has them. The language server is told of each change, the disk is watched, and
// nothing on it is replaced that the user has not seen.
import type { Extension } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { Location, TextDocumentEdit, TextEdit, WorkspaceEdit } from "vscode-languageserver-types";
import type { Content, Destination, Listed, RuleRef } from "./answers";
import { Buffer, textOf } from "./buffer";
import type { Connection } from "./connection";
import { type Draft, Drafts } from "./drafts";
import { messageOf, warn, withdraw } from "./notices";
import { lineRange, rangeOf, spanOf } from "./positions";

const POLL = 1000;

/** `text`: some result may have changed. `files`: the list, or what is saved. */
type Topic = "text" | "files";

export class Project {
  files: Listed[] = [];
  readonly buffers = new Map<string, Buffer>();
  readonly drafts: Drafts;
  /** These two are given by the pane that has the editors. */
  extensions: (buffer: Buffer) => Extension = () => [];
  reveal: (place: Location, focus?: boolean) => Promise<void> = async () => {};
  private readonly listeners: [Topic, () => unknown][] = [];
  /** Reading and saving take turns, so that this tab's own save is never taken for another's. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly server: Connection,
    readonly uri: string,
  ) {
    this.drafts = new Drafts(uri);
  }

  async start(): Promise<void> {
    await this.open(this.uri, "parsewright.toml");
    const poll = async (): Promise<void> => {
      try {
        await this.inTurn(() => this.lookAtDisk());
      } finally {
        if (this.server.isOpen) setTimeout(poll, POLL);
      }
    };
    await poll();
  }

  on(topic: Topic, listener: () => unknown): void {
    this.listeners.push([topic, listener]);
  }

  ask<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    return this.server.request(`parsewright/${method}`, { textDocument: { uri: this.uri }, ...params }, signal);
  }

  get unsaved(): Buffer[] {
    return [...this.buffers.values()].filter((buffer) => buffer.isUnsaved);
  }

  async open(uri: string, name?: string): Promise<Buffer> {
    const content = this.buffers.has(uri) ? null : await this.ask<Content>("read", { uri });
    const known = this.buffers.get(uri);
    if (known || !content) return known as Buffer;
    name ??= this.files.find((file) => file.uri === uri)?.name ?? decodeURIComponent(uri.replace(/.*\//, ""));
    const buffer = new Buffer(uri, name, content, (own) => [
      EditorView.updateListener.of((update) => update.docChanged && this.edited(own, update)),
      this.extensions(own),
    ]);
    this.buffers.set(uri, buffer);
    const textDocument = { uri, languageId: "", version: 0, text: buffer.doc.toString() };
    this.server.notify("textDocument/didOpen", { textDocument });
    this.emit("files", "text");
    return buffer;
  }

  /** The file that new sentences or trees go to. The project file is made to name it. */
  async destination(kind: "suite" | "treebank"): Promise<Buffer> {
    const { uri, name, edit } = await this.ask<Destination>("destination", { kind });
    const buffer = await this.open(uri, name);
    if (edit) await this.apply(edit);
    return buffer;
  }

  /** Gives the first place that was changed. */
  async apply(edit: WorkspaceEdit): Promise<Location | undefined> {
    const planned: [Buffer, TextDocumentEdit][] = [];
    for (const own of (edit.documentChanges ?? []) as TextDocumentEdit[]) {
      planned.push([await this.open(own.textDocument.uri), own]);
    }
    if (planned.some(([buffer, own]) => buffer.version !== (own.textDocument.version ?? 0))) {
      throw new Error("The text has changed since that was offered. Try again.");
    }
    let first: Location | undefined;
    for (const [buffer, own] of planned) {
      const edits = own.edits as TextEdit[];
      const specs = edits.map(({ range, newText }) => ({ ...spanOf(buffer.doc, range), insert: newText }));
      const changes = buffer.view.state.changes(specs);
      buffer.change(changes);
      changes.iterChanges((_from, _to, from, to, inserted) => {
        const start = from + Number(inserted.sliceString(0, 1) === "\n");
        first ??= { uri: buffer.uri, range: rangeOf(buffer.doc, start, to) };
      });
    }
    return first;
  }

  async revealRule({ file, line }: RuleRef): Promise<void> {
    const found =
      this.files.find(({ name }) => file === name) ?? this.files.find(({ name }) => file.endsWith(`/${name}`));
    if (found) await this.reveal({ uri: found.uri, range: lineRange(line) });
  }

  /** Tells whether all was saved. */
  save(): Promise<boolean> {
    return this.inTurn(async () => {
      if (!this.server.isOpen) throw new Error("Nothing was saved, since the server has stopped.");
      let isAllSaved = true;
      withdraw("Not saved");
      // The project file comes last, so that it never names a file that is not there yet.
      for (const buffer of this.unsaved.reverse()) {
        try {
          await this.saveOne(buffer);
        } catch (error) {
          isAllSaved = false;
          warn(`Not saved: ${messageOf(error) ?? "the server has stopped"}`);
        }
      }
      this.emit("files");
      return isAllSaved;
    });
  }

  /** Ends a conflict. Either way nothing is written yet, and Undo brings the user's text back. */
  settle(buffer: Buffer, winner: "disk" | "page"): void {
    const { conflict } = buffer;
    if (!conflict) return;
    withdraw("Not saved");
    buffer.rebase(conflict);
    if (winner === "disk") buffer.replaceText(conflict.text);
    this.keepDraft(buffer);
    this.emit("files");
  }

  /** Gives the names of the files that have unsaved text again. */
  async restore(drafts: Draft[]): Promise<string[]> {
    for (const draft of drafts) {
      const buffer = await this.open(draft.uri);
      if (buffer.revision !== draft.revision && !buffer.saved.eq(textOf(draft.text))) {
        buffer.conflict = { text: buffer.saved.toString(), revision: buffer.revision };
        buffer.revision = draft.revision;
      }
      buffer.replaceText(draft.text);
      this.drafts.drop(draft.uri, draft.tab);
    }
    return this.unsaved.map((buffer) => buffer.name);
  }

  private emit(...topics: Topic[]): void {
    for (const [topic, listener] of this.listeners) if (topics.includes(topic)) listener();
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private edited(buffer: Buffer, { changes, startState }: ViewUpdate): void {
    const contentChanges: object[] = [];
    // The last first, so that each leaves the places of the others as they were.
    changes.iterChanges((from, to, _from, _to, inserted) => {
      contentChanges.unshift({ range: rangeOf(startState.doc, from, to), text: inserted.toString() });
    });
    const textDocument = { uri: buffer.uri, version: ++buffer.version };
    this.server.notify("textDocument/didChange", { textDocument, contentChanges });
    this.emit("text", "files");
    this.keepDraft(buffer);
  }

  private keepDraft(buffer: Buffer): void {
    if (buffer.isUnsaved) this.drafts.keep(buffer.uri, { text: buffer.doc.toString(), revision: buffer.revision });
    else this.drafts.drop(buffer.uri);
  }

  private async saveOne(buffer: Buffer): Promise<void> {
    const { uri, doc } = buffer;
    const revision = await this.ask<string | null>("save", { uri, text: doc.toString(), replaces: buffer.revision });
    if (revision === null) {
      await this.reread(buffer);
      if (buffer.conflict) throw new Error(`${buffer.name} has changed on the disk. Choose which version to keep.`);
      return;
    }
    [buffer.saved, buffer.revision, buffer.conflict] = [doc, revision, null];
    this.keepDraft(buffer);
  }

  private async reread(buffer: Buffer): Promise<void> {
    const { uri } = buffer;
    const content = await this.ask<Content>("read", { uri });
    if (content.revision === buffer.revision) {
      buffer.conflict = null;
    } else if (buffer.isUnsaved && !buffer.doc.eq(textOf(content.text))) {
      buffer.conflict = content;
    } else if (content.revision === null && uri !== this.uri) {
      this.buffers.delete(uri);
      this.server.notify("textDocument/didClose", { textDocument: { uri } });
      buffer.view.destroy();
    } else {
      buffer.rebase(content);
      buffer.replaceText(content.text);
      this.keepDraft(buffer);
    }
  }

  private async lookAtDisk(): Promise<void> {
    const files = await this.ask<Listed[]>("files", { open: [...this.buffers.keys()] });
    if (JSON.stringify(files) === JSON.stringify(this.files)) return;
    const stamps = new Map(this.files.map(({ uri, stamp }) => [uri, stamp]));
    this.files = files;
    this.server.notify("workspace/didChangeWatchedFiles", { changes: [] });
    for (const { uri, stamp } of files) {
      const buffer = this.buffers.get(uri);
      if (!buffer || stamps.get(uri) === stamp) continue;
      await this.reread(buffer).catch((error) => this.server.isOpen && warn(`Not read again: ${messageOf(error)}`));
    }
    this.emit("files", "text");
  }
}
