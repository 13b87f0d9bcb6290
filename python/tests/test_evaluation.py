"""Tests evaluation, baselines and shards, and their use from other processes."""

import json
import multiprocessing
import pickle
import shutil
import warnings

import pandas
import parsewright as pw
import pytest
from dask.distributed import Client, LocalCluster


@pytest.fixture
def english(corpora):
    return pw.Grammar.load(corpora / "english/grammar.cfg")


def test_a_run_matches_the_command_and_converts_to_a_data_frame(english, corpora, command):
    run = english.evaluate(corpora / "english")
    expected = json.loads(command("eval", corpora / "english/grammar.cfg", corpora / "english", "--format", "json"))
    assert run.passed and json.loads(run.to_json())["summary"] == expected["summary"]
    frame = pandas.DataFrame(run.sentences)
    assert list(frame.columns) == list(expected["sentences"][0])
    assert frame["parses"].sum() == sum(int(sentence["parses"]) for sentence in expected["sentences"])


def test_every_item_of_a_list_is_a_sentence():
    run = pw.Grammar("S -> 'a'+ | '#' | '*'").evaluate(["a a", "*a", "#", "[a]", ["*"], ["a", "a"], "2 : a"])
    rows = [(row["line"], row["words"], row["verdict"]) for row in run.sentences]
    assert rows == [
        (1, ["a", "a"], "fine"),
        (2, ["a"], "failed"),
        (3, ["#"], "fine"),
        (4, ["[a]"], "fine"),
        (5, ["*"], "fine"),
        (6, ["a", "a"], "fine"),
        (7, ["a"], "failed"),
    ]


def test_a_saved_baseline_matches_the_command_and_detects_a_loss(tmp_path, command):
    command("init", tmp_path)
    grammar, suite, baseline = (tmp_path / name for name in ["grammar.cfg", "suite.txt", "baseline.jsonl"])
    pw.Grammar.load(grammar).evaluate(str(suite), save=tmp_path / "ours.jsonl")
    assert (tmp_path / "ours.jsonl").read_bytes() == baseline.read_bytes()
    assert pw.evaluate_project(tmp_path / "parsewright.toml").passed
    grammar.write_text(grammar.read_text().replace("VP -> Vi\n", ""))
    for run in [
        pw.Grammar.load(grammar).evaluate(suite, baseline=baseline),
        pw.evaluate_project(tmp_path / "parsewright.toml"),
    ]:
        assert not run.passed and len(run["baseline"]["lost"]) == 2
    assert not pw.Grammar.load(grammar).evaluate(suite, min_coverage=100).passed


def test_a_run_is_never_saved_over_an_input(corpora, tmp_path):
    shutil.copytree(corpora / "english", tmp_path / "e")
    grammar = pw.Grammar.load(tmp_path / "e/grammar.cfg")
    for name in ["grammar.cfg", "lexicon.cfg", "suite.txt"]:
        with pytest.raises(pw.UsageError, match="not written over"):
            grammar.evaluate(tmp_path / "e", save=tmp_path / "e" / name)
        assert (tmp_path / "e" / name).read_bytes() == (corpora / "english" / name).read_bytes()


def test_a_comparison_has_its_table_and_plots_even_after_pickling(english, corpora):
    run = english.evaluate(corpora / "english/long.txt", parsers=["earley", "glr"], repeat=2)
    for result in [run, pickle.loads(pickle.dumps(run))]:
        assert [column["parser"] for column in result.grid["columns"]] == ["earley", "glr"]
        assert pandas.DataFrame(result.timings).groupby("parser").size().tolist() == [len(result.sentences)] * 2
        assert result._repr_html_().count("<svg") == len(result.plots) == 2 and "toprule" in result.report("latex")


def test_a_pickled_grammar_needs_none_of_its_files(corpora, tmp_path):
    shutil.copytree(corpora / "german", tmp_path / "g")
    pickled = pickle.dumps(pw.Grammar.load(tmp_path / "g/grammar.fcfg", ignore_case=True))
    shutil.rmtree(tmp_path / "g")
    grammar = pickle.loads(pickled)
    assert grammar.parse("Der Hund schläft").count == 1
    assert grammar.why("die Hunde schläft").clashes[0]["origins"][0]["rule"]["file"].endswith("nominals.csv")


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_pool_parses_and_sends_its_results_back(english, method):
    sentences = ["the dog barks", "Kim saw the dog in the park", "dog the"]
    with multiprocessing.get_context(method).Pool(2) as pool:
        parses = pool.map(english.parse, sentences)
        why = pool.apply(english.why, ["dog the"])
    assert [(parse.count, len(list(parse))) for parse in parses] == [(1, 1), (2, 2), (0, 0)]
    assert str(why) == str(english.why("dog the"))


def test_a_dask_cluster_gives_the_same_results_as_a_single_run(english, corpora):
    corpus = corpora / "english"
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        shards = [client.submit(english.evaluate, corpus, shard=f"{k}/5") for k in range(1, 6)]
        merged = pw.merge(client.gather(shards))
    single = english.evaluate(corpus)
    for figure in ["sentences", "parsed", "coverage", "overgeneration", "gold_licensed", "by_length"]:
        assert merged.summary[figure] == single.summary[figure]
    assert [row["parses"] for row in merged.sentences] == [row["parses"] for row in single.sentences]


def test_a_missing_shard_is_an_error(english, corpora):
    with pytest.raises(pw.InputError, match="2/2"):
        pw.merge([english.evaluate(corpora / "english", shard="1/2")])


@pytest.mark.filterwarnings("ignore::parsewright.Note")
def test_atis_has_the_published_counts(data):
    run = pw.Grammar.load(data / "grammars/large/atis.cfg").evaluate(data / "grammars/large/atis_sentences.txt")
    assert run.passed and (run.summary["sentences"], run.summary["parsed"]) == (98, 70)


def test_a_list_of_words_is_taken_literally():
    grammar = pw.Grammar("S -> N 'wins'\nN -> 'New York'")
    assert grammar.why(["New York", "wins"]).count == 1
    lists = [
        ["2", ":", "a"],
        ["True:", "a"],
        ["TODO:", "a"],
        ["*", "a"],
        ["#", "a"],
        ["[a]"],
        ["{a/b}", "*(c)"],
        ["\\*"],
    ]
    rows = grammar.evaluate(lists).sentences
    assert [row["words"] for row in rows] == lists
    assert {(row["judgement"], row["expected_parses"], row["known_failure"]) for row in rows} == {
        ("grammatical", None, False)
    }
    for corpus in ([["New York", "wins"]], [["", "wins"]], [grammar.parse(["New York", "wins"]).best]):
        with pytest.raises(pw.UsageError, match="is empty or has a space"):
            grammar.evaluate(corpus)


def test_paths_tables_and_files_are_not_mistaken_for_sentences(corpora):
    grammar, suite = pw.Grammar.load(corpora / "english/grammar.cfg"), corpora / "english/suite.txt"
    for paths in ([str(suite), "lng"], ["lng.txt"]):
        with pytest.raises(FileNotFoundError):
            grammar.evaluate(paths)
    with pytest.raises(TypeError, match="column"):
        grammar.evaluate({"sentence": ["the dog barks"]})
    with suite.open() as file:
        assert grammar.evaluate(file).summary["coverage"] == grammar.evaluate(suite).summary["coverage"]


def test_a_shard_warns_that_merge_applies_the_baseline_and_the_gates(tmp_path):
    sentences, baseline = ["a", "b"], tmp_path / "baseline.jsonl"
    pw.Grammar("S -> 'a' | 'b'").evaluate(sentences, save=baseline)
    grammar = pw.Grammar("S -> 'b'")
    for keywords, names in [
        ({"baseline": baseline, "min_coverage": 100}, "`baseline`, `min_coverage`"),
        ({"baseline": baseline}, "`baseline`"),
        ({"max_parses": 0}, "`max_parses`"),
    ]:
        with pytest.warns(pw.Note, match=f"give {names} to `merge`") as caught:
            shards = [grammar.evaluate(sentences, shard=f"{k}/2", **keywords) for k in (1, 2)]
        assert caught[0].filename == __file__ and not pw.merge(shards, **keywords).passed
    with pytest.warns(pw.Note, match="`min_coverage`"):
        pw.Grammar("S -> 'b'", min_coverage=100).evaluate(sentences, shard="1/2")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grammar.evaluate(sentences, shard="1/2")
