// Requests for edits of a test suite. The server plans each edit, so the page needs no knowledge of suite syntax.
import type { Added, Marks, SuiteSentence } from "../answers";
import type { Project } from "../project/project";
import type { SentenceRow } from "./corpus-results";

export function toSuiteSentence({ file, line, text, demand, isKnownFailure }: SentenceRow): SuiteSentence {
  return { uri: file.uri, name: file.name, line, text, marks: { demand, isKnownFailure } };
}

export async function setMarks(project: Project, sentence: SuiteSentence, marks: Marks): Promise<void> {
  await project.requestEdit(`the new judgement of “${sentence.text}”`, "editSuite", {
    kind: "setMarks",
    sentence,
    marks,
  });
}

export async function deleteSentence(project: Project, sentence: SuiteSentence): Promise<void> {
  await project.requestEdit(`deleting “${sentence.text}”`, "editSuite", { kind: "delete", sentence });
}

export function addSentence(project: Project, line: string, phenomenon: string): Promise<Added> {
  return project.requestEdit(`adding “${line}”`, "editSuite", { kind: "add", line, phenomenon });
}
