// The edits of a suite that the page can ask the core for. The page itself knows nothing of a suite's syntax.
import type { Added, Marks, SuiteSentence } from "../answers";
import type { Project } from "../project/project";
import type { Row } from "./corpus-results";

export function sentenceOf({ file, line, text, demand, isKnownFailure }: Row): SuiteSentence {
  return { uri: file.uri, name: file.name, line, text, marks: { demand, isKnownFailure } };
}

export async function setMarks(project: Project, sentence: SuiteSentence, marks: Marks): Promise<void> {
  await project.edit(`the new judgement of “${sentence.text}”`, "editSuite", { kind: "setMarks", sentence, marks });
}

export async function deleteSentence(project: Project, sentence: SuiteSentence): Promise<void> {
  await project.edit(`deleting “${sentence.text}”`, "editSuite", { kind: "delete", sentence });
}

export function addSentence(project: Project, line: string, phenomenon: string): Promise<Added> {
  return project.edit(`adding “${line}”`, "editSuite", { kind: "add", line, phenomenon });
}
