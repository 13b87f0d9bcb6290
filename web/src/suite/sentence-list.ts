// The list of sentences, grouped by phenomenon. The list is virtualised: only the visible rows are in the DOM.
import { html, onKeys, setChildren } from "../widgets/dom";
import { formatCount } from "../widgets/formatting";
import type { SentenceRow } from "./corpus-results";

/** The height of a row in pixels, which must match the style sheet. */
const ROW_HEIGHT = 26;
const OVERSCAN_ROWS = 8;
const STATUS_ICONS = { good: "✓", bad: "✗", known: "…", neutral: "·" };
const STATUS_LABELS = { good: "passes", bad: "fails", known: "known failure", neutral: "not judged" };

interface Group {
  name: string;
  rows: SentenceRow[];
}

type ListItem = Group | SentenceRow;

const isGroup = (item: ListItem): item is Group => "rows" in item;

export class SentenceList {
  private readonly content = html("div");
  readonly element = html(
    "div",
    { class: "sentences", role: "tree", "aria-label": "Sentences", tabindex: 0 },
    this.content,
  );
  private groups: Group[] = [];
  private items: ListItem[] = [];
  private readonly collapsedGroups = new Set<string>();
  /** The selected row, or the name of the selected group. */
  private current: SentenceRow | string | undefined;
  private filter: (row: SentenceRow) => boolean = () => true;

  constructor(private readonly onSelect: (row: SentenceRow) => unknown) {
    this.element.addEventListener("scroll", () => this.render());
    new ResizeObserver(() => this.render()).observe(this.element);
    // A `click` event would be lost if the rows were rendered again while the mouse button is down.
    this.element.addEventListener("pointerdown", (event) => {
      const index = (event.target as Element).closest<HTMLElement>("[data-place]")?.dataset.place;
      if (index === undefined) return;
      event.preventDefault();
      this.element.focus();
      this.selectIndex(Number(index));
      this.setCollapsed();
    });
    const rowsPerPage = (): number => Math.floor(this.element.clientHeight / ROW_HEIGHT);
    onKeys(this.element, {
      ArrowDown: () => this.selectIndex(this.currentIndex() + 1),
      ArrowUp: () => this.selectIndex(this.currentIndex() - 1),
      PageDown: () => this.selectIndex(this.currentIndex() + rowsPerPage()),
      PageUp: () => this.selectIndex(this.currentIndex() - rowsPerPage()),
      Home: () => this.selectIndex(0),
      End: () => this.selectIndex(this.items.length),
      ArrowLeft: () => this.setCollapsed(true),
      ArrowRight: () => this.setCollapsed(false),
      Enter: () => this.setCollapsed(),
    });
  }

  show(rows: SentenceRow[], filter: (row: SentenceRow) => boolean, selected: SentenceRow | undefined): void {
    const groups = new Map<string, Group>();
    for (const row of rows) {
      const name = row.phenomenon ?? row.file.name;
      if (!groups.has(name)) groups.set(name, { name, rows: [] });
      groups.get(name)?.rows.push(row);
    }
    [this.groups, this.filter] = [[...groups.values()], filter];
    if (typeof this.current !== "string") this.current = selected;
    this.updateItems();
  }

  scrollTo(row: SentenceRow): void {
    this.current = row;
    if (this.collapsedGroups.delete(row.phenomenon ?? row.file.name)) this.updateItems();
    this.element.scrollTop = this.currentIndex() * ROW_HEIGHT - this.element.clientHeight / 2;
    this.render();
  }

  private currentIndex(): number {
    return this.items.findIndex((item) => (isGroup(item) ? item.name : item) === this.current);
  }

  private selectIndex(requestedIndex: number): void {
    const index = Math.max(0, Math.min(requestedIndex, this.items.length - 1));
    const item = this.items[index];
    if (!item) return;
    this.current = isGroup(item) ? item.name : item;
    if (!isGroup(item)) this.onSelect(item);
    this.scrollIntoView(index);
  }

  private scrollIntoView(index: number): void {
    const { scrollTop, clientHeight } = this.element;
    const top = index * ROW_HEIGHT;
    if (index >= 0) this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
    this.render();
  }

  /** Collapses or expands the selected group. Without an argument, it toggles the group. */
  private setCollapsed(isCollapsed?: boolean): void {
    const name = this.current;
    if (typeof name !== "string") return;
    if (isCollapsed ?? !this.collapsedGroups.has(name)) this.collapsedGroups.add(name);
    else this.collapsedGroups.delete(name);
    this.updateItems();
  }

  private updateItems(): void {
    this.items = this.groups.flatMap((group): ListItem[] => {
      const rows = group.rows.filter(this.filter);
      if (rows.length === 0) return [];
      return this.collapsedGroups.has(group.name) ? [group] : [group as ListItem].concat(rows);
    });
    this.element.hidden = this.items.length === 0;
    this.content.style.height = `${this.items.length * ROW_HEIGHT}px`;
    this.render();
  }

  private render(): void {
    const first = Math.max(0, Math.floor(this.element.scrollTop / ROW_HEIGHT) - OVERSCAN_ROWS);
    const count = Math.ceil(this.element.clientHeight / ROW_HEIGHT) + 2 * OVERSCAN_ROWS;
    const current = this.currentIndex();
    const elements = this.items.slice(first, first + count).map((item, offset) => {
      const element = isGroup(item) ? this.renderGroup(item) : renderSentence(item);
      element.dataset.place = String(first + offset);
      element.ariaSelected = String(first + offset === current);
      if (first + offset === current) element.id = `line-${current}`;
      return element;
    });
    this.content.style.paddingTop = `${first * ROW_HEIGHT}px`;
    setChildren(this.content, ...elements);
    if (elements[current - first]) this.element.setAttribute("aria-activedescendant", `line-${current}`);
    else this.element.removeAttribute("aria-activedescendant");
  }

  private renderGroup({ name, rows }: Group): HTMLElement {
    const judged = rows.filter((row) => row.standing !== "neutral").length;
    const passed = rows.filter((row) => row.standing === "good").length;
    const hasFailure = rows.some((row) => row.standing === "bad");
    return html(
      "div",
      {
        class: `group ${hasFailure ? "bad" : "good"}`,
        role: "treeitem",
        "aria-level": 1,
        "aria-expanded": !this.collapsedGroups.has(name),
      },
      html("span", { class: "text" }, html("bdi", {}, name)),
      html("span", { class: "result" }, `${formatCount(passed)} of ${formatCount(judged)}`),
    );
  }
}

function renderSentence(row: SentenceRow): HTMLElement {
  const { standing, demand, change } = row;
  const classes = ["row", standing, change?.kind, row.isPending && "pending"].filter(Boolean).join(" ");
  const isMark = demand === "*" || demand === "?";
  const tooltipLines = [
    row.text,
    `${row.file.name}:${row.line}`,
    row.fault ?? row.result,
    change && `It was: ${change.was}`,
  ];
  return html(
    "div",
    { class: classes, role: "treeitem", "aria-level": 2, title: tooltipLines.filter(Boolean).join("\n") },
    html("span", { class: "sign", role: "img", "aria-label": STATUS_LABELS[standing] }, STATUS_ICONS[standing]),
    html("span", { class: "text", dir: "auto" }, isMark && html("b", {}, demand), row.text),
    change && html("span", { class: "change" }, change.kind),
    html("span", { class: "result" }, shortResult(row)),
  );
}

/** Abbreviates a result. The full text is in the row's tooltip and in the sentence view. */
function shortResult({ result, demand, standing }: SentenceRow): string {
  if (result.endsWith("not this tree")) return "not this tree";
  const count = /^([\d,]+) parses?$/.exec(result)?.[1]?.replaceAll(",", "");
  const short = count && count.length > 15 ? formatCount(count) : result.replace(/:.*/, "");
  return /^\d+$/.test(demand) && standing !== "good" ? `${short}, not ${formatCount(demand)}` : short;
}
