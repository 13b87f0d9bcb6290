// Accepting a tree. The core plans the change to the treebank, the project file and the baseline, or returns a
// question. Nothing is changed until every question has an answer.
import type { Accepted, AcceptOptions } from "../answers";
import type { Disk } from "../project/disk-sync";
import type { Project } from "../project/project";
import { actionButton, type Child, html } from "../widgets/dom";
import { plural } from "../widgets/formatting";
import { tell, warn, withdraw } from "../widgets/notifications";

const MAX_LOSSES = 8;
const QUESTION = "The tree is not accepted yet";

/** `parse` names the tree, as the request for the sentence did. */
export async function accept(project: Project, disk: Disk, parse: object, options: AcceptOptions = {}): Promise<void> {
  withdraw(QUESTION);
  const outcome = await project.edit<Accepted>("accepting a tree", "accept", { ...parse, options });
  const answer = (label: string, more: AcceptOptions): HTMLElement =>
    actionButton(label, () => accept(project, disk, parse, { ...options, ...more }));
  const ask = (reason: string, details: Child[], ...answers: HTMLElement[]): void => {
    warn(`${QUESTION}. ${reason}`, ...details, html("div", { class: "offers" }, ...answers));
  };

  if (outcome.kind === "ambiguous") {
    const reason =
      `A gold tree cannot identify this parse: ${plural(outcome.matchingParses, "parse")} would match the tree. ` +
      "They differ only in a formula, in a rule, or in a feature that one of them leaves open. " +
      "To guard just this parse, give each of the rules or entries its own value for some feature.";
    ask(reason, [], answer("Accept a tree that matches them all", { allowAmbiguous: true }));
  } else if (outcome.kind === "hasOtherTree") {
    const reason = `${outcome.treebank}:${outcome.line} has another tree for this sentence.`;
    ask(reason, [], answer("Replace that tree", { replaceOtherTree: true }));
  } else if (outcome.kind === "losses") {
    const { losses } = outcome;
    const details = [
      html("ul", {}, ...losses.slice(0, MAX_LOSSES).map((loss) => html("li", {}, loss))),
      losses.length > MAX_LOSSES && html("p", {}, `and ${losses.length - MAX_LOSSES} more`),
    ];
    ask(
      "Accepting renews the baseline, and `eval` would then stop reporting these losses:",
      details,
      answer("Accept the tree and these losses", { baseline: "renewDespiteLosses" }),
      answer("Save the tree only", { baseline: "keep" }),
    );
  } else if (await disk.save()) {
    const saved = `The tree is saved in ${outcome.treebank}`;
    if (!outcome.renewsBaseline) {
      warn(
        `${saved}, but it is not guarded until the baseline is renewed. To do that, run \`parsewright eval --accept\`.`,
      );
    } else if (outcome.matchingParses === "1") {
      tell(`${saved}, and the baseline guards it.`);
    } else {
      warn(`${saved}. It matches ${plural(outcome.matchingParses, "parse")}, so \`eval\` fails only if all are lost.`);
    }
  }
}
