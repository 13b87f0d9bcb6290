// Accepts a parse as a gold tree. The server plans the edits of the treebank, the project file and the baseline, or
// responds that the user must confirm something first. No file changes until the user has confirmed.
import type { Accepted, AcceptOptions } from "../answers";
import type { DiskSync } from "../project/disk-sync";
import type { Project } from "../project/project";
import { actionButton, type Child, html } from "../widgets/dom";
import { pluralize } from "../widgets/formatting";
import { dismissNotifications, showInfo, showWarning } from "../widgets/notifications";

const MAX_LISTED_LOSSES = 8;
const NOT_ACCEPTED_MESSAGE = "The tree is not accepted yet";

/** `parse` identifies the tree, with the parameters of the `sentence` request that returned the tree. */
export async function acceptTree(
  project: Project,
  disk: DiskSync,
  parse: object,
  options: AcceptOptions = {},
): Promise<void> {
  dismissNotifications(NOT_ACCEPTED_MESSAGE);
  const outcome = await project.requestEdit<Accepted>("accepting a tree", "accept", { ...parse, options });
  const retryButton = (label: string, extraOptions: AcceptOptions): HTMLElement =>
    actionButton(label, () => acceptTree(project, disk, parse, { ...options, ...extraOptions }));
  const askUser = (reason: string, details: Child[], ...buttons: HTMLElement[]): void => {
    showWarning(`${NOT_ACCEPTED_MESSAGE}. ${reason}`, ...details, html("div", { class: "offers" }, ...buttons));
  };

  if (outcome.kind === "ambiguous") {
    const reason =
      `A gold tree cannot identify this parse: ${pluralize(outcome.matchingParses, "parse")} would match the tree. ` +
      "They differ only in a formula, in a rule, or in a feature that one of them leaves open. " +
      "To guard just this parse, give each of the rules or entries its own value for some feature.";
    askUser(reason, [], retryButton("Accept a tree that matches them all", { allowAmbiguous: true }));
  } else if (outcome.kind === "hasOtherTree") {
    const reason = `${outcome.treebank}:${outcome.line} has another tree for this sentence.`;
    askUser(reason, [], retryButton("Replace that tree", { replaceOtherTree: true }));
  } else if (outcome.kind === "losses") {
    const { losses } = outcome;
    const details = [
      html("ul", {}, ...losses.slice(0, MAX_LISTED_LOSSES).map((loss) => html("li", {}, loss))),
      losses.length > MAX_LISTED_LOSSES && html("p", {}, `and ${losses.length - MAX_LISTED_LOSSES} more`),
    ];
    askUser(
      "Accepting renews the baseline, and `eval` would then stop reporting these losses:",
      details,
      retryButton("Accept the tree and these losses", { baseline: "renewDespiteLosses" }),
      retryButton("Save the tree only", { baseline: "keep" }),
    );
  } else if (await disk.save()) {
    const savedMessage = `The tree is saved in ${outcome.treebank}`;
    if (!outcome.renewsBaseline) {
      showWarning(
        `${savedMessage}, but it is not guarded until the baseline is renewed. To do that, run \`parsewright eval --accept\`.`,
      );
    } else if (outcome.matchingParses === "1") {
      showInfo(`${savedMessage}, and the baseline guards it.`);
    } else {
      showWarning(
        `${savedMessage}. It matches ${pluralize(outcome.matchingParses, "parse")}, so \`eval\` fails only if all are lost.`,
      );
    }
  }
}
