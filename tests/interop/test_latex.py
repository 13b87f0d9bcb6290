"""Compiles the LaTeX output with the engine and preamble that its comment names. PARSEWRIGHT is the program's path."""

import os
import re
import string
import subprocess
import unicodedata
from pathlib import Path

import pytest

ASCII = ['"hi"', "--", "a---b", "!`", "?`", "``", "''", "n't", "<<", ">>", ",,", "a,b", "a=b", "[x]", "]", "[", "{x}"]
ASCII += [f"x{mark}y" for mark in string.punctuation if mark not in "()"]
SYMBOLS = ["N′", "N″", "∅", "ε", "φP", "λx", "→", "⇒", "↑", "∀x", "⟨e,t⟩", "!‘", "’’", "–-", "«a»", "„a“"]
ACCENTS = ["café", "Straße", "żółć", "ąę", "þð", "ırmağı"]


def typeset(folder, words):
    """Typesets the words as one flat tree, and returns the name of the engine and the text of the PDF."""
    (folder / "c.ptb").write_text("(S " + " ".join(f"(T {word})" for word in words) + ")")
    return typeset_output(folder, "trees", "draw", "c.ptb")


def typeset_output(folder, *arguments):
    draw = [os.environ["PARSEWRIGHT"], *arguments, "--format", "latex"]
    trees = subprocess.run(draw, cwd=folder, capture_output=True, text=True, check=True).stdout
    engine_match = re.match(r"% Compile with (\w+)", trees)
    engine = engine_match[1] if engine_match else "pdflatex"
    preamble = "\n".join(re.findall(r"^%   (.*)", trees, re.MULTILINE)) or r"\usepackage{forest}"
    document = ["\\documentclass{article}", "\\usepackage[paperwidth=150cm]{geometry}", preamble, "\\pagestyle{empty}"]
    (folder / "t.tex").write_text("\n".join([*document, "\\begin{document}", trees, "\\end{document}"]))
    process = subprocess.run(
        [engine, "-interaction=nonstopmode", "t.tex"], cwd=folder, capture_output=True, check=False
    )
    log = (folder / "t.log").read_text(errors="replace")
    assert process.returncode == 0 and "Missing character" not in log, log[-3000:]
    extract_text = ["pdftotext", "-layout", "t.pdf", "-"]
    return engine, subprocess.run(extract_text, cwd=folder, capture_output=True, text=True, check=True).stdout


def visible_characters(text):
    """Removes spaces and control characters, because text from a PDF has unreliable spaces and extra direction marks."""
    return "".join(c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c)[0] not in "ZC")


def test_ascii_needs_only_forest(tmp_path):
    engine, text = typeset(tmp_path, ASCII)
    assert engine == "pdflatex"
    # LaTeX's default fonts draw some marks, such as _, in ways that cannot be read back.
    for word in ['"hi"', "--", "a---b", "<<", ">>", ",,", "a=b", "[x]", "x|y"]:
        assert word in text.split()


def test_pdflatex_prints_symbols_and_accents_as_typed(tmp_path):
    words = ASCII + SYMBOLS + ACCENTS
    engine, text = typeset(tmp_path, words)
    assert engine == "pdflatex"
    for word in words:
        assert visible_characters(word) in visible_characters(text), word


def test_pdflatex_is_named_only_for_letters_that_it_has(tmp_path):
    latin = [chr(code) for code in range(0xA1, 0x17F) if chr(code) not in "\xadĦħĸĿŀŉŦŧ"]
    others = "ȘșȚț–—‘’‚“”„‹›†‡•…‰€™₀₉₊ᵢⱼₖₓ⁰⁴⁺ⁿ‴∃∧∨∈∩∪⊂⊃⊆⊇⊤⊥⊕⊗∘∗−≤≥≠≈≡∞√←↔↓⇐⇔⟶"
    greek = ".".join("αβγδεϵζηθικλμνξπρστυφϕχψωΓΔΘΛΞΠΣΦΨΩ")
    assert typeset(tmp_path, ["".join(latin), others, greek])[0] == "pdflatex"


@pytest.mark.parametrize(
    "words",
    [
        ["кошка", "ἄνθρωπος", "Việt", "ʃɪp", "ħ", "⟦x⟧", *ASCII, *SYMBOLS, *ACCENTS],
        ["猫", "他们。", "ねこ", "고양이"],
        ["חתול", "ישן", "قطة", "कमल", "แมว", "კატა"],
    ],
    ids=["alphabets", "east-asian", "shaped"],
)
def test_lualatex_is_named_for_other_scripts_and_prints_them_as_typed(tmp_path, words):
    engine, text = typeset(tmp_path, words)
    assert engine == "lualatex"
    for word in words:
        assert visible_characters(word) in visible_characters(text), word


def test_matrices_and_formulas_are_typeset(tmp_path):
    rules = [r"S[SEM=<\P.(P(a_1) & -q -> r)>] -> NP[AGR=[NUM=sg, PER=3], +WH]/NP", "NP[CASE=nom|acc]/NP -> 'who'"]
    (tmp_path / "g.fcfg").write_text("\n".join(["%start S", *rules]))
    _, text = typeset_output(tmp_path, "parse", "g.fcfg", "who")
    for part in ["AGR", "NUM", "sg", "WH", "nom|acc", "who", "SEM"]:
        assert part in visible_characters(text), text


def test_the_table_of_times_fits_an_article(tmp_path):
    english = Path(__file__).resolve().parents[2] / "corpora/english"
    compare = ["eval", english / "grammar.cfg", english, "--parsers", "all", "--max-steps", "20000", "--repeat", "2"]
    compare += ["--external", "my_own=false", "--format", "latex", "-o", "times.tex"]
    # On a busy machine a total can be written as a range, as in "2 ms (1 ms--4 ms)", which is too wide for an article.
    for _ in range(10):
        subprocess.run([os.environ["PARSEWRIGHT"], *compare], cwd=tmp_path, capture_output=True, check=True)
        if "s--" not in (tmp_path / "times.tex").read_text():
            break
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}\noindent\input{times}\end{document}"
    process = subprocess.run(
        ["pdflatex", "-halt-on-error", "-jobname=article", document], cwd=tmp_path, capture_output=True, check=False
    )
    assert process.returncode == 0 and b"Overfull" not in process.stdout, process.stdout
    extract_text = ["pdftotext", "-layout", "article.pdf", "-"]
    text = subprocess.run(extract_text, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "shift-reduce-backtrack" in text and "that all finished" in text
