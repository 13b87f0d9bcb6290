// Shows notifications at the bottom of the page, including a warning for every unhandled promise rejection.
import { StaleRequestError } from "../protocol/connection";
import { type Child, html, iconButton } from "./dom";
import { withInlineCode } from "./formatting";

const INFO_DURATION_MS = 6000;

export const notificationArea: HTMLElement = html("aside", {
  class: "notices",
  "aria-label": "Messages",
  "aria-live": "polite",
});

function showNotification(className: string, message: string, details: Child[]): HTMLElement {
  for (const existing of notificationArea.querySelectorAll<HTMLElement>(".notice")) {
    if (existing.dataset.message === message || existing.classList.contains("done")) existing.remove();
  }
  const notification = html("div", { class: `notice ${className}`, "data-message": message });
  notification.append(
    html("div", {}, html("p", {}, ...withInlineCode(message)), ...details),
    iconButton("×", "Dismiss", () => notification.remove()),
  );
  notificationArea.append(notification);
  return notification;
}

/** Removes the notifications whose message starts with `prefix`. */
export function dismissNotifications(prefix: string): void {
  for (const notification of notificationArea.querySelectorAll<HTMLElement>(".notice")) {
    if (notification.dataset.message?.startsWith(prefix)) notification.remove();
  }
}

/** Shows a message that disappears after a few seconds. */
export function showInfo(message: string): void {
  const notification = showNotification("done", message, []);
  setTimeout(() => notification.remove(), INFO_DURATION_MS);
}

/** Shows a warning that stays until it is dismissed. */
export function showWarning(message: string, ...details: Child[]): HTMLElement {
  return showNotification("trouble", message, details);
}

/** Returns the message to show for an error, or null for a stale request, which the user need not know about. */
export function userMessage(error: unknown): string | null {
  if (error instanceof StaleRequestError) return null;
  return error instanceof Error ? error.message : String(error);
}

window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  const message = userMessage(event.reason);
  if (message) showWarning(message);
});
