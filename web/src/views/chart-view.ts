// Shows the parse chart, filled cell by cell from short spans to long spans. For a weighted grammar, each edge has the
// probability of its best tree.
import type { Cell, Chart, Edge, Part, Pointer, Way } from "../answers";
import type { Project } from "../project/project";
import { heightDivider } from "../widgets/dividers";
import { button, type Child, html, setChildren, setChildrenKeepingFocus, toolbar } from "../widgets/dom";
import { formatCount, formatProbability, isRightToLeft } from "../widgets/formatting";
import { Player } from "./player";
import { SentenceRequestView } from "./view";

const MAX_CATEGORIES_PER_CELL = 3;

const displayName = (part: Part): string => (part.category === null ? `‘${part.text}’` : part.category);

/** Lets a line break at spaces, but not at the minus sign of an exponent. */
const breakOnlyAtSpaces = (text: string): Child[] =>
  text.split(/( )/).map((part) => (part === " " ? part : html("span", {}, part)));

export class ChartView extends SentenceRequestView<Chart> {
  private readonly slider = html("input", { type: "range", min: 0, "aria-label": "Cells filled" });
  private readonly grid = html("div", { class: "chart", tabindex: 0, role: "group", "aria-label": "Chart" });
  private readonly details = html("div", {
    class: "details report",
    tabindex: 0,
    role: "group",
    "aria-label": "The cell",
  });
  private readonly player = new Player({
    restart: () => this.fillTo(0),
    back: () => this.fillTo(this.filledCellCount - 1),
    step: () => {
      this.fillTo(this.filledCellCount === this.chart.cells.length ? 1 : this.filledCellCount + 1);
      return this.filledCellCount < this.chart.cells.length;
    },
  });
  private chart: Chart = { words: [], isWeighted: false, cells: [] };
  /** The number of cells to fill. It is infinite, which fills the whole chart, until the user steps back. */
  private requestedCellCount = Number.POSITIVE_INFINITY;
  private selectedCell: Cell | undefined;

  constructor(project: Project) {
    super(project, "chart");
    this.slider.addEventListener("input", () => {
      this.player.pause();
      this.fillTo(this.slider.valueAsNumber);
    });
    setChildren(
      this.body,
      toolbar(...this.player.controls, this.slider),
      this.grid,
      heightDivider(this.details),
      this.details,
    );
  }

  override deactivate(): void {
    this.player.pause();
    super.deactivate();
  }

  private get filledCellCount(): number {
    return Math.min(this.requestedCellCount, this.chart.cells.length);
  }

  protected requestParams(sentence: Pointer): object {
    return { sentence };
  }

  protected resetState(): void {
    this.requestedCellCount = Number.POSITIVE_INFINITY;
    this.player.pause();
  }

  protected render(chart: Chart): void {
    this.chart = chart;
    this.slider.max = String(chart.cells.length);
    this.fillTo(this.requestedCellCount);
  }

  private fillTo(count: number): void {
    this.requestedCellCount = count >= this.chart.cells.length ? Number.POSITIVE_INFINITY : Math.max(0, count);
    this.slider.value = String(this.filledCellCount);
    this.select(this.chart.cells[this.filledCellCount - 1]);
  }

  private select(cell: Cell | undefined): void {
    this.selectedCell = cell;
    this.renderGrid();
    this.grid.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    setChildrenKeepingFocus(
      this.details,
      ...(cell ? this.renderCellDetails(cell) : [html("p", {}, "The chart is empty.")]),
    );
  }

  /** Draws the triangular table. A cell's column is the start of its span, and its row is the length of its span. */
  private renderGrid(): void {
    const { words, cells } = this.chart;
    const bySpan = new Map(cells.slice(0, this.filledCellCount).map((cell) => [`${cell.start} ${cell.end}`, cell]));
    const childSpans = this.selectedCell?.edges[0]?.ways[0]?.daughters.map(({ start, end }) => `${start} ${end}`) ?? [];
    const minLength = cells.some((cell) => cell.start === cell.end) ? 0 : 1;
    const rows: HTMLElement[] = [];
    for (let length = words.length; length >= minLength; length--) {
      const row = html("tr", {}, html("th", { scope: "row", title: "Words in the span" }, String(length)));
      for (let start = 0; start + length <= words.length; start++) {
        const span = `${start} ${start + length}`;
        const cell = bySpan.get(span);
        row.append(html("td", { class: childSpans.includes(span) && "source" }, cell && this.renderCell(cell)));
      }
      rows.push(row);
    }
    const isInSelectedSpan = (position: number): boolean =>
      Boolean(this.selectedCell && this.selectedCell.start <= position && position < this.selectedCell.end);
    const wordHeaders = words.map((word, position) =>
      html("th", { scope: "col", class: isInSelectedSpan(position) && "under" }, html("bdi", {}, word)),
    );
    const footer = html("tfoot", {}, html("tr", {}, html("td"), ...wordHeaders));
    setChildrenKeepingFocus(
      this.grid,
      html("table", { dir: isRightToLeft(words) ? "rtl" : "ltr" }, html("tbody", {}, ...rows), footer),
    );
  }

  private renderCell(cell: Cell): HTMLElement {
    const isFirstOfCategory = (edge: Edge): boolean =>
      cell.edges.find((other) => other.category === edge.category) === edge;
    const lines = cell.edges
      .filter(isFirstOfCategory)
      .slice(0, MAX_CATEGORIES_PER_CELL)
      .map((edge) => {
        const weight = this.chart.isWeighted && html("small", {}, ` ${formatProbability(edge.logprob)}`);
        // The style sheet may truncate a long name, but never the probability.
        const name = html("span", { class: "name" }, displayName(edge));
        return html("span", { class: edge.used ? "used" : "faint", title: displayName(edge) }, name, weight);
      });
    const hiddenCount = cell.count > lines.length && html("small", {}, `+${formatCount(cell.count - lines.length)}`);
    return button([...lines, hiddenCount], () => this.select(cell), {
      "aria-pressed": cell === this.selectedCell,
      dir: "ltr",
    });
  }

  private renderCellDetails({ start, end, count, edges }: Cell): Child[] {
    const text = this.chart.words.slice(start, end).join(" ") || "ε";
    const rows = edges.flatMap((edge) =>
      edge.ways.map((derivation, index) => this.renderDerivation(edge, derivation, index)),
    );
    return [
      html("h2", {}, `${start}–${end}: `, html("bdi", {}, text)),
      html("table", { class: "ways" }, html("tbody", {}, ...rows)),
      count > edges.length && html("p", { class: "faint" }, `and ${formatCount(count - edges.length)} more`),
      html("p", { class: "faint" }, "Bold categories are part of a whole parse."),
    ];
  }

  /** Renders one derivation of an edge: its daughters, its probability and a link to its rule. */
  private renderDerivation(
    edge: Edge,
    { daughters, rule, rule_logprob, logprob, best }: Way,
    index: number,
  ): HTMLElement {
    const daughterLabels = daughters.map((part) =>
      part.category === null ? displayName(part) : `${part.category} ${part.start}–${part.end}`,
    );
    const isTruncated = edge.more_ways && index === edge.ways.length - 1;
    const factors = [rule_logprob, ...daughters.filter((part) => part.category !== null).map((part) => part.logprob)];
    const product = `${factors.length > 1 ? `${factors.map(formatProbability).join(" × ")} = ` : ""}${formatProbability(logprob)}`;
    const ruleLink =
      rule && button(`${rule.file}:${rule.line}`, () => this.project.revealRule(rule), { class: "link" });
    return html(
      "tr",
      {},
      html("td", { class: edge.used && "used" }, index === 0 && `${displayName(edge)}${edge.features ?? ""}`),
      html(
        "td",
        {},
        `← ${daughterLabels.join(" + ") || "ε"}${isTruncated ? ", and other ways" : ""}`,
        this.chart.isWeighted &&
          html("div", { class: best ? "product good" : "product faint" }, ...breakOnlyAtSpaces(product)),
      ),
      html("td", {}, ruleLink),
    );
  }
}
