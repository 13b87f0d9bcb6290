// Saving the open files, and noticing changes on the disk. No save replaces content that the user has not seen.
import type { Content, Listed, Saved } from "../answers";
import { actionButton } from "../widgets/dom";
import { messageOf, warn, withdraw } from "../widgets/notifications";
import { type Buffer, isReadable } from "./buffer";
import type { Project } from "./project";

const POLL = 1000;
const NOT_SAVED = "Nothing was saved";

export class Disk {
  /** The files that were already open when the disk was last looked at. */
  private watched = new Set<string>();
  /** The files that the user has agreed to convert. */
  private readonly toUtf8 = new Set<string>();

  constructor(private readonly project: Project) {}

  async watch(): Promise<void> {
    try {
      await this.project.inTurn(() => this.look());
    } finally {
      if (this.project.server.isOpen) setTimeout(() => this.watch(), POLL);
    }
  }

  /** Saves all files or none, and returns whether they were saved. */
  save(): Promise<boolean> {
    return this.project.inTurn(async () => {
      withdraw(NOT_SAVED);
      try {
        return await this.saveAll();
      } catch (error) {
        const advice = "the server has stopped. Use Download, or run `parsewright serve` again and save there.";
        warn(`${NOT_SAVED}: ${messageOf(error) ?? advice}`);
        return false;
      } finally {
        this.project.emit("files");
      }
    });
  }

  /** Ends a conflict. Either way nothing is written yet, and Undo brings the user's text back. */
  settle(buffer: Buffer, winner: "disk" | "page"): void {
    const { conflict } = buffer;
    if (!conflict) return;
    withdraw(NOT_SAVED);
    buffer.rebase(conflict);
    const step = { buffer, changes: buffer.changesTo(conflict.text), exists: isReadable(conflict) };
    this.project.perform(`using the disk’s ${buffer.name}`, winner === "disk" ? [step] : []);
    this.project.onBufferChange(buffer);
  }

  private async saveAll(): Promise<boolean> {
    const { unsaved } = this.project;
    if (unsaved.length === 0) return true;
    const files = unsaved.map(({ uri, doc, exists, base }) => {
      return { uri, text: exists ? doc.toString() : null, replaces: base.revision, asUtf8: this.toUtf8.has(uri) };
    });
    const saved = await this.project.ask<Saved>("save", { files });
    if ("revisions" in saved) {
      for (const [nth, buffer] of unsaved.entries()) {
        buffer.rebase({ text: files[nth]?.text ?? "", revision: saved.revisions[nth] ?? null });
        this.project.onBufferChange(buffer);
      }
      this.toUtf8.clear();
      return true;
    }
    if ("needsUtf8" in saved) {
      const { uri, reason } = saved.needsUtf8;
      const name = this.project.nameOf(uri);
      const convert = actionButton(`Save ${name} as UTF-8`, () => this.toUtf8.add(uri) && this.save());
      warn(`${NOT_SAVED}, because of ${name}: ${reason}. UTF-8 can hold any text.`, convert);
      return false;
    }
    for (const buffer of unsaved) if (saved.changed.includes(buffer.uri)) await this.reread(buffer);
    const inConflict = unsaved.find((buffer) => buffer.conflict);
    if (inConflict) throw new Error(`${inConflict.name} has changed on the disk. Choose which version to keep.`);
    return this.saveAll();
  }

  private async reread(buffer: Buffer): Promise<void> {
    const content = await this.project.ask<Content>("read", { uri: buffer.uri });
    if (content.revision === buffer.base.revision) {
      buffer.conflict = null;
    } else if (buffer.isUnsaved && !buffer.equals(content)) {
      buffer.conflict = content;
    } else {
      buffer.rebase(content);
      this.project.load(buffer, content.text, isReadable(content));
      this.project.onBufferChange(buffer);
    }
  }

  private async look(): Promise<void> {
    const { project, watched } = this;
    const open = [...project.buffers.keys()];
    const files = await project.ask<Listed[]>("files", { open });
    this.watched = new Set(open);
    if (JSON.stringify(files) === JSON.stringify(project.files)) return;
    const stamps = new Map(project.files.map(({ uri, stamp }) => [uri, stamp]));
    const isGone = ({ uri, part }: Listed): boolean => part === "corpus" && !now.has(uri);
    const now = new Set(files.map(({ uri }) => uri));
    let hasChanged = project.files.some(isGone);
    project.files = files;
    project.server.notify("workspace/didChangeWatchedFiles", { changes: [] });
    for (const { uri, stamp, part } of files) {
      if (stamps.get(uri) === stamp) continue;
      const buffer = project.buffers.get(uri);
      if (buffer) await this.reread(buffer).catch((error) => project.server.isOpen && warn(`${messageOf(error)}`));
      // For a buffer that the server has been reading all along, `reread` reports any real change.
      hasChanged ||= part !== "other" && !(buffer?.exists && watched.has(uri));
    }
    project.emit("files", ...(hasChanged ? ["text" as const] : []));
  }
}
