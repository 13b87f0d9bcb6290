//! Grammars to other forms. Each conversion keeps the language, and says what else it could not
//! keep.
//!
//! A grammar is copied into a [`Draft`] of plain rules, which a conversion rewrites in steps. Each
//! step has a file: useless rules, long rules, empty rules, unary rules and left recursion.

mod draft;
mod empty_rules;
mod features;
mod foreign;
mod generation;
mod left_recursion;
mod long_rules;
mod normal_form;
mod unary_rules;
mod useless_rules;

pub(crate) use draft::Draft;
pub(crate) use useless_rules::empty_language;

use crate::grammar::{Decoding, Grammar};
use crate::option_names::Named;
use crate::source::{Cancellation, Limits, Result};

/// The form into which a grammar is converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// With any features spelled out as categories.
    Cfg,
    /// Chomsky normal form, with each sentence's probability kept.
    Cnf,
    /// The same rules in our own notation.
    Native,
    /// A grammar that recursive descent can run.
    NoLeftRecursion,
    /// Text that NLTK loads.
    Nltk,
    /// Tab-separated rules in Chomsky normal form.
    Tsv,
}

impl Named for Target {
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
    pub grammar: String,
    /// What the conversion could not keep.
    pub notes: Vec<String>,
}

pub(crate) fn convert(
    grammar: &Grammar,
    target: Target,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    cancellation.check()?;
    if let Some(features) = grammar
        .features
        .as_deref()
        .filter(|_| target != Target::Native)
    {
        return features::convert_features(grammar, features, target, limits, cancellation);
    }
    if target == Target::NoLeftRecursion && crate::parse::refuse_left_recursion(grammar).is_ok() {
        let notes =
            vec!["the start leads to no left recursion, so the rules are unchanged".to_owned()];
        return Ok(Converted {
            grammar: grammar.to_string(),
            notes,
        });
    }
    let mut draft = Draft::new(grammar, limits);
    draft.cancellation = cancellation.clone();
    cancellation.check()?;
    if !matches!(target, Target::Native | Target::Cfg) {
        if grammar.latent.is_some() {
            draft.note("the latent splits are lost: only the rules' own weights are left");
        } else if grammar.conventions.decode == Decoding::MaxRule
            && matches!(target, Target::Nltk | Target::Tsv)
        {
            draft.note("%decode is lost: the best tree will be the most probable one");
        }
    }
    let text = match target {
        Target::Native | Target::Cfg => grammar.to_string(),
        Target::Cnf => {
            draft.make_normal()?;
            draft.text()?
        }
        Target::NoLeftRecursion => {
            draft.remove_left_recursion()?;
            draft.text()?
        }
        Target::Nltk => draft.nltk(),
        Target::Tsv => draft.tsv()?,
    };
    Ok(Converted {
        grammar: text,
        notes: draft.notes,
    })
}

#[cfg(test)]
mod tests {
    use super::{Target, convert};
    use crate::grammar::Grammar;
    use crate::option_names::Named;
    use crate::source::{Cancellation, Limits};

    #[test]
    fn a_cancelled_conversion_fails_and_leaves_the_grammar_usable() {
        let cancelled = Cancellation::default();
        cancelled.cancel();
        for text in ["S -> S A | A\nA -> 'a'", "S -> A[F=1|2]\nA[F=1] -> 'a'"] {
            for &(target, _) in Target::NAMES {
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
