// Trees that fold, and whose nodes lead to their rules.
import type { DrawnNode } from "../answers";
import type { Project } from "../project/project";
import { fill, iconButton, onKeys, svg } from "../widgets/dom";
import {
  FEATURE_SIZE,
  heightOf,
  isWord,
  LABEL_SIZE,
  type Layout,
  LINE,
  layOut,
  type Placed,
  SMALL_LINE,
  widthOfWords,
} from "./tree-layout";
import { Viewport } from "./viewport";

/** No text is drawn smaller than this many pixels, unless the user zooms out. */
const MIN_TEXT_SIZE = 11;
/** Longer lines of features make a tree wider and lower. The length that suits the frame best is used. */
const FEATURE_LINE_LENGTHS = [20, 14, 10, 32];

export interface Drawing {
  trees: DrawnNode[][];
  isRightToLeft: boolean;
  /** For the nodes that are to stand out, by their places in preorder. */
  classes?: Map<number, string>;
  /** The node to show if the trees are too large for the frame. The default is the first root. */
  keepInSight?: number;
}

export class TreeView {
  private readonly viewport = new Viewport();
  readonly element = this.viewport.element;
  private readonly featuresButton = iconButton("[ ]", "Show features", () => this.toggleFeatures());
  private drawing: Drawing = { trees: [], isRightToLeft: false };
  private layout: Layout | undefined;
  private readonly folded = new Set<number>();
  private withFeatures = true;
  private lineLength = 0;
  /** The node that has the keyboard, or would have. */
  private current = 0;

  constructor(private readonly project: Project) {
    const { picture, tools } = this.viewport;
    picture.setAttribute("aria-label", "Tree");
    tools.append(this.featuresButton);
    new ResizeObserver(() => this.bestLineLength() !== this.lineLength && this.draw()).observe(this.element);
    const move = (to: (placed: Placed) => Placed | undefined) => (): void => {
      const here = this.at(this.current);
      const there = here && to(here);
      if (there) this.focus(there);
    };
    const sideways = (by: number) => move((placed) => this.sister(placed, this.drawing.isRightToLeft ? -by : by));
    onKeys(picture, {
      ArrowUp: move((placed) => placed.parent),
      ArrowDown: move((placed) => placed.children.find((child) => !isWord(child))),
      ArrowLeft: sideways(-1),
      ArrowRight: sideways(1),
      " ": () => this.fold(this.current),
      Enter: () => this.goToRule(this.current, true),
    });
  }

  show(drawing: Drawing): void {
    const shape = ({ trees }: Drawing): string =>
      trees
        .flat()
        .map((node) => `${node.label} ${node.end}`)
        .join();
    const isNew = shape(drawing) !== shape(this.drawing);
    this.drawing = drawing;
    if (isNew) {
      this.folded.clear();
      this.current = 0;
    }
    this.draw();
    if (isNew) this.viewport.reset();
  }

  private at(index: number): Placed | undefined {
    return this.layout?.nodes.find((placed) => placed.index === index);
  }

  private sister(placed: Placed, by: number): Placed | undefined {
    const row = this.layout?.nodes.filter((other) => other.parent === placed.parent && !isWord(other)) ?? [];
    return row[row.indexOf(placed) + by];
  }

  private focus(placed: Placed): void {
    this.current = placed.index;
    for (const node of this.viewport.content.querySelectorAll<SVGElement>(".node")) {
      node.tabIndex = node.dataset.index === String(placed.index) ? 0 : -1;
      if (node.tabIndex === 0) node.focus({ preventScroll: true });
    }
    this.viewport.bringIntoSight(placed.x, placed.y);
  }

  private fold(index: number): void {
    if (!this.folded.delete(index)) this.folded.add(index);
    this.draw();
    const placed = this.at(index);
    if (placed) this.focus(placed);
  }

  private toggleFeatures(): void {
    this.withFeatures = !this.withFeatures;
    this.draw();
  }

  private goToRule(index: number, focus: boolean): void {
    const placed = this.at(index);
    if (placed) this.focus(placed);
    if (placed?.node.rule) this.project.reveal(placed.node.rule, focus);
  }

  private layOut(lineLength: number): Layout {
    const { folded, withFeatures, drawing } = this;
    return layOut(drawing.trees, { folded, withFeatures, lineLength, mirrored: drawing.isRightToLeft });
  }

  private bestLineLength(): number {
    if (!this.drawing.trees.some((tree) => tree.some((node) => node.features))) return 0;
    const scales = FEATURE_LINE_LENGTHS.map((length) => this.viewport.scaleToFit(this.layOut(length)));
    return FEATURE_LINE_LENGTHS[scales.indexOf(Math.max(...scales))] ?? 0;
  }

  private draw(): void {
    const { content, picture } = this.viewport;
    const hadFocus = picture.contains(document.activeElement);
    this.lineLength = this.bestLineLength();
    const layout = this.layOut(this.lineLength);
    this.layout = layout;
    this.featuresButton.hidden = !layout.nodes.some(({ node }) => node.features);
    this.featuresButton.ariaPressed = String(this.withFeatures);
    const phrases = layout.nodes.filter((placed) => !isWord(placed));
    if (!phrases.some(({ index }) => index === this.current)) this.current = phrases[0]?.index ?? 0;
    picture.setAttribute("role", phrases.length ? "tree" : "img");
    const scenery = svg("g", { "aria-hidden": true });
    for (const placed of layout.nodes) scenery.append(...this.scenery(placed, layout));
    fill(content, scenery);
    for (const placed of phrases) content.append(this.phrase(placed));
    const smallestText = layout.nodes.some(({ features }) => features.length > 0) ? FEATURE_SIZE : LABEL_SIZE;
    const anchor = this.at(this.drawing.keepInSight ?? 0) ?? { x: 0, y: 0 };
    const { width, height } = layout;
    this.viewport.resize({ width, height, minScale: MIN_TEXT_SIZE / smallestText, anchor });
    const current = this.at(this.current);
    if (hadFocus && current) this.focus(current);
  }

  /** A node's branch from its mother, and its words. */
  private scenery(placed: Placed, { baseline }: Layout): SVGElement[] {
    const { parent, x, y, folded } = placed;
    const kind = this.drawing.classes?.get(placed.index) ?? "";
    const word = (text: string): SVGElement =>
      svg("text", { class: `word ${kind}`, x, y: baseline + 14 }, isolated(text));
    const parts: SVGElement[] = [];
    if (parent) {
      const top = parent.y + heightOf(parent) + 2;
      // A word hangs straight down from where a daughter would be.
      const bend = isWord(placed) ? `${x} ${Math.min(y, top + 22)}` : "";
      parts.push(
        svg("path", { class: isWord(placed) ? "stem" : "branch", d: `M${parent.x} ${top} ${bend} ${x} ${y}` }),
      );
    }
    if (isWord(placed)) parts.push(word(placed.node.label));
    if (folded) {
      const half = widthOfWords(folded) / 2;
      const d = `M${x} ${y + heightOf(placed) + 2} ${x - half} ${baseline - 2} ${x + half} ${baseline - 2}Z`;
      parts.push(svg("path", { class: "roof", d }), word(folded));
    }
    return parts;
  }

  private phrase(placed: Placed): SVGElement {
    const { node, index, x, y, width, features, folded } = placed;
    const height = heightOf(placed);
    let level = 1;
    for (let above = placed.parent; above; above = above.parent) level++;
    const words = folded ?? placed.children.filter(isWord).map((word) => word.node.label);
    const canFold = Boolean(folded) || placed.children.some((child) => !isWord(child));
    const attributes = {
      class: `node ${this.drawing.classes?.get(index) ?? ""}`,
      transform: `translate(${x} ${y})`,
      role: "treeitem",
      tabindex: index === this.current ? 0 : -1,
      "data-index": index,
      "aria-level": level,
      "aria-expanded": canFold ? !folded : undefined,
    };
    const element = svg(
      "g",
      attributes,
      svg("title", {}, [[node.label, words].flat().join(" "), ...described(node.all ?? {}, "")].join("\n")),
      svg("rect", { x: -width / 2 - 4, y: 0, width: width + 8, height: height + 1, rx: 4 }),
      svg("text", { class: "label", y: 14 }, node.label),
      ...features.map((line, nth) => svg("text", { class: "feature", y: LINE + 11 + nth * SMALL_LINE }, line)),
    );
    element.addEventListener("click", () => this.goToRule(index, false));
    if (canFold) {
      const knob = svg(
        "g",
        { class: "knob", transform: `translate(0 ${height + 7})` },
        svg("title", {}, folded ? "Unfold" : "Fold"),
        svg("circle", { r: 6 }),
        svg("path", { d: folded ? "M-3 0H3M0-3V3" : "M-3 0H3" }),
      );
      knob.addEventListener("click", (event) => {
        event.stopPropagation();
        this.fold(index);
      });
      element.append(knob);
    }
    return element;
  }
}

/** In its own direction. */
const isolated = (text: string): string => (/[^\0-\u058f]/.test(text) ? `\u2068${text}\u2069` : text);

/** All of a node's features, a line for each. */
function described(features: object, path: string): string[] {
  return Object.entries(features).flatMap(([name, value]) => {
    if (value && typeof value === "object" && !Array.isArray(value)) return described(value, `${path}${name}.`);
    return [`${path}${name} = ${Array.isArray(value) ? value.join("|") : value}`];
  });
}
