// Lists the problems that `parsewright check` would report, with their quick fixes, and underlines the language
// server's diagnostics in the editors.
import { setDiagnostics } from "@codemirror/lint";
import type { CodeAction, Diagnostic } from "vscode-languageserver-types";
import type { Problem } from "../answers";
import type { FileBuffer } from "../project/buffer";
import type { Project } from "../project/project";
import { LatestRequest } from "../protocol/connection";
import { rangeToOffsets } from "../protocol/positions";
import { actionButton, button, debounce, html, setChildrenKeepingFocus } from "../widgets/dom";
import { formatCount, pluralize, withInlineCode } from "../widgets/formatting";
import { missingFiles, openOrCreate } from "./file-dialog";
import { setFadedRanges } from "./highlighting";

/** The number of problems listed initially, and the number that each click adds. Only the first page has fixes. */
const [FIRST_PAGE_SIZE, NEXT_PAGE_SIZE] = [20, 500];
const SEVERITIES = ["error", "error", "warning", "info", "hint"] as const;

interface PublishDiagnosticsParams {
  uri: string;
  version?: number | null;
  diagnostics: Diagnostic[];
}

/** Whether the diagnostic has the LSP tag for unused code, which is faded instead of underlined. */
const isUnnecessary = (diagnostic: Diagnostic): boolean => Boolean(diagnostic.tags?.length);
const diagnosticKey = (uri: string, { range, message }: Diagnostic): string =>
  JSON.stringify([uri, range.start, message]);

export class ProblemList {
  private readonly summary = html("summary", {}, "Checking…");
  private readonly list = html("ul", { tabindex: -1 });
  readonly element = html("details", { class: "problems", open: true, "aria-busy": true }, this.summary, this.list);
  private readonly diagnosticsByUri = new Map<string, Diagnostic[]>();
  /** The problems, with the most severe first. */
  private problems: Problem[] | undefined;
  private fixes = new Map<string, CodeAction[]>();
  private visibleCount = FIRST_PAGE_SIZE;
  private missingFilesKey = "";
  private readonly latestRequest = new LatestRequest();

  constructor(private readonly project: Project) {
    // The refresh is delayed, because a line is often briefly invalid while it is being typed.
    const scheduleRefresh = debounce(150, () => this.refresh());
    project.on("text", () => {
      this.latestRequest.supersede();
      this.element.ariaBusy = "true";
      scheduleRefresh();
    });
    project.on("files", () => this.missingFilesKey !== JSON.stringify(missingFiles(project)) && this.render());
    project.server.on<PublishDiagnosticsParams>("textDocument/publishDiagnostics", ({ uri, version, diagnostics }) => {
      const buffer = project.buffers.get(uri);
      // Ignore diagnostics for an old version. An empty list, sent when a file leaves the grammar, has no version.
      if (buffer && version !== buffer.version && diagnostics.length > 0) return;
      this.diagnosticsByUri.set(uri, diagnostics);
      if (buffer) this.decorate(buffer);
    });
  }

  private async refresh(): Promise<void> {
    const signal = this.latestRequest.supersede();
    const problems = await this.project.workbenchRequest<Problem[]>("problems", {}, signal);
    problems.sort((a, b) => (a.diagnostic.severity ?? 1) - (b.diagnostic.severity ?? 1));
    [this.problems, this.fixes] = [problems, new Map()];
    this.render();
    this.element.ariaBusy = "false";
    if (problems.length > 0) await this.fetchFixes(problems.slice(0, FIRST_PAGE_SIZE), signal);
  }

  private async fetchFixes(problems: Problem[], signal: AbortSignal): Promise<void> {
    const fixes = new Map<string, CodeAction[]>();
    const buffers = new Set<FileBuffer>();
    for (const { uri, name, diagnostic } of problems) {
      const buffer = await this.project.open(uri, name).catch(() => null);
      if (!buffer) continue;
      const params = { textDocument: { uri }, range: diagnostic.range, context: { diagnostics: [] } };
      const codeActions = await this.project.request<CodeAction[] | null>("textDocument/codeAction", params, signal);
      const key = diagnosticKey(uri, diagnostic);
      fixes.set(
        key,
        codeActions?.filter((fix) => fix.diagnostics?.some((fixed) => diagnosticKey(uri, fixed) === key)) ?? [],
      );
      buffers.add(buffer);
    }
    if (signal.aborted) return;
    this.fixes = fixes;
    for (const buffer of buffers) this.decorate(buffer);
    this.render();
  }

  private decorate({ uri, view, doc }: FileBuffer): void {
    const diagnostics = this.diagnosticsByUri.get(uri) ?? [];
    const withOffsets = (diagnostic: Diagnostic) => ({
      ...rangeToOffsets(doc, diagnostic.range),
      message: String(diagnostic.message),
    });
    setFadedRanges(view, diagnostics.filter(isUnnecessary).map(withOffsets));
    const underlined = diagnostics
      .filter((diagnostic) => !isUnnecessary(diagnostic))
      .map((diagnostic) => {
        const fixes = this.fixes.get(diagnosticKey(uri, diagnostic)) ?? [];
        const actions = fixes.map((fix) => ({ name: fix.title.replaceAll("`", ""), apply: () => this.applyFix(fix) }));
        return { ...withOffsets(diagnostic), severity: SEVERITIES[diagnostic.severity ?? 1], actions };
      });
    view.dispatch(setDiagnostics(view.state, underlined));
  }

  private async applyFix({ edit }: CodeAction): Promise<void> {
    const location = edit && (await this.project.applyWorkspaceEdit("the fix", edit));
    if (location) await this.project.reveal(location);
  }

  private render(): void {
    const { problems, visibleCount } = this;
    if (!problems) return;
    this.missingFilesKey = JSON.stringify(missingFiles(this.project));
    const counts = ["error", "warning", "note"].flatMap((noun, index) => {
      const count = problems.filter(({ diagnostic }) => diagnostic.severity === index + 1).length;
      return count ? [pluralize(count, noun)] : [];
    });
    this.summary.textContent = counts.join(", ") || "No problems";
    const showMore = (): void => {
      this.visibleCount += NEXT_PAGE_SIZE;
      this.render();
    };
    const moreButton = button(`Show ${formatCount(problems.length - visibleCount)} more`, showMore, { class: "link" });
    const items = problems.slice(0, visibleCount).map((problem) => this.renderItem(problem));
    setChildrenKeepingFocus(this.list, ...items, problems.length > visibleCount && html("li", {}, moreButton));
  }

  private renderItem({ uri, name, diagnostic }: Problem): HTMLElement {
    const { range, severity, code } = diagnostic;
    const [message = "", ...advice] = String(diagnostic.message).split("\n");
    const small = { class: "small" };
    const fixes = (this.fixes.get(diagnosticKey(uri, diagnostic)) ?? []).map((fix) => {
      return actionButton(withInlineCode(fix.title), () => this.applyFix(fix), small);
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
      ...withInlineCode(message),
      html("div", { class: "faint" }, ...withInlineCode(advice.join(" "))),
      html("div", { class: "offers" }, ...fixes),
    );
  }
}
