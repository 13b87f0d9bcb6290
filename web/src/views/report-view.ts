// Shows the slow reports, which run only on request. The server runs a report in the background, and the page polls for
// its progress.
import type { Report, ReportPhase, ReportStatus } from "../answers";
import type { Project } from "../project/project";
import { LatestRequest } from "../protocol/connection";
import { button, download, html, setChildren, toolbar } from "../widgets/dom";
import { formatCount, pluralize } from "../widgets/formatting";
import { userMessage } from "../widgets/notifications";
import { renderBlocks } from "./report-blocks";
import type { View } from "./view";

const PLOT_DESCRIPTIONS: Record<string, string> = { 0: "Time by sentence length", 1: "Sentences finished by time" };
const PHASE_LABELS: Record<string, string> = {
  parsing: "Parsing",
  timing: "Timing the parsers in repeated rounds",
  "summing up": "Summing up",
};
const POLL_INTERVAL_MS = 200;

export class ReportView implements View {
  private readonly status = html("span", { class: "faint", role: "status" });
  private readonly stopButton = button("Stop", () => this.stop("Stopped."), {
    title: "Stop, and show the results so far",
  });
  private readonly progressBar = html("progress", { "aria-label": "Progress of the report" });
  private readonly progressText = html("span", { class: "faint" });
  private readonly progress = html(
    "div",
    { class: "bar report-progress", hidden: true },
    this.stopButton,
    this.progressBar,
    this.progressText,
  );
  private readonly content = html(
    "div",
    { class: "details report", tabindex: 0, role: "group", "aria-label": "Report" },
    html("p", { class: "faint" }, "Both reports are made from the text as it is here, saved or not."),
  );
  readonly element: HTMLElement;
  private readonly latestRequest = new LatestRequest();
  /** Why the running report was asked to stop, if it was. */
  private stopReason: string | undefined;
  private hasReport = false;

  constructor(private readonly project: Project) {
    const errorReportButton = button("What to mend first", () => this.run("mend"));
    const timingButton = button("Compare the parsers", () => this.run("timing"));
    this.element = html(
      "div",
      { class: "view" },
      toolbar(errorReportButton, timingButton, this.status),
      this.progress,
      this.content,
    );
    project.on("text", () => {
      if (!this.progress.hidden) this.stop("Stopped, because the files changed.");
      else if (this.hasReport) this.status.textContent = "The files have changed since this report was made.";
    });
  }

  update(): void {}

  deactivate(): void {}

  private stop(reason: string): void {
    this.stopReason = reason;
    this.status.textContent = "Stopping…";
  }

  private async run(kind: "mend" | "timing"): Promise<void> {
    const signal = this.latestRequest.supersede();
    const startTime = Date.now();
    [this.status.textContent, this.progress.hidden, this.stopReason] = ["Working…", false, undefined];
    try {
      // This request is never cancelled, so that the server always replaces the previous report.
      let status = await this.project.workbenchRequest<ReportStatus>("report", { action: "start", kind });
      while ("running" in status && !signal.aborted) {
        this.showProgress(status.running, Date.now() - startTime);
        await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL_MS));
        status = await this.project.workbenchRequest<ReportStatus>(
          "report",
          { action: this.stopReason ? "stop" : "poll" },
          signal,
        );
      }
      if ("finished" in status && !signal.aborted) this.showReport(status.finished);
    } catch (error) {
      if (!signal.aborted) this.status.textContent = this.stopReason ?? userMessage(error) ?? "The server has stopped.";
    }
    if (!signal.aborted) this.progress.hidden = true;
  }

  private showProgress({ name, done, total }: ReportPhase, milliseconds: number): void {
    if (total) [this.progressBar.max, this.progressBar.value] = [total, done];
    else this.progressBar.removeAttribute("value");
    const amount = total ? `: ${formatCount(done)} of ${pluralize(total, "sentence")}` : "";
    this.progressText.textContent = `${PHASE_LABELS[name] ?? "Reading the files"}${amount} (${Math.floor(milliseconds / 1000)} s)`;
  }

  private showReport({ page, plots, sentences, planned, wasStopped }: Report): void {
    const coverageNote =
      sentences < planned
        ? `They cover ${formatCount(sentences)} of ${pluralize(planned, "sentence")}.`
        : "Every sentence was parsed, but the measurements were cut short.";
    const elements = renderBlocks(this.project, page);
    // The plots go below the first table, which ranks the parsers.
    elements.splice(page.findIndex((block) => "table" in block) + 1, 0, ...plots.map(renderPlot));
    setChildren(
      this.content,
      wasStopped && html("p", { class: "banner" }, `These are partial results. ${coverageNote}`),
      page.length === 0 && !wasStopped && html("p", {}, "There is nothing to mend."),
      ...elements,
    );
    [this.status.textContent, this.hasReport] = [this.stopReason ?? "", true];
  }
}

/** Shows a plot in an `img` element, where scripts in the SVG cannot run. */
function renderPlot([name, svgText]: [string, string], index: number): HTMLElement {
  const image = html("img", {
    src: `data:image/svg+xml,${encodeURIComponent(svgText)}`,
    alt: PLOT_DESCRIPTIONS[index],
  });
  return html(
    "figure",
    { tabindex: 0 },
    image,
    button(`Save as ${name}`, () => download(name, svgText), { class: "link" }),
  );
}
