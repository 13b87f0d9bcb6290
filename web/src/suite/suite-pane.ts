// The second pane: the figures, a field for a new sentence, and the sentences.
import type { Added, Pointer, Share } from "../answers";
import type { Project } from "../project/project";
import { actionButton, bar, fill, html, onKeys } from "../widgets/dom";
import { describeMarks, figure, prose } from "../widgets/formatting";
import { messageOf, tell, warn, withdraw } from "../widgets/notifications";
import type { Outcomes, Row } from "./corpus-results";
import { evalVerdict } from "./eval-verdict";
import { JudgementBar } from "./judgement-bar";
import { SentenceList } from "./sentence-list";
import { addSentence, setMarks } from "./suite-edits";

const FILTERS: [name: string, keeps: (row: Row) => boolean][] = [
  ["All", () => true],
  ["Failing", (row) => row.standing === "bad"],
  ["Changed", (row) => row.change !== undefined],
  ["Ambiguous", (row) => /^(?!1 )([\d,]+|infinitely many) parses/.test(row.result)],
];

const ALREADY_THERE = "The suite already has that sentence";

/** The sentence that the third pane is about. */
export interface Subject {
  pointer: Pointer;
  /** With another, the views begin afresh. */
  text: string;
}

export class SuitePane {
  readonly element: HTMLElement;
  onSubject: (subject: Subject | undefined) => unknown = () => {};
  private readonly figures = html("div", { class: "figures" });
  private readonly status = html("div", { role: "status" });
  private readonly typed = html("input", {
    type: "text",
    dir: "auto",
    spellcheck: "false",
    placeholder: "Try a sentence; star a bad one",
    "aria-label": "Try a sentence",
  });
  private readonly phenomena = html("datalist", { id: "phenomena" });
  private readonly phenomenon = html("input", {
    list: "phenomena",
    placeholder: "Phenomenon",
    "aria-label": "Phenomenon",
  });
  private readonly adding = bar(
    this.phenomenon,
    this.phenomena,
    actionButton("Add to the suite", () => this.add()),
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
  private readonly list = new SentenceList((row) => this.choose(row));
  private readonly nothing = html("p", { class: "empty" });
  private readonly judgement: JudgementBar;
  /** Where the chosen sentence was last seen. A sentence that has just been added may have no row yet. */
  private chosen: { uri: string; line: number; text: string; isNew?: boolean } | undefined;
  private isTrying = false;

  constructor(
    private readonly project: Project,
    private readonly outcomes: Outcomes,
  ) {
    this.judgement = new JudgementBar(project);
    const verdict = evalVerdict(project, outcomes);
    const top = [this.figures, verdict, this.status, bar(this.typed), this.adding, bar(this.filter, this.search)];
    const rest = [this.list.element, this.nothing, this.judgement.element];
    this.element = html("section", { class: "pane suite", "aria-label": "Suite" }, ...top, ...rest);
    this.adding.hidden = true;
    outcomes.onChange(() => this.show());
    this.typed.addEventListener("input", () => this.tryTyped());
    this.typed.addEventListener("focus", () => this.typed.value && this.tryTyped());
    for (const field of [this.typed, this.phenomenon]) {
      field.addEventListener("keydown", (event) => event.key === "Enter" && !event.isComposing && this.add());
    }
    for (const field of [this.filter, this.search]) field.addEventListener("input", () => this.showList());
    const marks = { "*": "*", "?": "?", "!": "must" };
    const toggles = Object.entries(marks).map(([key, demand]) => [key, () => this.judgement.toggle(demand)]);
    onKeys(this.list.element, Object.fromEntries(toggles));
  }

  focus(): void {
    this.typed.focus();
  }

  /** Puts a sentence in the field, as if it had been typed. */
  type(text: string): void {
    this.typed.value = text;
    this.tryTyped();
  }

  private tryTyped(): void {
    this.isTrying = this.typed.value.trim() !== "";
    this.adding.hidden = !this.isTrying;
    this.show();
  }

  private async add(): Promise<void> {
    const line = this.typed.value.trim();
    if (!line) return;
    withdraw(ALREADY_THERE);
    // The field is cleared at once, because the user may go straight on to the next sentence.
    [this.typed.value, this.search.value, this.filter.selectedIndex] = ["", "", 0];
    this.adding.hidden = true;
    this.typed.focus();
    const added = await addSentence(this.project, line, this.phenomenon.value).catch((error) => {
      if (!this.typed.value) this.type(line);
      throw new Error(`“${line}” was not added: ${messageOf(error)}`);
    });
    if (added.wasThere) this.offerNewMarks(added);
    this.chosen = { ...added.sentence, isNew: true };
    this.isTrying = this.typed.value.trim() !== "";
    if (added.wasThere) this.show();
  }

  private offerNewMarks({ sentence, newMarks }: Added): void {
    const message = `${ALREADY_THERE}, at ${sentence.name}:${sentence.line}, as ${describeMarks(sentence.marks)}.`;
    if (!newMarks) {
      tell(message);
      return;
    }
    const change = (): Promise<void> => {
      withdraw(ALREADY_THERE);
      return setMarks(this.project, sentence, newMarks);
    };
    warn(message, actionButton(`Change it to ${describeMarks(newMarks)}`, change));
  }

  private choose(row: Row): void {
    this.chosen = { uri: row.file.uri, line: row.line, text: row.text };
    this.isTrying = false;
    if (row.file.isSuite) this.phenomenon.value = row.phenomenon ?? "";
    this.showChosen(row);
  }

  /** The nearest with its text, since lines move; or else the one in its place. */
  private findChosen(): Row | undefined {
    const { chosen } = this;
    const parsed = chosen ? [] : this.outcomes.rows.filter((row) => !row.isPending);
    if (!chosen) return parsed.find((row) => row.standing === "bad") ?? showpiece(parsed);
    const inFile = this.outcomes.rows.filter((row) => row.file.uri === chosen.uri);
    const distance = (row: Row): number => Math.abs(row.line - chosen.line);
    const alike = inFile.filter((row) => row.text === chosen.text).sort((a, b) => distance(a) - distance(b));
    if (chosen.isNew) return alike[0];
    const atPlace = inFile.find((row) => row.line >= chosen.line) ?? inFile.at(-1);
    return alike[0] ?? atPlace;
  }

  private show(): void {
    const isNew = this.chosen?.isNew ?? !this.chosen;
    const row = this.findChosen();
    if (row) this.chosen = { uri: row.file.uri, line: row.line, text: row.text };
    this.showFigures();
    this.showList();
    this.showChosen(row);
    if (row && isNew && !this.isTrying) this.list.scrollTo(row);
  }

  private showList(): void {
    const { rows, latest } = this.outcomes;
    const [, keeps = () => true] = FILTERS[this.filter.selectedIndex] ?? [];
    const sought = this.search.value.trim().toLowerCase().normalize();
    const has = (text: string | null): boolean => text?.toLowerCase().includes(sought) ?? false;
    const isShown = (row: Row): boolean => keeps(row) && (!sought || has(row.text) || has(row.phenomenon));
    this.list.show(rows, isShown, this.isTrying ? undefined : this.findChosen());
    this.nothing.hidden = !this.list.element.hidden;
    const isEmpty = latest?.isFinal && !latest.broken;
    this.nothing.textContent = rows.length ? "None of these." : isEmpty ? "No sentences yet. Type one above." : "";
    const names = [...new Set(rows.flatMap((row) => (row.file.isSuite && row.phenomenon) || []))].slice(0, 500);
    if (this.phenomena.dataset.names === names.join()) return;
    this.phenomena.dataset.names = names.join();
    fill(this.phenomena, ...names.map((value) => html("option", { value })));
  }

  private showChosen(row: Row | undefined): void {
    const sharing = this.outcomes.rows.filter((other) => other.line === row?.line && other.file.uri === row.file.uri);
    this.judgement.show(this.isTrying ? undefined : row, sharing.length === 1);
    if (this.isTrying) {
      const text = this.typed.value.trim();
      this.onSubject({ pointer: { text }, text });
    } else if (row) {
      // A gold tree is another subject than its words.
      const text = row.demand === "tree" ? `(${row.text})` : row.text;
      this.onSubject({ pointer: { uri: row.file.uri, line: row.line, text: row.text }, text });
    } else {
      this.onSubject(undefined);
    }
  }

  private showFigures(): void {
    const { rows, whole, latest } = this.outcomes;
    const changes = (kind: string): number => rows.filter((row) => row.change?.kind === kind).length;
    const [gained, lost, changed] = [changes("gained"), changes("lost"), changes("changed")];
    const edit = html(
      "b",
      {},
      html("span", { class: gained ? "good" : "faint", title: "Gained" }, `+${figure(gained)}`),
      " ",
      html("span", { class: lost ? "bad" : "faint", title: "Lost" }, `−${figure(lost)}`),
    );
    fill(
      this.figures,
      share("Coverage", whole?.coverage, 100),
      share("Overgeneration", whole?.overgeneration, 0),
      html(
        "p",
        { class: "edit" },
        "Since saving ",
        edit,
        ` ${changed ? `${figure(changed)} recounted` : "gained, lost"}`,
      ),
    );
    const notes = [...(latest?.problems ?? [])];
    if (latest?.broken) notes.unshift(`The sentences wait until ${latest.broken} has no errors.`);
    else if (latest && !latest.isFinal)
      notes.unshift(`Parsing: ${figure(rows.filter((row) => !row.isPending).length)} of ${figure(rows.length)}…`);
    if (this.status.textContent === notes.join("").replaceAll("`", "")) return;
    fill(this.status, ...notes.map((note) => html("p", { class: "banner" }, ...prose(note))));
  }
}

/** To begin with: a sentence with a few parses, if there is one. */
function showpiece(rows: Row[]): Row | undefined {
  const good = rows.filter((row) => row.demand !== "*" && row.text.length < 60);
  return good.find((row) => /^[2-5] parses$/.test(row.result)) ?? good[0] ?? rows[0];
}

function share(name: string, found: Share | undefined, ideal: number): HTMLElement {
  if (!found?.of) return html("p", {}, `${name} `, html("b", { class: "faint" }, "–"), " no sentences");
  const exact = (100 * found.count) / found.of;
  // All and none are not said of nearly all and nearly none.
  const percent = exact % 100 === 0 ? String(exact) : Math.min(99.9, Math.max(0.1, exact)).toFixed(1);
  const big = html("b", { class: exact === ideal ? "good" : "bad" }, `${percent}%`);
  return html("p", { class: name.toLowerCase() }, `${name} `, big, ` ${figure(found.count)} of ${figure(found.of)}`);
}
