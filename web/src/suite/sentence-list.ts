// The sentences under their phenomena. Only the lines in sight are made, so that there may be any number.
import { fill, html, onKeys } from "../widgets/dom";
import { figure } from "../widgets/formatting";
import type { Row } from "./corpus-results";

/** As the style sheet has it, in pixels. */
const HEIGHT = 26;
const SPARE_LINES = 8;
const SIGNS = { good: "✓", bad: "✗", known: "…", neutral: "·" };
const STANDINGS = { good: "passes", bad: "fails", known: "known failure", neutral: "not judged" };

interface Group {
  name: string;
  rows: Row[];
}

type Line = Group | Row;

const isGroup = (line: Line): line is Group => "rows" in line;

export class SentenceList {
  private readonly window = html("div");
  readonly element = html(
    "div",
    { class: "sentences", role: "tree", "aria-label": "Sentences", tabindex: 0 },
    this.window,
  );
  private groups: Group[] = [];
  private lines: Line[] = [];
  private readonly folded = new Set<string>();
  /** A row, or a group's name. */
  private current: Row | string | undefined;
  private keeps: (row: Row) => boolean = () => true;

  constructor(private readonly choose: (row: Row) => unknown) {
    this.element.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.element);
    // Not on a click, which is lost if the lines are made again while the button is down.
    this.element.addEventListener("pointerdown", (event) => {
      const place = (event.target as Element).closest<HTMLElement>("[data-place]")?.dataset.place;
      if (place === undefined) return;
      event.preventDefault();
      this.element.focus();
      this.goTo(Number(place));
      this.fold();
    });
    const page = (): number => Math.floor(this.element.clientHeight / HEIGHT);
    onKeys(this.element, {
      ArrowDown: () => this.goTo(this.place() + 1),
      ArrowUp: () => this.goTo(this.place() - 1),
      PageDown: () => this.goTo(this.place() + page()),
      PageUp: () => this.goTo(this.place() - page()),
      Home: () => this.goTo(0),
      End: () => this.goTo(this.lines.length),
      ArrowLeft: () => this.fold(true),
      ArrowRight: () => this.fold(false),
      Enter: () => this.fold(),
    });
  }

  show(rows: Row[], keeps: (row: Row) => boolean, chosen: Row | undefined): void {
    const groups = new Map<string, Group>();
    for (const row of rows) {
      const name = row.phenomenon ?? row.file.name;
      if (!groups.has(name)) groups.set(name, { name, rows: [] });
      groups.get(name)?.rows.push(row);
    }
    [this.groups, this.keeps] = [[...groups.values()], keeps];
    if (typeof this.current !== "string") this.current = chosen;
    this.layOut();
  }

  scrollTo(row: Row): void {
    this.current = row;
    if (this.folded.delete(row.phenomenon ?? row.file.name)) this.layOut();
    this.element.scrollTop = this.place() * HEIGHT - this.element.clientHeight / 2;
    this.draw();
  }

  private place(): number {
    return this.lines.findIndex((line) => (isGroup(line) ? line.name : line) === this.current);
  }

  private goTo(wanted: number): void {
    const place = Math.max(0, Math.min(wanted, this.lines.length - 1));
    const line = this.lines[place];
    if (!line) return;
    this.current = isGroup(line) ? line.name : line;
    if (!isGroup(line)) this.choose(line);
    this.bringIntoSight(place);
  }

  private bringIntoSight(place: number): void {
    const { scrollTop, clientHeight } = this.element;
    const top = place * HEIGHT;
    if (place >= 0) this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + HEIGHT - clientHeight));
    this.draw();
  }

  private fold(wanted?: boolean): void {
    const name = this.current;
    if (typeof name !== "string") return;
    if (wanted ?? !this.folded.has(name)) this.folded.add(name);
    else this.folded.delete(name);
    this.layOut();
  }

  private layOut(): void {
    this.lines = this.groups.flatMap((group): Line[] => {
      const rows = group.rows.filter(this.keeps);
      if (rows.length === 0) return [];
      return this.folded.has(group.name) ? [group] : [group as Line].concat(rows);
    });
    this.element.hidden = this.lines.length === 0;
    this.window.style.height = `${this.lines.length * HEIGHT}px`;
    this.draw();
  }

  private draw(): void {
    const first = Math.max(0, Math.floor(this.element.scrollTop / HEIGHT) - SPARE_LINES);
    const count = Math.ceil(this.element.clientHeight / HEIGHT) + 2 * SPARE_LINES;
    const current = this.place();
    const elements = this.lines.slice(first, first + count).map((line, nth) => {
      const element = isGroup(line) ? this.heading(line) : sentence(line);
      element.dataset.place = String(first + nth);
      element.ariaSelected = String(first + nth === current);
      if (first + nth === current) element.id = `line-${current}`;
      return element;
    });
    this.window.style.paddingTop = `${first * HEIGHT}px`;
    fill(this.window, ...elements);
    if (elements[current - first]) this.element.setAttribute("aria-activedescendant", `line-${current}`);
    else this.element.removeAttribute("aria-activedescendant");
  }

  private heading({ name, rows }: Group): HTMLElement {
    const judged = rows.filter((row) => row.standing !== "neutral").length;
    const passed = rows.filter((row) => row.standing === "good").length;
    const isBad = rows.some((row) => row.standing === "bad");
    return html(
      "div",
      {
        class: `group ${isBad ? "bad" : "good"}`,
        role: "treeitem",
        "aria-level": 1,
        "aria-expanded": !this.folded.has(name),
      },
      html("span", { class: "text" }, html("bdi", {}, name)),
      html("span", { class: "result" }, `${figure(passed)} of ${figure(judged)}`),
    );
  }
}

function sentence(row: Row): HTMLElement {
  const { standing, demand, change } = row;
  const classes = ["row", standing, change?.kind, row.isPending && "pending"].filter(Boolean).join(" ");
  const isMark = demand === "*" || demand === "?";
  const story = [row.text, `${row.file.name}:${row.line}`, row.fault ?? row.result, change && `It was: ${change.was}`];
  return html(
    "div",
    { class: classes, role: "treeitem", "aria-level": 2, title: story.filter(Boolean).join("\n") },
    html("span", { class: "sign", role: "img", "aria-label": STANDINGS[standing] }, SIGNS[standing]),
    html("span", { class: "text", dir: "auto" }, isMark && html("b", {}, demand), row.text),
    change && html("span", { class: "change" }, change.kind),
    html("span", { class: "result" }, brief(row)),
  );
}

/** The whole of it is in the line's tooltip, and beside the sentence's tree. */
function brief({ result, demand, standing }: Row): string {
  if (result.endsWith("not this tree")) return "not this tree";
  const count = /^([\d,]+) parses?$/.exec(result)?.[1]?.replaceAll(",", "");
  const short = count && count.length > 15 ? figure(count) : result.replace(/:.*/, "");
  return /^\d+$/.test(demand) && standing !== "good" ? `${short}, not ${figure(demand)}` : short;
}
