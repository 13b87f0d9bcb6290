// The controls below the sentence list, which edit the selected sentence's judgement and TODO mark or delete it.
import type { Marks, SuiteSentence } from "../answers";
import type { Project } from "../project/project";
import { lineRange } from "../protocol/positions";
import { actionButton, button, html, toolbar } from "../widgets/dom";
import type { SentenceRow } from "./corpus-results";
import { deleteSentence, setMarks, toSuiteSentence } from "./suite-edits";

const JUDGEMENTS: [demand: string, name: string][] = [
  ["", "Grammatical"],
  ["must", "Must parse"],
  ["count", "Exactly…"],
  ["*", "* Starred"],
  ["?", "? Unjudged"],
];

export class JudgementBar {
  private readonly judgementSelect = html(
    "select",
    { "aria-label": "Judgement" },
    ...JUDGEMENTS.map(([value, name]) => html("option", { value }, name)),
  );
  private readonly countInput = html("input", { type: "number", min: 0, "aria-label": "Number of parses" });
  private readonly todoCheckbox = html("input", { type: "checkbox" });
  private readonly markControls: HTMLElement;
  private readonly locationLink: HTMLElement;
  readonly element: HTMLElement;
  private row: SentenceRow | undefined;
  /** The row's sentence, including any marks that were set after the row was received. */
  private sentence: SuiteSentence | undefined;
  private pendingChanges = 0;
  /** The expectation that each sentence had before a keyboard shortcut replaced it, by sentence text. */
  private readonly previousExpectations = new Map<string, string>();

  constructor(private readonly project: Project) {
    const todoLabel = html("label", { title: "A known failure, which fails nothing" }, this.todoCheckbox, " TODO");
    const deleteButton = actionButton("Delete", () => this.sentence && deleteSentence(project, this.sentence));
    this.markControls = html(
      "span",
      { class: "marks" },
      this.judgementSelect,
      this.countInput,
      todoLabel,
      deleteButton,
    );
    const reveal = (): unknown =>
      this.row && project.reveal({ uri: this.row.file.uri, range: lineRange(this.row.line) });
    this.locationLink = button("", reveal, { class: "link", title: "Show it in its file" });
    this.element = toolbar(this.markControls, this.locationLink);
    this.element.hidden = true;
    this.markControls.addEventListener("change", () => this.applyControls());
  }

  /** Shows a row. Only a suite's sentence that is alone on its line is editable here; others are edited in the file. */
  show(row: SentenceRow | undefined, isAloneOnLine: boolean): void {
    const isSameSentence = row?.text === this.row?.text && row?.line === this.row?.line;
    // While a change is pending, incoming results predate the change and would restore the old marks.
    if (isSameSentence && (row === this.row || this.pendingChanges > 0) && row) return;
    [this.row, this.sentence] = [row, row && toSuiteSentence(row)];
    this.element.hidden = !row;
    if (!row) return;
    this.locationLink.textContent = `${row.file.name}:${row.line}`;
    this.markControls.hidden = !row.file.isSuite || !isAloneOnLine;
    if (this.markControls.hidden) return;
    const isCount = /^\d+$/.test(row.demand);
    this.judgementSelect.value = isCount ? "count" : row.demand;
    this.countInput.hidden = !isCount;
    if (document.activeElement !== this.countInput) {
      this.countInput.value = isCount
        ? row.demand
        : (/^[\d,]+(?= parse)/.exec(row.result)?.[0].replaceAll(",", "") ?? "1");
    }
    this.todoCheckbox.checked = row.isKnownFailure;
  }

  /** Sets the mark or, if the sentence already has the mark, restores the previous expectation. */
  async toggle(mark: string): Promise<void> {
    if (!this.sentence || this.markControls.hidden) return;
    const { text, marks } = this.sentence;
    const demand = marks.demand === mark ? (this.previousExpectations.get(text) ?? "") : mark;
    this.previousExpectations.set(text, marks.demand === mark ? "" : marks.demand);
    await this.changeMarks({ ...marks, demand });
  }

  private async applyControls(): Promise<void> {
    const isCount = this.judgementSelect.value === "count";
    const demand = isCount ? this.countInput.value : this.judgementSelect.value;
    if (isCount && !/^\d+$/.test(demand)) return;
    await this.changeMarks({
      demand: isCount ? BigInt(demand).toString() : demand,
      isKnownFailure: this.todoCheckbox.checked,
    });
  }

  private async changeMarks(marks: Marks): Promise<void> {
    const { sentence, row } = this;
    if (!sentence) return;
    this.sentence = { ...sentence, marks };
    this.pendingChanges++;
    try {
      await setMarks(this.project, sentence, marks).finally(() => this.pendingChanges--);
    } catch (error) {
      if (row === this.row) this.show(row && { ...row }, true);
      throw error;
    }
  }
}
