// Saves the open files, and polls for changes on the disk. A save never overwrites content that the user has not seen.
import type { Content, Listed, Saved } from "../answers";
import { actionButton } from "../widgets/dom";
import { dismissNotifications, showWarning, userMessage } from "../widgets/notifications";
import { type FileBuffer, isReadable } from "./buffer";
import type { Project } from "./project";

const POLL_INTERVAL_MS = 1000;
const NOT_SAVED_MESSAGE = "Nothing was saved";

export class DiskSync {
  /** The URIs of the files that were already open at the previous poll. */
  private previouslyOpen = new Set<string>();
  /** The URIs of the files that the user has agreed to convert to UTF-8. */
  private readonly approvedForUtf8 = new Set<string>();

  constructor(private readonly project: Project) {}

  /** Checks the disk now, and keeps polling until the connection closes. */
  async watch(): Promise<void> {
    try {
      await this.project.enqueue(() => this.checkForChanges());
    } finally {
      if (this.project.server.isOpen) setTimeout(() => this.watch(), POLL_INTERVAL_MS);
    }
  }

  /** Saves all files or none, and returns whether they were saved. */
  save(): Promise<boolean> {
    return this.project.enqueue(async () => {
      dismissNotifications(NOT_SAVED_MESSAGE);
      try {
        return await this.saveAll();
      } catch (error) {
        const advice = "the server has stopped. Use Download, or run `parsewright serve` again and save there.";
        showWarning(`${NOT_SAVED_MESSAGE}: ${userMessage(error) ?? advice}`);
        return false;
      } finally {
        this.project.emit("files");
      }
    });
  }

  /** Resolves a conflict with the disk without writing anything. Undo restores the user's text if it is replaced. */
  resolveConflict(buffer: FileBuffer, versionToKeep: "disk" | "page"): void {
    const { conflict } = buffer;
    if (!conflict) return;
    dismissNotifications(NOT_SAVED_MESSAGE);
    buffer.setSavedContent(conflict);
    const change = { buffer, changes: buffer.changesTo(conflict.text), exists: isReadable(conflict) };
    this.project.perform(`using the disk’s ${buffer.name}`, versionToKeep === "disk" ? [change] : []);
    this.project.onBufferChange(buffer);
  }

  private async saveAll(): Promise<boolean> {
    const { unsaved } = this.project;
    if (unsaved.length === 0) return true;
    const files = unsaved.map(({ uri, doc, exists, savedContent }) => {
      return {
        uri,
        text: exists ? doc.toString() : null,
        replaces: savedContent.revision,
        asUtf8: this.approvedForUtf8.has(uri),
      };
    });
    const response = await this.project.workbenchRequest<Saved>("save", { files });
    if ("revisions" in response) {
      for (const [index, buffer] of unsaved.entries()) {
        buffer.setSavedContent({ text: files[index]?.text ?? "", revision: response.revisions[index] ?? null });
        this.project.onBufferChange(buffer);
      }
      this.approvedForUtf8.clear();
      return true;
    }
    if ("needsUtf8" in response) {
      const { uri, reason } = response.needsUtf8;
      const name = this.project.nameOf(uri);
      const convert = actionButton(`Save ${name} as UTF-8`, () => this.approvedForUtf8.add(uri) && this.save());
      showWarning(`${NOT_SAVED_MESSAGE}, because of ${name}: ${reason}. UTF-8 can hold any text.`, convert);
      return false;
    }
    for (const buffer of unsaved) if (response.changed.includes(buffer.uri)) await this.reload(buffer);
    const conflicting = unsaved.find((buffer) => buffer.conflict);
    if (conflicting) throw new Error(`${conflicting.name} has changed on the disk. Choose which version to keep.`);
    return this.saveAll();
  }

  /** Reads the file again. The new content replaces the buffer's text, unless unsaved text conflicts with it. */
  private async reload(buffer: FileBuffer): Promise<void> {
    const content = await this.project.workbenchRequest<Content>("read", { uri: buffer.uri });
    if (content.revision === buffer.savedContent.revision) {
      buffer.conflict = null;
    } else if (buffer.isUnsaved && !buffer.equals(content)) {
      buffer.conflict = content;
    } else {
      buffer.setSavedContent(content);
      this.project.applyExternalChange(buffer, content.text, isReadable(content));
      this.project.onBufferChange(buffer);
    }
  }

  private async checkForChanges(): Promise<void> {
    const { project, previouslyOpen } = this;
    const openUris = [...project.buffers.keys()];
    const files = await project.workbenchRequest<Listed[]>("files", { open: openUris });
    this.previouslyOpen = new Set(openUris);
    if (JSON.stringify(files) === JSON.stringify(project.files)) return;
    const previousStamps = new Map(project.files.map(({ uri, stamp }) => [uri, stamp]));
    const isRemovedCorpus = ({ uri, part }: Listed): boolean => part === "corpus" && !currentUris.has(uri);
    const currentUris = new Set(files.map(({ uri }) => uri));
    let hasChanged = project.files.some(isRemovedCorpus);
    project.files = files;
    project.server.notify("workspace/didChangeWatchedFiles", { changes: [] });
    for (const { uri, stamp, part } of files) {
      if (previousStamps.get(uri) === stamp) continue;
      const buffer = project.buffers.get(uri);
      if (buffer)
        await this.reload(buffer).catch((error) => project.server.isOpen && showWarning(`${userMessage(error)}`));
      // If the server was already using this buffer's text, `reload` has reported any change that matters.
      hasChanged ||= part !== "other" && !(buffer?.exists && previouslyOpen.has(uri));
    }
    project.emit("files", ...(hasChanged ? ["text" as const] : []));
  }
}
