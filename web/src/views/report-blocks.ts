// The program's reports: headings, lines and tables. A place such as grammar.cfg:12 leads there.
import type { Block } from "../answers";
import type { Project } from "../project/project";
import { lineRange } from "../protocol/positions";
import { button, type Child, html } from "../widgets/dom";
import { prose } from "../widgets/formatting";

function linked(project: Project, text: string): Child[] {
  return text.split(/([^\s()`]+\.\w+:\d+)/).flatMap((part, nth) => {
    const [, name, line] = (nth % 2 && /(.*):(\d+)/.exec(part)) || [];
    const file = project.files.find((listed) => listed.name === name);
    if (!file) return prose(part);
    return button(part, () => project.reveal({ uri: file.uri, range: lineRange(Number(line)) }), { class: "link" });
  });
}

export function blocks(project: Project, page: Block[]): HTMLElement[] {
  const text = (words: string): Child[] => linked(project, words);
  return page.map((block) => {
    if ("heading" in block) return html("h2", {}, ...text(block.heading));
    if ("line" in block) return html("p", {}, ...text(block.line));
    if ("list" in block) return html("ul", {}, ...block.list.map((line) => html("li", {}, ...text(line))));
    if ("verbatim" in block) return html("pre", { tabindex: 0 }, block.verbatim);
    if ("more" in block) return html("p", { class: "faint" }, block.more.rest);
    const { header, right_aligned, rows } = block.table;
    const row = (tag: "th" | "td", cells: string[]): HTMLElement => {
      const cell = (words: string, nth: number): HTMLElement => {
        return html(words ? tag : "td", { class: right_aligned[nth] && "figure" }, ...text(words));
      };
      return html("tr", {}, ...cells.map(cell));
    };
    const head = header.some(Boolean) && html("thead", {}, row("th", header));
    const table = html("table", {}, head, html("tbody", {}, ...rows.map((cells) => row("td", cells))));
    return html("div", { class: "table", tabindex: 0 }, table);
  });
}
