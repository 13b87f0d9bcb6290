// The chosen sentence's judgement, to be changed in place.
import type { Marks, SuiteSentence } from "../answers";
import type { Project } from "../project/project";
import { lineRange } from "../protocol/positions";
import { actionButton, bar, button, html } from "../widgets/dom";
import type { Row } from "./corpus-results";
import { deleteSentence, sentenceOf, setMarks } from "./suite-edits";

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
  /** The row's sentence, with any marks that it has been given since the row was made. */
  private sentence: SuiteSentence | undefined;
  private pendingChanges = 0;
  /** By sentence, what was demanded of it before a key gave it a mark. */
  private readonly former = new Map<string, string>();

  constructor(private readonly project: Project) {
    const todo = html("label", { title: "A known failure, which fails nothing" }, this.isKnown, " TODO");
    const remove = actionButton("Delete", () => this.sentence && deleteSentence(project, this.sentence));
    this.marks = html("span", { class: "marks" }, this.judgement, this.count, todo, remove);
    const reveal = (): unknown =>
      this.row && project.reveal({ uri: this.row.file.uri, range: lineRange(this.row.line) });
    this.place = button("", reveal, { class: "link", title: "Show it in its file" });
    this.element = bar(this.marks, this.place);
    this.element.hidden = true;
    this.marks.addEventListener("change", () => this.write());
  }

  /** Other lines, such as a table's or those with alternatives, are changed in their files. */
  show(row: Row | undefined, isOwnLine: boolean): void {
    const isSame = row?.text === this.row?.text && row?.line === this.row?.line;
    // Results from before a change that is still on its way would put the old marks back.
    if (isSame && (row === this.row || this.pendingChanges > 0) && row) return;
    [this.row, this.sentence] = [row, row && sentenceOf(row)];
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
    this.isKnown.checked = row.isKnownFailure;
  }

  /** Gives the sentence a mark, or takes that mark off. */
  async toggle(mark: string): Promise<void> {
    if (!this.sentence || this.marks.hidden) return;
    const { text, marks } = this.sentence;
    const demand = marks.demand === mark ? (this.former.get(text) ?? "") : mark;
    this.former.set(text, marks.demand === mark ? "" : marks.demand);
    await this.change({ ...marks, demand });
  }

  private async write(): Promise<void> {
    const isCount = this.judgement.value === "count";
    const demand = isCount ? this.count.value : this.judgement.value;
    if (isCount && !/^\d+$/.test(demand)) return;
    await this.change({ demand: isCount ? BigInt(demand).toString() : demand, isKnownFailure: this.isKnown.checked });
  }

  private async change(marks: Marks): Promise<void> {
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
