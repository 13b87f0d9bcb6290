// Renders the blocks of a server report, such as headings, paragraphs and tables, as HTML.
import type { Block } from "../answers";
import type { Project } from "../project/project";
import { lineRange } from "../protocol/positions";
import { button, type Child, html } from "../widgets/dom";
import { withInlineCode } from "../widgets/formatting";

/** Turns each location in a project file, such as `grammar.cfg:12`, into a link to that line. */
function linkLocations(project: Project, text: string): Child[] {
  return text.split(/([^\s()`]+\.\w+:\d+)/).flatMap((part, index) => {
    const [, name, line] = (index % 2 && /(.*):(\d+)/.exec(part)) || [];
    const file = project.files.find((listed) => listed.name === name);
    if (!file) return withInlineCode(part);
    return button(part, () => project.reveal({ uri: file.uri, range: lineRange(Number(line)) }), { class: "link" });
  });
}

export function renderBlocks(project: Project, page: Block[]): HTMLElement[] {
  const renderText = (content: string): Child[] => linkLocations(project, content);
  return page.map((block) => {
    if ("heading" in block) return html("h2", {}, ...renderText(block.heading));
    if ("line" in block) return html("p", {}, ...renderText(block.line));
    if ("list" in block) return html("ul", {}, ...block.list.map((line) => html("li", {}, ...renderText(line))));
    if ("verbatim" in block) return html("pre", { tabindex: 0 }, block.verbatim);
    if ("more" in block) return html("p", { class: "faint" }, block.more.rest);
    const { header, right_aligned, rows } = block.table;
    const row = (tag: "th" | "td", cells: string[]): HTMLElement => {
      const cell = (content: string, index: number): HTMLElement => {
        return html(content ? tag : "td", { class: right_aligned[index] && "figure" }, ...renderText(content));
      };
      return html("tr", {}, ...cells.map(cell));
    };
    const head = header.some(Boolean) && html("thead", {}, row("th", header));
    const table = html("table", {}, head, html("tbody", {}, ...rows.map((cells) => row("td", cells))));
    return html("div", { class: "table", tabindex: 0 }, table);
  });
}
