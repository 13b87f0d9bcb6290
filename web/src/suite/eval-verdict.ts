// Whether `parsewright eval` would pass on the text as the page has it, and if not, why.

import type { Project } from "../project/project";
import { Latest } from "../protocol/connection";
import { fill, html } from "../widgets/dom";
import { prose } from "../widgets/formatting";
import { messageOf } from "../widgets/notifications";
import type { Outcomes } from "./corpus-results";

export function evalVerdict(project: Project, outcomes: Outcomes): HTMLElement {
  const element = html("div", { class: "eval", role: "status", "aria-busy": true }, "Checking…");
  const latest = new Latest();
  project.on("text", () => {
    latest.next();
    element.ariaBusy = "true";
  });
  let checked: object | undefined;
  outcomes.onChange(async () => {
    if (!outcomes.latest?.isFinal || outcomes.latest === checked) return;
    checked = outcomes.latest;
    let reasons: string[];
    try {
      reasons = await project.ask<string[]>("verdict", {}, latest.next());
    } catch (error) {
      const message = messageOf(error);
      if (!message) return;
      element.className = "eval";
      fill(element, ...prose(`It is not known whether \`eval\` would pass: ${message}`));
      element.ariaBusy = "false";
      return;
    }
    const className = reasons.length > 0 ? "eval fails" : "eval passes";
    const heading = html("b", {}, ...prose(reasons.length > 0 ? "✗ `eval` would fail" : "✓ `eval` would pass"));
    const items = reasons.map((reason) => html("li", {}, ...prose(reason.replace(/^FAILED /, ""))));
    const list = items.length > 0 && html("ul", { tabindex: 0, "aria-label": "Reasons" }, ...items);
    // A screen reader announces the status whenever its content is replaced.
    const text = heading.textContent + (list ? list.textContent : "");
    if (element.textContent !== text) fill(element, heading, list);
    [element.className, element.ariaBusy] = [className, "false"];
  });
  return element;
}
