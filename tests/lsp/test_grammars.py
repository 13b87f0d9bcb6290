"""Tests the language server's features in grammar files."""

import pytest
from conftest import capabilities
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio

FEATURES = {
    "main.fcfg": """\
%feature NUM sg pl
%feature AGR
%template single [AGR=[NUM=sg]]
%include "more/verbs.fcfg"
%lexicon "nouns.csv"
%start S
S -> NP[AGR=?a] VP[AGR=?a] | NP S/NP   # NP comes first
S/NP -> NP[AGR=?a] VP[AGR=?a]/NP
NP[AGR=?a] -> Det[AGR=?a] N[AGR=?a]
Det[@single] -> 'a'
""",
    "more/verbs.fcfg": """\
VP[AGR=?a] -> V[AGR=?a] NP
VP[AGR=?a]/NP -> V[AGR=?a]
V[AGR=[NUM=pl]] -> 'see' | 'NP'
V[@single] -> 'sees'
""",
    "nouns.csv": 'word,category,AGR.NUM\ndogs,N,pl\ndog,"N[@single]",\nKim,NP,sg\n',
}
TEMPLATE = "%template t [NUM=sg]\nS -> N[@t]\nN[NUM=sg] -> 'n'\n"

# Each case has a grammar, a diagnostic code, the title of the fix, and text that the fixed grammar must contain.
FIXES = [
    ("S -> Np Np\nNP -> 'a'\nS -> NP", "undefined-category", "Change `Np` to `NP`", "S -> NP NP\n"),
    ("S -> 'a' dog", "undefined-category", "Write the word 'dog'", "S -> 'a' 'dog'"),
    ("# Mine\nS -> N V\nN -> kim\nV -> left", "undefined-category", "Add `%words bare`", "# Mine\n%words bare\nS"),
    ("N -> 'a'\nS -> N N", "unreachable-category", "Add `%start S`", "%start S\nN"),
    ("S -> 'a' | 'b' | 'a'  # x", "duplicate-rule", "Delete it", "S -> 'a' | 'b'  # x"),
    ("S -> 'a'\r\nS -> 'a'\r\nS -> 'b'", "duplicate-rule", "Delete it", "S -> 'a'\r\nS -> 'b'"),
    ("S -> 'a' [3]\nS -> 'b' [1]", "weight-sum", "Rescale the weights of `S` to sum to 1", "[0.75]\nS -> 'b' [0.25]"),
    ("S -> 'a' [0.5] | 'b'", "mixed-weights", "Add `[0.5]`", "'b' [0.5]"),
    ("S -> 'a' | ''", "empty-word", "Write `ε`", "| ε"),
    ("S -> 'New York'", "word-with-space", "Write `'New' 'York'`", "S -> 'New' 'York'"),
    ("S -> ('a' | 'b')", "optional-choice", "Write `{'a' | 'b'}`", "S -> {'a' | 'b'}"),
    ("S -> 'a' + 'b'", "textbook-plus", "Delete `+`", "S -> 'a' 'b'"),
    ("S -> {'a' 'b'}", "ebnf-braces", "Add `*`", "{'a' 'b'}*"),
    ("S -> ('a')+", "optional-repeated", "Write `{'a'}+`", "S -> {'a'}+"),
    ("S -> 'a' ('b' 'c'  # x", "syntax", "Add `)`", "('b' 'c')  # x"),
    ("S -> 'a", "syntax", "Add `'`", "S -> 'a'"),
    ("S -> 'a', 'b'", "syntax", "Write `|`", "'a' | 'b'"),
    ("S -> N\nN = 'a'", "syntax", "Write `N -> 'a'`", "\nN -> 'a'"),
    ("%strat S\nS -> 'a'", "bad-directive", "Change `strat` to `start`", "%start S"),
    ("%start Sent\nSend -> 'a'", "undefined-start", "Change `Sent` to `Send`", "%start Send"),
    ("%include 'word.cfg'\nS -> W", "include", "Change `word.cfg` to `words.cfg`", "'words.cfg'"),
    ("S -> S | 'a'", "cycle", "Allow cycle on this line", "'a'  # allow: cycle"),
    ("1 ROOT Np Np\n1 ROOT NP\n1 NP kim", "doubtful-symbol", "Write `NP`", "1 ROOT NP Np"),
    ("S -> N[A=1 B=2]\nN[A=1, B=2] -> 'n'", "bad-features", "Add `,`", "N[A=1, B=2]\n"),
    ("S -> N[A=1\nN[A=1] -> 'n'", "bad-features", "Add `]`", "S -> N[A=1]\n"),
    (TEMPLATE.replace("@t", "@T"), "bad-template", "Change `T` to `t`", TEMPLATE),
    ("%feature NUM sg\nS -> N[NUM=pl]\nN[NUM=pl] -> 'n'", "undeclared-value", "Add `%feature NUM pl`", "NUM sg pl\n"),
    ("%feature NUM\nS -> N[NUN=pl]\nN[NUM=pl] -> 'n'", "undeclared-feature", "Change `NUN` to `NUM`", "S -> N[NUM"),
    ("S -> N[A=?n] N[A=?m]\nN[A=1] -> 'n'", "lone-variable", "Change `?m` to `?n`", "N[A=?n] N[A=?n]"),
    ("S -> N[NUM=sgg]\nN[NUM=sg] -> 'n'", "unmatchable-daughter", "Change `sgg` to `sg`", "S -> N[NUM=sg]"),
]


async def test_a_quick_fix_resolves_its_diagnostic(start):
    editor = await start({"words.cfg": "W -> 'w'"})
    for index, (text, code, title, fixed) in enumerate(FIXES):
        name = f"{index}.cfg"
        editor.write(name, text)
        editor.open(name)
        problem = next(diagnostic for diagnostic in await editor.diagnostics(name) if diagnostic.code == code)
        response = await editor.request(
            "codeAction", name, range=problem.range, context=lsp.CodeActionContext([problem])
        )
        actions = {action.title: action for action in response}
        assert list(actions[title].diagnostics) == [problem]
        editor.apply(actions[title].edit)
        assert fixed in editor.text(name)
        assert problem not in await editor.diagnostics(name), text
        assert all(
            diagnostic.severity != lsp.DiagnosticSeverity.Error for diagnostic in editor.last_diagnostics(name)
        ), text
        editor.close(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_refer_to_the_editors_unnormalized_text(start, encoding):
    # The text has a byte-order mark, a character outside the BMP, and accents and Hangul that NFC composes.
    text = "\ufeffS -> '😀' 'e\u0301' '\u1112\u1161' Ve\u0301rb\r\r\nS -> 'é' Ve\u0301rb\rVérbe -> 'x' 'ü' Oops\r\n"
    editor = await start({"g.cfg": text}, capabilities(encoding))
    response = await editor.diagnostics("g.cfg")
    assert [
        editor.slice("g.cfg", diagnostic.range) for diagnostic in response if diagnostic.code == "undefined-category"
    ] == [
        "Ve\u0301rb",
        "Oops",
    ]
    editor.apply(await editor.request("rename", "g.cfg", "'é' V^", new_name="Vérbe"))
    assert editor.text("g.cfg") == text.replace("Ve\u0301rb", "Vérbe")
    editor.replace("g.cfg", "Oops", "")
    await editor.expect_codes("g.cfg")


async def test_definitions_and_references_cross_includes_and_tables(start):
    editor = await start(FEATURES)

    async def definition(marked):
        return editor.describe_locations(await editor.request("definition", "main.fcfg", marked))

    assert await definition("-> ^NP[") == [("main.fcfg", 9, "NP"), ("nouns.csv", 4, "NP")]
    assert await definition("V^P[AGR") == [("more/verbs.fcfg", 1, "VP"), ("more/verbs.fcfg", 2, "VP")]
    assert await definition("Det[^@single") == [("main.fcfg", 3, "single")]
    assert await definition("[NUM^=sg") == [("main.fcfg", 1, "NUM")]
    assert await definition("mo^re/") == [("more/verbs.fcfg", 1, "")]
    response = await editor.request("references", "main.fcfg", "feature N^UM", context=lsp.ReferenceContext(False))
    assert editor.describe_locations(response) == [
        ("main.fcfg", 3, "NUM"),
        ("more/verbs.fcfg", 3, "NUM"),
        ("nouns.csv", 1, "NUM"),
    ]
    assert len(await editor.request("documentHighlight", "main.fcfg", "NP[AGR=?^a] ->")) == 3


@pytest.mark.parametrize(("marked", "old"), [("-> ^NP[", "NP"), ("feature ^NUM", "NUM"), ("@^single", "single")])
async def test_a_rename_reaches_every_file_and_broken_line(start, marked, old):
    broken = "NP VP[NUM=sg, @single] 'a\nS -> (NP S[NUM=pl\n"
    files = {**FEATURES, "main.fcfg": FEATURES["main.fcfg"] + broken}
    editor = await start(files)
    assert (await editor.request("prepareRename", "main.fcfg", marked)).placeholder == old
    editor.apply(await editor.request("rename", "main.fcfg", marked, new_name="New"))
    for name, text in files.items():
        expected = text.replace(old, "New").replace("'New'", "'NP'").replace("# New", "# NP")
        assert editor.text(name) == expected


async def test_a_rename_that_would_change_the_meaning_is_refused(start):
    editor = await start(
        {**FEATURES, "e.gr": "1 ROOT NP left\n1 NP kim\n", "plain.cfg": "S -> X\nX -> ','\n%hidden '_'"}
    )
    editor.open("e.gr")
    editor.open("plain.cfg")
    for name, marked, new, reason in [
        ("main.fcfg", "-> ^NP[", "VP", "already a category"),
        ("main.fcfg", "-> ^NP[", "a b", "cannot be written at"),
        ("main.fcfg", "feature ^NUM", "A=B", "letters, digits"),
        ("main.fcfg", "'^a'", "b", "only a category"),
        ("e.gr", "1 ^NP", "left", "would become a category"),
        ("e.gr", "1 ^ROOT", "Top", "the start by its name"),
        ("e.gr", "1 ^NP", "START", "the start by its name"),
        ("plain.cfg", "^X", "_X", "%hidden"),
    ]:
        with pytest.raises(JsonRpcException, match=reason):
            await editor.request("rename", name, marked, new_name=new)
    editor.apply(await editor.request("rename", "plain.cfg", "^X", new_name=","))
    assert editor.text("plain.cfg") == "S -> <,>\n<,> -> ','\n%hidden '_'"


async def test_a_rename_reaches_the_values_of_gaps_and_the_grammars_that_share_a_file(start):
    files = {
        "a.cfg": "%include 'lex.cfg'\nS -> V[ARG=?x] S/?x | NP\nS/NP -> 'x'\nV[ARG=NP] -> 'v'\n",
        "b.cfg": "%include 'lex.cfg'\nT -> NP NP\n",
        "lex.cfg": "NP -> 'n'\n",
        "other.cfg": "NP -> 'n'\n",
    }
    editor = await start(files)
    editor.open("b.cfg")
    editor.open("other.cfg")
    editor.replace("b.cfg", "T ->", "Top ->")
    response = await editor.request("references", "b.cfg", "^NP", context=lsp.ReferenceContext(True))
    assert {name for name, _, _ in editor.describe_locations(response)} == {"a.cfg", "b.cfg", "lex.cfg"}
    editor.apply(await editor.request("rename", "a.cfg", "| ^NP", new_name="DP"))
    assert [name for name in files if "NP" in editor.text(name)] == ["other.cfg"]
    assert editor.run_cli("parse", "a.cfg", "v x")["parses"] == "1"


async def test_an_included_file_is_checked_as_part_of_its_grammar(start):
    editor = await start({"more/verbs.fcfg": "", **FEATURES})
    await editor.expect_codes("more/verbs.fcfg")
    editor.open("nouns.csv")
    editor.replace("nouns.csv", "N,pl", "N,pll")
    await editor.expect_codes("nouns.csv", "undeclared-value")
    editor.apply((await editor.actions("nouns.csv", "dogs^"))["Change `pll` to `pl`"].edit)
    await editor.expect_codes("nouns.csv")


@pytest.mark.parametrize(
    ("name", "typed", "offered"),
    [
        ("main.fcfg", "S -> De", {"S", "NP", "VP", "Det", "N", "V"}),
        ("main.fcfg", "S -> N[", {"AGR", "NUM", "@single"}),
        ("main.fcfg", "S -> N[AGR=[NUM=sg], -A", {"AGR", "NUM", "@single"}),
        ("main.fcfg", "S -> V[AGR=?x] N[AGR=[NUM=sg|", {"sg", "pl", "?x"}),
        ("main.fcfg", "N[@s", {"single"}),
        ("main.fcfg", "S -> 'N", None),
        ("main.fcfg", "# N", None),
        ("nouns.csv", "cats,N,", {"sg", "pl"}),
        ("nouns.csv", "cats,", {"S", "NP", "VP", "Det", "N", "V"}),
    ],
)
async def test_completion_offers_what_fits(start, name, typed, offered):
    editor = await start(FEATURES)
    end = len(editor.text(name))
    editor.splice(name, end, end, typed)
    response = await editor.request("completion", name, position=editor.position(name, end + len(typed)))
    assert (response and {item.label for item in response.items}) == offered


async def test_hover_describes_a_category_even_in_a_broken_grammar(start):
    text = "S -> NP[N=?n] V[N=?n]\nNP[N=?n] -> D[N=?n] W[N=?n]\nD[N=1] -> 'a'\nD[N=2] -> 'two'\nW[N=2] -> 'dogs'\nV[N=1] -> ("
    editor = await start({"g.cfg": text})
    hover_text = (await editor.request("hover", "g.cfg", "-> ^NP")).contents.value
    assert "NP[N=?n] -> D[N=?n] W[N=?n]" in hover_text
    assert "Left corners: D\n" in hover_text
    assert "Shortest example: two dogs\n" in hover_text
    assert "Values: 1, 2\n" in (await editor.request("hover", "g.cfg", "[^N=")).contents.value


async def test_the_outline_and_the_highlighting(start):
    editor = await start(FEATURES)
    outline = await editor.request("documentSymbol", "main.fcfg")
    assert [symbol.name for symbol in outline] == ["NUM", "AGR", "single", "S", "NP", "Det"]
    assert (outline[3].range.start.line, outline[3].range.end.line) == (6, 7)
    response = await editor.client.workspace_symbol_async(lsp.WorkspaceSymbolParams("vp"))
    assert editor.describe_locations(symbol.location for symbol in response) == [("more/verbs.fcfg", 1, "VP")]

    editor.splice("main.fcfg", 0, len(editor.text("main.fcfg")), "%start S\nS[@t, A=b|c] -> '#' X[A=?x]/Y [1] # 'z'")
    data, kinds = (
        (await editor.request("semanticTokens/full", "main.fcfg")).data,
        editor.server_capabilities.semantic_tokens_provider,
    )
    line, column, tokens = 0, 0, []
    for delta_line, delta_start, length, kind, _ in zip(*[iter(data)] * 5):
        line, column = line + delta_line, delta_start + (0 if delta_line else column)
        text = editor.text("main.fcfg").split("\n")[line][column : column + length]
        tokens.append(f"{text}:{kinds.legend.token_types[kind]}")
    assert " ".join(tokens) == (
        "%start:keyword S:type S:type @t:macro A:property b:enumMember |:operator c:enumMember ->:operator '#':string "
        "X:type A:property ?x:variable Y:type [1]:number # 'z':comment"
    )


async def test_other_programs_files_are_left_alone(start):
    others = {
        "setup.cfg": "[metadata]\nname = thing\n\n[options]\narrow = a -> b\n",
        "grub.cfg": "set default=0\nmenuentry 'Linux' {\n  linux /vmlinuz\n}\n",
        "notes.txt": "Things to do\nbuy milk -> tomorrow\n",
        "renames.txt": "old -> new\nfoo -> bar\n",
        "list.txt": "1 apples and pears\n2 plums\n",
        "data.tsv": "a\tb\t0.5\nc\td\t0.25\n",
        "words.csv": "word,category\ndog,N\n",
        "suite.txt": "the dog barks\n",
        "script.py": "S -> 'a",
    }
    editor = await start({**others, "grammar.txt": "S -> NP Oops\nNP -> 'Kim'\n"})
    for name in [*list(others)[1:], "grammar.txt"]:
        editor.open(name)
    await editor.expect_codes("grammar.txt", "unproductive-category", "undefined-category")
    for name in others:
        assert await editor.request("hover", name, position=lsp.Position(0, 1)) is None
        assert await editor.request("semanticTokens/full", name) is None
    assert list(editor.published) == [editor.uri("grammar.txt")]
    editor.close("grammar.txt")
    await editor.expect_codes("grammar.txt")
