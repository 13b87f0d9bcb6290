// One sentence: its trees and the choices between them, or why it fails and the repairs.

import type { Choice, Explained, Part, Pointer, Reading, Repair, ShownTree } from "../answers";
import type { Disk } from "../project/disk-sync";
import type { Project } from "../project/project";
import { TreeView } from "../trees/tree-view";
import { heightDivider } from "../widgets/dividers";
import { actionButton, bar, button, type Child, download, fill, html, iconButton, refill } from "../widgets/dom";
import { figure, isRightToLeft, plural, probability, prose, wordRow } from "../widgets/formatting";
import { tell } from "../widgets/notifications";
import { accept } from "./accept-tree";
import { blocks } from "./report-blocks";
import { SentenceBased } from "./view";

export class SentenceView extends SentenceBased<Explained> {
  private readonly heading = html("div", { class: "heading" });
  private readonly tree: TreeView;
  private readonly verdict = html("b", { role: "status" });
  private readonly pager = html("span", { class: "offers", tabindex: -1 });
  private readonly actions = html("span", { class: "offers end", tabindex: -1 });
  private readonly details = html("div", {
    class: "details report explanation",
    tabindex: 0,
    role: "group",
    "aria-label": "Explanation",
  });
  private readonly divider = heightDivider(this.details, 40);
  private readonly exports = html("span", { class: "offers exports" });
  private chosen: object[] = [];
  /** With none, the gold tree is shown if there is one. */
  private nth: number | null = null;

  constructor(
    project: Project,
    private readonly disk: Disk,
    private readonly retype: (text: string) => void,
  ) {
    super(project, "sentence");
    this.tree = new TreeView(project);
    this.tree.element.append(this.exports);
    fill(
      this.body,
      this.heading,
      bar(this.verdict, this.pager, this.actions),
      this.tree.element,
      this.divider,
      this.details,
    );
  }

  protected params(sentence: Pointer): object {
    return { sentence, chosen: this.chosen, nth: this.nth };
  }

  protected restart(): void {
    [this.chosen, this.nth] = [[], null];
    this.details.scrollTop = 0;
  }

  protected draw(found: Explained): void {
    const { words, tree, blamed, starred, count, marks, fault } = found;
    if (!tree && this.chosen.length > 0) {
      tell("The last reading that you chose was dropped, because the grammar no longer gives that reading.");
      this.narrow(this.chosen.slice(0, -1));
      return;
    }
    if (this.nth !== null) this.nth = Math.max(0, Math.min(this.nth, found.trees - 1));
    const hadFocus = this.details.contains(document.activeElement);
    const shown = blamed.includes(words.length) ? [...words, "…"] : words;
    const row = wordRow(shown, (position) => (blamed.includes(position) ? "blamed" : ""));
    if (starred) row.prepend("*");
    fill(this.heading, row);

    const parses = count === "0" ? "No parse" : plural(count, "parse");
    const judged = starred ? (count === "0" ? ", as it should be" : ", though it is starred") : "";
    const remark = (fault ? `, but ${fault}` : judged) + (marks.isKnownFailure ? " (TODO)" : "");
    const isGood = !fault && starred === (count === "0");
    const isLenient = marks.demand === "?" || (marks.isKnownFailure && !isGood);
    this.verdict.textContent = `${parses}${this.chosen.length ? " left" : remark}`;
    this.verdict.className = `verdict ${isLenient && !fault ? "" : isGood ? "good" : "bad"}`;
    refill(this.pager, ...this.paging(found));
    refill(this.actions, tree && !starred && tree.gold === null && this.acceptButton(found, tree));
    refill(this.exports, ...(tree ? exportButtons(tree) : []));

    this.tree.element.hidden = !tree;
    if (tree) this.tree.show({ trees: [tree.nodes], isRightToLeft: isRightToLeft(words) });
    const repairs = found.repairs.map((repair) =>
      actionButton(prose(repair.title), () => this.repair(repair), { class: "offer repair" }),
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
    this.divider.hidden = this.details.hidden || !tree;
    if (hadFocus && !this.details.querySelector("button:enabled")) this.actions.querySelector("button")?.focus();
  }

  private paging({ trees, tree }: Explained): Child[] {
    const isGold = typeof tree?.gold === "boolean";
    const turn = (by: number) => (): void => {
      this.nth = this.nth === null && isGold ? 0 : ((this.nth ?? 0) + by + trees) % trees;
      this.refresh();
    };
    const gold = tree?.gold
      ? "the gold tree"
      : html("span", { class: "bad" }, "the gold tree, which the grammar lacks");
    const pages = [
      iconButton("‹", "Previous tree", turn(-1)),
      isGold ? gold : `${(this.nth ?? 0) + 1}`,
      iconButton("›", "Next tree", turn(1)),
    ];
    return [
      ...(trees > 1 || (trees > 0 && isGold) ? pages : [isGold && gold]),
      typeof tree?.logprob === "number" && html("span", { class: "faint" }, `p = ${probability(tree.logprob)}`),
      this.chosen.length > 0 && button("Undo choice", () => this.narrow(this.chosen.slice(0, -1))),
    ];
  }

  private acceptButton({ count }: Explained, tree: ShownTree): HTMLElement {
    const title = "Put this tree in the treebank, renew the baseline, and save all files";
    const parse = { ...this.params(this.subject?.pointer as Pointer), penn: tree.penn };
    const act = (): unknown => accept(this.project, this.disk, parse);
    return actionButton("Accept", act, { title, class: count === "1" && "primary" });
  }

  private narrow(chosen: object[]): void {
    [this.chosen, this.nth] = [chosen, chosen.length > 0 ? 0 : null];
    this.refresh();
  }

  private choices({ choices, choiceCount }: Explained): Child[] {
    if (choices.length === 0) return [];
    const more = choiceCount - choices.length;
    return [
      html("h2", {}, "Which reading is meant?"),
      ...choices.map((choice) => this.choice(choice)),
      more > 0 && html("p", { class: "faint" }, `and ${plural(more, "more choice")}`),
    ];
  }

  private choice(choice: Choice): HTMLElement {
    const name = choice.category === null ? "The whole" : labelOf(choice);
    const others =
      choice.otherParses && html("p", { class: "faint" }, `${plural(choice.otherParses, "parse")} with other readings`);
    const title = html(
      "p",
      {},
      html("b", {}, name),
      " ",
      html("bdi", {}, choice.text),
      " ",
      html("span", { class: "faint" }, placeOf(choice)),
    );
    return html("div", { class: "choice" }, title, ...choice.readings.map((it) => this.reading(choice, it)), others);
  }

  private reading(choice: Choice, { daughters, parses, difference, chosen }: Reading): HTMLElement {
    const parts = html("span", { dir: isRightToLeft(daughters.map((part) => part.text)) ? "rtl" : "ltr" });
    fill(parts, ...daughters.flatMap((part) => [constituent(part), " "]), daughters.length === 0 && "ε");
    if (difference) parts.append(html("span", { class: "difference", dir: "ltr" }, ...prose(difference)));
    // Choosing how an empty constituent is built also keeps the parses that lack that constituent.
    const isEmpty = choice.category !== null && choice.start === choice.end;
    const left = html("span", { class: "left" }, isEmpty ? plural(parses, "parse") : `${figure(parses)} left`);
    const choices = [...this.chosen, chosen];
    return actionButton([parts, left], () => this.narrow(choices), { class: "offer reading" });
  }

  private async repair({ edit, sentence }: Repair): Promise<void> {
    if (sentence !== null) this.retype(sentence);
    const place = edit && (await this.project.apply("the repair", edit));
    const isCorpus = this.project.files.some(({ uri, part }) => uri === place?.uri && part === "corpus");
    if (place && !isCorpus) await this.project.reveal(place, false);
  }
}

/** The core numbers categories whose abbreviated features look alike, and the readings say how those differ. */
function labelOf({ category, features = "" }: Part): string {
  return category + features.replace(/#\d+$/, "");
}

function placeOf({ start, end }: Part): string {
  if (start === end) return start === 0 ? "(empty, at the start)" : `(empty, after word ${start})`;
  return end === start + 1 ? `(word ${end})` : `(words ${start + 1} to ${end})`;
}

function constituent(part: Part): HTMLElement {
  const { category, text } = part;
  const label = category !== null && html("small", {}, labelOf(part));
  return html("span", { class: category !== null && "constituent" }, label, html("bdi", {}, text || "ε"));
}

function exportButtons({ svg, latex }: ShownTree): HTMLElement[] {
  return [
    button("SVG", () => download("tree.svg", svg), { class: "small", title: "Save as SVG" }),
    button("LaTeX", () => download("tree.tex", latex), { class: "small", title: "Save as LaTeX" }),
  ];
}
