// The list of what `parsewright check` would report, with fixes, and the language server's underlines in the editors.
import { setDiagnostics } from "@codemirror/lint";
import type { CodeAction, Diagnostic } from "vscode-languageserver-types";
import type { Problem } from "../answers";
import type { Buffer } from "../project/buffer";
import type { Project } from "../project/project";
import { Latest } from "../protocol/connection";
import { spanOf } from "../protocol/positions";
import { actionButton, button, debounced, html, refill } from "../widgets/dom";
import { figure, plural, prose } from "../widgets/formatting";
import { missingFiles, openOrCreate } from "./file-dialog";
import { fade } from "./highlighting";

/** How many problems are listed at first, and how many more at each click. Only these first ones get fixes. */
const [FIRST_PAGE, NEXT_PAGE] = [20, 500];
const SEVERITIES = ["error", "error", "warning", "info", "hint"] as const;

interface Published {
  uri: string;
  version?: number | null;
  diagnostics: Diagnostic[];
}

const isFading = (found: Diagnostic): boolean => Boolean(found.tags?.length);
const keyOf = (uri: string, { range, message }: Diagnostic): string => JSON.stringify([uri, range.start, message]);

export class Problems {
  private readonly summary = html("summary", {}, "Checking…");
  private readonly list = html("ul", { tabindex: -1 });
  readonly element = html("details", { class: "problems", open: true, "aria-busy": true }, this.summary, this.list);
  private readonly published = new Map<string, Diagnostic[]>();
  /** The worst first. */
  private problems: Problem[] | undefined;
  private fixes = new Map<string, CodeAction[]>();
  private listed = FIRST_PAGE;
  private missing = "";
  private readonly latest = new Latest();

  constructor(private readonly project: Project) {
    // A line that is being typed is often wrong for a moment.
    const refreshSoon = debounced(150, () => this.refresh());
    project.on("text", () => {
      this.latest.next();
      this.element.ariaBusy = "true";
      refreshSoon();
    });
    project.on("files", () => this.missing !== JSON.stringify(missingFiles(project)) && this.show());
    project.server.on<Published>("textDocument/publishDiagnostics", ({ uri, version, diagnostics }) => {
      const buffer = project.buffers.get(uri);
      // Diagnostics are withdrawn without a version when their file leaves the grammar.
      if (buffer && version !== buffer.version && diagnostics.length > 0) return;
      this.published.set(uri, diagnostics);
      if (buffer) this.underline(buffer);
    });
  }

  private async refresh(): Promise<void> {
    const signal = this.latest.next();
    const problems = await this.project.ask<Problem[]>("problems", {}, signal);
    problems.sort((a, b) => (a.diagnostic.severity ?? 1) - (b.diagnostic.severity ?? 1));
    [this.problems, this.fixes] = [problems, new Map()];
    this.show();
    this.element.ariaBusy = "false";
    if (problems.length > 0) await this.fetchFixes(problems.slice(0, FIRST_PAGE), signal);
  }

  private async fetchFixes(problems: Problem[], signal: AbortSignal): Promise<void> {
    const fixes = new Map<string, CodeAction[]>();
    const buffers = new Set<Buffer>();
    for (const { uri, name, diagnostic } of problems) {
      const buffer = await this.project.open(uri, name).catch(() => null);
      if (!buffer) continue;
      const params = { textDocument: { uri }, range: diagnostic.range, context: { diagnostics: [] } };
      const offered = await this.project.request<CodeAction[] | null>("textDocument/codeAction", params, signal);
      const key = keyOf(uri, diagnostic);
      fixes.set(key, offered?.filter((fix) => fix.diagnostics?.some((fixed) => keyOf(uri, fixed) === key)) ?? []);
      buffers.add(buffer);
    }
    if (signal.aborted) return;
    this.fixes = fixes;
    for (const buffer of buffers) this.underline(buffer);
    this.show();
  }

  private underline({ uri, view, doc }: Buffer): void {
    const diagnostics = this.published.get(uri) ?? [];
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
    const place = edit && (await this.project.apply("the fix", edit));
    if (place) await this.project.reveal(place);
  }

  private show(): void {
    const { problems, listed } = this;
    if (!problems) return;
    this.missing = JSON.stringify(missingFiles(this.project));
    const counts = ["error", "warning", "note"].flatMap((noun, nth) => {
      const count = problems.filter(({ diagnostic }) => diagnostic.severity === nth + 1).length;
      return count ? [plural(count, noun)] : [];
    });
    this.summary.textContent = counts.join(", ") || "No problems";
    const showMore = (): void => {
      this.listed += NEXT_PAGE;
      this.show();
    };
    const more = button(`Show ${figure(problems.length - listed)} more`, showMore, { class: "link" });
    const items = problems.slice(0, listed).map((problem) => this.item(problem));
    refill(this.list, ...items, problems.length > listed && html("li", {}, more));
  }

  private item({ uri, name, diagnostic }: Problem): HTMLElement {
    const { range, severity, code } = diagnostic;
    const [message = "", ...advice] = String(diagnostic.message).split("\n");
    const small = { class: "small" };
    const fixes = (this.fixes.get(keyOf(uri, diagnostic)) ?? []).map((fix) => {
      return actionButton(prose(fix.title), () => this.apply(fix), small);
    });
    for (const file of missingFiles(this.project)) {
      if (!message.includes(file.name.replace(/.*\//, ""))) continue;
      fixes.push(actionButton(`Create ${file.name}`, () => openOrCreate(this.project, file), small));
    }
    return html(
      "li",
      { class: SEVERITIES[severity ?? 1], "data-code": code },
      button(`${name}:${range.start.line + 1}`, () => this.project.reveal({ uri, range }), { class: "link" }),
      " ",
      ...prose(message),
      html("div", { class: "faint" }, ...prose(advice.join(" "))),
      html("div", { class: "offers" }, ...fixes),
    );
  }
}
