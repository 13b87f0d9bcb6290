// The rules that a stepper can apply, as buttons. The server filters the list, because it may be a whole lexicon.
import type { Stepped } from "../answers";
import { button, type Child, html, onKeys, setChildrenKeepingFocus } from "../widgets/dom";
import { formatCount, pluralize } from "../widgets/formatting";

const PAGE_SIZE = 200;
const MAX_RULES_WITHOUT_FILTER = 8;

export class RuleList {
  private readonly filter = html("input", {
    type: "search",
    placeholder: "Filter the rules",
    "aria-label": "Filter the rules",
  });
  private readonly count = html("span", { class: "faint rule-count" });
  private readonly buttons = html("div", { class: "offers" });
  private readonly heading: HTMLElement;
  readonly element: HTMLElement;
  private maxRules = PAGE_SIZE;

  constructor(
    title: string,
    private readonly onSelect: (rule: string) => void,
    private readonly reload: () => void,
  ) {
    this.heading = html("div", { class: "offers rule-heading" }, html("h2", {}, title), this.filter, this.count);
    this.element = html("div", {}, this.heading, this.buttons);
    this.filter.addEventListener("input", () => {
      this.maxRules = PAGE_SIZE;
      reload();
    });
    onKeys(this.filter, { Enter: () => this.buttons.querySelector("button")?.focus() });
  }

  /** The request parameters that select the rules to list. */
  get query(): { filter: string; maxRules: number } {
    return { filter: this.filter.value, maxRules: this.maxRules };
  }

  reset(): void {
    this.filter.value = "";
    this.maxRules = PAGE_SIZE;
  }

  show({ rules, ruleCount, matchCount }: Stepped): void {
    const hasFilter = ruleCount > MAX_RULES_WITHOUT_FILTER || this.filter.value !== "";
    this.heading.hidden = ruleCount === 0;
    this.filter.hidden = this.count.hidden = !hasFilter;
    this.count.textContent = `${matchCount < ruleCount ? `${formatCount(matchCount)} of ` : ""}${pluralize(ruleCount, "rule")}`;
    const showMore = (): void => {
      this.maxRules += PAGE_SIZE;
      this.reload();
    };
    const hiddenCount = matchCount - rules.length;
    setChildrenKeepingFocus(
      this.buttons,
      ...rules.map(([rule, isTried]) =>
        button([...dimFeatures(rule), isTried && " (tried)"], () => this.onSelect(rule), { class: "rule" }),
      ),
      hiddenCount > 0 && button(`Show more (${formatCount(hiddenCount)} left)`, showMore, { class: "link" }),
    );
  }
}

/** Dims the feature brackets of a rule, so that the category names stand out. */
function dimFeatures(rule: string): Child[] {
  const parts = rule.split(/(?<=(?:^| )[^\s'"[]+)(\[\S*\])/);
  return parts.map((part, index) => (index % 2 ? html("span", { class: "faint" }, part) : part));
}
