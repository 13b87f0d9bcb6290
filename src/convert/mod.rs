//! Converts grammars to normal forms and to other programs' formats. Each conversion preserves the
//! language as far as the target allows, and returns notes on anything that it could not preserve.
//!
//! A grammar is copied into a mutable [`DraftGrammar`] of plain rules, which a conversion
//! transforms in steps. Each step has a module: removing useless rules, binarising, and removing
//! empty rules, unary rules and left recursion.

mod draft;
mod empty_rules;
mod export;
mod features;
mod generation;
mod left_recursion;
mod long_rules;
mod normal_form;
mod unary_rules;
mod useless_rules;

pub(crate) use draft::DraftGrammar;
pub(crate) use useless_rules::empty_language_error;

use crate::grammar::{Decoding, Grammar};
use crate::option_names::Named;
use crate::source::{Cancellation, Limits, Result};

/// The form into which a grammar is converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConversionTarget {
    /// Parsewright's own notation, with any features expanded into categories.
    Cfg,
    /// Chomsky normal form, with each sentence's probability preserved.
    Cnf,
    /// The same rules in Parsewright's own notation.
    Native,
    /// A grammar without left recursion, which a recursive descent parser can use.
    NoLeftRecursion,
    /// NLTK's grammar format.
    Nltk,
    /// Tab-separated rules in Chomsky normal form.
    Tsv,
}

impl Named for ConversionTarget {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Cfg, "cfg"),
        (Self::Cnf, "cnf"),
        (Self::Native, "native"),
        (Self::NoLeftRecursion, "no-left-recursion"),
        (Self::Nltk, "nltk"),
        (Self::Tsv, "tsv"),
    ];
}

#[derive(serde::Serialize)]
pub(crate) struct Converted {
    /// The text of the converted grammar.
    pub grammar: String,
    /// Messages about what the conversion could not preserve.
    pub notes: Vec<String>,
}

pub(crate) fn convert(
    grammar: &Grammar,
    target: ConversionTarget,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    cancellation.check()?;
    if let Some(features) = grammar
        .features
        .as_deref()
        .filter(|_| target != ConversionTarget::Native)
    {
        return features::convert_features(grammar, features, target, limits, cancellation);
    }
    if target == ConversionTarget::NoLeftRecursion
        && crate::parse::reject_left_recursion(grammar).is_ok()
    {
        let notes =
            vec!["the start leads to no left recursion, so the rules are unchanged".to_owned()];
        return Ok(Converted {
            grammar: grammar.to_string(),
            notes,
        });
    }
    let mut draft = DraftGrammar::new(grammar, limits);
    draft.cancellation = cancellation.clone();
    cancellation.check()?;
    if !matches!(target, ConversionTarget::Native | ConversionTarget::Cfg) {
        if grammar.latent.is_some() {
            draft.note("the latent splits are lost: only the rules' own weights are left");
        } else if grammar.conventions.decode == Decoding::MaxRule
            && matches!(target, ConversionTarget::Nltk | ConversionTarget::Tsv)
        {
            draft.note("%decode is lost: the best tree will be the most probable one");
        }
    }
    let text = match target {
        ConversionTarget::Native | ConversionTarget::Cfg => grammar.to_string(),
        ConversionTarget::Cnf => {
            draft.convert_to_cnf()?;
            draft.text()?
        }
        ConversionTarget::NoLeftRecursion => {
            draft.remove_left_recursion()?;
            draft.text()?
        }
        ConversionTarget::Nltk => draft.write_nltk(),
        ConversionTarget::Tsv => draft.write_tsv()?,
    };
    Ok(Converted {
        grammar: text,
        notes: draft.notes,
    })
}

#[cfg(test)]
mod tests {
    use super::{ConversionTarget, convert};
    use crate::grammar::Grammar;
    use crate::option_names::Named;
    use crate::source::{Cancellation, Limits};

    #[test]
    fn a_cancelled_conversion_fails_and_leaves_the_grammar_usable() {
        let cancelled = Cancellation::default();
        cancelled.cancel();
        for text in ["S -> S A | A\nA -> 'a'", "S -> A[F=1|2]\nA[F=1] -> 'a'"] {
            for &(target, _) in ConversionTarget::NAMES {
                let grammar: Grammar = text.parse().unwrap();
                let run =
                    |cancellation| convert(&grammar, target, &Limits::default(), cancellation);
                let error = run(&cancelled).err().unwrap();
                assert_eq!(error.diagnostics()[0].code(), "partial-run");
                let expansion = grammar.context_free_unless_cancelled(&cancelled);
                assert_eq!(expansion.is_err(), grammar.has_features());
                let not_cancelled = Cancellation::default();
                assert!(run(&not_cancelled).is_ok());
            }
        }
    }
}
