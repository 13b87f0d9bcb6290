// Where the nodes of some trees go: each over the middle of its daughters, and the words on one line.
import type { DrawnNode } from "../answers";

/** These agree with the style sheet. */
export const [LABEL_SIZE, FEATURE_SIZE] = [15, 13];
const FONTS = { label: `600 ${LABEL_SIZE}px system-ui, sans-serif`, small: `${FEATURE_SIZE}px system-ui, sans-serif` };
export const LINE = 18;
export const SMALL_LINE = 14;
const [GAP, DROP] = [12, 20];
/** In characters. */
const LONGEST_FEATURE = 44;

export interface Placed {
  node: DrawnNode;
  /** Its place in preorder, over all the trees. */
  index: number;
  parent?: Placed;
  children: Placed[];
  features: string[];
  /** The words under it, if it is folded. */
  folded?: string;
  /** Of its own text. */
  width: number;
  /** The middle of its top. */
  x: number;
  y: number;
}

export interface LayoutOptions {
  folded: Set<number>;
  withFeatures: boolean;
  /** The number of characters up to which features share a line. */
  lineLength: number;
  mirrored: boolean;
}

export interface Layout {
  /** In preorder. */
  nodes: Placed[];
  width: number;
  height: number;
  /** The top of the words. */
  baseline: number;
}

export const isWord = ({ node }: Placed): boolean => node.end === 0;
export const heightOf = (placed: Placed): number => LINE + placed.features.length * SMALL_LINE;

const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;

function measure(text: string, font: string): number {
  ruler.font = font;
  return ruler.measureText(text).width;
}

export const widthOfWords = (text: string): number => measure(text, FONTS.label);

function clip(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

/** Short features share a line of up to `lineLength` characters. */
function packed(features: string[], lineLength: number): string[] {
  const lines: string[] = [];
  for (const feature of features) {
    const joined = `${lines.at(-1)}  ${feature}`;
    if (lines.length > 0 && joined.length <= lineLength) lines[lines.length - 1] = joined;
    else lines.push(clip(feature, LONGEST_FEATURE));
  }
  return lines;
}

/** The nodes that are in sight, with their sizes and their family. */
function gather(trees: DrawnNode[][], { folded, withFeatures, lineLength }: LayoutOptions): Placed[] {
  const nodes: Placed[] = [];
  let offset = 0;
  for (const tree of trees) {
    const open: Placed[] = [];
    for (let at = 0; at < tree.length; at++) {
      const node = tree[at] as DrawnNode;
      while (open.length > 0 && (open.at(-1) as Placed).node.end <= at) open.pop();
      const features = withFeatures ? packed(node.features ?? [], lineLength) : [];
      const width = Math.max(widthOfWords(node.label), ...features.map((line) => measure(line, FONTS.small)));
      const placed: Placed = {
        node,
        index: offset + at,
        parent: open.at(-1),
        children: [],
        features,
        width,
        x: 0,
        y: 0,
      };
      placed.parent?.children.push(placed);
      nodes.push(placed);
      if (folded.has(placed.index) && node.end > at + 1) {
        const words = tree.slice(at, node.end).filter((below) => below.end === 0);
        placed.folded = clip(words.map((word) => word.label).join(" "), 36) || "ε";
        at = node.end - 1;
      } else if (node.end > 0) {
        open.push(placed);
      }
    }
    offset += tree.length;
  }
  return nodes;
}

export function layOut(trees: DrawnNode[][], options: LayoutOptions): Layout {
  const nodes = gather(trees, options);
  // From the leaves up: how far each subtree reaches on either side of its root, and where its daughters are from that.
  const reach = new Map<Placed, [left: number, right: number]>();
  const lineUp = (row: Placed[], gap: number): number => {
    let end = -gap;
    for (const placed of row) {
      const [left = 0, right = 0] = reach.get(placed) ?? [];
      placed.x = end + gap + left;
      end = placed.x + right;
    }
    return Math.max(0, end);
  };
  for (const placed of nodes.toReversed()) {
    const width = lineUp(placed.children, GAP);
    const middle = ((placed.children[0]?.x ?? 0) + (placed.children.at(-1)?.x ?? 0)) / 2;
    for (const child of placed.children) child.x -= middle;
    const half = Math.max(placed.width, widthOfWords(placed.folded ?? "")) / 2;
    reach.set(placed, [Math.max(half, middle), Math.max(half, width - middle)]);
  }
  const roots = nodes.filter((placed) => !placed.parent);
  const width = lineUp(roots, 2 * GAP);

  let baseline = 0;
  for (const placed of nodes) {
    const { parent } = placed;
    if (parent) [placed.x, placed.y] = [parent.x + placed.x, parent.y + heightOf(parent) + DROP];
    if (!isWord(placed)) baseline = Math.max(baseline, placed.y + heightOf(placed) + DROP);
  }
  for (const placed of nodes) {
    if (isWord(placed)) placed.y = baseline;
    if (options.mirrored) placed.x = width - placed.x;
  }
  return { nodes, width, height: baseline + LINE, baseline };
}
