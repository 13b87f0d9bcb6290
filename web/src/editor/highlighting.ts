// Highlights syntax with the language server's semantic tokens, and fades unused rules.
import { type Extension, type Range, StateEffect, type StateEffectType, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, Direction, EditorView, ViewPlugin } from "@codemirror/view";
import type { SemanticTokens } from "vscode-languageserver-types";
import type { FileBuffer } from "../project/buffer";
import { type Connection, LatestRequest } from "../protocol/connection";
import { offsetsToRange, positionToOffset } from "../protocol/positions";

/** Defines a field of decorations that `effect` replaces. Until then, the decorations are mapped through edits. */
function decorationField(effect: StateEffectType<DecorationSet>): StateField<DecorationSet> {
  return StateField.define({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) =>
      effects.find((candidate) => candidate.is(effect))?.value ?? marks.map(changes),
  });
}

const setTokens = StateEffect.define<DecorationSet>();
const setFaded = StateEffect.define<DecorationSet>();
const [tokenDecorations, fadedDecorations] = [decorationField(setTokens), decorationField(setFaded)];

export function setFadedRanges(view: EditorView, spans: { from: number; to: number; message: string }[]): void {
  const marks = spans
    .filter(({ from, to }) => from < to)
    .map(({ from, to, message }) =>
      Decoration.mark({ class: "unused", attributes: { title: message } }).range(from, to),
    );
  view.dispatch({ effects: setFaded.of(Decoration.set(marks, true)) });
}

export function highlighting(server: Connection, legend: string[], buffer: FileBuffer): Extension {
  // Each token is a bidirectional isolate, so that right-to-left words keep their order in a rule.
  const tokenMark = (name: string): Decoration =>
    Decoration.mark({ class: `token ${name}`, bidiIsolate: Direction.LTR });
  const latestRequest = new LatestRequest();

  async function refresh(view: EditorView): Promise<void> {
    const { doc } = view.state;
    const params = {
      textDocument: { uri: buffer.uri },
      range: offsetsToRange(doc, view.viewport.from, view.viewport.to),
    };
    const response = await server.request<SemanticTokens | null>(
      "textDocument/semanticTokens/range",
      params,
      latestRequest.supersede(),
    );
    if (view.state.doc !== doc) return;
    const data = response?.data ?? [];
    const marks: Range<Decoration>[] = [];
    let [line, character] = [0, 0];
    // LSP encodes each token as five integers, with a position that is relative to the previous token.
    for (let index = 0; index < data.length; index += 5) {
      const [deltaLine = 0, deltaStart = 0, length = 0, type = 0, isDefinition] = data.slice(index, index + 5);
      line += deltaLine;
      character = deltaLine ? deltaStart : character + deltaStart;
      const from = positionToOffset(doc, { line, character });
      marks.push(tokenMark(`${legend[type]}${isDefinition ? " defined" : ""}`).range(from, from + length));
    }
    view.dispatch({ effects: setTokens.of(Decoration.set(marks)) });
  }

  return [
    tokenDecorations,
    fadedDecorations,
    EditorView.decorations.from(tokenDecorations),
    EditorView.outerDecorations.from(fadedDecorations),
    EditorView.bidiIsolatedRanges.from(tokenDecorations),
    ViewPlugin.define((view) => {
      // The refresh is deferred until the change has been sent to the server.
      const scheduleRefresh = (): void => queueMicrotask(() => refresh(view));
      scheduleRefresh();
      return { update: (update) => (update.docChanged || update.viewportChanged) && scheduleRefresh() };
    }),
  ];
}
