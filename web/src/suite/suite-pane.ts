// The middle pane, which contains the corpus statistics, a field for trying a new sentence, and the sentence list.
import type { Added, Pointer, Share } from "../answers";
import type { Project } from "../project/project";
import { actionButton, html, onKeys, setChildren, toolbar } from "../widgets/dom";
import { describeMarks, formatCount, withInlineCode } from "../widgets/formatting";
import { dismissNotifications, showInfo, showWarning, userMessage } from "../widgets/notifications";
import type { CorpusResults, SentenceRow } from "./corpus-results";
import { evalVerdict } from "./eval-verdict";
import { JudgementBar } from "./judgement-bar";
import { SentenceList } from "./sentence-list";
import { addSentence, setMarks } from "./suite-edits";

const FILTERS: [name: string, keeps: (row: SentenceRow) => boolean][] = [
  ["All", () => true],
  ["Failing", (row) => row.standing === "bad"],
  ["Changed", (row) => row.change !== undefined],
  ["Ambiguous", (row) => /^(?!1 )([\d,]+|infinitely many) parses/.test(row.result)],
];

const DUPLICATE_MESSAGE = "The suite already has that sentence";

/** The sentence that the views pane shows. */
export interface SelectedSentence {
  /** Identifies the sentence in requests to the server. */
  pointer: Pointer;
  /** The views reset their state when this text changes. */
  text: string;
}

export class SuitePane {
  readonly element: HTMLElement;
  onSelectionChange: (selection: SelectedSentence | undefined) => unknown = () => {};
  private readonly statistics = html("div", { class: "figures" });
  private readonly status = html("div", { role: "status" });
  private readonly sentenceInput = html("input", {
    type: "text",
    dir: "auto",
    spellcheck: "false",
    placeholder: "Try a sentence; star a bad one",
    "aria-label": "Try a sentence",
  });
  private readonly phenomenonOptions = html("datalist", { id: "phenomena" });
  private readonly phenomenonInput = html("input", {
    list: "phenomena",
    placeholder: "Phenomenon",
    "aria-label": "Phenomenon",
  });
  private readonly addBar = toolbar(
    this.phenomenonInput,
    this.phenomenonOptions,
    actionButton("Add to the suite", () => this.addTypedSentence()),
  );
  private readonly filter = html(
    "select",
    { "aria-label": "Show" },
    ...FILTERS.map(([name]) => html("option", {}, name)),
  );
  private readonly search = html("input", {
    type: "search",
    dir: "auto",
    placeholder: "Find",
    "aria-label": "Find sentences",
  });
  private readonly list = new SentenceList((row) => this.select(row));
  private readonly emptyMessage = html("p", { class: "empty" });
  private readonly judgementBar: JudgementBar;
  /** The last known location of the selected sentence. A sentence that was just added may have no row yet. */
  private selected: { uri: string; line: number; text: string; isNew?: boolean } | undefined;
  /** Whether the views show the sentence in the input field instead of the selected row. */
  private isTypedSentenceActive = false;

  constructor(
    private readonly project: Project,
    private readonly corpusResults: CorpusResults,
  ) {
    this.judgementBar = new JudgementBar(project);
    const verdict = evalVerdict(project, corpusResults);
    const upperElements = [
      this.statistics,
      verdict,
      this.status,
      toolbar(this.sentenceInput),
      this.addBar,
      toolbar(this.filter, this.search),
    ];
    const lowerElements = [this.list.element, this.emptyMessage, this.judgementBar.element];
    this.element = html("section", { class: "pane suite", "aria-label": "Suite" }, ...upperElements, ...lowerElements);
    this.addBar.hidden = true;
    corpusResults.onChange(() => this.render());
    this.sentenceInput.addEventListener("input", () => this.previewTypedSentence());
    this.sentenceInput.addEventListener("focus", () => this.sentenceInput.value && this.previewTypedSentence());
    for (const field of [this.sentenceInput, this.phenomenonInput]) {
      field.addEventListener(
        "keydown",
        (event) => event.key === "Enter" && !event.isComposing && this.addTypedSentence(),
      );
    }
    for (const field of [this.filter, this.search]) field.addEventListener("input", () => this.renderList());
    const marks = { "*": "*", "?": "?", "!": "must" };
    const toggles = Object.entries(marks).map(([key, demand]) => [key, () => this.judgementBar.toggle(demand)]);
    onKeys(this.list.element, Object.fromEntries(toggles));
  }

  focus(): void {
    this.sentenceInput.focus();
  }

  /** Puts a sentence in the input field, as if the user had typed it. */
  enterSentence(text: string): void {
    this.sentenceInput.value = text;
    this.previewTypedSentence();
  }

  private previewTypedSentence(): void {
    this.isTypedSentenceActive = this.sentenceInput.value.trim() !== "";
    this.addBar.hidden = !this.isTypedSentenceActive;
    this.render();
  }

  private async addTypedSentence(): Promise<void> {
    const line = this.sentenceInput.value.trim();
    if (!line) return;
    dismissNotifications(DUPLICATE_MESSAGE);
    // The field is cleared immediately, because the user may start typing the next sentence.
    [this.sentenceInput.value, this.search.value, this.filter.selectedIndex] = ["", "", 0];
    this.addBar.hidden = true;
    this.sentenceInput.focus();
    const added = await addSentence(this.project, line, this.phenomenonInput.value).catch((error) => {
      if (!this.sentenceInput.value) this.enterSentence(line);
      throw new Error(`“${line}” was not added: ${userMessage(error)}`);
    });
    if (added.wasThere) this.offerNewMarks(added);
    this.selected = { ...added.sentence, isNew: true };
    this.isTypedSentenceActive = this.sentenceInput.value.trim() !== "";
    if (added.wasThere) this.render();
  }

  private offerNewMarks({ sentence, newMarks }: Added): void {
    const message = `${DUPLICATE_MESSAGE}, at ${sentence.name}:${sentence.line}, as ${describeMarks(sentence.marks)}.`;
    if (!newMarks) {
      showInfo(message);
      return;
    }
    const change = (): Promise<void> => {
      dismissNotifications(DUPLICATE_MESSAGE);
      return setMarks(this.project, sentence, newMarks);
    };
    showWarning(message, actionButton(`Change it to ${describeMarks(newMarks)}`, change));
  }

  private select(row: SentenceRow): void {
    this.selected = { uri: row.file.uri, line: row.line, text: row.text };
    this.isTypedSentenceActive = false;
    if (row.file.isSuite) this.phenomenonInput.value = row.phenomenon ?? "";
    this.publishSelection(row);
  }

  /**
   * Finds the selected sentence after edits have moved lines. It prefers the nearest row with the same text, and falls
   * back to the row at the same line. With no selection, it picks the first failure or a default sentence.
   */
  private findSelectedRow(): SentenceRow | undefined {
    const { selected } = this;
    const parsed = selected ? [] : this.corpusResults.rows.filter((row) => !row.isPending);
    if (!selected) return parsed.find((row) => row.standing === "bad") ?? defaultSentence(parsed);
    const inFile = this.corpusResults.rows.filter((row) => row.file.uri === selected.uri);
    const distance = (row: SentenceRow): number => Math.abs(row.line - selected.line);
    const sameText = inFile.filter((row) => row.text === selected.text).sort((a, b) => distance(a) - distance(b));
    if (selected.isNew) return sameText[0];
    const sameLine = inFile.find((row) => row.line >= selected.line) ?? inFile.at(-1);
    return sameText[0] ?? sameLine;
  }

  private render(): void {
    const isNew = this.selected?.isNew ?? !this.selected;
    const row = this.findSelectedRow();
    if (row) this.selected = { uri: row.file.uri, line: row.line, text: row.text };
    this.renderStatistics();
    this.renderList();
    this.publishSelection(row);
    if (row && isNew && !this.isTypedSentenceActive) this.list.scrollTo(row);
  }

  private renderList(): void {
    const { rows, latest } = this.corpusResults;
    const [, predicate = () => true] = FILTERS[this.filter.selectedIndex] ?? [];
    const query = this.search.value.trim().toLowerCase().normalize();
    const matchesQuery = (text: string | null): boolean => text?.toLowerCase().includes(query) ?? false;
    const isVisible = (row: SentenceRow): boolean =>
      predicate(row) && (!query || matchesQuery(row.text) || matchesQuery(row.phenomenon));
    this.list.show(rows, isVisible, this.isTypedSentenceActive ? undefined : this.findSelectedRow());
    this.emptyMessage.hidden = !this.list.element.hidden;
    const isEmpty = latest?.isFinal && !latest.broken;
    this.emptyMessage.textContent = rows.length ? "None of these." : isEmpty ? "No sentences yet. Type one above." : "";
    const names = [...new Set(rows.flatMap((row) => (row.file.isSuite && row.phenomenon) || []))].slice(0, 500);
    if (this.phenomenonOptions.dataset.names === names.join()) return;
    this.phenomenonOptions.dataset.names = names.join();
    setChildren(this.phenomenonOptions, ...names.map((value) => html("option", { value })));
  }

  private publishSelection(row: SentenceRow | undefined): void {
    const rowsOnLine = this.corpusResults.rows.filter(
      (other) => other.line === row?.line && other.file.uri === row.file.uri,
    );
    this.judgementBar.show(this.isTypedSentenceActive ? undefined : row, rowsOnLine.length === 1);
    if (this.isTypedSentenceActive) {
      const text = this.sentenceInput.value.trim();
      this.onSelectionChange({ pointer: { text }, text });
    } else if (row) {
      // The brackets distinguish a gold tree from a plain sentence with the same words.
      const text = row.demand === "tree" ? `(${row.text})` : row.text;
      this.onSelectionChange({ pointer: { uri: row.file.uri, line: row.line, text: row.text }, text });
    } else {
      this.onSelectionChange(undefined);
    }
  }

  private renderStatistics(): void {
    const { rows, lastComplete, latest } = this.corpusResults;
    const countChanges = (kind: string): number => rows.filter((row) => row.change?.kind === kind).length;
    const [gained, lost, changed] = [countChanges("gained"), countChanges("lost"), countChanges("changed")];
    const changeCounts = html(
      "b",
      {},
      html("span", { class: gained ? "good" : "faint", title: "Gained" }, `+${formatCount(gained)}`),
      " ",
      html("span", { class: lost ? "bad" : "faint", title: "Lost" }, `−${formatCount(lost)}`),
    );
    setChildren(
      this.statistics,
      renderPercentage("Coverage", lastComplete?.coverage, 100),
      renderPercentage("Overgeneration", lastComplete?.overgeneration, 0),
      html(
        "p",
        { class: "edit" },
        "Since saving ",
        changeCounts,
        ` ${changed ? `${formatCount(changed)} recounted` : "gained, lost"}`,
      ),
    );
    const notes = [...(latest?.problems ?? [])];
    if (latest?.broken) notes.unshift(`The sentences wait until ${latest.broken} has no errors.`);
    else if (latest && !latest.isFinal)
      notes.unshift(
        `Parsing: ${formatCount(rows.filter((row) => !row.isPending).length)} of ${formatCount(rows.length)}…`,
      );
    if (this.status.textContent === notes.join("").replaceAll("`", "")) return;
    setChildren(this.status, ...notes.map((note) => html("p", { class: "banner" }, ...withInlineCode(note))));
  }
}

/** Picks the sentence to show initially, preferring a short sentence with a few parses. */
function defaultSentence(rows: SentenceRow[]): SentenceRow | undefined {
  const candidates = rows.filter((row) => row.demand !== "*" && row.text.length < 60);
  return candidates.find((row) => /^[2-5] parses$/.test(row.result)) ?? candidates[0] ?? rows[0];
}

function renderPercentage(name: string, proportion: Share | undefined, idealPercent: number): HTMLElement {
  if (!proportion?.of) return html("p", {}, `${name} `, html("b", { class: "faint" }, "–"), " no sentences");
  const exact = (100 * proportion.count) / proportion.of;
  // Rounding must not turn a value that is close to 0% or 100% into exactly 0% or 100%.
  const percent = exact % 100 === 0 ? String(exact) : Math.min(99.9, Math.max(0.1, exact)).toFixed(1);
  const value = html("b", { class: exact === idealPercent ? "good" : "bad" }, `${percent}%`);
  return html(
    "p",
    { class: name.toLowerCase() },
    `${name} `,
    value,
    ` ${formatCount(proportion.count)} of ${formatCount(proportion.of)}`,
  );
}
