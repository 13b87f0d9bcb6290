// What the server's own requests give. Their other side is in src/serve.
import type { Diagnostic, Location, TextEdit, WorkspaceEdit } from "vscode-languageserver-types";

export interface Offered {
  folder: string;
  projects: string[];
  grammars: string[];
  examples: { name: string; about: string }[];
}

export type Opened = { project: { uri: string; name: string } } | { choices: Offered };

export interface NamedFile {
  uri: string;
  name: string;
}

export interface Listed extends NamedFile {
  part: "grammar" | "corpus" | "settings" | "baseline" | "other";
  /** Null if the file is not on the disk. */
  stamp: string | null;
}

export interface Content {
  text: string;
  /** Null if there is no such file. */
  revision: string | null;
  /** Why the file cannot be read as text. */
  error?: string | null;
}

export type Saved =
  { revisions: (string | null)[] } | { changed: string[] } | { needsUtf8: { uri: string; reason: string } };

export interface Draft {
  tab: string;
  /** Only the browser's copies have this. */
  project?: string;
  uri: string;
  time: number;
  text: string;
  /** That of the file that the text was edited from. */
  revision: string | null;
  isRemoved?: boolean;
  isDiscarded?: boolean;
}

export interface Problem extends NamedFile {
  diagnostic: Diagnostic;
}

export interface PlannedEdit<Outcome> {
  files: (NamedFile & { edits: (TextEdit & { oldText: string })[] })[];
  outcome: Outcome;
}

export interface Marks {
  /** `*`, `?`, `must`, a count, or nothing. */
  demand: string;
  isKnownFailure: boolean;
}

export interface SuiteSentence extends NamedFile {
  line: number;
  text: string;
  marks: Marks;
}

export interface Added {
  sentence: SuiteSentence;
  wasThere: boolean;
  /** The marks that were typed, if the suite has the sentence with other marks. */
  newMarks: Marks | null;
}

export interface AcceptOptions {
  allowAmbiguous?: boolean;
  replaceOtherTree?: boolean;
  baseline?: "renewDespiteLosses" | "keep";
}

export type Accepted =
  | { kind: "ready"; treebank: string; matchingParses: string; renewsBaseline: boolean }
  | { kind: "ambiguous"; matchingParses: string }
  | { kind: "hasOtherTree"; treebank: string; line: number }
  | { kind: "losses"; losses: string[] };

export interface Share {
  count: number;
  of: number;
  percent: number | null;
}

export type Standing = "good" | "bad" | "known" | "neutral";

export interface CorpusFile extends NamedFile {
  isSuite: boolean;
}

export interface Results {
  isFinal: boolean;
  /** What has errors, so that nothing was parsed. */
  broken: string | null;
  problems: string[];
  coverage: Share;
  overgeneration: Share;
  files: CorpusFile[];
  rows: [
    file: number,
    line: number,
    phenomenon: string | null,
    text: string,
    demand: string,
    isKnownFailure: boolean,
    /** Null if the sentence has not been parsed. */
    outcome: [result: string, standing: Standing, fault: string | null] | null,
  ][];
}

export type Pointer = { uri: string; line: number; text: string } | { text: string };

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
  parses: string;
  /** What tells it from the readings that have the same categories over the same words. */
  difference: string | null;
  /** The page only sends this back. */
  chosen: object;
}

export interface Choice extends Part {
  readings: Reading[];
  otherParses: string | null;
}

export interface ShownTree {
  /** For a gold tree: whether the grammar licenses it. */
  gold: boolean | null;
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
  marks: Marks;
  /** How the count fails the suite's expectation or the project's limit on parses. */
  fault: string | null;
  trees: number;
  tree: ShownTree | null;
  choiceCount: number;
  choices: Choice[];
  repairs: Repair[];
  page: Block[];
}

/** A move that is identified by its text: match or shift the next word, or apply a rule. */
export type NamedMove = "word" | { rule: string };

export type StepAction = "next" | "parse" | "back" | NamedMove;

export interface Stepped {
  /** A number stands for that many moves that the parser chose. */
  history: (number | NamedMove)[];
  derivation: NamedMove[];
  moveCount: number;
  message: string;
  isRefused: boolean;
  status: "searching" | "parse" | "dead-end" | "exhausted" | "looping";
  announcement: string | null;
  leftRecursion: string | null;
  editNotice: string | null;
  words: string[];
  unknownWords: string[];
  remaining: number;
  openCount: number;
  trees: DrawnNode[][];
  rules: [rule: string, isTried: boolean][];
  ruleCount: number;
  matchCount: number;
  conflict: string | null;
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
  sentences: number;
  planned: number;
  wasStopped: boolean;
}

export interface ReportPhase {
  name: string;
  done: number;
  total: number | null;
}

export type ReportStatus = { running: ReportPhase } | { finished: Report };
