//! Selects the trees of a treebank to draw, and groups the trees that are drawn side by side.

use rustc_hash::FxHashMap;

use crate::corpus::{Corpus, PassSummary, Sentence};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Result, message, plural};

/// Calls `visit` with each group of trees, and with whether there is more than one tree in total.
/// Returns the summary (`PassSummary`) of each corpus that was read.
///
/// `chosen` holds tree numbers, counting from 1, and an empty slice selects every tree. If
/// `against` is given, each group is a tree and its counterpart in that corpus. Otherwise the
/// chosen trees form one group or, if `chosen` is empty, each tree forms a separate group.
pub(crate) fn read_groups(
    corpus: &Corpus,
    against: Option<&Corpus>,
    chosen: &[usize],
    mut visit: impl FnMut(&[Sentence], bool) -> Result<()>,
) -> Result<Vec<PassSummary>> {
    if against.is_none() && chosen.is_empty() {
        let mut tree_pass = corpus.tree_pass();
        let mut sentences = tree_pass.by_ref().peekable();
        while let Some(sentence) = sentences.next() {
            let is_one_of_many = sentence.index > 0 || sentences.peek().is_some();
            visit(&[sentence], is_one_of_many)?;
        }
        return Ok(vec![tree_pass.finish()?]);
    }

    let (selected, summary) = select_trees(corpus, chosen)?;
    let Some(other) = against else {
        check_numbers(chosen, summary.sentences)?;
        visit(&selected, chosen.len() > 1)?;
        return Ok(vec![summary]);
    };
    // Both corpora are counted before any tree is drawn, because one missing tree would misalign
    // all the later pairs.
    let (other_selected, other_summary) = select_trees(other, chosen)?;
    if summary.sentences != other_summary.sentences {
        let message = format!(
            "{} against {}",
            plural(summary.sentences, "tree"),
            other_summary.sentences
        );
        let problem = Diagnostic::error("tree-counts-differ", message);
        return Err(problem
            .help("write (()) for a sentence with no parse")
            .into());
    }
    check_numbers(chosen, summary.sentences)?;
    if chosen.is_empty() {
        let mut tree_pass = corpus.tree_pass();
        for (sentence, counterpart) in tree_pass.by_ref().zip(other.sentences(None)) {
            visit(&[sentence, counterpart], true)?;
        }
        tree_pass.finish()?;
        other.check_files()?;
    }
    for (sentence, counterpart) in selected.into_iter().zip(other_selected) {
        visit(&[sentence, counterpart], true)?;
    }
    Ok(vec![summary, other_summary])
}

/// Returns the chosen trees that exist, in the order of `chosen`.
fn select_trees(corpus: &Corpus, chosen: &[usize]) -> Result<(Vec<Sentence>, PassSummary)> {
    let mut found: FxHashMap<usize, Option<Sentence>> =
        chosen.iter().map(|&number| (number, None)).collect();
    let mut tree_pass = corpus.tree_pass();
    for sentence in &mut tree_pass {
        if let Some(entry) = found.get_mut(&(sentence.index + 1)) {
            *entry = Some(sentence);
        }
    }
    let picked = chosen
        .iter()
        .filter_map(|number| found[number].clone())
        .collect();
    Ok((picked, tree_pass.finish()?))
}

fn check_numbers(chosen: &[usize], tree_count: usize) -> Result<()> {
    let Some(out_of_range) = chosen
        .iter()
        .find(|&&number| number == 0 || number > tree_count)
    else {
        return Ok(());
    };
    let problem = Diagnostic::usage(message![
        OptionId::Tree.with_value(out_of_range.to_string()),
        ": the corpus has ",
        plural(tree_count, "tree")
    ]);
    Err(problem.help("trees are counted from 1").into())
}
