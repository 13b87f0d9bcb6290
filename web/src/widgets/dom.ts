// Helpers that create DOM elements and attach event handlers. Strings are always inserted as text, never as markup.

/** A child of an element. Falsy values are skipped, so a conditional child can be written `condition && child`. */
export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

function isPresent(child: Child): child is Node | string {
  return Boolean(child);
}

export function setChildren(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter(isPresent));
}

function initializeElement<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && (value !== false || name.startsWith("aria-"))) {
      element.setAttribute(name, String(value));
    }
  }
  setChildren(element, ...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return initializeElement(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return initializeElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: Child | Child[], action: () => unknown, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, ...[label].flat());
  element.addEventListener("click", () => action());
  return element;
}

/** Wraps `action` so that calls are ignored while an earlier call is still running. */
function ignoreWhileRunning(action: () => unknown): () => Promise<void> {
  let isBusy = false;
  return async () => {
    if (isBusy) return;
    isBusy = true;
    try {
      await action();
    } finally {
      isBusy = false;
    }
  };
}

/**
 * Creates a button for an action that changes data, and so must run only once for a double click. The event's click
 * count is checked, because by the second click a different button may have been rendered at the same position.
 */
export function actionButton(
  label: Child | Child[],
  action: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, ...[label].flat());
  const guarded = ignoreWhileRunning(action);
  element.addEventListener("click", (event) => event.detail <= 1 && guarded());
  // A key that is held down would repeat the action.
  element.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
  return element;
}

/** Creates a button that shows an icon, with `name` as its tooltip and accessible name. */
export function iconButton(icon: string, name: string, action: () => unknown): HTMLButtonElement {
  return button(icon, action, { class: "icon", title: name, "aria-label": name });
}

export function toolbar(...children: Child[]): HTMLElement {
  return html("div", { class: "bar" }, ...children);
}

/** Replaces the children. If a button had the keyboard focus, the new button with the same index receives it. */
export function setChildrenKeepingFocus(parent: HTMLElement, ...children: Child[]): void {
  const buttons = (): HTMLElement[] => [...parent.querySelectorAll<HTMLElement>("button:enabled")];
  const focusedIndex = buttons().indexOf(document.activeElement as HTMLElement);
  setChildren(parent, ...children);
  if (focusedIndex >= 0) (buttons()[focusedIndex] ?? buttons().at(-1) ?? parent).focus();
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Returns a function that calls `action` once, after `delayMs` has passed without another call. */
export function debounce(delayMs: number, action: () => unknown): () => void {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  };
}

/** Registers an action for each key. Key presses with Ctrl, Alt or Meta are ignored. */
export function onKeys(target: HTMLElement | SVGElement, actions: Record<string, () => unknown>): void {
  (target as HTMLElement).addEventListener("keydown", (event) => {
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}
