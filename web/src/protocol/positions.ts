// Converts between LSP positions (line and character) and CodeMirror offsets. Both count UTF-16 code units.
import type { Text } from "@codemirror/state";
import type { Position, Range } from "vscode-languageserver-types";

export function positionToOffset(doc: Text, { line, character }: Position): number {
  if (line >= doc.lines) return doc.length;
  const { from, to } = doc.line(line + 1);
  return Math.min(from + character, to);
}

export function rangeToOffsets(doc: Text, { start, end }: Range): { from: number; to: number } {
  return { from: positionToOffset(doc, start), to: positionToOffset(doc, end) };
}

export function offsetToPosition(doc: Text, offset: number): Position {
  const line = doc.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

export function offsetsToRange(doc: Text, from: number, to: number): Range {
  return { start: offsetToPosition(doc, from), end: offsetToPosition(doc, to) };
}

/** Returns the range of a whole line. `line` is one-based. */
export function lineRange(line: number): Range {
  return { start: { line: line - 1, character: 0 }, end: { line: line - 1, character: Number.MAX_SAFE_INTEGER } };
}
