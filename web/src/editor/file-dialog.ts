// The dialog that lists the files, opens one, or creates one.
import type { NamedFile } from "../answers";
import type { Project } from "../project/project";
import { actionButton, button, fill, html } from "../widgets/dom";
import { figure, prose } from "../widgets/formatting";
import { messageOf } from "../widgets/notifications";

const MAX_SHOWN = 200;
const PARTS = { grammar: "grammar", corpus: "corpus", settings: "project file", baseline: "baseline", other: "" };

/** The files that the grammar or the project file names, but that do not exist. */
export function missingFiles({ files, buffers }: Project): NamedFile[] {
  const named = files.filter(({ part }) => part === "grammar" || part === "corpus");
  return named.filter(({ uri, stamp }) => stamp === null && !buffers.get(uri)?.exists);
}

/** Shows a file. A file that does not exist is created, and like any other change it is written by the next save. */
export async function openOrCreate(project: Project, { uri, name }: NamedFile): Promise<void> {
  const buffer = await project.open(uri, name);
  if (!buffer.exists && !buffer.base.error) {
    project.perform(`creating ${name}`, [{ buffer, changes: buffer.changesTo(""), exists: true }]);
  }
  const start = { line: 0, character: 0 };
  await project.reveal({ uri, range: { start, end: start } });
}

export class FileList {
  private readonly filter = html("input", {
    type: "text",
    spellcheck: "false",
    placeholder: "Find a file, or name a new one",
    "aria-label": "File name",
  });
  private readonly list = html("ul");
  private readonly trouble = html("p", { class: "bad", role: "alert" });
  readonly element = html("dialog", { class: "file-list", "aria-label": "All files" });
  private others: NamedFile[] = [];

  constructor(private readonly project: Project) {
    const close = button("Close", () => this.element.close());
    fill(this.element, this.filter, this.trouble, this.list, close);
    this.filter.addEventListener("input", () => this.show());
    this.filter.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      this.list.querySelector("button")?.click();
    });
  }

  async open(): Promise<void> {
    this.filter.value = "";
    this.show();
    this.element.showModal();
    this.others = await this.project.ask<NamedFile[]>("otherFiles", {});
    this.show();
  }

  private show(): void {
    const { files, buffers } = this.project;
    const missing = new Set(missingFiles(this.project).map(({ uri }) => uri));
    const all = new Map<string, NamedFile & { note: string }>();
    for (const { uri, name, part, stamp } of files) {
      const note = missing.has(uri) ? "does not exist yet; click to create it" : PARTS[part];
      if (stamp !== null || missing.has(uri) || buffers.get(uri)?.exists) all.set(uri, { uri, name, note });
    }
    for (const file of this.others) if (!all.has(file.uri)) all.set(file.uri, { ...file, note: "" });

    const typed = this.filter.value.trim();
    const found = [...all.values()].filter(({ name }) => name.toLowerCase().includes(typed.toLowerCase()));
    found.sort((a, b) => Number(b.name === typed) - Number(a.name === typed));
    const items = found.slice(0, MAX_SHOWN).map((file) => this.item(file.name, file.note, async () => file));
    if (typed && found[0]?.name !== typed) {
      items.push(this.item(`Create ${typed}`, "", () => this.project.ask<NamedFile>("locate", { name: typed })));
    }
    const more = found.length - MAX_SHOWN;
    fill(this.trouble);
    fill(
      this.list,
      ...items,
      more > 0 && html("li", { class: "faint" }, `and ${figure(more)} more; type part of a name`),
    );
  }

  private item(label: string, note: string, file: () => Promise<NamedFile>): HTMLElement {
    const choose = async (): Promise<void> => {
      try {
        const chosen = await file();
        this.element.close();
        await openOrCreate(this.project, chosen);
      } catch (error) {
        if (!this.element.open) throw error;
        fill(this.trouble, ...prose(messageOf(error) ?? ""));
      }
    };
    return html("li", {}, actionButton([label, " ", html("span", { class: "faint" }, note)], choose));
  }
}
