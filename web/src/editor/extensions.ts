// CodeMirror, with the language server's completion, hover, jumps and renaming.
import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import { defaultKeymap } from "@codemirror/commands";
import { lintGutter, nextDiagnostic } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import type { Extension } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  hoverTooltip,
  keymap,
  lineNumbers,
  type Tooltip,
} from "@codemirror/view";
import type * as lsp from "vscode-languageserver-types";
import type { Buffer } from "../project/buffer";
import type { Project } from "../project/project";
import { positionOf, spanOf } from "../protocol/positions";
import { html } from "../widgets/dom";
import { tell } from "../widgets/notifications";
import { highlighting } from "./highlighting";

/** It lets the editor's own style sheet past the content policy. */
const NONCE = document.querySelector("script")?.nonce ?? "";

export function editor(project: Project, legend: string[], buffer: Buffer): Extension {
  function ask<Result>(method: string, offset: number, more: object = {}): Promise<Result | null> {
    const params = { textDocument: { uri: buffer.uri }, position: positionOf(buffer.doc, offset), ...more };
    return project.request(`textDocument/${method}`, params);
  }

  async function complete({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> {
    if (!explicit && !/[\p{L}\p{N}_[=@%/-]/u.test(state.sliceDoc(Math.max(0, pos - 1), pos))) return null;
    const found = await ask<lsp.CompletionList | lsp.CompletionItem[]>("completion", pos).catch(() => null);
    const items = (Array.isArray(found) ? found : found?.items) ?? [];
    const edit = items[0]?.textEdit as lsp.TextEdit | undefined;
    if (!edit) return null;
    // A name that is whole needs no offer, and Enter then ends the line.
    const { from, to } = spanOf(state.doc, edit.range);
    if (!explicit && items.some(({ label }) => label === state.sliceDoc(from, to))) return null;
    const options = items.map(({ label, detail, sortText, textEdit }) => {
      return { label, detail, sortText, apply: textEdit?.newText };
    });
    return { from, to, options };
  }

  async function hover(_: EditorView, pos: number): Promise<Tooltip | null> {
    const found = await ask<lsp.Hover>("hover", pos).catch(() => null);
    if (!found) return null;
    const dom = html("pre", { class: "hover" }, (found.contents as lsp.MarkupContent).value.trimEnd());
    return { pos, create: () => ({ dom }) };
  }

  /** Goes to the first place or, from one of them, to the next. */
  async function jump(method: "definition" | "references", offset: number): Promise<void> {
    const places = (await ask<lsp.Location[]>(method, offset, { context: { includeDeclaration: true } })) ?? [];
    const here = places.findIndex(({ uri, range }) => {
      const { from, to } = spanOf(buffer.doc, range);
      return uri === buffer.uri && from <= offset && offset <= to;
    });
    const next = places[(here + 1) % places.length];
    if (next) await project.reveal(next);
    else tell(`No ${method} found.`);
  }

  async function rename(offset: number): Promise<void> {
    const found = await ask<lsp.Range | { range: lsp.Range }>("prepareRename", offset);
    if (!found) return tell("Only a category, a feature or a template can be renamed.");
    const { from, to } = spanOf(buffer.doc, "range" in found ? found.range : found);
    const newName = prompt(
      "Rename it throughout the grammar (gold trees keep their labels) to:",
      buffer.doc.sliceString(from, to),
    );
    const edit = newName && (await ask<lsp.WorkspaceEdit>("rename", offset, { newName }));
    if (edit) await project.apply("the rename", edit);
  }

  const atCursor = (act: (offset: number) => unknown) => (view: EditorView) => {
    act(view.state.selection.main.head);
    return true;
  };
  return [
    EditorView.cspNonce.of(NONCE),
    EditorView.contentAttributes.of({ "aria-label": buffer.name, tabindex: "0" }),
    EditorView.lineWrapping,
    lineNumbers(),
    lintGutter(),
    drawSelection(),
    highlightActiveLine(),
    highlightSpecialChars(),
    search({ top: true }),
    autocompletion({ override: [complete], icons: false }),
    hoverTooltip(hover, { hideOnChange: true, hoverTime: 500 }),
    highlighting(project.server, legend, buffer),
    keymap.of([
      { key: "F12", run: atCursor((offset) => jump("definition", offset)) },
      { key: "Shift-F12", run: atCursor((offset) => jump("references", offset)) },
      { key: "Tab", run: acceptCompletion },
      { key: "F8", run: nextDiagnostic },
      { key: "F2", run: atCursor(rename) },
      ...defaultKeymap,
      ...searchKeymap,
    ]),
    EditorView.domEventHandlers({
      mousedown(event, view) {
        const offset = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
        if (offset !== null) jump("definition", offset);
        return offset !== null;
      },
    }),
  ];
}
