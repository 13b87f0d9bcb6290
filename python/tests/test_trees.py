"""Tests trees, treebank search, induction, scoring and training."""

import pickle

import nltk
import parsewright as pw
import pytest

PENN = "(S (NP (D the) (N dog)) (VP (V saw) (NP (N Kim)) (E)))"


def test_a_tree_behaves_like_an_nltk_tree():
    tree, expected = pw.Tree(PENN), nltk.Tree.fromstring(PENN)
    assert (str(tree), tree.leaves(), tree.pos()) == (PENN, expected.leaves(), expected.pos())
    assert [(subtree.label, len(subtree)) for subtree in tree.subtrees()] == [
        (subtree.label(), len(subtree)) for subtree in expected.subtrees()
    ]
    assert (tree[1, 1], tree[0][-1][0]) == (pw.Tree("(NP (N Kim))"), "dog")
    assert tree.binarize() != tree and tree.binarize().unbinarize() == tree
    assert "forest" in tree.to_latex() and tree._repr_svg_().count("<text") == 13


def test_a_search_names_its_nodes():
    (match,) = pw.search("VP < (NP < N=noun)", [PENN, "(S (VP (V left)))"])
    assert (match.node.label, match.named["noun"].leaves(), match.tree.line) == ("VP", ["Kim"], 1)
    assert [result.node.leaves() for result in pw.Tree(PENN)[1].search("N")] == [["Kim"]]


def test_trees_are_read_up_to_the_first_malformed_tree(tmp_path):
    (tmp_path / "t.ptb").write_text(f"{PENN}\n" * 200 + "(S (N a)))\n")
    trees = pw.read_trees(tmp_path / "t.ptb")
    assert [next(trees).line for _ in range(199)] == list(range(1, 200))
    with pytest.raises(pw.InputError, match="t.ptb:201"):
        list(trees)


def test_a_grammar_is_induced_from_trees_in_memory_and_scored():
    gold = [
        pw.Tree("(S (NP (N Kim)) (VP (V sees) (NP (N Lee))))"),
        nltk.Tree.fromstring("(S (NP (N Kim)) (VP (V ran)))"),
    ]
    grammar = pw.induce(gold)
    assert "VP -> V NP [0.5]" in str(grammar) and grammar.evaluate(gold).summary["f1"] == 100
    scores = pw.score(gold, ["(S (NP (N Kim)) (VP (V sees) (N Lee)))", grammar.parse("ran").best])
    assert (scores.recall, scores.precision, len(scores["sentences"])) == (75, 100, 2)
    assert scores["strict"]["recall"] == pytest.approx(300 / 7)


def test_gum_has_the_known_numbers_of_trees_and_rules(data):
    train = data / "treebanks/gum/train"
    assert sum(1 for _ in pw.read_trees(train)) == 3707
    assert pw.induce(train, input="tags").rule_count == 4093
    assert pw.score(train, train).f1 == 100


def test_a_latent_grammar_is_induced_and_pickles():
    gold = ["(S (NP (N Kim)) (VP (V sees) (NP (N Lee))))", "(S (NP (N Kim)) (VP (V ran)))"] * 10
    grammar = pw.induce(gold, preset="latent", seed=3)
    assert "%latent" in str(grammar) and str(grammar) == str(pw.induce(gold, preset="latent", seed=3))
    for decode in ["max-rule", "viterbi"]:
        assert str(pickle.loads(pickle.dumps(grammar)).parse("Kim ran", decode=decode).best) == gold[1]


def test_a_sentences_probability_is_summed_over_latent_splits():
    rules = "%decode max-rule\nS -> A [1.0]\nA -> 'a' [0.5] | 'b' [0.5]\n"
    grammar = pw.Grammar(rules + "%latent\nA\t2\nS -> A\t1 0\nA -> 'a'\t1.8 .2\nA -> 'b'\t.2 1.8\n")
    for decode in ["max-rule", "viterbi"]:
        assert grammar.parse("a", decode=decode).probability == pytest.approx(0.5 * 1.8)


def test_a_grammar_is_trained_and_keeps_its_comments():
    grammar = pw.Grammar("S -> N N  # two\nN -> 'a' | 'b'\n")
    with pytest.warns(pw.Note, match="could not use 1"):
        trained = pw.train(grammar, ["a a", "a b", "a"], smoothing=0)
    assert str(trained) == "S -> N N [1.0]  # two\nN -> 'a' [0.75] | 'b' [0.25]\n"
    assert trained.training["sentences"] == 2 and trained.parse("b b").probability == pytest.approx(1 / 16)
    with pytest.raises(pw.Error, match="no sentence could be used"):
        grammar.train(["c"])
