// An open file: its editor, and how its text stands to the disk's.
import { isolateHistory } from "@codemirror/commands";
import { type ChangeSpec, type Extension, Text } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { Content } from "./answers";

export function textOf(text: string): Text {
  return Text.of(text.split(/\r\n?|\n/));
}

export class Buffer {
  readonly view: EditorView;
  /** Counts the changes, for the language server. */
  version = 0;
  /** The file as it was last read or saved. */
  saved: Text;
  revision: string | null;
  /** What the disk has now, if it changed while there was unsaved text here. */
  conflict: Content | null = null;

  constructor(
    readonly uri: string,
    readonly name: string,
    content: Content,
    extensions: (buffer: Buffer) => Extension,
  ) {
    this.saved = textOf(content.text);
    this.revision = content.revision;
    this.view = new EditorView({ doc: this.saved, extensions: extensions(this) });
  }

  get doc(): Text {
    return this.view.state.doc;
  }

  get isUnsaved(): boolean {
    return !this.doc.eq(this.saved);
  }

  /** One step of the undo history. */
  change(changes: ChangeSpec): void {
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  /** Changes only the stretch that differs, so that the cursor stays. */
  replaceText(text: string): void {
    const [old, fresh] = [this.doc.toString(), textOf(text).toString()];
    const shorter = Math.min(old.length, fresh.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === fresh[head]) head++;
    // Whole lines, so that no character is cut in two.
    head = old.slice(0, head).lastIndexOf("\n") + 1;
    while (tail < shorter - head && old.at(-tail - 1) === fresh.at(-tail - 1)) tail++;
    while (tail > 0 && old.at(-tail) !== "\n") tail--;
    if (old !== fresh)
      this.change({ from: head, to: old.length - tail, insert: fresh.slice(head, fresh.length - tail) });
  }

  /** Gives the number of the last new line. Without `after`, they go at the end. */
  addLines(lines: string, after?: number): number {
    const { doc } = this;
    const isAtEnd = after === undefined || after >= doc.lines;
    const from = isAtEnd ? doc.length : doc.line(after + 1).from;
    const insert = `${doc.lineAt(from).from === from ? "" : "\n"}${lines}\n`;
    this.change({ from, insert });
    return this.doc.lineAt(from + insert.length - 1).number;
  }

  /** From now on the text is compared with this content, and a save replaces it. */
  rebase(content: Content): void {
    this.saved = textOf(content.text);
    this.revision = content.revision;
    this.conflict = null;
  }
}
