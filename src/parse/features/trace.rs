//! The moves of a feature chart, put into words for a trace. Nothing is done unless there is one.

use crate::features::{Atom, Dialect, Term};
use crate::grammar::{CategoryId, DottedId, RuleId, Store, Want};
use crate::parse::{Event, How, Observer, Unified};

type Span = (u32, u32);

/// A dotted rule, and then the values of its variables.
fn dotted_text(store: &Store<'_>, id: DottedId) -> String {
    let features = store.features;
    let dotted = store.dotted(id);
    let rule = &features.rules[dotted.rule].written;
    let mut text = rule.brief(&features.vocabulary, Some(dotted.dot), None);
    let writer = features.vocabulary.writer(Dialect::Native);
    let mut bindings = Vec::new();
    for (name, value) in rule.variables.iter().zip(&dotted.bindings) {
        if !matches!(value, Term::Variable(_) | Term::Atom(Atom::OTHER)) {
            bindings.push(format!("{name}={}", writer.value(value.value())));
        }
    }
    if !bindings.is_empty() {
        text += &format!("  {{{}}}", bindings.join(", "));
    }
    text
}

fn category_text(store: &Store<'_>, id: CategoryId) -> String {
    let features = store.features;
    let term = store.term(id);
    let name = features.vocabulary.writer(Dialect::Compact).name(term);
    name + &features.selection.of(term, &features.vocabulary).suffix()
}

#[inline]
pub(super) fn item<O: Observer>(
    observer: &mut O,
    how: How,
    store: &Store<'_>,
    id: DottedId,
    span: Span,
    kept: bool,
) {
    if O::ON {
        let text = dotted_text(store, id);
        observer.see(Event::Unified(span, &text, Unified::Item { how, kept }));
    }
}

#[inline]
pub(super) fn constituent<O: Observer>(
    observer: &mut O,
    store: &Store<'_>,
    id: CategoryId,
    rule: Option<RuleId>,
    span: Span,
    kept: bool,
) {
    if O::ON {
        let text = category_text(store, id);
        observer.see(Event::Unified(
            span,
            &text,
            Unified::Constituent { rule, kept },
        ));
    }
}

#[inline]
pub(super) fn clash<O: Observer>(
    observer: &mut O,
    how: How,
    store: &Store<'_>,
    want: &Want,
    daughter: Option<CategoryId>,
    span: Span,
) {
    if O::ON
        && let Some(daughter) = daughter
    {
        let text = format!(
            "{}  with {}",
            dotted_text(store, want.from),
            category_text(store, daughter)
        );
        observer.see(Event::Unified(span, &text, Unified::Clash { how }));
    }
}
