// Bringing back the unsaved text of tabs that are gone. One draft of each file is restored before the editor appears.
// Every other draft is offered in a banner until the user decides, so that none is hidden.
import type { Draft } from "../answers";
import { type Buffer, textOf } from "../project/buffer";
import type { Project } from "../project/project";
import { actionButton, button, download, fill, html } from "../widgets/dom";
import { tell } from "../widgets/notifications";
import { comparison } from "../widgets/text-comparison";
import { Drafts, keyOf } from "./draft-store";

const POLL = 2000;

function contentOf({ doc, base, exists }: Buffer): Pick<Draft, "text" | "revision" | "isRemoved"> {
  return { text: doc.toString(), revision: base.revision, isRemoved: !exists };
}

function isSameAs(buffer: Buffer, draft: Draft): boolean {
  return buffer.exists !== Boolean(draft.isRemoved) && buffer.doc.eq(textOf(draft.text));
}

export class Recovery {
  readonly element = html("div", { class: "drafts", role: "alert" });
  private readonly drafts: Drafts;
  /** By key: the drafts that wait for a decision. */
  private offered = new Map<string, Draft>();
  /** By key: the time of each draft that this tab has dealt with. */
  private readonly settled = new Map<string, number>();

  constructor(private readonly project: Project) {
    this.drafts = new Drafts(project);
    project.onBufferChange = (buffer) => {
      if (buffer.isUnsaved) this.drafts.keep(buffer.uri, contentOf(buffer));
      else this.drafts.dropOwn(buffer.uri);
    };
    project.server.closed.then(() => this.drafts.release());
  }

  async start(): Promise<void> {
    const waiting: Draft[] = [];
    for (const draft of await this.drafts.abandoned(true)) {
      const buffer = await this.project.open(draft.uri).catch(() => undefined);
      // After a reload the tab continues where it was. Any other draft of an older file is only offered.
      const isCurrent = buffer?.base.revision === draft.revision || draft.tab === this.drafts.formerTab;
      if (!buffer || buffer.isUnsaved || !isCurrent) {
        waiting.push(draft);
        continue;
      }
      if (!isSameAs(buffer, draft)) this.restore(buffer, draft);
      this.settle(draft);
    }
    const names = this.project.unsaved.map((buffer) => buffer.name);
    if (names.length > 0) tell(`Your unsaved text is back, in ${names.join(", ")}.`);
    this.offer(waiting);
    setTimeout(() => this.poll(), POLL);
  }

  /** Another tab may be closed at any time. */
  private async poll(): Promise<void> {
    if (!this.project.server.isOpen) return;
    const drafts = await this.drafts.abandoned(false);
    if (this.project.server.isOpen) this.offer(drafts);
    setTimeout(() => this.poll(), POLL);
  }

  /** If the file has changed on the disk since the draft began, then the user must choose before saving. */
  private restore(buffer: Buffer, draft: Draft): void {
    const disk = buffer.conflict ?? buffer.base;
    const step = { buffer, changes: buffer.changesTo(draft.text), exists: !draft.isRemoved };
    buffer.rebase(disk);
    if (disk.revision !== draft.revision)
      [buffer.base, buffer.conflict] = [{ ...disk, revision: draft.revision }, disk];
    this.project.perform(`restoring unsaved text in ${buffer.name}`, [step]);
  }

  private settle(draft: Draft): void {
    this.settled.set(keyOf(draft), draft.time);
    this.drafts.dropOther(draft);
  }

  private offer(drafts: Draft[]): void {
    const waiting = drafts.filter((draft) => {
      if (draft.time <= (this.settled.get(keyOf(draft)) ?? 0)) return false;
      const buffer = this.project.buffers.get(draft.uri);
      const isDuplicate = buffer && isSameAs(buffer, draft);
      if (isDuplicate) this.settle(draft);
      return !isDuplicate;
    });
    const summary = (all: Iterable<Draft>): string => [...all].map((it) => `${keyOf(it)} ${it.time}`).join();
    if (summary(waiting) === summary(this.offered.values())) return;
    this.offered = new Map(waiting.map((draft) => [keyOf(draft), draft]));
    fill(this.element, ...waiting.map((draft) => this.banner(draft)));
  }

  private banner(draft: Draft): HTMLElement {
    const name = this.project.nameOf(draft.uri);
    const use = async (): Promise<void> => {
      const buffer = await this.project.open(draft.uri);
      const setAside = buffer.isUnsaved ? [this.drafts.setAside(buffer.uri, contentOf(buffer))] : [];
      this.restore(buffer, draft);
      this.settle(draft);
      this.offer([...setAside, ...this.offered.values()]);
      await this.project.reveal({ uri: draft.uri, range: { start: ORIGIN, end: ORIGIN } }, false);
    };
    const discard = (): void => {
      if (!confirm(`Discard this unsaved version of ${name}? That cannot be undone.`)) return;
      this.settle(draft);
      this.offer([...this.offered.values()]);
    };
    const current = async (): Promise<string> => (await this.project.open(draft.uri)).doc.toString();
    return html(
      "div",
      { class: "banner" },
      html("p", {}, `There is another unsaved version of ${name}, from ${new Date(draft.time).toLocaleString()}.`),
      html(
        "div",
        { class: "offers" },
        actionButton("Switch to that version", use),
        button("Download", () => download(name.replace(/.*\//, ""), draft.text)),
        actionButton("Discard", discard),
      ),
      comparison("Only in that version:", draft.text, current),
    );
  }
}

const ORIGIN = { line: 0, character: 0 };
