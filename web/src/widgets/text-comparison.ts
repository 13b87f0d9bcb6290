// The lines in which another version of a file differs from the text in the editor.
import { textOf } from "../project/buffer";
import { fill, html } from "./dom";

const MAX_LINES = 40;

function linesOnlyIn(heading: string, lines: string[], others: string[]): string {
  const known = new Set(others);
  const own = lines.filter((line) => !known.has(line));
  const rest = own.length > MAX_LINES ? ["…"] : [];
  return [heading, ...own.slice(0, MAX_LINES), ...rest].join("\n  ");
}

export function comparison(heading: string, other: string, current: () => string | Promise<string>): HTMLElement {
  const differences = html("pre", { tabindex: 0 });
  const details = html("details", {}, html("summary", {}, "Compare"), differences);
  details.addEventListener("toggle", async () => {
    const [mine, theirs] = [textOf(await current()).toJSON(), textOf(other).toJSON()];
    fill(differences, `${linesOnlyIn(heading, theirs, mine)}\n${linesOnlyIn("Only here:", mine, theirs)}`);
  });
  return details;
}
