// The "All files" dialog, in which the user finds, opens or creates a file.
import type { NamedFile } from "../answers";
import type { Project } from "../project/project";
import { actionButton, button, html, setChildren } from "../widgets/dom";
import { formatCount, withInlineCode } from "../widgets/formatting";
import { userMessage } from "../widgets/notifications";

const MAX_LISTED_FILES = 200;
const ROLE_LABELS = { grammar: "grammar", corpus: "corpus", settings: "project file", baseline: "baseline", other: "" };

/** The files that the grammar or the project file names, but that do not exist. */
export function missingFiles({ files, buffers }: Project): NamedFile[] {
  const referenced = files.filter(({ part }) => part === "grammar" || part === "corpus");
  return referenced.filter(({ uri, stamp }) => stamp === null && !buffers.get(uri)?.exists);
}

/** Shows a file in the editor. A missing file is created as an unsaved buffer, which the next save writes. */
export async function openOrCreate(project: Project, { uri, name }: NamedFile): Promise<void> {
  const buffer = await project.open(uri, name);
  if (!buffer.exists && !buffer.savedContent.error) {
    project.perform(`creating ${name}`, [{ buffer, changes: buffer.changesTo(""), exists: true }]);
  }
  const start = { line: 0, character: 0 };
  await project.reveal({ uri, range: { start, end: start } });
}

export class FileDialog {
  private readonly filter = html("input", {
    type: "text",
    spellcheck: "false",
    placeholder: "Find a file, or name a new one",
    "aria-label": "File name",
  });
  private readonly list = html("ul");
  private readonly errorMessage = html("p", { class: "bad", role: "alert" });
  readonly element = html("dialog", { class: "file-list", "aria-label": "All files" });
  private otherFiles: NamedFile[] = [];

  constructor(private readonly project: Project) {
    const close = button("Close", () => this.element.close());
    setChildren(this.element, this.filter, this.errorMessage, this.list, close);
    this.filter.addEventListener("input", () => this.render());
    this.filter.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      this.list.querySelector("button")?.click();
    });
  }

  async open(): Promise<void> {
    this.filter.value = "";
    this.render();
    this.element.showModal();
    this.otherFiles = await this.project.workbenchRequest<NamedFile[]>("otherFiles", {});
    this.render();
  }

  private render(): void {
    const { files, buffers } = this.project;
    const missing = new Set(missingFiles(this.project).map(({ uri }) => uri));
    const filesByUri = new Map<string, NamedFile & { note: string }>();
    for (const { uri, name, part, stamp } of files) {
      const note = missing.has(uri) ? "does not exist yet; click to create it" : ROLE_LABELS[part];
      if (stamp !== null || missing.has(uri) || buffers.get(uri)?.exists) filesByUri.set(uri, { uri, name, note });
    }
    for (const file of this.otherFiles) if (!filesByUri.has(file.uri)) filesByUri.set(file.uri, { ...file, note: "" });

    const query = this.filter.value.trim();
    const matches = [...filesByUri.values()].filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()));
    matches.sort((a, b) => Number(b.name === query) - Number(a.name === query));
    const items = matches
      .slice(0, MAX_LISTED_FILES)
      .map((file) => this.renderItem(file.name, file.note, async () => file));
    if (query && matches[0]?.name !== query) {
      items.push(
        this.renderItem(`Create ${query}`, "", () =>
          this.project.workbenchRequest<NamedFile>("locate", { name: query }),
        ),
      );
    }
    const hiddenCount = matches.length - MAX_LISTED_FILES;
    setChildren(this.errorMessage);
    setChildren(
      this.list,
      ...items,
      hiddenCount > 0 && html("li", { class: "faint" }, `and ${formatCount(hiddenCount)} more; type part of a name`),
    );
  }

  private renderItem(label: string, note: string, resolveFile: () => Promise<NamedFile>): HTMLElement {
    const choose = async (): Promise<void> => {
      try {
        const selected = await resolveFile();
        this.element.close();
        await openOrCreate(this.project, selected);
      } catch (error) {
        if (!this.element.open) throw error;
        setChildren(this.errorMessage, ...withInlineCode(userMessage(error) ?? ""));
      }
    };
    return html("li", {}, actionButton([label, " ", html("span", { class: "faint" }, note)], choose));
  }
}
