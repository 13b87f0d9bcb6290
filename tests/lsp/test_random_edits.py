"""Tests that after random edits the server's diagnostics match `check`, and that its memory does not grow."""

import os
import random

import psutil
import pytest
from conftest import ROOT, capabilities
from lsprotocol import types as lsp

pytestmark = pytest.mark.asyncio

INSERTIONS = [*"[]()'\"|=,?@/#%\\<> \n\n", "->", " NP ", "[NUM=", "é", "😀", "\r\n", "\nX -> Y\n", "S", "%start ", ""]


def project(name):
    files = [path for path in sorted((ROOT / "corpora" / name).iterdir()) if path.name != "long.txt"]
    texts = {path.name: path.read_text() for path in files}
    main = next(name for name in texts if name.startswith("grammar"))
    return {main: "", **texts, "parsewright.toml": f'grammar = "{main}"\ncorpora = ["suite.txt"]\n'}


def random_edit(editor, rng, name):
    text = editor.text(name)
    # An offset inside a CRLF pair is moved back, because LSP cannot express that position.
    offsets = [rng.randrange(len(text) + 1)]
    offsets.append(min(len(text), offsets[0] + rng.choice([0, 0, 1, 3, 30])))
    start, end = (offset - 1 if text[offset - 1 : offset + 1] == "\r\n" else offset for offset in offsets)
    editor.splice(name, start, end, rng.choice(INSERTIONS))
    return editor.position(name, start)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PARSEWRIGHT_SEEDS", "6"))))
async def test_random_edits_end_with_the_diagnostics_of_check(start, seed):
    rng, files = random.Random(seed), project(["english", "german", "toy", "semantics"][seed % 4])
    editor = await start(files, capabilities(["utf-16", "utf-8", "utf-32"][seed % 3]))
    names = [name for name in files if name.endswith(("cfg", "csv"))]
    for _ in range(6):
        for _ in range(rng.randrange(1, 12)):
            name = rng.choice([*names, "suite.txt"])
            position = random_edit(editor, rng, name)
            # The request raises an exception if the server has an internal error.
            await editor.request(
                rng.choice(["hover", "completion", "definition", "prepareRename"]), name, position=position
            )
        await editor.request("semanticTokens/full", name)
        around = lsp.Range(position, lsp.Position(position.line + 1, 0))
        await editor.request("codeAction", name, range=around, context=lsp.CodeActionContext([]))
        cli_diagnostics = editor.run_cli("check")["diagnostics"]
        expected = sorted(
            (diagnostic["file"], diagnostic["line"] or 1, diagnostic["code"], diagnostic["message"])
            for diagnostic in cli_diagnostics
        )

        def published():
            diagnostics = [(name, diagnostic) for name in names for diagnostic in editor.last_diagnostics(name)]
            return sorted(
                (name, diagnostic.range.start.line + 1, diagnostic.code, diagnostic.message.split("\n")[0])
                for name, diagnostic in diagnostics
            )

        await editor.wait_until(lambda expected=expected: published() == expected)


async def test_memory_does_not_grow_over_a_thousand_edits(start):
    editor = await start(project("english"))
    editor.open("suite.txt")
    server, rng, sizes = psutil.Process(editor.client._server.pid), random.Random(0), []
    text = editor.text("grammar.cfg")
    for index in range(1200):
        editor.splice(
            "grammar.cfg", len(text), len(editor.text("grammar.cfg")), f"N_sg -> 'w{rng.random()}' X{index}\n"
        )
        await editor.diagnostics("grammar.cfg")
        if index % 100 == 99:
            await editor.hints("suite.txt")
            await editor.request("hover", "suite.txt", "the dog ^barks")
            sizes.append(server.memory_info().rss)
    # Leaking one grammar for each edit would take 100 MB.
    assert max(sizes[2:]) < sizes[1] + 5e6
    assert server.num_threads() < 12
