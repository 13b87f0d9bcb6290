// The right pane, which has a tab for each view. Only the visible view is kept up to date.

import type { DiskSync } from "../project/disk-sync";
import type { Project } from "../project/project";
import type { SelectedSentence, SuitePane } from "../suite/suite-pane";
import { html, iconButton, setChildren } from "../widgets/dom";
import { Tabs } from "../widgets/tabs";
import { ChartView } from "./chart-view";
import { ReportView } from "./report-view";
import { SentenceView } from "./sentence-view";
import { StepperView } from "./stepper-view";
import type { View } from "./view";

export class ViewsPane {
  readonly element: HTMLElement;
  private readonly views: Map<string, View>;
  private readonly tabs = new Tabs("Views", (name) => this.select(name));
  private readonly viewContainer = html("div", { class: "view", role: "tabpanel" });
  private readonly widenButton = iconButton("⇔", "Use the whole width", () =>
    this.setWide(this.widenButton.ariaPressed !== "true"),
  );
  private activeView: View | undefined;
  private sentence: SelectedSentence | undefined;
  /** Whether the files have changed since the active view was last updated. */
  private isStale = true;

  constructor(project: Project, disk: DiskSync, suite: SuitePane) {
    this.views = new Map<string, View>([
      ["Sentence", new SentenceView(project, disk, (text) => suite.enterSentence(text))],
      ["Recursive descent", new StepperView(project, "recursive-descent")],
      ["Shift-reduce", new StepperView(project, "shift-reduce")],
      ["Chart", new ChartView(project)],
      ["Report", new ReportView(project)],
    ]);
    const tabBar = html("div", { class: "top" }, this.tabs.element, this.widenButton);
    this.element = html(
      "section",
      { class: "pane views", "aria-label": "Sentence, parsers and report" },
      tabBar,
      this.viewContainer,
    );
    project.on("text", () => (this.isStale = true));
    suite.onSelectionChange = (sentence) => {
      if (!this.isStale && JSON.stringify(sentence) === JSON.stringify(this.sentence)) return;
      [this.sentence, this.isStale] = [sentence, false];
      this.activeView?.update(sentence);
    };
    this.setWide(false);
    this.select("Sentence");
  }

  focus(): void {
    this.tabs.element.querySelector<HTMLElement>("[aria-selected=true]")?.focus();
  }

  setWide(isWide: boolean): void {
    this.widenButton.ariaPressed = String(isWide);
    this.element.classList.toggle("wide", isWide);
  }

  private select(name: string): void {
    this.tabs.show(
      [...this.views.keys()].map((key) => ({ key, label: key })),
      name,
    );
    this.activeView?.deactivate();
    this.activeView = this.views.get(name);
    this.viewContainer.ariaLabel = name;
    setChildren(this.viewContainer, this.activeView?.element);
    this.activeView?.update(this.sentence);
  }
}
