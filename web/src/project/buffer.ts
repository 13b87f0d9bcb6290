// An open file, with its editor and the saved content that the editor's text is compared with.
import { Annotation, ChangeSet, type Extension, Text } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { diffArrays } from "diff";
import type { Content } from "../answers";

/** Marks a change that the page's code made, so that the undo history does not record the change as typing. */
export const programmaticChange = Annotation.define<true>();

export function toDocument(text: string): Text {
  return Text.of(text.split(/\r\n?|\n/));
}

/** Whether the file exists and can be read as text. */
export function isReadable({ revision, error }: Content): boolean {
  return revision !== null && !error;
}

export class FileBuffer {
  readonly view: EditorView;
  /** The document version for the language server, which increases with every change. */
  version = 0;
  /** The file as it was last read or saved. */
  savedContent: Content;
  private savedDoc: Text;
  /** Whether the file would be on the disk after a save. An empty file exists, and a deleted file does not. */
  exists: boolean;
  /** The content on the disk, if the file changed there while this buffer had unsaved text. */
  conflict: Content | null = null;

  constructor(
    readonly uri: string,
    readonly name: string,
    content: Content,
    extensions: (buffer: FileBuffer) => Extension,
  ) {
    [this.savedContent, this.savedDoc, this.exists] = [content, toDocument(content.text), isReadable(content)];
    this.view = new EditorView({ doc: this.savedDoc, extensions: extensions(this) });
  }

  get doc(): Text {
    return this.view.state.doc;
  }

  get isUnsaved(): boolean {
    return this.exists !== isReadable(this.savedContent) || !this.doc.eq(this.savedDoc);
  }

  /** Whether the buffer has the same text as `content`, and agrees with `content` on whether the file exists. */
  equals(content: Content): boolean {
    return this.exists === isReadable(content) && this.doc.eq(toDocument(content.text));
  }

  /** Returns the changes that turn the document into `text`. A line diff is used, to preserve the cursor position. */
  changesTo(text: string): ChangeSet {
    const lines = (doc: Text): string[] => doc.toString().split(/(?<=\n)/);
    const [oldLines, newLines] = [lines(this.doc), lines(toDocument(text))];
    // If more lines than this differ, the whole document is replaced.
    const hunks = diffArrays(oldLines, newLines, { maxEditLength: 2000 });
    if (!hunks) return ChangeSet.of({ from: 0, to: this.doc.length, insert: newLines.join("") }, this.doc.length);
    let from = 0;
    const changes = hunks.flatMap(({ value, added, removed }) => {
      const text = value.join("");
      const change = added ? { from, insert: text } : { from, to: from + text.length };
      if (!added) from += text.length;
      return added || removed ? [change] : [];
    });
    return ChangeSet.of(changes, this.doc.length);
  }

  /** Records `content` as the version on the disk that the next save replaces, and clears any conflict. */
  setSavedContent(content: Content): void {
    [this.savedContent, this.savedDoc, this.conflict] = [content, toDocument(content.text), null];
  }
}
