// The left pane, which contains the file tabs, the editor, banners for conflicts and drafts, and the problem list.
import { EditorView } from "@codemirror/view";
import type { Location } from "vscode-languageserver-types";
import type { NamedFile } from "../answers";
import type { FileBuffer } from "../project/buffer";
import type { DiskSync } from "../project/disk-sync";
import type { Project } from "../project/project";
import { rangeToOffsets } from "../protocol/positions";
import { actionButton, button, html, setChildren } from "../widgets/dom";
import { withInlineCode } from "../widgets/formatting";
import { userMessage } from "../widgets/notifications";
import { Tabs } from "../widgets/tabs";
import { textComparison } from "../widgets/text-comparison";
import { editorExtensions } from "./extensions";
import { FileDialog } from "./file-dialog";
import { ProblemList } from "./problem-list";

/** If the grammar or the corpora have more files than this, only their first file gets a permanent tab. */
const MAX_TABS_PER_ROLE = 5;
/** The maximum number of other files that keep a tab after being viewed. */
const MAX_RECENT_TABS = 5;

export class FilesPane {
  readonly element: HTMLElement;
  private readonly tabs = new Tabs("Files", (uri) => this.select(uri));
  private readonly conflicts = html("div", { role: "alert" });
  private readonly editorContainer = html("div", { class: "editor", role: "tabpanel", "aria-label": "Editor" });
  private recentUris: string[] = [];
  private selectedUri = "";
  private displayedUri = "";
  private renderedConflictsKey = "";

  constructor(
    private readonly project: Project,
    private readonly disk: DiskSync,
    legend: string[],
    draftBanners: HTMLElement,
  ) {
    const dialog = new FileDialog(project);
    const allFilesButton = button("All files…", () => dialog.open(), {
      class: "small",
      title: "Open or create a file",
    });
    const tabBar = html("div", { class: "file-tabs" }, this.tabs.element, allFilesButton, dialog.element);
    const children = [tabBar, this.conflicts, draftBanners, this.editorContainer, new ProblemList(project).element];
    this.element = html("section", { class: "pane files", "aria-label": "Grammar" }, ...children);
    project.extensions = (buffer) => editorExtensions(project, legend, buffer);
    project.reveal = (location, focus) => this.reveal(location, focus);
    project.on("files", () => this.render());
  }

  focus(): void {
    this.project.buffers.get(this.displayedUri)?.view.focus();
  }

  private async reveal({ uri, range }: Location, focus = true): Promise<void> {
    // The page handles this event by narrowing the views pane, which may be covering this pane.
    this.element.dispatchEvent(new Event("needed", { bubbles: true }));
    const { view } = await this.project.open(uri);
    this.select(uri);
    const { from, to } = rangeToOffsets(view.state.doc, range);
    view.dispatch({ selection: { anchor: to, head: from }, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    if (focus) view.focus();
  }

  private select(uri: string): void {
    this.selectedUri = uri;
    if (!this.filesWithTabs().some((file) => file.uri === uri))
      this.recentUris = [...this.recentUris, uri].slice(-MAX_RECENT_TABS);
    this.render();
  }

  /** Returns the files that have a tab: the project's main files, recently viewed files, and all unsaved files. */
  private filesWithTabs(): NamedFile[] {
    const { files, buffers, unsaved } = this.project;
    const exists = (uri: string, stamp?: string | null): boolean => {
      const buffer = buffers.get(uri);
      return buffer ? buffer.exists || Boolean(buffer.savedContent.error) : stamp !== null;
    };
    const permanent = ["grammar", "corpus", "settings"].flatMap((part) => {
      const filesOfRole = files.filter(
        (file) => file.part === part && (part === "settings" || exists(file.uri, file.stamp)),
      );
      return filesOfRole.length > MAX_TABS_PER_ROLE ? filesOfRole.slice(0, 1) : filesOfRole;
    });
    const recent = this.recentUris.flatMap((uri) => (exists(uri) && buffers.get(uri)) || []);
    return [...new Map([...permanent, ...recent, ...unsaved].map((file) => [file.uri, file])).values()];
  }

  private render(): void {
    const { files, buffers } = this.project;
    if (files.length === 0) return;
    const tabFiles = this.filesWithTabs();
    const uri = (tabFiles.find((file) => file.uri === this.selectedUri) ?? tabFiles[0])?.uri ?? "";
    // A file keeps its tab after it is saved.
    if (uri === this.selectedUri && buffers.get(uri)?.isUnsaved && !this.recentUris.includes(uri))
      this.recentUris.push(uri);
    const tabs = tabFiles.map((file) => {
      return { key: file.uri, label: buffers.get(file.uri)?.isUnsaved ? `${file.name} ●` : file.name };
    });
    this.tabs.show(tabs, uri);
    this.renderConflicts();

    const buffer = buffers.get(uri);
    const showMessage = (message: string): void =>
      setChildren(this.editorContainer, html("p", { class: "empty" }, ...withInlineCode(message)));
    if (buffer && !buffer.exists && buffer.savedContent.error) {
      showMessage(`${buffer.name} cannot be shown: ${buffer.savedContent.error}`);
    } else if (buffer && this.editorContainer.firstChild !== buffer.view.dom) {
      setChildren(this.editorContainer, buffer.view.dom);
      buffer.view.dispatch({ effects: EditorView.scrollIntoView(buffer.view.state.selection.main, { y: "center" }) });
    } else if (!buffer && uri !== this.displayedUri) {
      // Clear the editor while the file loads, so that typing does not go into the previous file.
      setChildren(this.editorContainer);
      this.project.open(uri).catch((error) => this.displayedUri === uri && showMessage(userMessage(error) ?? ""));
    }
    this.displayedUri = uri;
  }

  private renderConflicts(): void {
    const conflicting = [...this.project.buffers.values()].filter((buffer) => buffer.conflict);
    const key = conflicting.map(({ uri, conflict }) => `${uri} ${conflict?.revision}`).join();
    if (key !== this.renderedConflictsKey)
      setChildren(this.conflicts, ...conflicting.map((buffer) => this.conflictBanner(buffer)));
    this.renderedConflictsKey = key;
  }

  private conflictBanner(buffer: FileBuffer): HTMLElement {
    const resolve = (versionToKeep: "disk" | "page") => (): void => {
      this.disk.resolveConflict(buffer, versionToKeep);
      this.select(buffer.uri);
      this.focus();
    };
    const { revision, error, text = "" } = buffer.conflict ?? {};
    const verb = revision === null ? "was deleted from" : "has changed on";
    const unreadable = error ? ` The file on the disk cannot be read: ${error}.` : "";
    const buttons = [actionButton("Use the disk’s", resolve("disk")), actionButton("Keep mine", resolve("page"))];
    return html(
      "div",
      { class: "banner" },
      html(
        "p",
        {},
        ...withInlineCode(`${buffer.name} ${verb} the disk, and you have unsaved text in it.${unreadable}`),
      ),
      html("div", { class: "offers" }, ...buttons),
      textComparison("Only on the disk:", text, () => buffer.doc.toString()),
    );
  }
}
