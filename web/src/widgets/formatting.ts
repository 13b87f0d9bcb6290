// Formats numbers, messages and sentences for display.
import type { Marks } from "../answers";
import { type Child, html } from "./dom";

/** Formats a count. The count may be a string, because it can have more digits than a JavaScript number holds. */
export function formatCount(count: number | string): string {
  const digits = String(count);
  if (digits === "infinite") return "infinitely many";
  if (!/^\d+$/.test(digits)) return digits;
  if (digits.length > 15) return `${digits[0]}.${digits.slice(1, 3)} × 10^${digits.length - 1}`;
  return Number(digits).toLocaleString("en");
}

export function pluralize(count: number | string, noun: string): string {
  return `${formatCount(count)} ${noun}${String(count) === "1" ? "" : "s"}`;
}

export function describeMarks({ demand, isKnownFailure }: Marks): string {
  const names: Record<string, string> = {
    "": "grammatical",
    must: "required to parse",
    "*": "starred",
    "?": "unjudged",
  };
  return (names[demand] ?? `having ${pluralize(demand, "parse")}`) + (isKnownFailure ? ", with a TODO mark" : "");
}

/** Formats a probability from its natural logarithm, because the probability itself may underflow. */
export function formatProbability(logprob: number | null): string {
  if (logprob === null) return "0";
  if (logprob > Math.log(0.001)) return String(Number(Math.exp(logprob).toPrecision(3)));
  const exponent = Math.floor(logprob / Math.LN10);
  const [digits, carry] = Math.exp(logprob - exponent * Math.LN10)
    .toExponential(2)
    .split("e");
  return `${Number(digits)}e${exponent + Number(carry)}`;
}

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufeff]/;

/** Whether most of the words are in a right-to-left script. */
export function isRightToLeft(words: string[]): boolean {
  const wordsWithLetters = words.filter((word) => /\p{L}/u.test(word));
  return wordsWithLetters.filter((word) => RIGHT_TO_LEFT.test(word)).length * 2 > wordsWithLetters.length;
}

/** Converts a message to DOM children, in which text between backticks becomes a `code` element. */
export function withInlineCode(message: string): Child[] {
  return message.split(/`([^`\n]+)`/).map((part, index) => (index % 2 ? html("code", { dir: "auto" }, part) : part));
}

export function renderWords(words: string[], classAt: (position: number) => string): HTMLElement {
  const row = html("p", { class: "words", dir: isRightToLeft(words) ? "rtl" : "ltr" });
  for (const [position, word] of words.entries()) row.append(html("bdi", { class: classAt(position) }, word), " ");
  return row;
}
