"""Tests the language server's features in a project's test suite."""

import asyncio

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio

SETTINGS = 'grammar = "g.cfg"\ncorpora = ["suite.txt"]\n'
PROJECT = {
    "suite.txt": "[all]\nKim left\n2: n n n left\n*left Kim\nTrue: Lee left\n{Kim/n} sang\n",
    "g.cfg": "S -> N V\nN -> N N\nN -> 'Kim' | 'n'\nV -> 'left' | 'ran'\n",
    "parsewright.toml": SETTINGS,
}


async def test_counts_and_expectations_follow_the_grammars_buffer(start):
    editor = await start(PROJECT)
    assert await editor.hints("suite.txt") == [
        (1, "1 parse"),
        (2, "2 parses"),
        (3, "no parse"),
        (4, "unknown word: Lee"),
        (5, "unknown word: sang / unknown word: sang"),
    ]
    [failed] = await editor.diagnostics("suite.txt")
    assert (failed.code, editor.slice("suite.txt", failed.range)) == ("failed-expectation", "True: Lee left")
    editor.replace("g.cfg", "'Kim'", "'Kim' | 'Lee'")
    await editor.expect_codes("suite.txt")
    assert lsp.WORKSPACE_INLAY_HINT_REFRESH in editor.server_requests
    editor.replace("g.cfg", "S -> N V", "S -> N V | V N")
    await editor.expect_codes("suite.txt", "failed-expectation")
    editor.replace("g.cfg", "V N", "V (N")
    await editor.expect_codes("suite.txt", "not-run")
    assert await editor.hints("suite.txt") == []
    editor.close("g.cfg")
    await editor.expect_codes("suite.txt", "failed-expectation")


@pytest.mark.parametrize("client_features", [None, {}])
async def test_the_baseline_and_the_project_file_are_watched(start, client_features):
    editor = await start({**PROJECT, "suite.txt": "Kim left\nkim ran\n"}, client_features)
    editor.run_cli("eval", "--save", "run.jsonl")
    editor.replace("g.cfg", "'left'", "'went'")
    await editor.expect_codes("suite.txt")
    editor.write("parsewright.toml", SETTINGS + 'baseline = "run.jsonl"\n')
    if client_features is None:
        assert lsp.CLIENT_REGISTER_CAPABILITY in editor.server_requests
        change = lsp.FileEvent(editor.uri("parsewright.toml"), lsp.FileChangeType.Changed)
        editor.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams([change]))
        assert (await editor.hints("suite.txt"))[0] == (0, "unknown word: left")
    await editor.expect_codes("suite.txt", "sentence-lost")


async def test_mistakes_in_the_project_file_are_shown_there(start):
    editor = await start({"parsewright.toml": "", **PROJECT})
    editor.replace("parsewright.toml", '"suite.txt"]', '"gone.txt"]\n[options]\ntokenise = true')
    await editor.expect_codes("parsewright.toml", "bad-project", "unreadable-file")
    assert editor.last_diagnostics("parsewright.toml")[1].range.start.line == 1
    editor.apply((await editor.actions("parsewright.toml", "^tokenise"))["Write `tokenize`"].edit)
    await editor.expect_codes("parsewright.toml", "unreadable-file")


async def test_rules_that_no_sentence_uses_are_faded(start):
    editor = await start({"g.cfg": "", **PROJECT})

    def faded():
        diagnostics = editor.published[editor.uri("g.cfg")].diagnostics
        return [
            editor.slice("g.cfg", diagnostic.range)
            for diagnostic in diagnostics
            if lsp.DiagnosticTag.Unnecessary in (diagnostic.tags or ())
        ]

    await editor.diagnostics("g.cfg")
    await editor.wait_until(lambda: faded() == ["'ran'"])
    editor.replace("suite.txt", "2: n n n left", "Kim ran")
    await editor.wait_until(lambda: faded() == ["N N", "'n'"])


async def test_hover_gives_the_tree_or_why_there_is_none(start):
    grammar = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=pl] -> 'dogs'\nV[NUM=sg] -> 'barks'\nV[NUM=pl] -> 'bark'\n"
    editor = await start({**PROJECT, "g.cfg": grammar, "suite.txt": "# Agreement\ndogs bark\ndogs barks\n"})
    assert await editor.request("hover", "suite.txt", "Agr^") is None
    tree = (await editor.request("hover", "suite.txt", "dogs ^bark\n")).contents.value
    assert "1 parse" in tree and "┴" in tree
    clash = (await editor.request("hover", "suite.txt", "^barks")).contents.value
    assert all(part in clash for part in ["NUM", "pl", "sg", "(g.cfg:3)"])
    assert editor.describe_locations(await editor.request("definition", "suite.txt", "bar^ks")) == [
        ("g.cfg", 3, "'barks'")
    ]


GRAMMARS = [
    {"g.cfg": "S -> N V  # the only one\r\nN -> 'kim'\r\n  | 'n'\r\nV -> 'left'"},
    {"g.cfg": "S -> N V [1]\nN -> 'kim' [1]\nV -> 'left' [1]\n"},
    {"g.cfg": "1 ROOT N V\n1 N kim\n1 V left\n"},
    {"g.cfg": "0.5 S --> N V\n1 N --> kim\n1 V --> left\n"},
    {"g.cfg": "S -> N V ; 1\nN -> kim ; 1\nV -> left ; 1\n"},
    {"g.cfg": "S\tN V\t1.0\nN\tkim\t1.0\nV\tleft\t1.0\n"},
    {
        "g.cfg": "%lexicon 'w.csv'\nS -> N[A=?a] V[A=?a]\n",
        "w.csv": "category;word;A.NUM\nN;kim;sg\nV;left;sg\nN;we;pl\n",
    },
]


@pytest.mark.parametrize("files", GRAMMARS)
async def test_each_repair_gives_the_count_that_it_promises(start, files):
    editor = await start({**PROJECT, **files, "suite.txt": "kim left\n"})
    edited = set()
    for sentence in ["lee left", "kim left kim", "Kim left.", "kim lft", "we left", "kim", "kim #1", "kim N"]:
        editor.splice("suite.txt", 0, len(editor.text("suite.txt")), f"TODO: {sentence}\n")
        before = {name: editor.text(name) for name in [*PROJECT, *files]}
        titles = list(await editor.actions("suite.txt", "^TODO"))
        assert titles or sentence in ("kim #1", "kim N")
        for title in titles:
            editor.apply((await editor.actions("suite.txt", "^TODO"))[title].edit)
            [(_, count)] = await editor.hints("suite.txt")
            promise = title.removesuffix("; then fill in its features")
            assert promise.endswith(f": {count}") or (title.startswith("Set") and count == "1 parse"), editor.texts
            assert list(await editor.actions("suite.txt", "^TODO")) == ["Remove the TODO mark"]
            for name, text in before.items():
                if editor.text(name) != text:
                    edited.add(name)
                    assert "\r" not in text or "\n" not in editor.text(name).replace("\r\n", "")
                    editor.splice(name, 0, len(editor.text(name)), text)
    assert edited == set(before)


async def test_a_client_with_few_capabilities_gets_only_supported_responses(start):
    editor = await start(PROJECT, {"workspace": {"applyEdit": True}})
    assert list(editor.server_capabilities.execute_command_provider.commands) == ["parsewright.apply"]
    editor.open("g.cfg")
    assert (await editor.request("hover", "g.cfg", "^S")).contents.kind == lsp.MarkupKind.PlainText
    assert isinstance((await editor.request("documentSymbol", "g.cfg"))[0], lsp.SymbolInformation)
    assert (await editor.request("rename", "g.cfg", "^S", new_name="T")).document_changes is None
    command = next(
        action for title, action in (await editor.actions("suite.txt", "^Lee")).items() if "N -> 'Lee'" in title
    )
    await editor.client.workspace_execute_command_async(lsp.ExecuteCommandParams(command.command, command.arguments))
    await editor.expect_codes("suite.txt")
    assert list(editor.published[editor.uri("g.cfg")].diagnostics) == []
    assert editor.server_requests == []


async def test_a_slow_sentence_does_not_block_other_results(start):
    suite = f"{'n ' * 6000}left\nTrue: Lee left\n"
    editor = await start({**PROJECT, "suite.txt": suite, "parsewright.toml": SETTINGS + "options.timeout = 1000"})
    await editor.expect_codes("suite.txt", "failed-expectation")
    assert await editor.hints("suite.txt") == [(1, "unknown word: Lee")]
    params = lsp.HoverParams(editor.document("suite.txt"), lsp.Position(0, 0))
    send = editor.client.protocol.send_request_async
    cancelled, outdated = (
        asyncio.create_task(send("textDocument/hover", params, msg_id=request_id)) for request_id in ("slow", "old")
    )
    await asyncio.sleep(0)
    editor.client.protocol.notify("$/cancelRequest", lsp.CancelParams("slow"))
    editor.replace("g.cfg", "'Kim'", "'Lee' | Oops")
    for request, code in [(cancelled, -32800), (outdated, -32801)]:
        with pytest.raises(JsonRpcException) as refusal:
            await asyncio.wait_for(request, 20)
        assert refusal.value.code == code
    await editor.expect_codes("g.cfg", "undefined-category")
    await editor.expect_codes("suite.txt")


async def test_a_missing_corpus_leaves_the_others_running(start):
    editor = await start({**PROJECT, "parsewright.toml": SETTINGS.replace("[", '["gone.txt", ')})
    await editor.expect_codes("suite.txt", "failed-expectation")
    await editor.expect_codes("parsewright.toml", "unreadable-file")


@pytest.mark.parametrize(
    ("option", "sentence", "title", "name", "fixed"),
    [
        ('input = "tags"', "a/N b/VV", "Tag word 2", "suite.txt", "a/N b/V\n"),
        ("timeout = 9", "KIM left", "Set ignore-case", "parsewright.toml", "\noptions.ignore-case = true"),
    ],
)
async def test_tags_and_options_are_repaired_too(start, option, sentence, title, name, fixed):
    editor = await start({**PROJECT, "suite.txt": f"{sentence}\n", "parsewright.toml": f"{SETTINGS}options.{option}"})
    actions = await editor.actions("suite.txt", f"^{sentence}")
    editor.apply(next(action for action_title, action in actions.items() if action_title.startswith(title)).edit)
    assert fixed in editor.text(name)
    assert await editor.hints("suite.txt") == [(0, "1 parse")]
