"""An editor for the tests, made of pytest-lsp's client. PARSEWRIGHT names the program."""

import asyncio
import json
import os
import re
import subprocess
from pathlib import Path

import pytest_asyncio
from lsprotocol import types as lsp
from pygls.protocol import default_converter
from pytest_lsp import client_capabilities, make_test_lsp_client

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("PARSEWRIGHT", str(ROOT / "target/debug/parsewright"))
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
LINES = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")


def capabilities(encoding="utf-16"):
    able = client_capabilities("neovim@v0.11.0")
    able.general.position_encodings = [encoding]
    able.workspace.did_change_watched_files.dynamic_registration = True
    return able


class Editor:
    """Keeps the texts of its buffers, and counts positions by itself."""

    def __init__(self, folder):
        self.folder, self.texts, self.versions, self.published, self.asked = folder, {}, {}, {}, []
        self.client = make_test_lsp_client()
        features = self.client.protocol.fm.features
        features[lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lambda params: self.published.update({params.uri: params})
        for method in (lsp.CLIENT_REGISTER_CAPABILITY, lsp.WORKSPACE_INLAY_HINT_REFRESH):
            features[method] = lambda params, method=method: self.asked.append(method)
        features[lsp.WORKSPACE_APPLY_EDIT] = lambda params: lsp.ApplyWorkspaceEditResult(self.apply(params.edit))

    async def start(self, able):
        await self.client.start_io(PROGRAM, "lsp")
        result = await self.client.initialize_session(lsp.InitializeParams(able, root_uri=self.folder.as_uri()))
        self.offered = result.capabilities
        self.codec, self.unit = CODECS[self.offered.position_encoding]

    def uri(self, name):
        return (self.folder / name).as_uri()

    def name(self, uri):
        return next(str(path.relative_to(self.folder)) for path in self.folder.rglob("*") if path.as_uri() == uri)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(text.encode())

    def text(self, name):
        return self.texts[name] if name in self.texts else (self.folder / name).read_bytes().decode()

    def open(self, name):
        self.texts[name], self.versions[name] = self.text(name), 1
        item = lsp.TextDocumentItem(self.uri(name), "plaintext", 1, self.texts[name])
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def close(self, name):
        del self.texts[name], self.versions[name]
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.document(name)))

    def document(self, name):
        return lsp.TextDocumentIdentifier(self.uri(name))

    def position(self, name, index):
        *above, last = LINES.split(self.text(name)[:index])
        return lsp.Position(len(above), len(last.encode(self.codec)) // self.unit)

    def index(self, name, position):
        lines = LINES.split(self.text(name))
        before = lines[position.line].encode(self.codec)[: position.character * self.unit].decode(self.codec)
        return len("".join(lines[: position.line])) + len(before)

    def slice(self, name, span):
        return self.text(name)[self.index(name, span.start) : self.index(name, span.end)]

    def at(self, name, marked):
        """The position of the ^ in a piece of the text."""
        return self.position(name, self.text(name).index(marked.replace("^", "")) + marked.index("^"))

    def splice(self, name, start, end, new):
        if name not in self.texts:
            self.open(name)
        span = lsp.Range(self.position(name, start), self.position(name, end))
        self.texts[name] = self.texts[name][:start] + new + self.texts[name][end:]
        self.versions[name] += 1
        document = lsp.VersionedTextDocumentIdentifier(self.versions[name], self.uri(name))
        change = lsp.TextDocumentContentChangePartial(span, new)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def replace(self, name, old, new):
        start = self.text(name).index(old)
        self.splice(name, start, start + len(old), new)

    def apply(self, edit):
        changes = edit.changes or {own.text_document.uri: own.edits for own in edit.document_changes}
        for uri, edits in changes.items():
            name = self.name(uri)
            spans = [(self.index(name, it.range.start), self.index(name, it.range.end), it.new_text) for it in edits]
            for span in sorted(spans, reverse=True):
                self.splice(name, *span)
        return True

    async def until(self, holds):
        for _ in range(4000):
            if holds():
                return
            await asyncio.sleep(0.005)
        raise AssertionError(f"it never came to hold; the diagnostics are {self.published}")

    def told(self, name):
        """What was last published, less the faded rules."""
        last = self.published.get(self.uri(name))
        return [it for it in last.diagnostics if not it.tags] if last else []

    async def diagnostics(self, name):
        uri = self.uri(name)
        await self.until(lambda: uri in self.published and self.published[uri].version == self.versions.get(name))
        return self.told(name)

    async def expect(self, name, *codes):
        await self.diagnostics(name)
        await self.until(lambda: [it.code for it in self.told(name)] == list(codes))

    async def ask(self, method, name, marked=None, **more):
        kind = lsp.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        if marked:
            more["position"] = self.at(name, marked)
        params = kind(text_document=self.document(name), **more)
        return await asyncio.wait_for(self.client.protocol.send_request_async(f"textDocument/{method}", params), 20)

    async def actions(self, name, marked):
        span = lsp.Range(self.at(name, marked), self.at(name, marked))
        found = await self.ask("codeAction", name, range=span, context=lsp.CodeActionContext([]))
        return {action.title: action for action in found}

    async def hints(self, name):
        whole = lsp.Range(lsp.Position(0, 0), self.position(name, len(self.text(name))))
        return [(hint.position.line, hint.label) for hint in await self.ask("inlayHint", name, range=whole)]

    def places(self, locations):
        """Each as its file, its line from 1, and its text."""
        named = [(self.name(it.uri), it.range) for it in locations]
        return sorted((name, span.start.line + 1, self.slice(name, span)) for name, span in named)

    def command(self, *arguments):
        """Saves the buffers, and gives the JSON of the command line."""
        for name, text in self.texts.items():
            self.write(name, text)
        words = [PROGRAM, *arguments, "--format", "json"]
        return json.loads(subprocess.run(words, cwd=self.folder, capture_output=True, check=False).stdout)


@pytest_asyncio.fixture
async def start(tmp_path):
    """Writes files, starts a server, and opens the first file. The folder's name needs escaping in a URI."""
    editors = []

    async def begin(files, able=None):
        editor = Editor(tmp_path / f"grammaire française {len(editors)}")
        for name, text in files.items():
            editor.write(name, text)
        if isinstance(able, dict):
            able = default_converter().structure(able, lsp.ClientCapabilities)
        await editor.start(able or capabilities())
        editors.append(editor)
        editor.open(next(iter(files)))
        return editor

    yield begin
    for editor in editors:
        await editor.client.shutdown_session()
        assert editor.client._server.returncode == 0
        await editor.client.stop()
