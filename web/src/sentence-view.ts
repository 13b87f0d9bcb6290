// One sentence: its trees and the choices between them, or why it fails and the repairs.
import { accept } from "./accepting";
import type { Choice, Explained, Part, Pointer, Reading, Repair, ShownTree } from "./answers";
import { blocks } from "./blocks";
import { bar, button, type Child, download, fill, html, iconButton, refill } from "./dom";
import type { Project } from "./project";
import type { Outcomes } from "./results";
import { TreeView } from "./tree-view";
import { SentenceBased } from "./view";
import { figure, isRightToLeft, plural, probability, prose, wordRow } from "./wording";

export class SentenceView extends SentenceBased<Explained> {
  private readonly heading = html("div", { class: "heading" });
  private readonly tree: TreeView;
  private readonly verdict = html("b", { role: "status" });
  private readonly pager = html("span", { class: "offers", tabindex: -1 });
  private readonly actions = html("span", { class: "offers end", tabindex: -1 });
  private readonly details = html("div", {
    class: "details report",
    tabindex: 0,
    role: "group",
    "aria-label": "Explanation",
  });
  private readonly exports = html("span", { class: "offers exports" });
  private constraints: string[] = [];
  /** With none, the gold tree is shown if there is one. */
  private nth: number | null = null;

  constructor(
    project: Project,
    private readonly outcomes: Outcomes,
    private readonly retype: (text: string) => void,
  ) {
    super(project, "sentence");
    this.tree = new TreeView(project);
    this.tree.element.append(this.exports);
    fill(this.body, this.heading, bar(this.verdict, this.pager, this.actions), this.tree.element, this.details);
  }

  protected params(sentence: Pointer): object {
    return { sentence, constraints: this.constraints, nth: this.nth };
  }

  protected restart(): void {
    [this.constraints, this.nth] = [[], null];
    this.details.scrollTop = 0;
  }

  protected draw(found: Explained): void {
    const { words, tree, blamed, starred, count } = found;
    // The grammar has changed under the choices.
    if (!tree && this.constraints.length > 0) {
      this.narrow([]);
      return;
    }
    if (!tree?.isGold) this.nth = Math.max(0, Math.min(this.nth ?? 0, found.trees - 1));
    const hadFocus = this.details.contains(document.activeElement);
    const shown = blamed.includes(words.length) ? [...words, "…"] : words;
    const row = wordRow(shown, (position) => (blamed.includes(position) ? "blamed" : ""));
    if (starred) row.prepend("*");
    fill(this.heading, row);

    const parses = count === "0" ? "No parse" : plural(count, "parse");
    const remark = starred ? (count === "0" ? ", as it should be" : ", though it is starred") : "";
    this.verdict.textContent = `${parses}${this.constraints.length ? " left" : remark}`;
    this.verdict.className = starred === (count === "0") ? "verdict good" : "verdict bad";
    refill(this.pager, ...this.paging(found));
    refill(this.actions, tree && !starred && !tree.isGold && this.acceptButton(found, tree));
    refill(this.exports, ...(tree ? exportButtons(tree) : []));

    this.tree.element.hidden = !tree;
    if (tree) this.tree.show({ trees: [tree.nodes], isRightToLeft: isRightToLeft(words) });
    const repairs = found.repairs.map((repair) =>
      button(prose(repair.title), () => this.repair(repair), { class: "offer repair" }),
    );
    refill(
      this.details,
      ...(tree?.meanings ?? []).map((meaning) => html("p", { class: "meaning" }, html("code", {}, meaning))),
      ...this.choices(found),
      ...blocks(this.project, found.page),
      repairs.length > 0 && html("h2", {}, "Repairs"),
      ...repairs,
    );
    this.details.hidden = !this.details.hasChildNodes();
    if (hadFocus && !this.details.querySelector("button:enabled")) this.actions.querySelector("button")?.focus();
  }

  private paging({ trees, tree }: Explained): Child[] {
    const turn = (by: number) => (): void => {
      this.nth = this.nth === null ? 0 : (this.nth + by + trees) % trees;
      this.refresh();
    };
    const pages = [
      iconButton("‹", "Previous tree", turn(-1)),
      this.nth === null ? "the gold tree" : `${this.nth + 1}`,
      iconButton("›", "Next tree", turn(1)),
    ];
    return [
      ...(trees > 1 || (trees > 0 && tree?.isGold) ? pages : [tree?.isGold && "the gold tree"]),
      typeof tree?.logprob === "number" && html("span", { class: "faint" }, `p = ${probability(tree.logprob)}`),
      this.constraints.length > 0 && button("Undo choice", () => this.narrow(this.constraints.slice(0, -1))),
    ];
  }

  private acceptButton({ words, count }: Explained, tree: ShownTree): HTMLElement {
    const title = "Put this tree in the treebank, save all files, and renew the baseline";
    const act = (): unknown => accept(this.project, this.outcomes, words, tree.penn);
    return button("Accept", act, { title, class: count === "1" && "primary" });
  }

  private narrow(constraints: string[]): void {
    [this.constraints, this.nth] = [constraints, 0];
    this.refresh();
  }

  private choices({ choices: { choices, choice_count } }: Explained): Child[] {
    if (choices.length === 0) return [];
    const more = choice_count - choices.length;
    return [
      html("h2", {}, "Which reading is meant?"),
      ...choices.map((choice) => this.choice(choice)),
      more > 0 && html("p", { class: "faint" }, `and ${plural(more, "more choice")}`),
    ];
  }

  private choice(choice: Choice): HTMLElement {
    const name = choice.category === null ? "The whole" : `${choice.category}${choice.features ?? ""}`;
    const others =
      choice.other_parses &&
      html("p", { class: "faint" }, `${plural(choice.other_parses, "parse")} with other readings`);
    const title = html("p", {}, html("b", {}, name), " ", html("bdi", {}, choice.text));
    return html("div", { class: "choice" }, title, ...choice.readings.map((reading) => this.reading(reading)), others);
  }

  /** Some readings differ in nothing that a constraint can name. Those are told apart by paging. */
  private reading({ daughters, narrow, narrowed_parses, parses }: Reading): HTMLElement {
    const parts = html("span", { dir: isRightToLeft(daughters.map((part) => part.text)) ? "rtl" : "ltr" });
    fill(parts, ...daughters.flatMap((part) => [constituent(part), " "]), daughters.length === 0 && "ε");
    const left = html(
      "span",
      { class: "left" },
      narrow ? `${figure(narrowed_parses ?? parses)} left` : plural(parses, "parse"),
    );
    const choose = (): unknown => narrow && this.narrow([...this.constraints, narrow]);
    return button([parts, left], choose, { class: "offer reading", disabled: !narrow });
  }

  private async repair({ edit, sentence }: Repair): Promise<void> {
    if (sentence !== null) this.retype(sentence);
    const place = edit && (await this.project.apply(edit));
    const isCorpus = this.project.files.some(({ uri, part }) => uri === place?.uri && part === "corpus");
    if (place && !isCorpus) await this.project.reveal(place, false);
  }
}

function constituent({ category, features, text }: Part): HTMLElement {
  const label = category !== null && html("small", {}, `${category}${features ?? ""}`);
  return html("span", { class: category !== null && "constituent" }, label, html("bdi", {}, text || "ε"));
}

function exportButtons({ svg, latex }: ShownTree): HTMLElement[] {
  return [
    button("SVG", () => download("tree.svg", svg), { class: "small", title: "Save as SVG" }),
    button("LaTeX", () => download("tree.tex", latex), { class: "small", title: "Save as LaTeX" }),
  ];
}
