// Recursive descent or shift-reduce, move by move. The server makes the moves, with the parsers themselves.
import type { DrawnNode, Move, Pointer, Stepped } from "./answers";
import { bar, button, fill, html, refill } from "./dom";
import { Player } from "./player";
import type { Project } from "./project";
import { TreeView } from "./tree-view";
import { SentenceBased } from "./view";
import { figure, isRightToLeft, plural, prose, wordRow } from "./wording";

const MACHINES = {
  "recursive-descent": {
    start: "It expands the leftmost open category, matches words, and goes back when it is stuck.",
    stuck: "It has tried every rule, and there is no other parse.",
    word: "Match the word",
    rules: "Or expand by a rule",
  },
  "shift-reduce": {
    start: "It shifts words onto a stack, and reduces the top by a rule. It never goes back by itself.",
    stuck: "No move is left. If the stack is no parse, go back and make another choice: there may still be one.",
    word: "Shift the word",
    rules: "Or reduce by a rule",
  },
};

export class StepperView extends SentenceBased<Stepped> {
  private readonly words = html("div", { class: "heading" });
  private readonly message = html("p", { class: "move", role: "status" });
  private readonly tree: TreeView;
  private readonly rules = html("div", { class: "details moves", tabindex: 0, role: "group", "aria-label": "Moves" });
  private readonly player = new Player({
    restart: () => this.replay([]),
    back: () => this.replay(this.moves.slice(0, -1)),
    step: () => this.make("next"),
  });
  private moves: Move[] = [];
  private isComplete = false;

  constructor(
    project: Project,
    private readonly parser: keyof typeof MACHINES,
  ) {
    super(project, "step");
    this.tree = new TreeView(project);
    const controls = bar(
      ...this.player.controls,
      button("Next parse", () => this.choose("parse")),
    );
    fill(this.body, this.words, controls, this.message, this.tree.element, this.rules);
  }

  override leave(): void {
    this.player.pause();
    super.leave();
  }

  protected params(sentence: Pointer): object {
    return { sentence, parser: this.parser, moves: this.moves };
  }

  protected restart(): void {
    this.moves = [];
    this.player.pause();
  }

  private replay(moves: Move[]): Promise<void> {
    this.moves = moves;
    return this.refresh();
  }

  private async make(move: Move): Promise<boolean> {
    const wanted = this.moves.length + 1;
    await this.replay([...this.moves, move]);
    return this.moves.length === wanted && !this.isComplete && !this.body.inert;
  }

  private choose(move: Move): void {
    this.player.pause();
    this.make(move);
  }

  protected draw(state: Stepped): void {
    const machine = MACHINES[this.parser];
    const refused = this.moves[state.made];
    [this.moves, this.isComplete] = [this.moves.slice(0, state.made), state.complete];
    const done = state.words.length - state.remaining;
    fill(
      this.words,
      wordRow(state.words, (at) => (at < done ? "done" : at === done ? "next" : "")),
    );

    const last = state.made ? `${state.made}. ${state.message}` : machine.start;
    const refusal = refused === "word" ? "That move cannot be made here." : machine.stuck;
    const found = state.complete ? `Parse ${figure(state.parses)} is complete.` : "";
    fill(
      this.message,
      html("span", {}, last),
      found && html("b", { class: "good" }, ` ${found}`),
      (refused || state.message.startsWith("stuck")) &&
        html("b", { class: state.parses ? "faint" : "bad" }, ` ${refusal}`),
    );
    const classes = this.parser === "recursive-descent" ? frontier(state.trees[0] ?? [], done) : undefined;
    this.tree.show({
      trees: state.trees.map((tree) => tree.map(withFeaturesApart)),
      isRightToLeft: isRightToLeft(state.words),
      classes,
    });

    const rules = state.rules.map(([rule, isTried], nth) => {
      return button(isTried ? `${rule} (tried)` : rule, () => this.choose({ rule: nth }), { class: "rule" });
    });
    const more = state.ruleCount - rules.length;
    refill(
      this.rules,
      state.conflict && html("p", { class: "banner" }, ...prose(state.conflict)),
      button(machine.word, () => this.choose("word"), { disabled: state.remaining === 0 }),
      rules.length > 0 && html("h2", {}, machine.rules),
      html("div", { class: "offers" }, ...rules, more > 0 && `and ${plural(more, "other")}`),
    );
  }
}

/** Marks what is predicted and not yet found. The first of it is what the next move is about. */
function frontier(tree: DrawnNode[], matched: number): Map<number, string> {
  const classes = new Map<number, string>();
  let words = 0;
  for (const [at, node] of tree.entries()) {
    const isOpen = node.end === 0 ? ++words > matched : node.end === at + 1;
    if (isOpen && words >= matched) classes.set(at, classes.size ? "open" : "open next");
  }
  return classes;
}

/** These parsers see a category with features as one long name. */
function withFeaturesApart(node: DrawnNode): DrawnNode {
  const [, name, inside] = /^([^[]+)\[(.*)\]$/.exec(node.label) ?? [];
  return name && inside && node.end > 0 ? { ...node, label: name, features: inside.split(/(?<=,)/) } : node;
}
