// An open file: its editor, and how its text differs from the file on the disk.
import { Annotation, ChangeSet, type Extension, Text } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { diffArrays } from "diff";
import type { Content } from "../answers";

/** Marks a change that the page made, so that the change is not recorded as typing. */
export const madeByPage = Annotation.define<true>();

export function textOf(text: string): Text {
  return Text.of(text.split(/\r\n?|\n/));
}

/** Whether there is a file that can be read as text. */
export function isReadable({ revision, error }: Content): boolean {
  return revision !== null && !error;
}

export class Buffer {
  readonly view: EditorView;
  /** Counts the changes, for the language server. */
  version = 0;
  /** The file as it was last read or saved. */
  base: Content;
  private baseText: Text;
  /** Whether the file would be on the disk after a save. An empty file exists, and a deleted file does not. */
  exists: boolean;
  /** What the disk has now, if the file changed while there was unsaved text here. */
  conflict: Content | null = null;

  constructor(
    readonly uri: string,
    readonly name: string,
    content: Content,
    extensions: (buffer: Buffer) => Extension,
  ) {
    [this.base, this.baseText, this.exists] = [content, textOf(content.text), isReadable(content)];
    this.view = new EditorView({ doc: this.baseText, extensions: extensions(this) });
  }

  get doc(): Text {
    return this.view.state.doc;
  }

  get isUnsaved(): boolean {
    return this.exists !== isReadable(this.base) || !this.doc.eq(this.baseText);
  }

  /** Whether a save would leave this content as it is. */
  equals(content: Content): boolean {
    return this.exists === isReadable(content) && this.doc.eq(textOf(content.text));
  }

  /** The change that gives the buffer this text. It covers only the lines that differ, so that the cursor stays. */
  changesTo(text: string): ChangeSet {
    const lines = (doc: Text): string[] => doc.toString().split(/(?<=\n)/);
    const [old, fresh] = [lines(this.doc), lines(textOf(text))];
    // Two texts that differ in more lines than this are treated as wholly different.
    const parts = diffArrays(old, fresh, { maxEditLength: 2000 });
    if (!parts) return ChangeSet.of({ from: 0, to: this.doc.length, insert: fresh.join("") }, this.doc.length);
    let from = 0;
    const changes = parts.flatMap(({ value, added, removed }) => {
      const text = value.join("");
      const change = added ? { from, insert: text } : { from, to: from + text.length };
      if (!added) from += text.length;
      return added || removed ? [change] : [];
    });
    return ChangeSet.of(changes, this.doc.length);
  }

  /** From now on the text is compared with this content, and a save replaces this content. */
  rebase(content: Content): void {
    [this.base, this.baseText, this.conflict] = [content, textOf(content.text), null];
  }
}
