// Configures CodeMirror, and connects it to the language server for completion, hover, navigation and renaming.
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
import type { FileBuffer } from "../project/buffer";
import type { Project } from "../project/project";
import { offsetToPosition, rangeToOffsets } from "../protocol/positions";
import { html } from "../widgets/dom";
import { showInfo } from "../widgets/notifications";
import { highlighting } from "./highlighting";

/** The nonce that allows CodeMirror's style sheet under the Content Security Policy. */
const CSP_NONCE = document.querySelector("script")?.nonce ?? "";

export function editorExtensions(project: Project, legend: string[], buffer: FileBuffer): Extension {
  function requestAt<Result>(method: string, offset: number, extraParams: object = {}): Promise<Result | null> {
    const params = {
      textDocument: { uri: buffer.uri },
      position: offsetToPosition(buffer.doc, offset),
      ...extraParams,
    };
    return project.request(`textDocument/${method}`, params);
  }

  async function complete({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> {
    if (!explicit && !/[\p{L}\p{N}_[=@%/-]/u.test(state.sliceDoc(Math.max(0, pos - 1), pos))) return null;
    const response = await requestAt<lsp.CompletionList | lsp.CompletionItem[]>("completion", pos).catch(() => null);
    const items = (Array.isArray(response) ? response : response?.items) ?? [];
    const edit = items[0]?.textEdit as lsp.TextEdit | undefined;
    if (!edit) return null;
    // If the name is already complete, no completion is shown, so that Enter starts a new line.
    const { from, to } = rangeToOffsets(state.doc, edit.range);
    if (!explicit && items.some(({ label }) => label === state.sliceDoc(from, to))) return null;
    const options = items.map(({ label, detail, sortText, textEdit }) => {
      return { label, detail, sortText, apply: textEdit?.newText };
    });
    return { from, to, options };
  }

  async function hover(_: EditorView, pos: number): Promise<Tooltip | null> {
    const response = await requestAt<lsp.Hover>("hover", pos).catch(() => null);
    if (!response) return null;
    const dom = html("pre", { class: "hover" }, (response.contents as lsp.MarkupContent).value.trimEnd());
    return { pos, create: () => ({ dom }) };
  }

  /** Goes to the first location or, if the cursor is already at one of the locations, to the next location. */
  async function goToNextLocation(method: "definition" | "references", offset: number): Promise<void> {
    const locations =
      (await requestAt<lsp.Location[]>(method, offset, { context: { includeDeclaration: true } })) ?? [];
    const currentIndex = locations.findIndex(({ uri, range }) => {
      const { from, to } = rangeToOffsets(buffer.doc, range);
      return uri === buffer.uri && from <= offset && offset <= to;
    });
    const next = locations[(currentIndex + 1) % locations.length];
    if (next) await project.reveal(next);
    else showInfo(`No ${method} found.`);
  }

  async function rename(offset: number): Promise<void> {
    const response = await requestAt<lsp.Range | { range: lsp.Range }>("prepareRename", offset);
    if (!response) return showInfo("Only a category, a feature or a template can be renamed.");
    const { from, to } = rangeToOffsets(buffer.doc, "range" in response ? response.range : response);
    const newName = prompt(
      "Rename it throughout the grammar (gold trees keep their labels) to:",
      buffer.doc.sliceString(from, to),
    );
    const edit = newName && (await requestAt<lsp.WorkspaceEdit>("rename", offset, { newName }));
    if (edit) await project.applyWorkspaceEdit("the rename", edit);
  }

  const atCursor = (action: (offset: number) => unknown) => (view: EditorView) => {
    action(view.state.selection.main.head);
    return true;
  };
  return [
    EditorView.cspNonce.of(CSP_NONCE),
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
      { key: "F12", run: atCursor((offset) => goToNextLocation("definition", offset)) },
      { key: "Shift-F12", run: atCursor((offset) => goToNextLocation("references", offset)) },
      { key: "Tab", run: acceptCompletion },
      { key: "F8", run: nextDiagnostic },
      { key: "F2", run: atCursor(rename) },
      ...defaultKeymap,
      ...searchKeymap,
    ]),
    EditorView.domEventHandlers({
      mousedown(event, view) {
        const offset = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
        if (offset !== null) goToNextLocation("definition", offset);
        return offset !== null;
      },
    }),
  ];
}
