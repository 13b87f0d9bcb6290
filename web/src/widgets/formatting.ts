// Numbers and words as the page shows them.
import type { Marks } from "../answers";
import { type Child, html } from "./dom";

/** A count may be a string, with more digits than a number holds. */
export function figure(count: number | string): string {
  const digits = String(count);
  if (digits === "infinite") return "infinitely many";
  if (!/^\d+$/.test(digits)) return digits;
  if (digits.length > 15) return `${digits[0]}.${digits.slice(1, 3)} × 10^${digits.length - 1}`;
  return Number(digits).toLocaleString("en");
}

export function plural(count: number | string, noun: string): string {
  return `${figure(count)} ${noun}${String(count) === "1" ? "" : "s"}`;
}

export function describeMarks({ demand, isKnownFailure }: Marks): string {
  const names: Record<string, string> = {
    "": "grammatical",
    must: "required to parse",
    "*": "starred",
    "?": "unjudged",
  };
  return (names[demand] ?? `having ${plural(demand, "parse")}`) + (isKnownFailure ? ", with a TODO mark" : "");
}

/** From its natural logarithm, since it may be too small for a number. */
export function probability(logprob: number | null): string {
  if (logprob === null) return "0";
  if (logprob > Math.log(0.001)) return String(Number(Math.exp(logprob).toPrecision(3)));
  const exponent = Math.floor(logprob / Math.LN10);
  const [digits, carry] = Math.exp(logprob - exponent * Math.LN10)
    .toExponential(2)
    .split("e");
  return `${Number(digits)}e${exponent + Number(carry)}`;
}

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufeff]/;

export function isRightToLeft(words: string[]): boolean {
  const lettered = words.filter((word) => /\p{L}/u.test(word));
  return lettered.filter((word) => RIGHT_TO_LEFT.test(word)).length * 2 > lettered.length;
}

/** A message, with what it has in backticks as code. */
export function prose(message: string): Child[] {
  return message.split(/`([^`\n]+)`/).map((part, nth) => (nth % 2 ? html("code", { dir: "auto" }, part) : part));
}

export function wordRow(words: string[], classOf: (position: number) => string): HTMLElement {
  const row = html("p", { class: "words", dir: isRightToLeft(words) ? "rtl" : "ltr" });
  for (const [position, word] of words.entries()) row.append(html("bdi", { class: classOf(position) }, word), " ");
  return row;
}
