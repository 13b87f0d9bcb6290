//! Formats the steps of a feature chart parser as trace events: new items, new constituents and
//! unification failures. The functions compile to nothing when the observer is off.

use crate::features::{Atom, Term, TermNotation};
use crate::grammar::{CategoryId, DottedId, ExpectedDaughter, RuleId, UnificationStore};
use crate::parse::{InferenceRule, Observer, TraceEvent, UnificationMove};

type TokenSpan = (u32, u32);

/// Formats a dotted rule, followed by the values of its bound variables.
fn dotted_text(store: &UnificationStore<'_>, id: DottedId) -> String {
    let features = store.features;
    let dotted = store.dotted(id);
    let rule = &features.rules[dotted.rule].written;
    let mut text = rule.abbreviated_text(&features.vocabulary, Some(dotted.dot), None);
    // The values are written in Parsewright's own grammar notation.
    let writer = features.vocabulary.writer(TermNotation::Native);
    let mut bindings = Vec::new();
    for (name, value) in rule.variables.iter().zip(&dotted.bindings) {
        // Unbound variables and discarded values (`Atom::OTHER`) are not shown.
        if !matches!(value, Term::Variable(_) | Term::Atom(Atom::OTHER)) {
            bindings.push(format!("{name}={}", writer.value(value.value())));
        }
    }
    if !bindings.is_empty() {
        text += &format!("  {{{}}}", bindings.join(", "));
    }
    text
}

/// Formats a category with the features that are selected for display.
fn category_text(store: &UnificationStore<'_>, id: CategoryId) -> String {
    let features = store.features;
    let term = store.term(id);
    let name = features.vocabulary.writer(TermNotation::Compact).name(term);
    name + &features
        .selection
        .apply(term, &features.vocabulary)
        .suffix()
}

/// Reports an item. `kept` is false if the item was already in the chart.
#[inline]
pub(super) fn item<O: Observer>(
    observer: &mut O,
    inference: InferenceRule,
    store: &UnificationStore<'_>,
    id: DottedId,
    span: TokenSpan,
    kept: bool,
) {
    if O::IS_ENABLED {
        let text = dotted_text(store, id);
        observer.observe(TraceEvent::Unification(
            span,
            &text,
            UnificationMove::Item { inference, kept },
        ));
    }
}

/// Reports a constituent. `rule` is `None` if the token matched the category directly. `kept` is
/// false if the constituent was already in the chart.
#[inline]
pub(super) fn constituent<O: Observer>(
    observer: &mut O,
    store: &UnificationStore<'_>,
    id: CategoryId,
    rule: Option<RuleId>,
    span: TokenSpan,
    kept: bool,
) {
    if O::IS_ENABLED {
        let text = category_text(store, id);
        observer.observe(TraceEvent::Unification(
            span,
            &text,
            UnificationMove::Constituent { rule, kept },
        ));
    }
}

/// Reports that a daughter failed to unify with a dotted rule.
#[inline]
pub(super) fn clash<O: Observer>(
    observer: &mut O,
    inference: InferenceRule,
    store: &UnificationStore<'_>,
    expected: &ExpectedDaughter,
    daughter: Option<CategoryId>,
    span: TokenSpan,
) {
    if O::IS_ENABLED
        && let Some(daughter) = daughter
    {
        let text = format!(
            "{}  with {}",
            dotted_text(store, expected.from),
            category_text(store, daughter)
        );
        observer.observe(TraceEvent::Unification(
            span,
            &text,
            UnificationMove::Clash { inference },
        ));
    }
}
