// Computes the layout of parse trees. Each node is centred above its children, and all words share one baseline.
import type { DrawnNode } from "../answers";

/** The font sizes in pixels, which must match the style sheet. */
export const [LABEL_SIZE, FEATURE_SIZE] = [15, 13];
const FONTS = { label: `600 ${LABEL_SIZE}px system-ui, sans-serif`, small: `${FEATURE_SIZE}px system-ui, sans-serif` };
export const LINE_HEIGHT = 18;
export const FEATURE_LINE_HEIGHT = 14;
const [SIBLING_GAP, LEVEL_GAP] = [12, 20];
/** A feature with more characters than this is truncated. */
const MAX_FEATURE_LENGTH = 44;

export interface LayoutNode {
  node: DrawnNode;
  /** The node's index in preorder, counted across all the trees. */
  index: number;
  parent?: LayoutNode;
  children: LayoutNode[];
  featureLines: string[];
  /** The words below the node, if the node is collapsed. */
  collapsedText?: string;
  /** The width of the node's label and features, excluding its descendants. */
  width: number;
  /** `x` and `y` locate the centre of the node's top edge. */
  x: number;
  y: number;
}

export interface LayoutOptions {
  /** The preorder indices of the collapsed nodes. */
  collapsed: Set<number>;
  showFeatures: boolean;
  /** The maximum number of characters in a line that holds several features. */
  featureLineLength: number;
  mirrored: boolean;
}

export interface TreeLayout {
  /** The visible nodes, in preorder. */
  nodes: LayoutNode[];
  width: number;
  height: number;
  /** The y coordinate of the top of the words. */
  baseline: number;
}

export const isWord = ({ node }: LayoutNode): boolean => node.end === 0;
export const nodeHeight = (layoutNode: LayoutNode): number =>
  LINE_HEIGHT + layoutNode.featureLines.length * FEATURE_LINE_HEIGHT;

const canvasContext = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;

function measureText(text: string, font: string): number {
  canvasContext.font = font;
  return canvasContext.measureText(text).width;
}

export const labelWidth = (text: string): number => measureText(text, FONTS.label);

function truncate(text: string, maxLength: number): string {
  const characters = [...text];
  return characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join("")}…` : text;
}

/** Joins short features into lines of up to `lineLength` characters. */
function wrapFeatures(features: string[], lineLength: number): string[] {
  const lines: string[] = [];
  for (const feature of features) {
    const joined = `${lines.at(-1)}  ${feature}`;
    if (lines.length > 0 && joined.length <= lineLength) lines[lines.length - 1] = joined;
    else lines.push(truncate(feature, MAX_FEATURE_LENGTH));
  }
  return lines;
}

/** Returns the nodes that no collapsed ancestor hides, measured and linked to their parents and children. */
function visibleNodes(
  trees: DrawnNode[][],
  { collapsed, showFeatures, featureLineLength }: LayoutOptions,
): LayoutNode[] {
  const nodes: LayoutNode[] = [];
  let offset = 0;
  for (const tree of trees) {
    const ancestors: LayoutNode[] = [];
    for (let position = 0; position < tree.length; position++) {
      const node = tree[position] as DrawnNode;
      while (ancestors.length > 0 && (ancestors.at(-1) as LayoutNode).node.end <= position) ancestors.pop();
      const featureLines = showFeatures ? wrapFeatures(node.features ?? [], featureLineLength) : [];
      const width = Math.max(labelWidth(node.label), ...featureLines.map((line) => measureText(line, FONTS.small)));
      const layoutNode: LayoutNode = {
        node,
        index: offset + position,
        parent: ancestors.at(-1),
        children: [],
        featureLines,
        width,
        x: 0,
        y: 0,
      };
      layoutNode.parent?.children.push(layoutNode);
      nodes.push(layoutNode);
      if (collapsed.has(layoutNode.index) && node.end > position + 1) {
        const words = tree.slice(position, node.end).filter((descendant) => descendant.end === 0);
        layoutNode.collapsedText = truncate(words.map((word) => word.label).join(" "), 36) || "ε";
        position = node.end - 1;
      } else if (node.end > 0) {
        ancestors.push(layoutNode);
      }
    }
    offset += tree.length;
  }
  return nodes;
}

export function layOutTrees(trees: DrawnNode[][], options: LayoutOptions): TreeLayout {
  const nodes = visibleNodes(trees, options);
  // The bottom-up pass computes how far each subtree extends to the left and right of its root, and the position of
  // each child relative to its parent.
  const extents = new Map<LayoutNode, [left: number, right: number]>();
  const placeSideBySide = (row: LayoutNode[], gap: number): number => {
    let end = -gap;
    for (const layoutNode of row) {
      const [left = 0, right = 0] = extents.get(layoutNode) ?? [];
      layoutNode.x = end + gap + left;
      end = layoutNode.x + right;
    }
    return Math.max(0, end);
  };
  for (const layoutNode of nodes.toReversed()) {
    const width = placeSideBySide(layoutNode.children, SIBLING_GAP);
    const middle = ((layoutNode.children[0]?.x ?? 0) + (layoutNode.children.at(-1)?.x ?? 0)) / 2;
    for (const child of layoutNode.children) child.x -= middle;
    const halfWidth = Math.max(layoutNode.width, labelWidth(layoutNode.collapsedText ?? "")) / 2;
    extents.set(layoutNode, [Math.max(halfWidth, middle), Math.max(halfWidth, width - middle)]);
  }
  const roots = nodes.filter((layoutNode) => !layoutNode.parent);
  const width = placeSideBySide(roots, 2 * SIBLING_GAP);

  // The top-down pass converts the relative positions to absolute coordinates.
  let baseline = 0;
  for (const layoutNode of nodes) {
    const { parent } = layoutNode;
    if (parent) [layoutNode.x, layoutNode.y] = [parent.x + layoutNode.x, parent.y + nodeHeight(parent) + LEVEL_GAP];
    if (!isWord(layoutNode)) baseline = Math.max(baseline, layoutNode.y + nodeHeight(layoutNode) + LEVEL_GAP);
  }
  for (const layoutNode of nodes) {
    if (isWord(layoutNode)) layoutNode.y = baseline;
    if (options.mirrored) layoutNode.x = width - layoutNode.x;
  }
  return { nodes, width, height: baseline + LINE_HEIGHT, baseline };
}
