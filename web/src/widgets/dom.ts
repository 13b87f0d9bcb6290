// Making elements. Strings always become text, never markup.

export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

function isPresent(child: Child): child is Node | string {
  return Boolean(child);
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter(isPresent));
}

function make<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && (value !== false || name.startsWith("aria-"))) {
      element.setAttribute(name, String(value));
    }
  }
  fill(element, ...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return make(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return make(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: Child | Child[], act: () => unknown, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, ...[label].flat());
  element.addEventListener("click", () => act());
  return element;
}

/** Ignores calls while an earlier call is still at work. */
function oneAtATime(act: () => unknown): () => Promise<void> {
  let isBusy = false;
  return async () => {
    if (isBusy) return;
    isBusy = true;
    try {
      await act();
    } finally {
      isBusy = false;
    }
  };
}

/**
 * A button that changes something, and so must act once for a double click. By the second click the page may have
 * put another such button in the same place, so the click's own count is used.
 */
export function actionButton(
  label: Child | Child[],
  act: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, ...[label].flat());
  const guarded = oneAtATime(act);
  element.addEventListener("click", (event) => event.detail <= 1 && guarded());
  // A key that is held down would repeat the action.
  element.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
  return element;
}

/** A button whose face is a sign. */
export function iconButton(sign: string, name: string, act: () => unknown): HTMLButtonElement {
  return button(sign, act, { class: "icon", title: name, "aria-label": name });
}

export function bar(...children: Child[]): HTMLElement {
  return html("div", { class: "bar" }, ...children);
}

/** Replaces the content, and keeps the keyboard at the same place among its buttons. */
export function refill(parent: HTMLElement, ...children: Child[]): void {
  const buttons = (): HTMLElement[] => [...parent.querySelectorAll<HTMLElement>("button:enabled")];
  const place = buttons().indexOf(document.activeElement as HTMLElement);
  fill(parent, ...children);
  if (place >= 0) (buttons()[place] ?? buttons().at(-1) ?? parent).focus();
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Calls `act` once, when the calls have paused for so many milliseconds. */
export function debounced(pause: number, act: () => unknown): () => void {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, pause);
  };
}

/** Runs the action for a key that was pressed without Ctrl, Alt or Meta. */
export function onKeys(target: HTMLElement | SVGElement, actions: Record<string, () => unknown>): void {
  (target as HTMLElement).addEventListener("keydown", (event) => {
    const act = actions[event.key];
    if (!act || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    act();
  });
}
