// Shows whether `parsewright eval` would pass on the current text, including unsaved edits, and the reasons if not.

import type { Project } from "../project/project";
import { LatestRequest } from "../protocol/connection";
import { html, setChildren } from "../widgets/dom";
import { withInlineCode } from "../widgets/formatting";
import { userMessage } from "../widgets/notifications";
import type { CorpusResults } from "./corpus-results";

export function evalVerdict(project: Project, corpusResults: CorpusResults): HTMLElement {
  const element = html("div", { class: "eval", role: "status", "aria-busy": true }, "Checking…");
  const latestRequest = new LatestRequest();
  project.on("text", () => {
    latestRequest.supersede();
    element.ariaBusy = "true";
  });
  let checkedResults: object | undefined;
  corpusResults.onChange(async () => {
    if (!corpusResults.latest?.isFinal || corpusResults.latest === checkedResults) return;
    checkedResults = corpusResults.latest;
    let reasons: string[];
    try {
      reasons = await project.workbenchRequest<string[]>("verdict", {}, latestRequest.supersede());
    } catch (error) {
      const message = userMessage(error);
      if (!message) return;
      element.className = "eval";
      setChildren(element, ...withInlineCode(`It is not known whether \`eval\` would pass: ${message}`));
      element.ariaBusy = "false";
      return;
    }
    const className = reasons.length > 0 ? "eval fails" : "eval passes";
    const heading = html(
      "b",
      {},
      ...withInlineCode(reasons.length > 0 ? "✗ `eval` would fail" : "✓ `eval` would pass"),
    );
    const items = reasons.map((reason) => html("li", {}, ...withInlineCode(reason.replace(/^FAILED /, ""))));
    const list = items.length > 0 && html("ul", { tabindex: 0, "aria-label": "Reasons" }, ...items);
    // A screen reader announces the status whenever its content is replaced.
    const text = heading.textContent + (list ? list.textContent : "");
    if (element.textContent !== text) setChildren(element, heading, list);
    [element.className, element.ariaBusy] = [className, "false"];
  });
  return element;
}
