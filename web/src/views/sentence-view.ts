// Shows one sentence. If the sentence parses, the view shows its trees and the choices that disambiguate it. Otherwise
// the view explains the failure and suggests repairs.

import type { Choice, Explained, Part, Pointer, Reading, Repair, ShownTree } from "../answers";
import type { DiskSync } from "../project/disk-sync";
import type { Project } from "../project/project";
import { TreeView } from "../trees/tree-view";
import { heightDivider } from "../widgets/dividers";
import {
  actionButton,
  button,
  type Child,
  download,
  html,
  iconButton,
  setChildren,
  setChildrenKeepingFocus,
  toolbar,
} from "../widgets/dom";
import {
  formatCount,
  formatProbability,
  isRightToLeft,
  pluralize,
  renderWords,
  withInlineCode,
} from "../widgets/formatting";
import { showInfo } from "../widgets/notifications";
import { acceptTree } from "./accept-tree";
import { renderBlocks } from "./report-blocks";
import { SentenceRequestView } from "./view";

export class SentenceView extends SentenceRequestView<Explained> {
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
  private readonly exportControls = html("span", { class: "offers exports" });
  /** The readings that the user has chosen, as opaque values that the server uses to filter the parses. */
  private chosenReadings: object[] = [];
  /** The index of the displayed tree. If it is null, the gold tree is displayed when there is one. */
  private treeIndex: number | null = null;

  constructor(
    project: Project,
    private readonly disk: DiskSync,
    private readonly replaceSentence: (text: string) => void,
  ) {
    super(project, "sentence");
    this.tree = new TreeView(project);
    this.tree.element.append(this.exportControls);
    setChildren(
      this.body,
      this.heading,
      toolbar(this.verdict, this.pager, this.actions),
      this.tree.element,
      this.divider,
      this.details,
    );
  }

  protected requestParams(sentence: Pointer): object {
    return { sentence, chosen: this.chosenReadings, nth: this.treeIndex };
  }

  protected resetState(): void {
    [this.chosenReadings, this.treeIndex] = [[], null];
    this.details.scrollTop = 0;
  }

  protected render(response: Explained): void {
    const { words, tree, blamed, starred, count, marks, fault } = response;
    if (!tree && this.chosenReadings.length > 0) {
      showInfo("The last reading that you chose was dropped, because the grammar no longer gives that reading.");
      this.setChosenReadings(this.chosenReadings.slice(0, -1));
      return;
    }
    if (this.treeIndex !== null) this.treeIndex = Math.max(0, Math.min(this.treeIndex, response.trees - 1));
    const hadFocus = this.details.contains(document.activeElement);
    const displayedWords = blamed.includes(words.length) ? [...words, "…"] : words;
    const row = renderWords(displayedWords, (position) => (blamed.includes(position) ? "blamed" : ""));
    if (starred) row.prepend("*");
    setChildren(this.heading, row);

    const parses = count === "0" ? "No parse" : pluralize(count, "parse");
    const starRemark = starred ? (count === "0" ? ", as it should be" : ", though it is starred") : "";
    const remark = (fault ? `, but ${fault}` : starRemark) + (marks.isKnownFailure ? " (TODO)" : "");
    const isGood = !fault && starred === (count === "0");
    const isFailureAllowed = marks.demand === "?" || (marks.isKnownFailure && !isGood);
    this.verdict.textContent = `${parses}${this.chosenReadings.length ? " left" : remark}`;
    this.verdict.className = `verdict ${isFailureAllowed && !fault ? "" : isGood ? "good" : "bad"}`;
    setChildrenKeepingFocus(this.pager, ...this.renderPager(response));
    setChildrenKeepingFocus(this.actions, tree && !starred && tree.gold === null && this.acceptButton(response, tree));
    setChildrenKeepingFocus(this.exportControls, ...(tree ? exportButtons(tree) : []));

    this.tree.element.hidden = !tree;
    if (tree) this.tree.show({ trees: [tree.nodes], isRightToLeft: isRightToLeft(words) });
    const repairs = response.repairs.map((repair) =>
      actionButton(withInlineCode(repair.title), () => this.applyRepair(repair), { class: "offer repair" }),
    );
    setChildrenKeepingFocus(
      this.details,
      ...(tree?.meanings ?? []).map((meaning) => html("p", { class: "meaning" }, html("code", {}, meaning))),
      ...this.renderChoices(response),
      ...renderBlocks(this.project, response.page),
      repairs.length > 0 && html("h2", {}, "Repairs"),
      ...repairs,
    );
    this.details.hidden = !this.details.hasChildNodes();
    this.divider.hidden = this.details.hidden || !tree;
    if (hadFocus && !this.details.querySelector("button:enabled")) this.actions.querySelector("button")?.focus();
  }

  private renderPager({ trees, tree }: Explained): Child[] {
    const isGold = typeof tree?.gold === "boolean";
    const moveBy = (offset: number) => (): void => {
      this.treeIndex = this.treeIndex === null && isGold ? 0 : ((this.treeIndex ?? 0) + offset + trees) % trees;
      this.refresh();
    };
    const goldLabel = tree?.gold
      ? "the gold tree"
      : html("span", { class: "bad" }, "the gold tree, which the grammar lacks");
    const controls = [
      iconButton("‹", "Previous tree", moveBy(-1)),
      isGold ? goldLabel : `${(this.treeIndex ?? 0) + 1}`,
      iconButton("›", "Next tree", moveBy(1)),
    ];
    return [
      ...(trees > 1 || (trees > 0 && isGold) ? controls : [isGold && goldLabel]),
      typeof tree?.logprob === "number" && html("span", { class: "faint" }, `p = ${formatProbability(tree.logprob)}`),
      this.chosenReadings.length > 0 &&
        button("Undo choice", () => this.setChosenReadings(this.chosenReadings.slice(0, -1))),
    ];
  }

  private acceptButton({ count }: Explained, tree: ShownTree): HTMLElement {
    const title = "Put this tree in the treebank, renew the baseline, and save all files";
    const parse = { ...this.requestParams(this.sentence?.pointer as Pointer), penn: tree.penn };
    const onClick = (): unknown => acceptTree(this.project, this.disk, parse);
    return actionButton("Accept", onClick, { title, class: count === "1" && "primary" });
  }

  private setChosenReadings(chosen: object[]): void {
    [this.chosenReadings, this.treeIndex] = [chosen, chosen.length > 0 ? 0 : null];
    this.refresh();
  }

  private renderChoices({ choices, choiceCount }: Explained): Child[] {
    if (choices.length === 0) return [];
    const hiddenCount = choiceCount - choices.length;
    return [
      html("h2", {}, "Which reading is meant?"),
      ...choices.map((choice) => this.renderChoice(choice)),
      hiddenCount > 0 && html("p", { class: "faint" }, `and ${pluralize(hiddenCount, "more choice")}`),
    ];
  }

  private renderChoice(choice: Choice): HTMLElement {
    const name = choice.category === null ? "The whole" : categoryLabel(choice);
    const others =
      choice.otherParses &&
      html("p", { class: "faint" }, `${pluralize(choice.otherParses, "parse")} with other readings`);
    const title = html(
      "p",
      {},
      html("b", {}, name),
      " ",
      html("bdi", {}, choice.text),
      " ",
      html("span", { class: "faint" }, describeSpan(choice)),
    );
    return html(
      "div",
      { class: "choice" },
      title,
      ...choice.readings.map((reading) => this.renderReading(choice, reading)),
      others,
    );
  }

  private renderReading(choice: Choice, { daughters, parses, difference, chosen }: Reading): HTMLElement {
    const parts = html("span", { dir: isRightToLeft(daughters.map((part) => part.text)) ? "rtl" : "ltr" });
    setChildren(parts, ...daughters.flatMap((part) => [renderConstituent(part), " "]), daughters.length === 0 && "ε");
    if (difference) parts.append(html("span", { class: "difference", dir: "ltr" }, ...withInlineCode(difference)));
    // Choosing how an empty constituent is built also keeps the parses that lack that constituent.
    const isEmpty = choice.category !== null && choice.start === choice.end;
    const remainingCount = html(
      "span",
      { class: "left" },
      isEmpty ? pluralize(parses, "parse") : `${formatCount(parses)} left`,
    );
    const choices = [...this.chosenReadings, chosen];
    return actionButton([parts, remainingCount], () => this.setChosenReadings(choices), { class: "offer reading" });
  }

  private async applyRepair({ edit, sentence }: Repair): Promise<void> {
    if (sentence !== null) this.replaceSentence(sentence);
    const location = edit && (await this.project.applyWorkspaceEdit("the repair", edit));
    const isCorpus = this.project.files.some(({ uri, part }) => uri === location?.uri && part === "corpus");
    if (location && !isCorpus) await this.project.reveal(location, false);
  }
}

/** Removes the `#n` suffix that the server adds to categories whose abbreviated features look the same. */
function categoryLabel({ category, features = "" }: Part): string {
  return category + features.replace(/#\d+$/, "");
}

function describeSpan({ start, end }: Part): string {
  if (start === end) return start === 0 ? "(empty, at the start)" : `(empty, after word ${start})`;
  return end === start + 1 ? `(word ${end})` : `(words ${start + 1} to ${end})`;
}

function renderConstituent(part: Part): HTMLElement {
  const { category, text } = part;
  const label = category !== null && html("small", {}, categoryLabel(part));
  return html("span", { class: category !== null && "constituent" }, label, html("bdi", {}, text || "ε"));
}

function exportButtons({ svg, latex }: ShownTree): HTMLElement[] {
  return [
    button("SVG", () => download("tree.svg", svg), { class: "small", title: "Save as SVG" }),
    button("LaTeX", () => download("tree.tex", latex), { class: "small", title: "Save as LaTeX" }),
  ];
}
