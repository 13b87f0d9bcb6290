// The third pane: a tab for each view. Only the one in sight is kept up to date.

import type { Disk } from "../project/disk-sync";
import type { Project } from "../project/project";
import type { Subject, SuitePane } from "../suite/suite-pane";
import { fill, html, iconButton } from "../widgets/dom";
import { Tabs } from "../widgets/tabs";
import { ChartView } from "./chart-view";
import { ReportView } from "./report-view";
import { SentenceView } from "./sentence-view";
import { StepperView } from "./stepper-view";
import type { View } from "./view";

export class ViewsPane {
  readonly element: HTMLElement;
  private readonly views: Map<string, View>;
  private readonly tabs = new Tabs("Views", (name) => this.choose(name));
  private readonly holder = html("div", { class: "view", role: "tabpanel" });
  private readonly widen = iconButton("⇔", "Use the whole width", () =>
    this.setWide(this.widen.ariaPressed !== "true"),
  );
  private view: View | undefined;
  private subject: Subject | undefined;
  /** Whether the files have changed since the view was last told. */
  private isStale = true;

  constructor(project: Project, disk: Disk, suite: SuitePane) {
    this.views = new Map<string, View>([
      ["Sentence", new SentenceView(project, disk, (text) => suite.type(text))],
      ["Recursive descent", new StepperView(project, "recursive-descent")],
      ["Shift-reduce", new StepperView(project, "shift-reduce")],
      ["Chart", new ChartView(project)],
      ["Report", new ReportView(project)],
    ]);
    const top = html("div", { class: "top" }, this.tabs.element, this.widen);
    this.element = html(
      "section",
      { class: "pane views", "aria-label": "Sentence, parsers and report" },
      top,
      this.holder,
    );
    project.on("text", () => (this.isStale = true));
    suite.onSubject = (subject) => {
      if (!this.isStale && JSON.stringify(subject) === JSON.stringify(this.subject)) return;
      [this.subject, this.isStale] = [subject, false];
      this.view?.update(subject);
    };
    this.setWide(false);
    this.choose("Sentence");
  }

  focus(): void {
    this.tabs.element.querySelector<HTMLElement>("[aria-selected=true]")?.focus();
  }

  setWide(isWide: boolean): void {
    this.widen.ariaPressed = String(isWide);
    this.element.classList.toggle("wide", isWide);
  }

  private choose(name: string): void {
    this.tabs.show(
      [...this.views.keys()].map((key) => ({ key, label: key })),
      name,
    );
    this.view?.leave();
    this.view = this.views.get(name);
    this.holder.ariaLabel = name;
    fill(this.holder, this.view?.element);
    this.view?.update(this.subject);
  }
}
