// Colours from the language server's tokens, and the fading of unused rules.
import { type Extension, type Range, StateEffect, type StateEffectType, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, Direction, EditorView, ViewPlugin } from "@codemirror/view";
import type { SemanticTokens } from "vscode-languageserver-types";
import type { Buffer } from "../project/buffer";
import { type Connection, Latest } from "../protocol/connection";
import { offsetOf, rangeOf } from "../protocol/positions";

/** They move with the text until the next ones come. */
function marksSetBy(effect: StateEffectType<DecorationSet>): StateField<DecorationSet> {
  return StateField.define({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) => effects.find((own) => own.is(effect))?.value ?? marks.map(changes),
  });
}

const setTokens = StateEffect.define<DecorationSet>();
const setFaded = StateEffect.define<DecorationSet>();
const [tokens, faded] = [marksSetBy(setTokens), marksSetBy(setFaded)];

export function fade(view: EditorView, spans: { from: number; to: number; message: string }[]): void {
  const marks = spans
    .filter(({ from, to }) => from < to)
    .map(({ from, to, message }) =>
      Decoration.mark({ class: "unused", attributes: { title: message } }).range(from, to),
    );
  view.dispatch({ effects: setFaded.of(Decoration.set(marks, true)) });
}

export function highlighting(server: Connection, legend: string[], buffer: Buffer): Extension {
  // Each is isolated, so that right-to-left words keep their order in a rule.
  const markOf = (name: string): Decoration => Decoration.mark({ class: `token ${name}`, bidiIsolate: Direction.LTR });
  const latest = new Latest();

  async function refresh(view: EditorView): Promise<void> {
    const { doc } = view.state;
    const params = { textDocument: { uri: buffer.uri }, range: rangeOf(doc, view.viewport.from, view.viewport.to) };
    const found = await server.request<SemanticTokens | null>(
      "textDocument/semanticTokens/range",
      params,
      latest.next(),
    );
    if (view.state.doc !== doc) return;
    const data = found?.data ?? [];
    const marks: Range<Decoration>[] = [];
    let [line, character] = [0, 0];
    for (let at = 0; at < data.length; at += 5) {
      const [down = 0, across = 0, length = 0, type = 0, isDefinition] = data.slice(at, at + 5);
      line += down;
      character = down ? across : character + across;
      const from = offsetOf(doc, { line, character });
      marks.push(markOf(`${legend[type]}${isDefinition ? " defined" : ""}`).range(from, from + length));
    }
    view.dispatch({ effects: setTokens.of(Decoration.set(marks)) });
  }

  return [
    tokens,
    faded,
    EditorView.decorations.from(tokens),
    EditorView.outerDecorations.from(faded),
    EditorView.bidiIsolatedRanges.from(tokens),
    ViewPlugin.define((view) => {
      // By then the server has been told of the text.
      const soon = (): void => queueMicrotask(() => refresh(view));
      soon();
      return { update: (update) => (update.docChanged || update.viewportChanged) && soon() };
    }),
  ];
}
