// The chosen sentence's judgement, to be changed in place.
import { bar, button, html } from "./dom";
import { lineRange } from "./positions";
import type { Project } from "./project";
import type { Outcomes, Row } from "./results";
import { marksOf, removeSentence, setMarks } from "./suite-edits";

const JUDGEMENTS: [demand: string, name: string][] = [
  ["", "Grammatical"],
  ["must", "Must parse"],
  ["count", "Exactly…"],
  ["*", "* Starred"],
  ["?", "? Unjudged"],
];

export class JudgementBar {
  private readonly judgement = html(
    "select",
    { "aria-label": "Judgement" },
    ...JUDGEMENTS.map(([value, name]) => html("option", { value }, name)),
  );
  private readonly count = html("input", { type: "number", min: 0, "aria-label": "Number of parses" });
  private readonly isKnown = html("input", { type: "checkbox" });
  private readonly marks: HTMLElement;
  private readonly place: HTMLElement;
  readonly element: HTMLElement;
  private row: Row | undefined;
  /** By sentence, what was demanded of it before a key gave it a mark. */
  private readonly former = new Map<string, string>();

  constructor(
    private readonly project: Project,
    outcomes: Outcomes,
  ) {
    const todo = html("label", { title: "A known failure, which fails nothing" }, this.isKnown, " TODO");
    const remove = button("Delete", () => this.row && removeSentence(project, outcomes.rows, this.row));
    this.marks = html("span", { class: "marks" }, this.judgement, this.count, todo, remove);
    const reveal = (): unknown =>
      this.row && project.reveal({ uri: this.row.file.uri, range: lineRange(this.row.line) });
    this.place = button("", reveal, { class: "link", title: "Show it in its file" });
    this.element = bar(this.marks, this.place);
    this.element.hidden = true;
    this.marks.addEventListener("change", () => this.write());
  }

  /** Other lines, such as a table's or those with alternatives, are changed in their files. */
  async show(row: Row | undefined, isOwnLine: boolean): Promise<void> {
    this.row = row;
    this.element.hidden = !row;
    if (!row) return;
    this.place.textContent = `${row.file.name}:${row.line}`;
    this.marks.hidden = !row.file.isSuite || !isOwnLine;
    if (this.marks.hidden) return;
    const isCount = /^\d+$/.test(row.demand);
    this.judgement.value = isCount ? "count" : row.demand;
    this.count.hidden = !isCount;
    if (document.activeElement !== this.count) {
      this.count.value = isCount ? row.demand : (/^[\d,]+(?= parse)/.exec(row.result)?.[0].replaceAll(",", "") ?? "1");
    }
    this.isKnown.checked = (await marksOf(this.project, row)).isKnownFailure;
  }

  /** Gives the sentence a mark, or takes that mark off. */
  async toggle(mark: string): Promise<void> {
    const { row } = this;
    if (!row || this.marks.hidden) return;
    const demand = row.demand === mark ? (this.former.get(row.text) ?? "") : mark;
    this.former.set(row.text, row.demand === mark ? "" : row.demand);
    await setMarks(this.project, row, { demand, isKnownFailure: this.isKnown.checked });
  }

  private async write(): Promise<void> {
    const isCount = this.judgement.value === "count";
    const demand = isCount ? this.count.value : this.judgement.value;
    if (!this.row || (isCount && !/^\d+$/.test(demand))) return;
    await setMarks(this.project, this.row, { demand, isKnownFailure: this.isKnown.checked });
  }
}
