// Messages at the foot of the page.
import { Outdated } from "../protocol/connection";
import { type Child, html, iconButton } from "./dom";
import { prose } from "./formatting";

const SHOWN_FOR = 6000;

export const notices: HTMLElement = html("aside", {
  class: "notices",
  "aria-label": "Messages",
  "aria-live": "polite",
});

function show(kind: string, message: string, more: Child[]): HTMLElement {
  for (const old of notices.querySelectorAll<HTMLElement>(".notice")) {
    if (old.dataset.message === message || old.classList.contains("done")) old.remove();
  }
  const notice = html("div", { class: `notice ${kind}`, "data-message": message });
  notice.append(
    html("div", {}, html("p", {}, ...prose(message)), ...more),
    iconButton("×", "Dismiss", () => notice.remove()),
  );
  notices.append(notice);
  return notice;
}

/** Takes back those that begin so. */
export function withdraw(beginning: string): void {
  for (const notice of notices.querySelectorAll<HTMLElement>(".notice")) {
    if (notice.dataset.message?.startsWith(beginning)) notice.remove();
  }
}

export function tell(message: string): void {
  const notice = show("done", message, []);
  setTimeout(() => notice.remove(), SHOWN_FOR);
}

/** It stays until it is dismissed. */
export function warn(message: string, ...more: Child[]): HTMLElement {
  return show("trouble", message, more);
}

/** What to tell the user of a failure, if anything. */
export function messageOf(error: unknown): string | null {
  if (error instanceof Outdated) return null;
  return error instanceof Error ? error.message : String(error);
}

window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  const message = messageOf(event.reason);
  if (message) warn(message);
});
