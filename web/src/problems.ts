// The language server's diagnostics: underlined in the editors, and those of the grammar listed with their fixes.
import { setDiagnostics } from "@codemirror/lint";
import type { CodeAction, Diagnostic } from "vscode-languageserver-types";
import type { Buffer } from "./buffer";
import { Latest } from "./connection";
import { button, debounced, html, refill } from "./dom";
import { fade } from "./highlighting";
import { spanOf } from "./positions";
import type { Project } from "./project";
import { plural, prose } from "./wording";

const MOST_LISTED = 20;
const SEVERITIES = ["error", "error", "warning", "info", "hint"] as const;

interface Published {
  uri: string;
  version?: number;
  diagnostics: Diagnostic[];
}

const isFading = (found: Diagnostic): boolean => Boolean(found.tags?.length);
const keyOf = (uri: string, { range, message }: Diagnostic): string => JSON.stringify([uri, range.start, message]);

export class Problems {
  private readonly summary = html("summary");
  private readonly list = html("ul", { tabindex: -1 });
  readonly element = html("details", { class: "problems", open: true }, this.summary, this.list);
  private readonly byFile = new Map<string, Diagnostic[]>();
  private fixes = new Map<string, CodeAction[]>();
  private readonly latest = new Latest();

  constructor(private readonly project: Project) {
    // A line that is being typed is often wrong for a moment.
    const settle = debounced(150, () => this.fetchFixes());
    project.server.on<Published>("textDocument/publishDiagnostics", ({ uri, version, diagnostics }) => {
      const buffer = project.buffers.get(uri);
      if (buffer && version !== buffer.version) return;
      this.byFile.set(uri, diagnostics);
      if (buffer) this.underline(buffer);
      settle();
    });
    this.show();
  }

  /** The worst first. */
  private all(): [string, Diagnostic][] {
    const isCorpus = (uri: string): boolean => this.project.files.some((it) => it.uri === uri && it.part === "corpus");
    const all: [string, Diagnostic][] = [];
    for (const [uri, diagnostics] of this.byFile) {
      if (isCorpus(uri)) continue;
      for (const found of diagnostics) if (!isFading(found)) all.push([uri, found]);
    }
    return all.sort(([, a], [, b]) => (a.severity ?? 1) - (b.severity ?? 1));
  }

  private underline({ uri, view, doc }: Buffer): void {
    const diagnostics = this.byFile.get(uri) ?? [];
    const placed = (found: Diagnostic) => ({ ...spanOf(doc, found.range), message: String(found.message) });
    fade(view, diagnostics.filter(isFading).map(placed));
    const underlined = diagnostics
      .filter((found) => !isFading(found))
      .map((found) => {
        const fixes = this.fixes.get(keyOf(uri, found)) ?? [];
        const actions = fixes.map((fix) => ({ name: fix.title.replaceAll("`", ""), apply: () => this.apply(fix) }));
        return { ...placed(found), severity: SEVERITIES[found.severity ?? 1], actions };
      });
    view.dispatch(setDiagnostics(view.state, underlined));
  }

  private async apply({ edit }: CodeAction): Promise<void> {
    const place = edit && (await this.project.apply(edit));
    if (place) await this.project.reveal(place);
  }

  private async fetchFixes(): Promise<void> {
    const signal = this.latest.next();
    const fixes = new Map<string, CodeAction[]>();
    const buffers = new Set<Buffer>();
    for (const [uri, found] of this.all().slice(0, MOST_LISTED)) {
      const buffer = await this.project.open(uri).catch(() => null);
      if (!buffer) continue;
      const params = { textDocument: { uri }, range: found.range, context: { diagnostics: [] } };
      const offered = await this.project.server.request<CodeAction[] | null>("textDocument/codeAction", params, signal);
      const key = keyOf(uri, found);
      const own = offered?.filter((fix) => fix.diagnostics?.some((mended) => keyOf(uri, mended) === key));
      fixes.set(key, own ?? []);
      buffers.add(buffer);
    }
    this.fixes = fixes;
    for (const buffer of buffers) this.underline(buffer);
    this.show();
  }

  private show(): void {
    const all = this.all();
    const counts = ["error", "warning", "note"].flatMap((noun, nth) => {
      const count = all.filter(([, found]) => found.severity === nth + 1).length;
      return count ? [plural(count, noun)] : [];
    });
    this.summary.textContent = counts.join(", ") || "No problems";
    const items = all.slice(0, MOST_LISTED).map(([uri, found]) => this.item(uri, found));
    refill(this.list, ...items, all.length > MOST_LISTED && html("li", {}, `and ${all.length - MOST_LISTED} more`));
  }

  private item(uri: string, found: Diagnostic): HTMLElement {
    const { range, severity } = found;
    const name = this.project.buffers.get(uri)?.name ?? "";
    const [message = "", ...advice] = String(found.message).split("\n");
    const fixes = (this.fixes.get(keyOf(uri, found)) ?? []).map((fix) => {
      return button(prose(fix.title), () => this.apply(fix), { class: "small" });
    });
    return html(
      "li",
      { class: SEVERITIES[severity ?? 1] },
      button(`${name}:${range.start.line + 1}`, () => this.project.reveal({ uri, range }), { class: "link" }),
      " ",
      ...prose(message),
      html("div", { class: "faint" }, ...prose(advice.join(" "))),
      html("div", { class: "offers" }, ...fixes),
    );
  }
}
