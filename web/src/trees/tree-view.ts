// Draws parse trees as interactive SVG. The user can collapse a node, or go from a node to its grammar rule.
import type { DrawnNode } from "../answers";
import type { Project } from "../project/project";
import { iconButton, onKeys, setChildren, svg } from "../widgets/dom";
import {
  FEATURE_LINE_HEIGHT,
  FEATURE_SIZE,
  isWord,
  LABEL_SIZE,
  type LayoutNode,
  LINE_HEIGHT,
  labelWidth,
  layOutTrees,
  nodeHeight,
  type TreeLayout,
} from "./tree-layout";
import { Viewport } from "./viewport";

/** No text is drawn smaller than this many pixels, unless the user zooms out. */
const MIN_TEXT_SIZE = 11;
/**
 * The candidate lengths for lines of features. Longer lines make a tree wider and less tall. The length that lets the
 * tree be drawn at the largest scale is used.
 */
const FEATURE_LINE_LENGTHS = [20, 14, 10, 32];

export interface TreeDrawing {
  trees: DrawnNode[][];
  isRightToLeft: boolean;
  /** Extra CSS classes for highlighted nodes, by preorder index. */
  classes?: Map<number, string>;
  /** The node to keep visible if the trees do not fit in the viewport. The default is the first root. */
  anchorIndex?: number;
}

export class TreeView {
  private readonly viewport = new Viewport();
  readonly element = this.viewport.element;
  private readonly featuresButton = iconButton("[ ]", "Show features", () => this.toggleFeatures());
  private drawing: TreeDrawing = { trees: [], isRightToLeft: false };
  private layout: TreeLayout | undefined;
  private readonly collapsed = new Set<number>();
  private showFeatures = true;
  private featureLineLength = 0;
  /** The preorder index of the node that has the keyboard focus, or that receives it when the tree is focused. */
  private focusedIndex = 0;

  constructor(private readonly project: Project) {
    const { svgRoot, toolbar } = this.viewport;
    svgRoot.setAttribute("aria-label", "Tree");
    toolbar.append(this.featuresButton);
    new ResizeObserver(() => this.bestFeatureLineLength() !== this.featureLineLength && this.render()).observe(
      this.element,
    );
    const move = (findTarget: (layoutNode: LayoutNode) => LayoutNode | undefined) => (): void => {
      const focused = this.nodeAt(this.focusedIndex);
      const target = focused && findTarget(focused);
      if (target) this.focus(target);
    };
    const moveToSibling = (offset: number) =>
      move((layoutNode) => this.sibling(layoutNode, this.drawing.isRightToLeft ? -offset : offset));
    onKeys(svgRoot, {
      ArrowUp: move((layoutNode) => layoutNode.parent),
      ArrowDown: move((layoutNode) => layoutNode.children.find((child) => !isWord(child))),
      ArrowLeft: moveToSibling(-1),
      ArrowRight: moveToSibling(1),
      " ": () => this.toggleCollapsed(this.focusedIndex),
      Enter: () => this.goToRule(this.focusedIndex, true),
    });
  }

  show(drawing: TreeDrawing): void {
    const shape = ({ trees }: TreeDrawing): string =>
      trees
        .flat()
        .map((node) => `${node.label} ${node.end}`)
        .join();
    const isNew = shape(drawing) !== shape(this.drawing);
    this.drawing = drawing;
    if (isNew) {
      this.collapsed.clear();
      this.focusedIndex = 0;
    }
    this.render();
    if (isNew) this.viewport.reset();
  }

  private nodeAt(index: number): LayoutNode | undefined {
    return this.layout?.nodes.find((layoutNode) => layoutNode.index === index);
  }

  private sibling(layoutNode: LayoutNode, offset: number): LayoutNode | undefined {
    const siblings = this.layout?.nodes.filter((other) => other.parent === layoutNode.parent && !isWord(other)) ?? [];
    return siblings[siblings.indexOf(layoutNode) + offset];
  }

  private focus(layoutNode: LayoutNode): void {
    this.focusedIndex = layoutNode.index;
    for (const node of this.viewport.content.querySelectorAll<SVGElement>(".node")) {
      node.tabIndex = node.dataset.index === String(layoutNode.index) ? 0 : -1;
      if (node.tabIndex === 0) node.focus({ preventScroll: true });
    }
    this.viewport.panIntoView(layoutNode.x, layoutNode.y);
  }

  private toggleCollapsed(index: number): void {
    if (!this.collapsed.delete(index)) this.collapsed.add(index);
    this.render();
    const layoutNode = this.nodeAt(index);
    if (layoutNode) this.focus(layoutNode);
  }

  private toggleFeatures(): void {
    this.showFeatures = !this.showFeatures;
    this.render();
  }

  private goToRule(index: number, focus: boolean): void {
    const layoutNode = this.nodeAt(index);
    if (layoutNode) this.focus(layoutNode);
    if (layoutNode?.node.rule) this.project.reveal(layoutNode.node.rule, focus);
  }

  private computeLayout(lineLength: number): TreeLayout {
    const { collapsed, showFeatures, drawing } = this;
    return layOutTrees(drawing.trees, {
      collapsed,
      showFeatures,
      featureLineLength: lineLength,
      mirrored: drawing.isRightToLeft,
    });
  }

  private bestFeatureLineLength(): number {
    if (!this.drawing.trees.some((tree) => tree.some((node) => node.features))) return 0;
    const scales = FEATURE_LINE_LENGTHS.map((length) => this.viewport.scaleToFit(this.computeLayout(length)));
    return FEATURE_LINE_LENGTHS[scales.indexOf(Math.max(...scales))] ?? 0;
  }

  private render(): void {
    const { content, svgRoot } = this.viewport;
    const hadFocus = svgRoot.contains(document.activeElement);
    this.featureLineLength = this.bestFeatureLineLength();
    const layout = this.computeLayout(this.featureLineLength);
    this.layout = layout;
    this.featuresButton.hidden = !layout.nodes.some(({ node }) => node.features);
    this.featuresButton.ariaPressed = String(this.showFeatures);
    const phrases = layout.nodes.filter((layoutNode) => !isWord(layoutNode));
    if (!phrases.some(({ index }) => index === this.focusedIndex)) this.focusedIndex = phrases[0]?.index ?? 0;
    svgRoot.setAttribute("role", phrases.length ? "tree" : "img");
    const edgesAndWords = svg("g", { "aria-hidden": true });
    for (const layoutNode of layout.nodes) edgesAndWords.append(...this.renderEdgeAndWords(layoutNode, layout));
    setChildren(content, edgesAndWords);
    for (const layoutNode of phrases) content.append(this.renderPhrase(layoutNode));
    const smallestText = layout.nodes.some(({ featureLines }) => featureLines.length > 0) ? FEATURE_SIZE : LABEL_SIZE;
    const anchor = this.nodeAt(this.drawing.anchorIndex ?? 0) ?? { x: 0, y: 0 };
    const { width, height } = layout;
    this.viewport.resize({ width, height, minScale: MIN_TEXT_SIZE / smallestText, anchor });
    const current = this.nodeAt(this.focusedIndex);
    if (hadFocus && current) this.focus(current);
  }

  /** Draws the edge from a node's parent, and the node's word or the triangle and words of a collapsed node. */
  private renderEdgeAndWords(layoutNode: LayoutNode, { baseline }: TreeLayout): SVGElement[] {
    const { parent, x, y, collapsedText } = layoutNode;
    const className = this.drawing.classes?.get(layoutNode.index) ?? "";
    const word = (text: string): SVGElement =>
      svg("text", { class: `word ${className}`, x, y: baseline + 14 }, bidiIsolate(text));
    const parts: SVGElement[] = [];
    if (parent) {
      const top = parent.y + nodeHeight(parent) + 2;
      // The edge to a word bends at the level of the parent's children, and then goes straight down.
      const bend = isWord(layoutNode) ? `${x} ${Math.min(y, top + 22)}` : "";
      parts.push(
        svg("path", { class: isWord(layoutNode) ? "stem" : "branch", d: `M${parent.x} ${top} ${bend} ${x} ${y}` }),
      );
    }
    if (isWord(layoutNode)) parts.push(word(layoutNode.node.label));
    if (collapsedText) {
      const halfWidth = labelWidth(collapsedText) / 2;
      const d = `M${x} ${y + nodeHeight(layoutNode) + 2} ${x - halfWidth} ${baseline - 2} ${x + halfWidth} ${baseline - 2}Z`;
      parts.push(svg("path", { class: "roof", d }), word(collapsedText));
    }
    return parts;
  }

  private renderPhrase(layoutNode: LayoutNode): SVGElement {
    const { node, index, x, y, width, featureLines, collapsedText } = layoutNode;
    const height = nodeHeight(layoutNode);
    let level = 1;
    for (let ancestor = layoutNode.parent; ancestor; ancestor = ancestor.parent) level++;
    const words = collapsedText ?? layoutNode.children.filter(isWord).map((word) => word.node.label);
    const isCollapsible = Boolean(collapsedText) || layoutNode.children.some((child) => !isWord(child));
    const attributes = {
      class: `node ${this.drawing.classes?.get(index) ?? ""}`,
      transform: `translate(${x} ${y})`,
      role: "treeitem",
      tabindex: index === this.focusedIndex ? 0 : -1,
      "data-index": index,
      "aria-level": level,
      "aria-expanded": isCollapsible ? !collapsedText : undefined,
    };
    const element = svg(
      "g",
      attributes,
      svg("title", {}, [[node.label, words].flat().join(" "), ...describeFeatures(node.all ?? {}, "")].join("\n")),
      svg("rect", { x: -width / 2 - 4, y: 0, width: width + 8, height: height + 1, rx: 4 }),
      svg("text", { class: "label", y: 14 }, node.label),
      ...featureLines.map((line, lineIndex) =>
        svg("text", { class: "feature", y: LINE_HEIGHT + 11 + lineIndex * FEATURE_LINE_HEIGHT }, line),
      ),
    );
    element.addEventListener("click", () => this.goToRule(index, false));
    if (isCollapsible) {
      const toggle = svg(
        "g",
        { class: "knob", transform: `translate(0 ${height + 7})` },
        svg("title", {}, collapsedText ? "Unfold" : "Fold"),
        svg("circle", { r: 6 }),
        svg("path", { d: collapsedText ? "M-3 0H3M0-3V3" : "M-3 0H3" }),
      );
      toggle.addEventListener("click", (event) => {
        event.stopPropagation();
        this.toggleCollapsed(index);
      });
      element.append(toggle);
    }
    return element;
  }
}

/** Wraps text that may be right-to-left in Unicode isolate marks, so that the text keeps its own direction. */
const bidiIsolate = (text: string): string => (/[^\0-\u058f]/.test(text) ? `\u2068${text}\u2069` : text);

/** Flattens a feature structure into one `path = value` line for each feature. */
function describeFeatures(features: object, path: string): string[] {
  return Object.entries(features).flatMap(([name, value]) => {
    if (value && typeof value === "object" && !Array.isArray(value)) return describeFeatures(value, `${path}${name}.`);
    return [`${path}${name} = ${Array.isArray(value) ? value.join("|") : value}`];
  });
}
