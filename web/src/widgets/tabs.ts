// An accessible tab list, in which the left and right arrow keys switch tabs.
import { button, html, onKeys, setChildren } from "./dom";

export interface Tab {
  key: string;
  label: string;
}

export class Tabs {
  readonly element: HTMLElement;
  private tabs: Tab[] = [];
  private selectedKey = "";

  constructor(
    name: string,
    private readonly onSelect: (key: string) => unknown,
  ) {
    this.element = html("div", { class: "tabs", role: "tablist", "aria-label": name });
    const move = (offset: number): void => {
      const next = this.tabs.at(
        (this.tabs.findIndex(({ key }) => key === this.selectedKey) + offset) % this.tabs.length,
      );
      if (next) onSelect(next.key);
    };
    onKeys(this.element, { ArrowLeft: () => move(-1), ArrowRight: () => move(1) });
  }

  show(tabs: Tab[], selectedKey: string): void {
    if (JSON.stringify([tabs, selectedKey]) === JSON.stringify([this.tabs, this.selectedKey])) return;
    [this.tabs, this.selectedKey] = [tabs, selectedKey];
    const hadFocus = this.element.contains(document.activeElement);
    const buttons = tabs.map(({ key, label }) => {
      const attributes = { role: "tab", "aria-selected": key === selectedKey, tabindex: key === selectedKey ? 0 : -1 };
      return button(label, () => this.onSelect(key), attributes);
    });
    setChildren(this.element, ...buttons);
    const current = buttons[tabs.findIndex(({ key }) => key === selectedKey)];
    current?.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (hadFocus) current?.focus();
  }
}
