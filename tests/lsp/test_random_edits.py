"""Whatever is typed, the server ends where `check` does, and keeps nothing of what went before."""

import os
import random

import psutil
import pytest
from conftest import ROOT, capabilities
from lsprotocol import types as lsp

pytestmark = pytest.mark.asyncio

PIECES = [*"[]()'\"|=,?@/#%\\<> \n\n", "->", " NP ", "[NUM=", "é", "😀", "\r\n", "\nX -> Y\n", "S", "%start ", ""]


def project(name):
    files = [path for path in sorted((ROOT / "corpora" / name).iterdir()) if path.name != "long.txt"]
    texts = {path.name: path.read_text() for path in files}
    main = next(name for name in texts if name.startswith("grammar"))
    return {main: "", **texts, "parsewright.toml": f'grammar = "{main}"\ncorpora = ["suite.txt"]\n'}


def edit(editor, rng, name):
    text = editor.text(name)
    # No position lies inside a line end.
    places = [rng.randrange(len(text) + 1)]
    places.append(min(len(text), places[0] + rng.choice([0, 0, 1, 3, 30])))
    start, end = (at - 1 if text[at - 1 : at + 1] == "\r\n" else at for at in places)
    editor.splice(name, start, end, rng.choice(PIECES))
    return editor.position(name, start)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PARSEWRIGHT_SEEDS", "6"))))
async def test_random_edits_end_with_the_diagnostics_of_check(start, seed):
    rng, files = random.Random(seed), project(["english", "german", "toy", "semantics"][seed % 4])
    editor = await start(files, capabilities(["utf-16", "utf-8", "utf-32"][seed % 3]))
    names = [name for name in files if name.endswith(("cfg", "csv"))]
    for _ in range(6):
        for _ in range(rng.randrange(1, 12)):
            name = rng.choice([*names, "suite.txt"])
            position = edit(editor, rng, name)
            # Any of these raises if the server meets a fault.
            await editor.ask(
                rng.choice(["hover", "completion", "definition", "prepareRename"]), name, position=position
            )
        await editor.ask("semanticTokens/full", name)
        around = lsp.Range(position, lsp.Position(position.line + 1, 0))
        await editor.ask("codeAction", name, range=around, context=lsp.CodeActionContext([]))
        checked = editor.command("check")["diagnostics"]
        expected = sorted((it["file"], it["line"] or 1, it["code"], it["message"]) for it in checked)

        def published():
            told = [(name, it) for name in names for it in editor.told(name)]
            return sorted((name, it.range.start.line + 1, it.code, it.message.split("\n")[0]) for name, it in told)

        await editor.until(lambda expected=expected: published() == expected)


async def test_memory_does_not_grow_over_a_thousand_edits(start):
    editor = await start(project("english"))
    editor.open("suite.txt")
    server, rng, sizes = psutil.Process(editor.client._server.pid), random.Random(0), []
    text = editor.text("grammar.cfg")
    for nth in range(1200):
        editor.splice("grammar.cfg", len(text), len(editor.text("grammar.cfg")), f"N_sg -> 'w{rng.random()}' X{nth}\n")
        await editor.diagnostics("grammar.cfg")
        if nth % 100 == 99:
            await editor.hints("suite.txt")
            await editor.ask("hover", "suite.txt", "the dog ^barks")
            sizes.append(server.memory_info().rss)
    # To keep one grammar for each edit would take 100 MB.
    assert max(sizes[2:]) < sizes[1] + 5e6
    assert server.num_threads() < 12
