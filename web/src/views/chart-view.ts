// The chart, filled cell by cell from short spans to long, with the probability of each edge's best tree.
import type { Cell, Chart, Edge, Part, Pointer, Way } from "../answers";
import type { Project } from "../project/project";
import { heightDivider } from "../widgets/dividers";
import { bar, button, type Child, fill, html, refill } from "../widgets/dom";
import { figure, isRightToLeft, probability } from "../widgets/formatting";
import { Player } from "./player";
import { SentenceBased } from "./view";

const MOST_IN_SIGHT = 3;

const nameOf = (part: Part): string => (part.category === null ? `‘${part.text}’` : part.category);

/** Lets a line break at spaces, but not at the minus sign of an exponent. */
const unbroken = (text: string): Child[] =>
  text.split(/( )/).map((part) => (part === " " ? part : html("span", {}, part)));

export class ChartView extends SentenceBased<Chart> {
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
    back: () => this.fillTo(this.filled - 1),
    step: () => {
      this.fillTo(this.filled === this.chart.cells.length ? 1 : this.filled + 1);
      return this.filled < this.chart.cells.length;
    },
  });
  private chart: Chart = { words: [], isWeighted: false, cells: [] };
  /** How many of the cells. It is whole until the user goes back. */
  private wanted = Number.POSITIVE_INFINITY;
  private chosen: Cell | undefined;

  constructor(project: Project) {
    super(project, "chart");
    this.slider.addEventListener("input", () => {
      this.player.pause();
      this.fillTo(this.slider.valueAsNumber);
    });
    fill(this.body, bar(...this.player.controls, this.slider), this.grid, heightDivider(this.details), this.details);
  }

  override leave(): void {
    this.player.pause();
    super.leave();
  }

  private get filled(): number {
    return Math.min(this.wanted, this.chart.cells.length);
  }

  protected params(sentence: Pointer): object {
    return { sentence };
  }

  protected restart(): void {
    this.wanted = Number.POSITIVE_INFINITY;
    this.player.pause();
  }

  protected draw(chart: Chart): void {
    this.chart = chart;
    this.slider.max = String(chart.cells.length);
    this.fillTo(this.wanted);
  }

  private fillTo(count: number): void {
    this.wanted = count >= this.chart.cells.length ? Number.POSITIVE_INFINITY : Math.max(0, count);
    this.slider.value = String(this.filled);
    this.choose(this.chart.cells[this.filled - 1]);
  }

  private choose(cell: Cell | undefined): void {
    this.chosen = cell;
    this.drawGrid();
    this.grid.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    refill(this.details, ...(cell ? this.explanation(cell) : [html("p", {}, "The chart is empty.")]));
  }

  /** A cell stands over the first of its words, and as high as it is long. */
  private drawGrid(): void {
    const { words, cells } = this.chart;
    const bySpan = new Map(cells.slice(0, this.filled).map((cell) => [`${cell.start} ${cell.end}`, cell]));
    const sources = this.chosen?.edges[0]?.ways[0]?.daughters.map(({ start, end }) => `${start} ${end}`) ?? [];
    const shortest = cells.some((cell) => cell.start === cell.end) ? 0 : 1;
    const rows: HTMLElement[] = [];
    for (let length = words.length; length >= shortest; length--) {
      const row = html("tr", {}, html("th", { scope: "row", title: "Words in the span" }, String(length)));
      for (let start = 0; start + length <= words.length; start++) {
        const span = `${start} ${start + length}`;
        const cell = bySpan.get(span);
        row.append(html("td", { class: sources.includes(span) && "source" }, cell && this.cell(cell)));
      }
      rows.push(row);
    }
    const isUnder = (at: number): boolean => Boolean(this.chosen && this.chosen.start <= at && at < this.chosen.end);
    const heads = words.map((word, at) =>
      html("th", { scope: "col", class: isUnder(at) && "under" }, html("bdi", {}, word)),
    );
    const foot = html("tfoot", {}, html("tr", {}, html("td"), ...heads));
    refill(this.grid, html("table", { dir: isRightToLeft(words) ? "rtl" : "ltr" }, html("tbody", {}, ...rows), foot));
  }

  private cell(cell: Cell): HTMLElement {
    const isFirstOfName = (edge: Edge): boolean => cell.edges.find((it) => it.category === edge.category) === edge;
    const lines = cell.edges
      .filter(isFirstOfName)
      .slice(0, MOST_IN_SIGHT)
      .map((edge) => {
        const weight = this.chart.isWeighted && html("small", {}, ` ${probability(edge.logprob)}`);
        // A long name may be shortened, but the probability never is.
        const name = html("span", { class: "name" }, nameOf(edge));
        return html("span", { class: edge.used ? "used" : "faint", title: nameOf(edge) }, name, weight);
      });
    const more = cell.count > lines.length && html("small", {}, `+${figure(cell.count - lines.length)}`);
    return button([...lines, more], () => this.choose(cell), { "aria-pressed": cell === this.chosen, dir: "ltr" });
  }

  private explanation({ start, end, count, edges }: Cell): Child[] {
    const text = this.chart.words.slice(start, end).join(" ") || "ε";
    const rows = edges.flatMap((edge) => edge.ways.map((way, nth) => this.way(edge, way, nth)));
    return [
      html("h2", {}, `${start}–${end}: `, html("bdi", {}, text)),
      html("table", { class: "ways" }, html("tbody", {}, ...rows)),
      count > edges.length && html("p", { class: "faint" }, `and ${figure(count - edges.length)} more`),
      html("p", { class: "faint" }, "Bold categories are part of a whole parse."),
    ];
  }

  private way(edge: Edge, { daughters, rule, rule_logprob, logprob, best }: Way, nth: number): HTMLElement {
    const parts = daughters.map((part) =>
      part.category === null ? nameOf(part) : `${part.category} ${part.start}–${part.end}`,
    );
    const isCut = edge.more_ways && nth === edge.ways.length - 1;
    const factors = [rule_logprob, ...daughters.filter((part) => part.category !== null).map((part) => part.logprob)];
    const product = `${factors.length > 1 ? `${factors.map(probability).join(" × ")} = ` : ""}${probability(logprob)}`;
    const place = rule && button(`${rule.file}:${rule.line}`, () => this.project.revealRule(rule), { class: "link" });
    return html(
      "tr",
      {},
      html("td", { class: edge.used && "used" }, nth === 0 && `${nameOf(edge)}${edge.features ?? ""}`),
      html(
        "td",
        {},
        `← ${parts.join(" + ") || "ε"}${isCut ? ", and other ways" : ""}`,
        this.chart.isWeighted && html("div", { class: best ? "product good" : "product faint" }, ...unbroken(product)),
      ),
      html("td", {}, place),
    );
  }
}
