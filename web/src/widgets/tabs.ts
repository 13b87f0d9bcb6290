// A row of tabs, which the arrow keys move along.
import { button, fill, html, onKeys } from "./dom";

export interface Tab {
  key: string;
  label: string;
}

export class Tabs {
  readonly element: HTMLElement;
  private tabs: Tab[] = [];
  private chosen = "";

  constructor(
    name: string,
    private readonly choose: (key: string) => unknown,
  ) {
    this.element = html("div", { class: "tabs", role: "tablist", "aria-label": name });
    const move = (by: number): void => {
      const next = this.tabs.at((this.tabs.findIndex(({ key }) => key === this.chosen) + by) % this.tabs.length);
      if (next) choose(next.key);
    };
    onKeys(this.element, { ArrowLeft: () => move(-1), ArrowRight: () => move(1) });
  }

  show(tabs: Tab[], chosen: string): void {
    if (JSON.stringify([tabs, chosen]) === JSON.stringify([this.tabs, this.chosen])) return;
    [this.tabs, this.chosen] = [tabs, chosen];
    const hadFocus = this.element.contains(document.activeElement);
    const buttons = tabs.map(({ key, label }) => {
      const attributes = { role: "tab", "aria-selected": key === chosen, tabindex: key === chosen ? 0 : -1 };
      return button(label, () => this.choose(key), attributes);
    });
    fill(this.element, ...buttons);
    const current = buttons[tabs.findIndex(({ key }) => key === chosen)];
    current?.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (hadFocus) current?.focus();
  }
}
