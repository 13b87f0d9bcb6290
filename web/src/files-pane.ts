// The first pane: a tab for each file, its editor, any conflict with the disk, and the grammar's problems.
import { EditorView } from "@codemirror/view";
import type { Location } from "vscode-languageserver-types";
import { type Buffer, textOf } from "./buffer";
import { button, fill, html } from "./dom";
import { editor } from "./editor";
import { messageOf } from "./notices";
import { spanOf } from "./positions";
import { Problems } from "./problems";
import type { Project } from "./project";
import { Tabs } from "./tabs";
import { prose } from "./wording";

const MOST_LINES_COMPARED = 40;

export class FilesPane {
  readonly element: HTMLElement;
  private readonly tabs = new Tabs("Files", (uri) => this.choose(uri));
  private readonly conflicts = html("div", { role: "alert" });
  private readonly holder = html("div", { class: "editor", role: "tabpanel", "aria-label": "Editor" });
  private chosen = "";
  private shown = "";
  private conflictsShown = "";

  constructor(
    private readonly project: Project,
    legend: string[],
  ) {
    const parts = [this.tabs.element, this.conflicts, this.holder, new Problems(project).element];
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
    this.show();
  }

  private show(): void {
    const { files, buffers } = this.project;
    if (files.length === 0) return;
    const listed: { uri: string; name: string }[] = files.filter(({ uri, part }) => {
      return part === "other" ? buffers.has(uri) : part !== "baseline";
    });
    for (const buffer of buffers.values()) if (!listed.some(({ uri }) => uri === buffer.uri)) listed.push(buffer);
    const uri = (listed.find((file) => file.uri === this.chosen) ?? listed[0])?.uri ?? "";
    const tabs = listed.map((file) => {
      return { key: file.uri, label: buffers.get(file.uri)?.isUnsaved ? `${file.name} ●` : file.name };
    });
    this.tabs.show(tabs, uri);
    this.showConflicts();

    const buffer = buffers.get(uri);
    if (buffer && this.holder.firstChild !== buffer.view.dom) {
      fill(this.holder, buffer.view.dom);
      buffer.view.dispatch({ effects: EditorView.scrollIntoView(buffer.view.state.selection.main, { y: "center" }) });
    } else if (!buffer && uri !== this.shown) {
      this.project.open(uri).catch((error) => {
        fill(this.holder, html("p", { class: "empty" }, ...prose(messageOf(error) ?? "")));
      });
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
      this.project.settle(buffer, winner);
      this.choose(buffer.uri);
      this.focus();
    };
    const what = buffer.conflict?.revision === null ? "was deleted from" : "has changed on";
    const differences = html("pre", { tabindex: 0 });
    const details = html("details", {}, html("summary", {}, "Compare"), differences);
    details.addEventListener("toggle", () => fill(differences, comparison(buffer)));
    return html(
      "div",
      { class: "banner" },
      html("p", {}, `${buffer.name} ${what} the disk, and you have unsaved text in it.`),
      html("div", { class: "offers" }, button("Use the disk’s", settle("disk")), button("Keep mine", settle("page"))),
      details,
    );
  }
}

function comparison({ doc, conflict }: Buffer): string {
  const [mine, disks] = [doc.toJSON(), textOf(conflict?.text ?? "").toJSON()];
  const only = (heading: string, lines: string[], others: Set<string>): string => {
    const own = lines.filter((line) => !others.has(line));
    const rest = own.length > MOST_LINES_COMPARED ? ["…"] : [];
    return [heading, ...own.slice(0, MOST_LINES_COMPARED), ...rest].join("\n  ");
  };
  return `${only("Only on the disk:", disks, new Set(mine))}\n${only("Only here:", mine, new Set(disks))}`;
}
