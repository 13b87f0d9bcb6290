// A collapsible section that lists the lines in which another version of a file differs from the editor's text.
import { toDocument } from "../project/buffer";
import { html, setChildren } from "./dom";

const MAX_LINES = 40;

function linesOnlyIn(heading: string, lines: string[], others: string[]): string {
  const otherLines = new Set(others);
  const unique = lines.filter((line) => !otherLines.has(line));
  const ellipsis = unique.length > MAX_LINES ? ["…"] : [];
  return [heading, ...unique.slice(0, MAX_LINES), ...ellipsis].join("\n  ");
}

export function textComparison(
  heading: string,
  otherText: string,
  currentText: () => string | Promise<string>,
): HTMLElement {
  const differences = html("pre", { tabindex: 0 });
  const details = html("details", {}, html("summary", {}, "Compare"), differences);
  details.addEventListener("toggle", async () => {
    const [currentLines, otherLines] = [toDocument(await currentText()).toJSON(), toDocument(otherText).toJSON()];
    setChildren(
      differences,
      `${linesOnlyIn(heading, otherLines, currentLines)}\n${linesOnlyIn("Only here:", currentLines, otherLines)}`,
    );
  });
  return details;
}
