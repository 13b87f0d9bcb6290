// The reports that take a while, and so are made on request.
import type { Report } from "./answers";
import { blocks } from "./blocks";
import { Latest } from "./connection";
import { bar, button, download, fill, html } from "./dom";
import { messageOf } from "./notices";
import type { Project } from "./project";
import type { View } from "./view";

const PLOTS: Record<string, string> = { 0: "Time by sentence length", 1: "Sentences finished by time" };

export class ReportView implements View {
  private readonly status = html("span", { class: "faint", role: "status" });
  private readonly stop = button("Stop", () => this.latest.next(), { hidden: true });
  private readonly content = html(
    "div",
    { class: "details report", tabindex: 0, role: "group", "aria-label": "Report" },
    html("p", { class: "faint" }, "Both reports are made from the text as it is here, saved or not."),
  );
  readonly element: HTMLElement;
  private readonly latest = new Latest();
  private isFresh = false;

  constructor(private readonly project: Project) {
    const mend = button("What to mend first", () => this.make("mend"));
    const timing = button("Compare the parsers", () => this.make("timing"));
    this.element = html("div", { class: "view" }, bar(mend, timing, this.stop, this.status), this.content);
    project.on("text", () => {
      if (this.isFresh) this.status.textContent = "The files have changed since.";
      this.isFresh = false;
    });
  }

  update(): void {}

  leave(): void {}

  private async make(kind: "mend" | "timing"): Promise<void> {
    const signal = this.latest.next();
    // The one before ends first.
    await Promise.resolve();
    [this.status.textContent, this.stop.hidden, this.isFresh] = ["Working…", false, false];
    try {
      const { page, plots } = await this.project.ask<Report>("report", { kind }, signal);
      const nothing = page.length === 0 && html("p", {}, "There is nothing to mend.");
      const parts = blocks(this.project, page);
      // The plots go under the first table, which has the standings.
      parts.splice(page.findIndex((block) => "table" in block) + 1, 0, ...plots.map(plot));
      fill(this.content, nothing, ...parts);
      [this.status.textContent, this.isFresh] = ["", true];
    } catch (error) {
      this.status.textContent = messageOf(error) ?? (signal.aborted ? "Stopped." : "Stopped, since the files changed.");
    }
    this.stop.hidden = true;
  }
}

/** As an image, in which nothing can run. */
function plot([name, picture]: [string, string], nth: number): HTMLElement {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(picture)}`, alt: PLOTS[nth] });
  return html(
    "figure",
    {},
    image,
    button(`Save as ${name}`, () => download(name, picture), { class: "link" }),
  );
}
