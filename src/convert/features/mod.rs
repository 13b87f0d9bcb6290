//! A feature grammar in other forms: spelled out as a context-free grammar, or for NLTK.

mod expanded;
mod nltk;

use super::{Converted, Target, convert};
use crate::grammar::{Features, Grammar, LoadOptions};
use crate::source::{Cancellation, Limits, Result, some_of};

pub(super) fn convert_features(
    grammar: &Grammar,
    features: &Features,
    target: Target,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    if target == Target::Nltk {
        return nltk::write(grammar, features, limits, cancellation);
    }
    let ground = grammar.context_free_unless_cancelled(cancellation)?;
    let mut spelled = expanded::write(ground, grammar, cancellation)?;
    if !features.delayed.is_empty() {
        let names = features
            .delayed
            .iter()
            .map(|&feature| features.vocabulary.name(feature));
        let note = format!(
            "features that cannot clash are left out: {}",
            some_of(names, 8)
        );
        spelled.notes.push(note);
    }
    if target == Target::Cfg {
        return Ok(spelled);
    }
    let mut options = LoadOptions::default();
    options.read.limits = limits.clone();
    options.cancellation = cancellation.clone();
    let mut converted = convert(
        &Grammar::from_text(&spelled.grammar, &options)?,
        target,
        limits,
        cancellation,
    )?;
    spelled.notes.insert(
        0,
        "the features are spelled out as categories first".to_owned(),
    );
    converted.notes.splice(0..0, spelled.notes);
    Ok(converted)
}
