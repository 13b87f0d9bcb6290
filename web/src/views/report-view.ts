// The reports that take a while, and so are made on request. The server runs one in the background, and the page polls.
import type { Report, ReportPhase, ReportStatus } from "../answers";
import type { Project } from "../project/project";
import { Latest } from "../protocol/connection";
import { bar, button, download, fill, html } from "../widgets/dom";
import { figure, plural } from "../widgets/formatting";
import { messageOf } from "../widgets/notifications";
import { blocks } from "./report-blocks";
import type { View } from "./view";

const PLOTS: Record<string, string> = { 0: "Time by sentence length", 1: "Sentences finished by time" };
const PHASES: Record<string, string> = {
  parsing: "Parsing",
  timing: "Timing the parsers in repeated rounds",
  "summing up": "Summing up",
};
const POLL_MILLISECONDS = 200;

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
  private readonly latest = new Latest();
  /** Why the running report was asked to stop, if it was. */
  private stopReason: string | undefined;
  private hasReport = false;

  constructor(private readonly project: Project) {
    const mend = button("What to mend first", () => this.run("mend"));
    const timing = button("Compare the parsers", () => this.run("timing"));
    this.element = html("div", { class: "view" }, bar(mend, timing, this.status), this.progress, this.content);
    project.on("text", () => {
      if (!this.progress.hidden) this.stop("Stopped, because the files changed.");
      else if (this.hasReport) this.status.textContent = "The files have changed since this report was made.";
    });
  }

  update(): void {}

  leave(): void {}

  private stop(reason: string): void {
    this.stopReason = reason;
    this.status.textContent = "Stopping…";
  }

  private async run(kind: "mend" | "timing"): Promise<void> {
    const signal = this.latest.next();
    const began = Date.now();
    [this.status.textContent, this.progress.hidden, this.stopReason] = ["Working…", false, undefined];
    try {
      // This request is never cancelled, so that the server always replaces the previous report.
      let status = await this.project.ask<ReportStatus>("report", { action: "start", kind });
      while ("running" in status && !signal.aborted) {
        this.showProgress(status.running, Date.now() - began);
        await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
        status = await this.project.ask<ReportStatus>("report", { action: this.stopReason ? "stop" : "poll" }, signal);
      }
      if ("finished" in status && !signal.aborted) this.showReport(status.finished);
    } catch (error) {
      if (!signal.aborted) this.status.textContent = this.stopReason ?? messageOf(error) ?? "The server has stopped.";
    }
    if (!signal.aborted) this.progress.hidden = true;
  }

  private showProgress({ name, done, total }: ReportPhase, milliseconds: number): void {
    if (total) [this.progressBar.max, this.progressBar.value] = [total, done];
    else this.progressBar.removeAttribute("value");
    const amount = total ? `: ${figure(done)} of ${plural(total, "sentence")}` : "";
    this.progressText.textContent = `${PHASES[name] ?? "Reading the files"}${amount} (${Math.floor(milliseconds / 1000)} s)`;
  }

  private showReport({ page, plots, sentences, planned, wasStopped }: Report): void {
    const extent =
      sentences < planned
        ? `They cover ${figure(sentences)} of ${plural(planned, "sentence")}.`
        : "Every sentence was parsed, but the measurements were cut short.";
    const parts = blocks(this.project, page);
    // The plots go under the first table, which has the standings.
    parts.splice(page.findIndex((block) => "table" in block) + 1, 0, ...plots.map(plot));
    fill(
      this.content,
      wasStopped && html("p", { class: "banner" }, `These are partial results. ${extent}`),
      page.length === 0 && !wasStopped && html("p", {}, "There is nothing to mend."),
      ...parts,
    );
    [this.status.textContent, this.hasReport] = [this.stopReason ?? "", true];
  }
}

/** As an image, in which nothing can run. */
function plot([name, picture]: [string, string], nth: number): HTMLElement {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(picture)}`, alt: PLOTS[nth] });
  return html(
    "figure",
    { tabindex: 0 },
    image,
    button(`Save as ${name}`, () => download(name, picture), { class: "link" }),
  );
}
