// The types of the server's `parsewright/` messages, under the names that the page uses. The files in
// `generated` come from the Rust types in src/editor/page and frontends/serve.
import type { Location, WorkspaceEdit } from "vscode-languageserver-types";
import type * as editor from "./generated/editor";
import type * as serve from "./generated/serve";

export type {
  AcceptOptions,
  AcceptOutcome as Accepted,
  AmbiguousSpan as Choice,
  Chart,
  ChartCell as Cell,
  ChartEdge as Edge,
  Derivation as Way,
  Fraction as Share,
  Marks,
  Reading,
  Report,
  RuleReference as RuleRef,
  SentenceSpan as Part,
  SentenceStatus as Standing,
  StepAction,
  StepperMove as NamedMove,
} from "./generated/editor";
export type {
  AddedSentence as Added,
  CorpusFile,
  FileContent as Content,
  FileProblem as Problem,
  ListedFile as Listed,
  NamedFile,
  OpenResponse as Opened,
  PlannedEdit,
  ProjectChoices as Offered,
  ReportPhase,
  ReportStatus,
  SaveResponse as Saved,
  SentencePointer as Pointer,
  SuiteSentence,
} from "./generated/serve";

// The engine's results are generic over locations, edits and files. The server uses these types for them.
export type DrawnNode = editor.TreeNode<Location>;
export type ShownTree = editor.DisplayedTree<Location>;
export type Repair = editor.SentenceRepair<WorkspaceEdit>;
export type Explained = editor.SentenceView<Location, WorkspaceEdit>;
export type Stepped = editor.StepperView<Location>;
export type Results = editor.SuiteResults<serve.CorpusFile>;

export type Block = editor.FormattedText[number];

/** The browser's copy of a draft also names its project. */
export type Draft = serve.Draft & { project?: string };
