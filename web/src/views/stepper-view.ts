// Steps through a recursive-descent or shift-reduce parse. The server runs the real parser, and keeps no state between
// requests: each request includes the history of moves.
import type { DrawnNode, Pointer, StepAction, Stepped } from "../answers";
import type { Project } from "../project/project";
import { TreeView } from "../trees/tree-view";
import { heightDivider } from "../widgets/dividers";
import { button, html, setChildren, setChildrenKeepingFocus, toolbar } from "../widgets/dom";
import { formatCount, isRightToLeft, renderWords, withInlineCode } from "../widgets/formatting";
import { Player } from "./player";
import { renderBlocks } from "./report-blocks";
import { RuleList } from "./rule-list";
import { SentenceRequestView } from "./view";

const PARSER_LABELS = {
  "recursive-descent": {
    start: "It expands the leftmost open category, matches words, and backtracks at a dead end.",
    word: "Match the word",
    rules: "Or expand by a rule",
  },
  "shift-reduce": {
    start: "It shifts words onto a stack, and reduces the top by a rule. It never backtracks by itself.",
    word: "Shift the word",
    rules: "Or reduce by a rule",
  },
};

export class StepperView extends SentenceRequestView<Stepped> {
  private readonly words = html("div", { class: "heading" });
  private readonly message = html("p", { class: "move" });
  private readonly notices = html("div", { class: "lessons" });
  private readonly tree: TreeView;
  private readonly conflict = html("p", { class: "banner" });
  private readonly wordButton: HTMLButtonElement;
  private readonly rules: RuleList;
  private readonly movesPanel = html("div", {
    class: "details moves",
    tabindex: 0,
    role: "group",
    "aria-label": "Moves",
  });
  private readonly player = new Player({
    restart: () => {
      this.resetState();
      return this.refresh();
    },
    back: () => this.sendAction("back"),
    step: async () => {
      await this.sendAction("next");
      return this.canContinue();
    },
  });
  /** The server's last response, whose history the next request sends back. */
  private state: Stepped | undefined;
  /** The actions that the server has not answered yet. */
  private pendingActions: StepAction[] = [];
  /**
   * Explains how a grammar edit affected the moves. It stays until the user's next action, because every keystroke in
   * the grammar brings a new response.
   */
  private editNotice: string | null = null;

  constructor(
    project: Project,
    private readonly parser: keyof typeof PARSER_LABELS,
  ) {
    super(project, "step");
    this.tree = new TreeView(project);
    this.wordButton = button(PARSER_LABELS[parser].word, () => this.pauseAndSend("word"));
    this.rules = new RuleList(
      PARSER_LABELS[parser].rules,
      (rule) => this.pauseAndSend({ rule }),
      () => this.refresh(),
    );
    const controls = toolbar(
      ...this.player.controls,
      button("Next parse", () => this.pauseAndSend("parse")),
    );
    const status = html(
      "div",
      { class: "step-status", role: "status", tabindex: 0, "aria-label": "Last move" },
      this.message,
      this.notices,
    );
    controls.classList.add("step-controls");
    setChildren(this.movesPanel, this.conflict, this.wordButton, this.rules.element);
    setChildren(
      this.body,
      this.words,
      controls,
      status,
      this.tree.element,
      heightDivider(this.movesPanel),
      this.movesPanel,
    );
  }

  override deactivate(): void {
    this.player.pause();
    super.deactivate();
  }

  protected requestParams(sentence: Pointer): object {
    const { history = [], derivation = [] } = this.state ?? {};
    return { sentence, parser: this.parser, history, derivation, actions: this.pendingActions, ...this.rules.query };
  }

  protected resetState(): void {
    [this.state, this.pendingActions, this.editNotice] = [undefined, [], null];
    this.rules.reset();
    this.player.pause();
  }

  private sendAction(action: StepAction): Promise<void> {
    this.pendingActions.push(action);
    this.editNotice = null;
    this.rules.reset();
    return this.refresh();
  }

  private pauseAndSend(action: StepAction): void {
    this.player.pause();
    this.sendAction(action);
  }

  /** Play continues through a dead end only if the parser backtracks. */
  private canContinue(): boolean {
    const status = this.body.inert || this.editNotice ? undefined : this.state?.status;
    return status === "searching" || (status === "dead-end" && this.parser === "recursive-descent");
  }

  protected render(state: Stepped): void {
    const lastAction = this.pendingActions.at(-1);
    [this.state, this.pendingActions] = [state, []];
    this.editNotice = state.editNotice ?? this.editNotice;
    if (state.editNotice) this.player.pause();

    const consumedCount = state.words.length - state.remaining;
    const wordClass = (index: number): string => {
      if (state.unknownWords.includes(state.words[index] ?? "")) return "blamed";
      return index < consumedCount ? "done" : index === consumedCount ? "next" : "";
    };
    setChildren(this.words, renderWords(state.words, wordClass));
    this.renderMessage(state, state.isRefused ? lastAction : undefined);
    this.renderNotices(state);

    const classes =
      this.parser === "recursive-descent" ? frontierClasses(state.trees[0] ?? [], state.openCount) : undefined;
    const topOfStack = state.trees.slice(0, -1).flat().length;
    this.tree.show({
      trees: state.trees,
      isRightToLeft: isRightToLeft(state.words),
      classes,
      anchorIndex: classes ? classes.keys().next().value : topOfStack,
    });

    this.renderMoves(state);
  }

  private renderMoves(state: Stepped): void {
    const hadFocus = this.movesPanel.querySelector(":focus") !== null;
    setChildren(this.conflict, ...withInlineCode(state.conflict ?? ""));
    this.conflict.hidden = !state.conflict;
    this.wordButton.disabled = state.remaining === 0;
    this.rules.show(state);
    // The button that had the keyboard focus may have been removed or disabled.
    if (hadFocus && !this.movesPanel.querySelector(":focus:enabled")) {
      (this.wordButton.disabled ? this.movesPanel : this.wordButton).focus();
    }
  }

  private renderMessage(state: Stepped, refusedAction: StepAction | undefined): void {
    const isStuck = state.status === "exhausted" || this.parser === "shift-reduce";
    const className = state.status === "parse" ? "good" : isStuck ? "bad" : "faint";
    const isAutomaticMove = refusedAction === "next" || refusedAction === "parse";
    const refusal = isAutomaticMove
      ? state.status === "parse" && "This parser does not backtrack. To look for another parse, go back and choose."
      : refusedAction && "That move cannot be made here.";
    setChildren(
      this.message,
      state.moveCount ? `${formatCount(state.moveCount)}. ${state.message}` : PARSER_LABELS[this.parser].start,
      state.announcement && html("b", { class: className }, ...withInlineCode(state.announcement)),
      refusal && html("b", { class: "faint" }, refusal),
    );
  }

  private renderNotices({ unknownWords, leftRecursion, status }: Stepped): void {
    const banner = (kind: string, line: string | null | false): HTMLElement | false =>
      Boolean(line) &&
      html("div", { class: `banner ${kind}` }, ...renderBlocks(this.project, [{ line: String(line) }]));
    const unknown = unknownWords.map((word) => `\`${word}\``).join(", ");
    setChildrenKeepingFocus(
      this.notices,
      banner("edited", this.editNotice),
      banner(status === "looping" ? "recursion looping" : "recursion", leftRecursion),
      banner("unknown", unknown && `Not in the grammar: ${unknown}. No sequence of moves can lead to a parse.`),
    );
  }
}

/** Returns CSS classes for the nodes that are predicted but not yet matched. The next move applies to the first. */
function frontierClasses(tree: DrawnNode[], openCount: number): Map<number, string> {
  const leaves = [...tree.entries()].filter(([index, node]) => node.end === 0 || node.end === index + 1);
  const openLeaves = leaves.slice(Math.max(0, leaves.length - openCount));
  return new Map(openLeaves.map(([index], rank) => [index, rank ? "open" : "open next"]));
}
