// Accepting a tree: it goes into the treebank, all is saved, and the baseline is renewed, so that `eval` guards it.
import { button, html } from "./dom";
import { tell, warn } from "./notices";
import type { Project } from "./project";
import type { Outcomes } from "./results";
import { addTree } from "./suite-edits";

const MOST_LOSSES = 8;

export async function accept(project: Project, outcomes: Outcomes, words: string[], tree: string): Promise<void> {
  const name = await addTree(project, outcomes.rows, words, tree);
  if (name && (await project.save())) await renewBaseline(project, name, false);
}

async function renewBaseline(project: Project, name: string, despiteLosses: boolean): Promise<void> {
  // It names no open document, since it is about the saved files, and typing must not cancel it.
  const params = { project: project.uri, despiteLosses };
  const losses = await project.server.request<string[]>("parsewright/renewBaseline", params);
  if (losses.length === 0) return tell(`The tree is saved in ${name}, and the baseline guards it.`);
  const notice = warn(
    `The tree is saved in ${name}. The baseline is as it was, since renewing it would give these up:`,
    html("ul", {}, ...losses.slice(0, MOST_LOSSES).map((loss) => html("li", {}, loss))),
    losses.length > MOST_LOSSES && html("p", {}, `and ${losses.length - MOST_LOSSES} more`),
    button("Give them up, and renew it", () => {
      notice.remove();
      return renewBaseline(project, name, true);
    }),
  );
}
