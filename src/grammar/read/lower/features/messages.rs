//! Builds the diagnostics for errors in a grammar's features, formulas, templates and feature
//! declarations. Each diagnostic has a message, a hint and sometimes automatic fixes.
//!
//! A *gap* is the category after a slash, as in `VP/NP`. A *tag* such as `(1)` marks a shared
//! value, and a *template* is a named set of features.

use super::merge::{MergeConflict, merge};
use super::negation::Negation;
use crate::features::{Atom, MAX_PARTS, Term, TermNotation, TermWriter, Vocabulary};
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::syntax::SyntaxNode;
use crate::source::{Diagnostic, Fix, abbreviated_list, did_you_mean, spelling_fix, thousands};

fn bad_features(message: String, help: impl Into<String>) -> GrammarError {
    GrammarError::local(Diagnostic::error("bad-features", message).help(help.into()))
}

pub(super) fn unclosed(closer: char) -> GrammarError {
    bad_features(
        "this bracket is never closed".to_owned(),
        format!("close it with {closer}; to go on to the next line, end this one with \\"),
    )
    .fix(Fix::Close(closer))
}

pub(super) fn unclosed_formula() -> GrammarError {
    let message = "this formula is never closed";
    GrammarError::local(Diagnostic::error("bad-formula", message).help("close it with >"))
        .fix(Fix::Close('>'))
}

pub(super) fn bad_formula(message: String, help: &str) -> GrammarError {
    GrammarError::local(Diagnostic::error("bad-formula", message).help(help))
}

/// Returns the error for unexpected text inside square brackets. `before` is the text from the
/// opening bracket up to the unexpected text.
pub(super) fn unexpected_text(text: &str, before: &str) -> GrammarError {
    let text = text.trim_end();
    let help = if text.starts_with(['\'', '"']) {
        "close the quote"
    } else if text.starts_with('=') || before.trim_end().ends_with('=') {
        "a feature has one = and one value, as in NUM=sg, NUM=?n or CASE=nom|acc; put an odd \
         value in quotes"
    } else if text.starts_with([':', ';']) || before.contains(':') {
        "write = between a feature and its value, and commas between features: [NUM=sg, PER=3]"
    } else if text.starts_with('/') {
        "for either of two values, write nom|acc"
    } else {
        "write features as [NUM=sg, +DEF], with commas between; put a value with a space in quotes"
    };
    bad_features(format!("`{text}` means nothing here"), help)
}

pub(super) fn missing_comma() -> GrammarError {
    bad_features(
        "a comma is missing before this feature".to_owned(),
        "write [NUM=sg, PER=3]",
    )
    .fix(Fix::InsertSeparator(","))
}

pub(super) fn missing_value(name: &str) -> GrammarError {
    bad_features(
        format!("`{name}` has no value"),
        format!("write {name}=sg or {name}=?x, or leave the feature out to allow any value"),
    )
}

/// Returns the error for a value that has no feature name. `before` is the text of the preceding
/// feature, if there is one.
pub(super) fn missing_feature_name(value: &str, before: Option<&str>) -> GrammarError {
    let help = match value.split_once(':') {
        Some(_) => "write = between a feature and its value".to_owned(),
        None if value.starts_with(char::is_uppercase) => {
            format!("give it a value, as in {value}=sg, or a sign: +{value} or -{value}")
        }
        None => match before.filter(|before| before.contains('=')) {
            Some(before) => format!(
                "for either value, write {before}|{value}; otherwise say which feature it is the \
                 value of"
            ),
            None => format!("say which feature it is the value of, as in NUM={value}"),
        },
    };
    bad_features(
        format!("`{value}` stands alone, where a feature and its value should"),
        help,
    )
}

/// Returns the error for a feature that occurs twice in one pair of brackets, with the values `a`
/// and `b`.
pub(super) fn duplicate_feature(
    name: &str,
    [a, b]: [Term; 2],
    writer: TermWriter<'_>,
) -> GrammarError {
    let is_atomic = |term: &Term| matches!(term, Term::Atom(_) | Term::Choice(_));
    let disjunction = Term::disjunction([a.atoms(), b.atoms()].concat());
    let help = match disjunction.filter(|_| is_atomic(&a) && is_atomic(&b)) {
        _ if a == b => "delete one of the two".to_owned(),
        Some(disjunction) if disjunction.atoms() == [Atom::FALSE, Atom::TRUE] => {
            format!("keep one of the two; to allow either value, leave {name} out")
        }
        Some(disjunction) => format!(
            "keep one of the two; to allow either value, write {}",
            writer.equation(name, &disjunction)
        ),
        None => match merge(a, b) {
            Ok(both) => format!("to require both, write {}", writer.equation(name, &both)),
            Err(_) => "the two values conflict, so keep only one of them".to_owned(),
        },
    };
    bad_features(format!("`{name}` is given twice in these brackets"), help)
}

/// Returns the error for a negated feature. `declared` lists the values in the feature's `%feature`
/// directive, if the grammar has that directive.
pub(super) fn negation(negation: &Negation<'_>, declared: &[String]) -> GrammarError {
    let feature = negation.feature;
    let help = match negation.value {
        None => format!("to say that {feature} is false, write -{feature}"),
        Some(value) => {
            let is_excluded =
                |candidate: &&str| value.split('|').any(|part| part.trim() == *candidate);
            let allowed: Vec<&str> = (declared.iter().map(String::as_str))
                .filter(|candidate| !is_excluded(candidate))
                .collect();
            if allowed.is_empty() {
                format!(
                    "list the allowed values instead: write {feature}=a|b, where a and b are the \
                     values other than {value}"
                )
            } else {
                let allowed = allowed.join("|");
                format!("list the allowed values instead: write {feature}={allowed}")
            }
        }
    };
    bad_features("negation of a feature is not supported".to_owned(), help)
}

pub(super) fn conflict(conflict: &MergeConflict, vocabulary: &Vocabulary) -> GrammarError {
    let writer = vocabulary.writer(TermNotation::Native);
    let [a, b] = conflict.values.each_ref().map(|value| writer.value(value));
    let path = vocabulary.path(&conflict.path);
    bad_features(
        format!("this gives {path} both {a} and {b}"),
        "keep one of the two",
    )
}

pub(super) fn bad_slash() -> GrammarError {
    bad_features(
        "a slash needs a category before it, and a gap after it".to_owned(),
        "write VP/NP or VP/?x; for a name with a slash in it, write <VP/>",
    )
}

pub(in crate::grammar::read::lower) fn variable_as_category() -> GrammarError {
    let message = "a variable cannot stand for a whole category";
    let help = "write the rule once for each category, as in `NP/NP ->`";
    GrammarError::loses_rules(Diagnostic::error("bad-features", message).help(help))
}

pub(super) fn unknown_tag(tag: &str) -> GrammarError {
    bad_features(
        format!("nothing before this in the category has the tag {tag}"),
        format!(
            "write {tag} before the brackets that are shared; between categories, use a variable"
        ),
    )
}

pub(super) fn duplicate_tag(tag: &str) -> GrammarError {
    bad_features(
        format!("the tag {tag} is given twice"),
        format!("to share the first, write ->{tag}"),
    )
}

pub(super) fn too_large() -> GrammarError {
    bad_features(
        format!(
            "this category has more than {} parts",
            thousands(&MAX_PARTS.to_string())
        ),
        "look for a template that uses another several times",
    )
}

fn bad_template(message: String, help: String) -> GrammarError {
    GrammarError::local(Diagnostic::error("bad-template", message).help(help))
}

pub(super) fn unknown_template<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> GrammarError {
    let help = did_you_mean(name, known.clone())
        .unwrap_or_else(|| format!("define it: %template {name} [NUM=sg]"));
    bad_template(format!("there is no template `{name}`"), help).fix(spelling_fix(name, known))
}

pub(super) fn duplicate_template(name: &str, earlier: SyntaxNode<'_>) -> GrammarError {
    let source = &earlier.tree().source;
    let line = source.line_of(earlier.span().start as usize);
    bad_template(
        format!(
            "the template `{name}` is already defined at {}:{line}",
            source.name
        ),
        "rename or delete one of the two".to_owned(),
    )
}

pub(super) fn template_cycle(chain: &[&str]) -> GrammarError {
    bad_template(
        format!(
            "these templates use each other: {} → {}",
            chain.join(" → "),
            chain[0]
        ),
        "delete one of the uses".to_owned(),
    )
}

pub(super) fn undeclared_feature<'a>(
    name: &str,
    declared: impl Iterator<Item = &'a str> + Clone,
) -> GrammarError {
    let help = did_you_mean(name, declared.clone()).unwrap_or_else(|| {
        format!("add a line `%feature {name}`, followed by its values if they can be listed")
    });
    let message = format!("the feature `{name}` is not declared");
    GrammarError::local(Diagnostic::error("undeclared-feature", message).help(help))
        .fix(spelling_fix(name, declared))
        .fix(Fix::AddDirective(format!("%feature {name}")))
}

pub(super) fn undeclared_value(feature: &str, value: &str, declared: &[String]) -> GrammarError {
    let listed = format!("its values are {}", abbreviated_list(declared, 12));
    let help = match did_you_mean(value, declared.iter().map(String::as_str)) {
        Some(near) => format!("{listed}; {near}"),
        None => format!("{listed}; use one, or add this one to its %feature line"),
    };
    let message = format!("`{value}` is not a declared value of {feature}");
    GrammarError::local(Diagnostic::error("undeclared-value", message).help(help))
        .fix(spelling_fix(value, declared.iter().map(String::as_str)))
        .fix(Fix::AddDirective(format!("%feature {feature} {value}")))
}
