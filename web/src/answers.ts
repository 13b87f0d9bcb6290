// What the server's own requests give. Their other side is in src/serve.
import type { Location, WorkspaceEdit } from "vscode-languageserver-types";

export interface Offered {
  folder: string;
  projects: string[];
  grammars: string[];
  examples: { name: string; about: string }[];
}

export type Opened = { project: { uri: string; name: string } } | { choices: Offered };

export interface Listed {
  uri: string;
  name: string;
  part: "grammar" | "corpus" | "settings" | "baseline" | "other";
  stamp: string;
}

export interface Content {
  text: string;
  /** Null if there is no such file. */
  revision: string | null;
}

export interface Destination {
  uri: string;
  name: string;
  edit: WorkspaceEdit | null;
}

export interface Share {
  count: number;
  of: number;
  percent: number | null;
}

export type Standing = "good" | "bad" | "known" | "neutral";

export interface CorpusFile {
  uri: string;
  name: string;
  isSuite: boolean;
}

export interface Results {
  isFinal: boolean;
  /** What has errors, so that nothing was parsed. */
  broken: string | null;
  problems: string[];
  planned: number;
  coverage: Share;
  overgeneration: Share;
  files: CorpusFile[];
  rows: [
    file: number,
    line: number,
    phenomenon: string | null,
    text: string,
    demand: string,
    result: string,
    standing: Standing,
    fault: string | null,
  ][];
}

export type Pointer = { uri: string; line: number } | { text: string };

export type Block =
  | { heading: string }
  | { line: string }
  | { list: string[] }
  | { table: { header: string[]; right_aligned: boolean[]; rows: string[][] } }
  | { verbatim: string }
  | { more: { rest: string } };

/** One of a list in preorder. */
export interface DrawnNode {
  label: string;
  /** The place just past its last descendant. For a word it is 0. */
  end: number;
  features?: string[];
  all?: Record<string, unknown>;
  rule?: Location;
}

export interface Part {
  category: string | null;
  features?: string;
  start: number;
  end: number;
  text: string;
}

export interface RuleRef {
  rule: string;
  file: string;
  line: number;
}

export interface Reading {
  daughters: Part[];
  rule: RuleRef | null;
  parses: string;
  narrow: string | null;
  narrowed_parses: string | null;
}

export interface Choice extends Part {
  parses: string;
  readings: Reading[];
  other_parses: string | null;
}

export interface ShownTree {
  isGold: boolean;
  nodes: DrawnNode[];
  meanings: string[];
  logprob: number | null;
  penn: string;
  svg: string;
  latex: string;
}

export interface Repair {
  title: string;
  edit: WorkspaceEdit | null;
  sentence: string | null;
}

export interface Explained {
  words: string[];
  blamed: number[];
  count: string;
  starred: boolean;
  trees: number;
  tree: ShownTree | null;
  choices: { choice_count: number; choices: Choice[] };
  repairs: Repair[];
  page: Block[];
}

export type Move = "next" | "parse" | "word" | { rule: number };

export interface Stepped {
  made: number;
  message: string;
  words: string[];
  remaining: number;
  trees: DrawnNode[][];
  rules: [rule: string, isTried: boolean][];
  ruleCount: number;
  conflict: string | null;
  complete: boolean;
  parses: number;
}

export interface Way {
  daughters: (Part & { logprob: number })[];
  rule: RuleRef | null;
  rule_logprob: number;
  logprob: number;
  best: boolean;
}

export interface Edge extends Part {
  logprob: number;
  used: boolean;
  ways: Way[];
  more_ways: boolean;
}

export interface Cell {
  start: number;
  end: number;
  count: number;
  edges: Edge[];
}

export interface Chart {
  words: string[];
  isWeighted: boolean;
  cells: Cell[];
}

export interface Report {
  page: Block[];
  plots: [name: string, svg: string][];
}
