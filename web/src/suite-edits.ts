// Adding sentences and trees to the corpora's text, and changing a sentence's marks.
import type { Buffer } from "./buffer";
import type { Project } from "./project";
import type { Row } from "./results";

const TODO = String.raw`(?:TODO:\s*)?`;
const NUMBER = String.raw`(?:[^\t]*\t\s*|(?:(?:\([\w.′'-]+\)|[\w′'-]+[.)])\s+){1,2})?`;
// The star of `*(the) dog` belongs to the brackets, and the colon of `10:30` to a word.
const MARK = String.raw`(?:(?:True|False|true|false|TRUE|FALSE)\s*:|\d+\s*:(?!\d)|[*?%]+(?![*?%(]))?\s*`;
const PLAIN = new RegExp(String.raw`^\s*(${TODO})()()(${MARK})`, "d");
const NUMBERED = new RegExp(String.raw`^\s*(${TODO})(${NUMBER})(${TODO})(${MARK})`, "d");

export interface Marks {
  /** As a row has it. */
  demand: string;
  isKnownFailure: boolean;
}

function marksIn(line: string, row: Row): RegExpExecArray {
  const plain = PLAIN.exec(line) as RegExpExecArray;
  const [firstWord = ""] = row.text.split(" ");
  const rest = line.slice(plain[0].length).replace(/^\\/, "").normalize();
  return rest.startsWith(firstWord) ? plain : (NUMBERED.exec(line) as RegExpExecArray);
}

export async function marksOf(project: Project, row: Row): Promise<Marks> {
  const { doc } = await project.open(row.file.uri);
  const [, before, , after] = marksIn(doc.line(Math.min(row.line, doc.lines)).text, row);
  return { demand: row.demand, isKnownFailure: Boolean(before || after) };
}

export async function setMarks(project: Project, row: Row, { demand, isKnownFailure }: Marks): Promise<void> {
  const buffer = await project.open(row.file.uri);
  const line = buffer.doc.line(row.line);
  const found = marksIn(line.text, row);
  const [from = 0] = found.indices?.[1] ?? [];
  const mark = demand === "must" ? "True: " : /^\d+$/.test(demand) ? `${demand} : ` : demand;
  // What would be read as a mark, a comment or a heading is kept a word.
  const needsEscape =
    !mark.endsWith(" ") && /^[*?%#[]/.test(line.text.slice(found[0].length)) && /^[*?%#[]/.test(row.text);
  const insert = `${found[2]}${isKnownFailure ? "TODO: " : ""}${mark}${needsEscape ? "\\" : ""}`;
  buffer.change({ from: line.from + from, to: line.from + found[0].length, insert });
}

/** Its gloss and translation go with it, and its number passes to the next letter. */
export async function removeSentence(project: Project, rows: Row[], row: Row): Promise<void> {
  const buffer = await project.open(row.file.uri);
  const { doc } = buffer;
  const next = rows.find((other) => other.file.uri === row.file.uri && other.line > row.line);
  const end = endOfExample(buffer, row.line, next?.line);
  const { from, text } = doc.line(row.line);
  const [, number = ""] = /^(\s*\S*\d\S*\s+)[a-z]+[.)]/.exec(marksIn(text, row)[2] ?? "") ?? [];
  const [indent] = (number && end < doc.lines && /^\s*(?=\(?[a-z]+[.)]\s)/.exec(doc.line(end + 1).text)) || [];
  const to = Math.min(doc.line(end).to + 1 + (indent?.length ?? 0), doc.length);
  buffer.change({ from, to, insert: indent === undefined ? "" : number });
}

/** In a suite of numbered examples, a line with no number might turn all the numbers into words. */
function withNumber({ uri, doc }: Buffer, rows: Row[], text: string): string {
  const own = rows.filter((row) => row.file.uri === uri && row.line <= doc.lines);
  const names = own.map((row) => marksIn(doc.line(row.line).text, row)[2] ?? "");
  if (2 * names.filter(Boolean).length <= own.length) return text;
  const last = names.reduce((most, name) => Math.max(most, Number(/\d+/.exec(name) ?? 0)), 0);
  return `(${last + 1}) ${text}`;
}

/** It goes last under its phenomenon, which is begun if it is new. */
export async function addSentence(
  project: Project,
  rows: Row[],
  typed: string,
  phenomenon: string,
): Promise<{ uri: string; line: number }> {
  const text = /^#|^\[\S.*\]$/.test(typed) ? `\\${typed}` : typed;
  const last = rows.findLast((row) => row.file.isSuite && row.phenomenon === phenomenon);
  if (last) {
    const buffer = await project.open(last.file.uri);
    return { uri: buffer.uri, line: buffer.addLines(withNumber(buffer, rows, text), endOfExample(buffer, last.line)) };
  }
  const buffer = await project.destination("suite");
  const hasHeadings = rows.some((row) => row.file.uri === buffer.uri && row.phenomenon !== null);
  const heading = phenomenon || (hasHeadings ? "added" : "");
  if (heading !== phenomenon) return addSentence(project, rows, typed, heading);
  const gap = buffer.doc.length > 0 ? "\n" : "";
  const above = heading ? `${gap}[${heading}]\n` : "";
  return { uri: buffer.uri, line: buffer.addLines(above + withNumber(buffer, rows, text)) };
}

/** An example's gloss and translation stay with it. */
function endOfExample({ doc }: Buffer, line: number, nextSentence = doc.lines + 1): number {
  for (let end = line + 1; end < Math.min(nextSentence, line + 4); end++) {
    if (/^\s*['"‘“„«`]/.test(doc.line(end).text)) return end;
  }
  return line;
}

/** It takes the place of any tree that the sentence has in the treebank. Gives that file's name, if the user agrees. */
export async function addTree(project: Project, rows: Row[], words: string[], tree: string): Promise<string | null> {
  const buffer = await project.destination("treebank");
  const old = rows.find((row) => row.file.uri === buffer.uri && row.text === words.join(" "));
  const span = old && bracketsFrom(buffer, old.line);
  const isOther = span && buffer.doc.sliceString(span.from, span.to).replace(/\s+/g, " ") !== tree;
  if (isOther && !confirm(`${buffer.name}:${old.line} has another tree for this sentence. Replace it?`)) return null;
  if (span) buffer.change({ ...span, insert: tree });
  else buffer.addLines(tree);
  return buffer.name;
}

/** The tree that begins on a line, unless another shares a line with it. */
function bracketsFrom({ doc }: Buffer, number: number): { from: number; to: number } | undefined {
  const line = doc.line(Math.min(number, doc.lines));
  const rest = doc.sliceString(line.from);
  let depth = 0;
  for (const { 0: bracket, index } of rest.matchAll(/[()]/g)) {
    depth += bracket === "(" ? 1 : -1;
    if (depth > 0) continue;
    const to = line.from + index + 1;
    const isAlone = depth === 0 && !doc.sliceString(to, doc.lineAt(to).to).includes("(");
    return isAlone ? { from: line.from + rest.indexOf("("), to } : undefined;
  }
  return undefined;
}
