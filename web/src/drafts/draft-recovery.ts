// Recovers the unsaved text of closed tabs. One draft of each file is restored before the editor appears. Every other
// draft is offered in a banner until the user restores or discards it.
import type { Draft } from "../answers";
import { type FileBuffer, toDocument } from "../project/buffer";
import type { Project } from "../project/project";
import { actionButton, button, download, html, setChildren } from "../widgets/dom";
import { showInfo } from "../widgets/notifications";
import { textComparison } from "../widgets/text-comparison";
import { DraftStore, draftKey } from "./draft-store";

const POLL_INTERVAL_MS = 2000;

function draftContent({ doc, savedContent, exists }: FileBuffer): Pick<Draft, "text" | "revision" | "isRemoved"> {
  return { text: doc.toString(), revision: savedContent.revision, isRemoved: !exists };
}

function matchesDraft(buffer: FileBuffer, draft: Draft): boolean {
  return buffer.exists !== Boolean(draft.isRemoved) && buffer.doc.eq(toDocument(draft.text));
}

export class DraftRecovery {
  readonly element = html("div", { class: "drafts", role: "alert" });
  private readonly drafts: DraftStore;
  /** The drafts that await the user's decision, by draft key. */
  private offered = new Map<string, Draft>();
  /** The timestamp of each draft that this tab has restored or discarded, by draft key. */
  private readonly resolvedTimes = new Map<string, number>();

  constructor(private readonly project: Project) {
    this.drafts = new DraftStore(project);
    project.onBufferChange = (buffer) => {
      if (buffer.isUnsaved) this.drafts.save(buffer.uri, draftContent(buffer));
      else this.drafts.deleteLocalDraft(buffer.uri);
    };
    project.server.closed.then(() => this.drafts.releaseLock());
  }

  async start(): Promise<void> {
    const unresolved: Draft[] = [];
    for (const draft of await this.drafts.findAbandoned(true)) {
      const buffer = await this.project.open(draft.uri).catch(() => undefined);
      // A reloaded tab always gets its text back. Any other draft is restored only if the file has not changed since.
      const isCurrent = buffer?.savedContent.revision === draft.revision || draft.tab === this.drafts.previousTab;
      if (!buffer || buffer.isUnsaved || !isCurrent) {
        unresolved.push(draft);
        continue;
      }
      if (!matchesDraft(buffer, draft)) this.restore(buffer, draft);
      this.markResolved(draft);
    }
    const names = this.project.unsaved.map((buffer) => buffer.name);
    if (names.length > 0) showInfo(`Your unsaved text is back, in ${names.join(", ")}.`);
    this.offer(unresolved);
    setTimeout(() => this.poll(), POLL_INTERVAL_MS);
  }

  /** Looks for newly abandoned drafts, because another tab may close at any time. */
  private async poll(): Promise<void> {
    if (!this.project.server.isOpen) return;
    const drafts = await this.drafts.findAbandoned(false);
    if (this.project.server.isOpen) this.offer(drafts);
    setTimeout(() => this.poll(), POLL_INTERVAL_MS);
  }

  /**
   * Loads a draft into its buffer. If the file changed on the disk after the draft began, the buffer gets a conflict.
   */
  private restore(buffer: FileBuffer, draft: Draft): void {
    const diskContent = buffer.conflict ?? buffer.savedContent;
    const change = { buffer, changes: buffer.changesTo(draft.text), exists: !draft.isRemoved };
    buffer.setSavedContent(diskContent);
    if (diskContent.revision !== draft.revision)
      [buffer.savedContent, buffer.conflict] = [{ ...diskContent, revision: draft.revision }, diskContent];
    this.project.perform(`restoring unsaved text in ${buffer.name}`, [change]);
  }

  private markResolved(draft: Draft): void {
    this.resolvedTimes.set(draftKey(draft), draft.time);
    this.drafts.deleteAbandonedDraft(draft);
  }

  private offer(drafts: Draft[]): void {
    const unresolved = drafts.filter((draft) => {
      if (draft.time <= (this.resolvedTimes.get(draftKey(draft)) ?? 0)) return false;
      const buffer = this.project.buffers.get(draft.uri);
      const isDuplicate = buffer && matchesDraft(buffer, draft);
      if (isDuplicate) this.markResolved(draft);
      return !isDuplicate;
    });
    const fingerprint = (list: Iterable<Draft>): string =>
      [...list].map((draft) => `${draftKey(draft)} ${draft.time}`).join();
    if (fingerprint(unresolved) === fingerprint(this.offered.values())) return;
    this.offered = new Map(unresolved.map((draft) => [draftKey(draft), draft]));
    setChildren(this.element, ...unresolved.map((draft) => this.banner(draft)));
  }

  private banner(draft: Draft): HTMLElement {
    const name = this.project.nameOf(draft.uri);
    const switchToDraft = async (): Promise<void> => {
      const buffer = await this.project.open(draft.uri);
      const displaced = buffer.isUnsaved ? [this.drafts.saveAsAbandoned(buffer.uri, draftContent(buffer))] : [];
      this.restore(buffer, draft);
      this.markResolved(draft);
      this.offer([...displaced, ...this.offered.values()]);
      await this.project.reveal({ uri: draft.uri, range: { start: START_OF_FILE, end: START_OF_FILE } }, false);
    };
    const discard = (): void => {
      if (!confirm(`Discard this unsaved version of ${name}? That cannot be undone.`)) return;
      this.markResolved(draft);
      this.offer([...this.offered.values()]);
    };
    const currentText = async (): Promise<string> => (await this.project.open(draft.uri)).doc.toString();
    return html(
      "div",
      { class: "banner" },
      html("p", {}, `There is another unsaved version of ${name}, from ${new Date(draft.time).toLocaleString()}.`),
      html(
        "div",
        { class: "offers" },
        actionButton("Switch to that version", switchToDraft),
        button("Download", () => download(name.replace(/.*\//, ""), draft.text)),
        actionButton("Discard", discard),
      ),
      textComparison("Only in that version:", draft.text, currentText),
    );
  }
}

const START_OF_FILE = { line: 0, character: 0 };
