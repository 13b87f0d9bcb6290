"""A simulated editor for the tests, built on the pytest-lsp client. PARSEWRIGHT is the program's path."""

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
LINE_BOUNDARY = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")


def capabilities(encoding="utf-16"):
    client_features = client_capabilities("neovim@v0.11.0")
    client_features.general.position_encodings = [encoding]
    client_features.workspace.did_change_watched_files.dynamic_registration = True
    return client_features


class Editor:
    """Tracks the text of its open files, and converts positions independently of the server."""

    def __init__(self, folder):
        self.folder, self.texts, self.versions, self.published, self.server_requests = folder, {}, {}, {}, []
        self.client = make_test_lsp_client()
        features = self.client.protocol.fm.features
        features[lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lambda params: self.published.update({params.uri: params})
        for method in (lsp.CLIENT_REGISTER_CAPABILITY, lsp.WORKSPACE_INLAY_HINT_REFRESH):
            features[method] = lambda params, method=method: self.server_requests.append(method)
        features[lsp.WORKSPACE_APPLY_EDIT] = lambda params: lsp.ApplyWorkspaceEditResult(self.apply(params.edit))

    async def start(self, client_features):
        await self.client.start_io(PROGRAM, "lsp")
        result = await self.client.initialize_session(
            lsp.InitializeParams(client_features, root_uri=self.folder.as_uri())
        )
        self.server_capabilities = result.capabilities
        self.codec, self.unit = CODECS[self.server_capabilities.position_encoding]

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
        *above, last = LINE_BOUNDARY.split(self.text(name)[:index])
        return lsp.Position(len(above), len(last.encode(self.codec)) // self.unit)

    def index(self, name, position):
        lines = LINE_BOUNDARY.split(self.text(name))
        before = lines[position.line].encode(self.codec)[: position.character * self.unit].decode(self.codec)
        return len("".join(lines[: position.line])) + len(before)

    def slice(self, name, span):
        return self.text(name)[self.index(name, span.start) : self.index(name, span.end)]

    def marked_position(self, name, marked):
        """Finds `marked` in the file, ignoring the `^` in it, and returns the position that the `^` marks."""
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
        changes = edit.changes or {change.text_document.uri: change.edits for change in edit.document_changes}
        for uri, edits in changes.items():
            name = self.name(uri)
            spans = [
                (self.index(name, text_edit.range.start), self.index(name, text_edit.range.end), text_edit.new_text)
                for text_edit in edits
            ]
            for span in sorted(spans, reverse=True):
                self.splice(name, *span)
        return True

    async def wait_until(self, condition):
        for _ in range(4000):
            if condition():
                return
            await asyncio.sleep(0.005)
        raise AssertionError(f"the condition was never met; the diagnostics are {self.published}")

    def last_diagnostics(self, name):
        """Returns the last published diagnostics, except for the tagged hints about unused rules."""
        last = self.published.get(self.uri(name))
        return [diagnostic for diagnostic in last.diagnostics if not diagnostic.tags] if last else []

    async def diagnostics(self, name):
        uri = self.uri(name)
        await self.wait_until(lambda: uri in self.published and self.published[uri].version == self.versions.get(name))
        return self.last_diagnostics(name)

    async def expect_codes(self, name, *codes):
        await self.diagnostics(name)
        await self.wait_until(lambda: [diagnostic.code for diagnostic in self.last_diagnostics(name)] == list(codes))

    async def request(self, method, name, marked=None, **fields):
        params_class = lsp.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        if marked:
            fields["position"] = self.marked_position(name, marked)
        params = params_class(text_document=self.document(name), **fields)
        return await asyncio.wait_for(self.client.protocol.send_request_async(f"textDocument/{method}", params), 20)

    async def actions(self, name, marked):
        span = lsp.Range(self.marked_position(name, marked), self.marked_position(name, marked))
        response = await self.request("codeAction", name, range=span, context=lsp.CodeActionContext([]))
        return {action.title: action for action in response}

    async def hints(self, name):
        whole_file = lsp.Range(lsp.Position(0, 0), self.position(name, len(self.text(name))))
        return [(hint.position.line, hint.label) for hint in await self.request("inlayHint", name, range=whole_file)]

    def describe_locations(self, locations):
        """Returns the file name, the one-based line and the text of each location."""
        named = [(self.name(location.uri), location.range) for location in locations]
        return sorted((name, span.start.line + 1, self.slice(name, span)) for name, span in named)

    def run_cli(self, *arguments):
        """Saves the open files, runs a command, and returns its JSON output."""
        for name, text in self.texts.items():
            self.write(name, text)
        command_line = [PROGRAM, *arguments, "--format", "json"]
        return json.loads(subprocess.run(command_line, cwd=self.folder, capture_output=True, check=False).stdout)


@pytest_asyncio.fixture
async def start(tmp_path):
    """Writes files, starts a server, and opens the first file. The folder's name needs escaping in a URI."""
    editors = []

    async def start_editor(files, client_features=None):
        editor = Editor(tmp_path / f"grammaire française {len(editors)}")
        for name, text in files.items():
            editor.write(name, text)
        if isinstance(client_features, dict):
            client_features = default_converter().structure(client_features, lsp.ClientCapabilities)
        await editor.start(client_features or capabilities())
        editors.append(editor)
        editor.open(next(iter(files)))
        return editor

    yield start_editor
    for editor in editors:
        await editor.client.shutdown_session()
        assert editor.client._server.returncode == 0
        await editor.client.stop()
