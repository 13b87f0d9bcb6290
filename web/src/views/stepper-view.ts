// Recursive descent or shift-reduce, move by move. The server makes the moves, with the parsers themselves.
import type { DrawnNode, Pointer, StepAction, Stepped } from "../answers";
import type { Project } from "../project/project";
import { TreeView } from "../trees/tree-view";
import { heightDivider } from "../widgets/dividers";
import { bar, button, fill, html, refill } from "../widgets/dom";
import { figure, isRightToLeft, prose, wordRow } from "../widgets/formatting";
import { Player } from "./player";
import { blocks } from "./report-blocks";
import { RuleList } from "./rule-list";
import { SentenceBased } from "./view";

const MACHINES = {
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

export class StepperView extends SentenceBased<Stepped> {
  private readonly words = html("div", { class: "heading" });
  private readonly message = html("p", { class: "move" });
  private readonly notices = html("div", { class: "lessons" });
  private readonly tree: TreeView;
  private readonly conflict = html("p", { class: "banner" });
  private readonly wordButton: HTMLButtonElement;
  private readonly rules: RuleList;
  private readonly moves = html("div", { class: "details moves", tabindex: 0, role: "group", "aria-label": "Moves" });
  private readonly player = new Player({
    restart: () => {
      this.restart();
      return this.refresh();
    },
    back: () => this.act("back"),
    step: async () => {
      await this.act("next");
      return this.canContinue();
    },
  });
  /** The server's last response, whose history the next request sends back. */
  private state: Stepped | undefined;
  /** The actions that the server has not answered yet. */
  private actions: StepAction[] = [];
  /** Stays until the user's next action, because each keystroke in the grammar brings a new response. */
  private editNotice: string | null = null;

  constructor(
    project: Project,
    private readonly parser: keyof typeof MACHINES,
  ) {
    super(project, "step");
    this.tree = new TreeView(project);
    this.wordButton = button(MACHINES[parser].word, () => this.choose("word"));
    this.rules = new RuleList(
      MACHINES[parser].rules,
      (rule) => this.choose({ rule }),
      () => this.refresh(),
    );
    const controls = bar(
      ...this.player.controls,
      button("Next parse", () => this.choose("parse")),
    );
    const status = html(
      "div",
      { class: "step-status", role: "status", tabindex: 0, "aria-label": "Last move" },
      this.message,
      this.notices,
    );
    controls.classList.add("step-controls");
    fill(this.moves, this.conflict, this.wordButton, this.rules.element);
    fill(this.body, this.words, controls, status, this.tree.element, heightDivider(this.moves), this.moves);
  }

  override leave(): void {
    this.player.pause();
    super.leave();
  }

  protected params(sentence: Pointer): object {
    const { history = [], derivation = [] } = this.state ?? {};
    return { sentence, parser: this.parser, history, derivation, actions: this.actions, ...this.rules.query };
  }

  protected restart(): void {
    [this.state, this.actions, this.editNotice] = [undefined, [], null];
    this.rules.reset();
    this.player.pause();
  }

  private act(action: StepAction): Promise<void> {
    this.actions.push(action);
    this.editNotice = null;
    this.rules.reset();
    return this.refresh();
  }

  private choose(action: StepAction): void {
    this.player.pause();
    this.act(action);
  }

  /** Play continues through a dead end only if the parser backtracks. */
  private canContinue(): boolean {
    const status = this.body.inert || this.editNotice ? undefined : this.state?.status;
    return status === "searching" || (status === "dead-end" && this.parser === "recursive-descent");
  }

  protected draw(state: Stepped): void {
    const lastAction = this.actions.at(-1);
    [this.state, this.actions] = [state, []];
    this.editNotice = state.editNotice ?? this.editNotice;
    if (state.editNotice) this.player.pause();

    const done = state.words.length - state.remaining;
    const wordClass = (at: number): string => {
      if (state.unknownWords.includes(state.words[at] ?? "")) return "blamed";
      return at < done ? "done" : at === done ? "next" : "";
    };
    fill(this.words, wordRow(state.words, wordClass));
    this.drawMessage(state, state.isRefused ? lastAction : undefined);
    this.drawNotices(state);

    const classes = this.parser === "recursive-descent" ? frontier(state.trees[0] ?? [], state.openCount) : undefined;
    const topOfStack = state.trees.slice(0, -1).flat().length;
    this.tree.show({
      trees: state.trees,
      isRightToLeft: isRightToLeft(state.words),
      classes,
      keepInSight: classes ? classes.keys().next().value : topOfStack,
    });

    this.drawMoves(state);
  }

  private drawMoves(state: Stepped): void {
    const hadFocus = this.moves.querySelector(":focus") !== null;
    fill(this.conflict, ...prose(state.conflict ?? ""));
    this.conflict.hidden = !state.conflict;
    this.wordButton.disabled = state.remaining === 0;
    this.rules.show(state);
    // The button that had the keyboard focus may have been removed or disabled.
    if (hadFocus && !this.moves.querySelector(":focus:enabled")) {
      (this.wordButton.disabled ? this.moves : this.wordButton).focus();
    }
  }

  private drawMessage(state: Stepped, refused: StepAction | undefined): void {
    const isStuck = state.status === "exhausted" || this.parser === "shift-reduce";
    const tone = state.status === "parse" ? "good" : isStuck ? "bad" : "faint";
    const isParsersMove = refused === "next" || refused === "parse";
    const refusal = isParsersMove
      ? state.status === "parse" && "This parser does not backtrack. To look for another parse, go back and choose."
      : refused && "That move cannot be made here.";
    fill(
      this.message,
      state.moveCount ? `${figure(state.moveCount)}. ${state.message}` : MACHINES[this.parser].start,
      state.announcement && html("b", { class: tone }, ...prose(state.announcement)),
      refusal && html("b", { class: "faint" }, refusal),
    );
  }

  private drawNotices({ unknownWords, leftRecursion, status }: Stepped): void {
    const banner = (kind: string, line: string | null | false): HTMLElement | false =>
      Boolean(line) && html("div", { class: `banner ${kind}` }, ...blocks(this.project, [{ line: String(line) }]));
    const unknown = unknownWords.map((word) => `\`${word}\``).join(", ");
    refill(
      this.notices,
      banner("edited", this.editNotice),
      banner(status === "looping" ? "recursion looping" : "recursion", leftRecursion),
      banner("unknown", unknown && `Not in the grammar: ${unknown}. No sequence of moves can lead to a parse.`),
    );
  }
}

/** Marks the nodes that are predicted and not yet found. The next move concerns the first of them. */
function frontier(tree: DrawnNode[], openCount: number): Map<number, string> {
  const leaves = [...tree.entries()].filter(([at, node]) => node.end === 0 || node.end === at + 1);
  const open = leaves.slice(Math.max(0, leaves.length - openCount));
  return new Map(open.map(([at], nth) => [at, nth ? "open" : "open next"]));
}
