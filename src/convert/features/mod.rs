//! Converts a feature grammar. The NLTK target keeps the features. For every other target, the
//! grammar is first expanded into a context-free (*ground*) grammar with one category for each
//! feature structure, and is then converted like any other grammar.

mod expanded;
mod nltk;

use super::{ConversionTarget, Converted, convert};
use crate::grammar::{Features, Grammar, LoadOptions};
use crate::source::{Cancellation, Limits, Result, abbreviated_list};

pub(super) fn convert_features(
    grammar: &Grammar,
    features: &Features,
    target: ConversionTarget,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    if target == ConversionTarget::Nltk {
        return nltk::write(grammar, features, limits, cancellation);
    }
    let ground = grammar.context_free_unless_cancelled(cancellation)?;
    let mut expanded = expanded::write(ground, grammar, cancellation)?;
    // A delayed feature is a feature that can never make unification fail, so the expansion omits
    // it.
    if !features.delayed.is_empty() {
        let names = features
            .delayed
            .iter()
            .map(|&feature| features.vocabulary.name(feature));
        let note = format!(
            "features that cannot clash are left out: {}",
            abbreviated_list(names, 8)
        );
        expanded.notes.push(note);
    }
    if target == ConversionTarget::Cfg {
        return Ok(expanded);
    }
    let mut options = LoadOptions::default();
    options.read.limits = limits.clone();
    options.cancellation = cancellation.clone();
    let mut converted = convert(
        &Grammar::from_text(&expanded.grammar, &options)?,
        target,
        limits,
        cancellation,
    )?;
    expanded.notes.insert(
        0,
        "the features are spelled out as categories first".to_owned(),
    );
    converted.notes.splice(0..0, expanded.notes);
    Ok(converted)
}
