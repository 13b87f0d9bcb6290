//! Which trees of a treebank are to be drawn, and which of them stand side by side.

use rustc_hash::FxHashMap;

use crate::corpus::{Corpus, Sentence, Survey};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Result, phrase, plural};

/// Hands `visit` each group of trees, and whether there is more than one tree in all. Gives each
/// corpus's survey.
///
/// `chosen` are numbers from 1, and none means all. Against another corpus, a group is a tree and
/// its counterpart. Otherwise the chosen trees are one group, or each tree is its own.
pub(crate) fn read_groups(
    own: &Corpus,
    against: Option<&Corpus>,
    chosen: &[usize],
    mut visit: impl FnMut(&[Sentence], bool) -> Result<()>,
) -> Result<Vec<Survey>> {
    if against.is_none() && chosen.is_empty() {
        let mut reading = own.reading_trees();
        let mut sentences = reading.by_ref().peekable();
        while let Some(sentence) = sentences.next() {
            let is_one_of_many = sentence.index > 0 || sentences.peek().is_some();
            visit(&[sentence], is_one_of_many)?;
        }
        return Ok(vec![reading.finish()?]);
    }

    let (own_chosen, survey) = pick(own, chosen)?;
    let Some(other) = against else {
        check_numbers(chosen, survey.sentences)?;
        visit(&own_chosen, chosen.len() > 1)?;
        return Ok(vec![survey]);
    };
    // Counted before any is drawn, since one missing tree would put all the later ones beside the
    // wrong partner.
    let (other_chosen, other_survey) = pick(other, chosen)?;
    if survey.sentences != other_survey.sentences {
        let message = format!(
            "{} against {}",
            plural(survey.sentences, "tree"),
            other_survey.sentences
        );
        let problem = Diagnostic::error("tree-counts-differ", message);
        return Err(problem
            .help("write (()) for a sentence with no parse")
            .into());
    }
    check_numbers(chosen, survey.sentences)?;
    if chosen.is_empty() {
        let mut reading = own.reading_trees();
        for (sentence, counterpart) in reading.by_ref().zip(other.sentences(None)) {
            visit(&[sentence, counterpart], true)?;
        }
        reading.finish()?;
        other.check_files()?;
    }
    for (sentence, counterpart) in own_chosen.into_iter().zip(other_chosen) {
        visit(&[sentence, counterpart], true)?;
    }
    Ok(vec![survey, other_survey])
}

/// The chosen trees that there are, in the order in which they were asked for.
fn pick(corpus: &Corpus, chosen: &[usize]) -> Result<(Vec<Sentence>, Survey)> {
    let mut found: FxHashMap<usize, Option<Sentence>> =
        chosen.iter().map(|&number| (number, None)).collect();
    let mut reading = corpus.reading_trees();
    for sentence in &mut reading {
        if let Some(place) = found.get_mut(&(sentence.index + 1)) {
            *place = Some(sentence);
        }
    }
    let picked = chosen
        .iter()
        .filter_map(|number| found[number].clone())
        .collect();
    Ok((picked, reading.finish()?))
}

fn check_numbers(chosen: &[usize], trees: usize) -> Result<()> {
    let Some(beyond) = chosen.iter().find(|&&number| number == 0 || number > trees) else {
        return Ok(());
    };
    let problem = Diagnostic::usage(phrase![
        Setting::Tree.given(beyond.to_string()),
        ": the corpus has ",
        plural(trees, "tree")
    ]);
    Err(problem.help("trees are counted from 1").into())
}
