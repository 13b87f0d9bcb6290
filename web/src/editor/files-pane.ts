// The first pane: tabs for the files in use, the editor, any conflict with the disk, and the grammar's problems.
import { EditorView } from "@codemirror/view";
import type { Location } from "vscode-languageserver-types";
import type { NamedFile } from "../answers";
import type { Buffer } from "../project/buffer";
import type { Disk } from "../project/disk-sync";
import type { Project } from "../project/project";
import { spanOf } from "../protocol/positions";
import { actionButton, button, fill, html } from "../widgets/dom";
import { prose } from "../widgets/formatting";
import { messageOf } from "../widgets/notifications";
import { Tabs } from "../widgets/tabs";
import { comparison } from "../widgets/text-comparison";
import { editor } from "./extensions";
import { FileList } from "./file-dialog";
import { Problems } from "./problem-list";

/** If a grammar or the corpora have more files than this, only the first file has a tab of its own from the start. */
const MAX_TABS_OF_A_KIND = 5;
/** How many other files keep their tabs after they were shown. */
const MAX_RECENT = 5;

export class FilesPane {
  readonly element: HTMLElement;
  private readonly tabs = new Tabs("Files", (uri) => this.choose(uri));
  private readonly conflicts = html("div", { role: "alert" });
  private readonly holder = html("div", { class: "editor", role: "tabpanel", "aria-label": "Editor" });
  private recent: string[] = [];
  private chosen = "";
  private shown = "";
  private conflictsShown = "";

  constructor(
    private readonly project: Project,
    private readonly disk: Disk,
    legend: string[],
    drafts: HTMLElement,
  ) {
    const list = new FileList(project);
    const all = button("All files…", () => list.open(), { class: "small", title: "Open or create a file" });
    const top = html("div", { class: "file-tabs" }, this.tabs.element, all, list.element);
    const parts = [top, this.conflicts, drafts, this.holder, new Problems(project).element];
    this.element = html("section", { class: "pane files", "aria-label": "Grammar" }, ...parts);
    project.extensions = (buffer) => editor(project, legend, buffer);
    project.reveal = (place, focus) => this.reveal(place, focus);
    project.on("files", () => this.show());
  }

  focus(): void {
    this.project.buffers.get(this.shown)?.view.focus();
  }

  private async reveal({ uri, range }: Location, focus = true): Promise<void> {
    this.element.dispatchEvent(new Event("needed", { bubbles: true }));
    const { view } = await this.project.open(uri);
    this.choose(uri);
    const { from, to } = spanOf(view.state.doc, range);
    view.dispatch({ selection: { anchor: to, head: from }, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    if (focus) view.focus();
  }

  private choose(uri: string): void {
    this.chosen = uri;
    if (!this.withTabs().some((file) => file.uri === uri)) this.recent = [...this.recent, uri].slice(-MAX_RECENT);
    this.show();
  }

  /** A file with unsaved text always has a tab. */
  private withTabs(): NamedFile[] {
    const { files, buffers, unsaved } = this.project;
    const exists = (uri: string, stamp?: string | null): boolean => {
      const buffer = buffers.get(uri);
      return buffer ? buffer.exists || Boolean(buffer.base.error) : stamp !== null;
    };
    const usual = ["grammar", "corpus", "settings"].flatMap((part) => {
      const own = files.filter((file) => file.part === part && (part === "settings" || exists(file.uri, file.stamp)));
      return own.length > MAX_TABS_OF_A_KIND ? own.slice(0, 1) : own;
    });
    const recent = this.recent.flatMap((uri) => (exists(uri) && buffers.get(uri)) || []);
    return [...new Map([...usual, ...recent, ...unsaved].map((file) => [file.uri, file])).values()];
  }

  private show(): void {
    const { files, buffers } = this.project;
    if (files.length === 0) return;
    const listed = this.withTabs();
    const uri = (listed.find((file) => file.uri === this.chosen) ?? listed[0])?.uri ?? "";
    // A file keeps its tab after it is saved.
    if (uri === this.chosen && buffers.get(uri)?.isUnsaved && !this.recent.includes(uri)) this.recent.push(uri);
    const tabs = listed.map((file) => {
      return { key: file.uri, label: buffers.get(file.uri)?.isUnsaved ? `${file.name} ●` : file.name };
    });
    this.tabs.show(tabs, uri);
    this.showConflicts();

    const buffer = buffers.get(uri);
    const explain = (message: string): void => fill(this.holder, html("p", { class: "empty" }, ...prose(message)));
    if (buffer && !buffer.exists && buffer.base.error) {
      explain(`${buffer.name} cannot be shown: ${buffer.base.error}`);
    } else if (buffer && this.holder.firstChild !== buffer.view.dom) {
      fill(this.holder, buffer.view.dom);
      buffer.view.dispatch({ effects: EditorView.scrollIntoView(buffer.view.state.selection.main, { y: "center" }) });
    } else if (!buffer && uri !== this.shown) {
      // Until the file has been read, typing must not go into the previous file.
      fill(this.holder);
      this.project.open(uri).catch((error) => this.shown === uri && explain(messageOf(error) ?? ""));
    }
    this.shown = uri;
  }

  private showConflicts(): void {
    const inConflict = [...this.project.buffers.values()].filter((buffer) => buffer.conflict);
    const key = inConflict.map(({ uri, conflict }) => `${uri} ${conflict?.revision}`).join();
    if (key !== this.conflictsShown) fill(this.conflicts, ...inConflict.map((buffer) => this.conflict(buffer)));
    this.conflictsShown = key;
  }

  private conflict(buffer: Buffer): HTMLElement {
    const settle = (winner: "disk" | "page") => (): void => {
      this.disk.settle(buffer, winner);
      this.choose(buffer.uri);
      this.focus();
    };
    const { revision, error, text = "" } = buffer.conflict ?? {};
    const what = revision === null ? "was deleted from" : "has changed on";
    const unreadable = error ? ` The file on the disk cannot be read: ${error}.` : "";
    const offers = [actionButton("Use the disk’s", settle("disk")), actionButton("Keep mine", settle("page"))];
    return html(
      "div",
      { class: "banner" },
      html("p", {}, ...prose(`${buffer.name} ${what} the disk, and you have unsaved text in it.${unreadable}`)),
      html("div", { class: "offers" }, ...offers),
      comparison("Only on the disk:", text, () => buffer.doc.toString()),
    );
  }
}
