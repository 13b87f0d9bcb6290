//! Assembles the label of a category in a feature grammar, such as `VP[NUM=?n]/NP`, from syntax
//! nodes.
//!
//! A slash separates two names only in a feature grammar, and whether a grammar has features is not
//! known until every file has been read. The syntax tree therefore has only a flat sequence of
//! names, brackets and question marks. This file groups them into a label with one segment for each
//! slash-separated part.

use std::borrow::Cow;

use super::tree::{Siblings, SyntaxKind, SyntaxNode};
use crate::grammar::Span;

/// One slash-separated part of a label: the category itself, or a *gap*, which is the missing
/// constituent that is named after a slash.
pub(in crate::grammar) struct LabelSegment<'a> {
    /// The name, which is empty for the second segment of `A/[F=1]`.
    pub name: Cow<'a, str>,
    /// Whether the name is preceded by `?`.
    pub is_variable: bool,
    pub span: Span,
    pub features: Option<SyntaxNode<'a>>,
}

pub(in crate::grammar) struct FeatureLabel<'a> {
    pub segments: Vec<LabelSegment<'a>>,
    pub span: Span,
    /// Whether every slash has a segment on both sides.
    pub is_well_formed: bool,
}

/// Guesses whether square brackets were meant to hold features, rather than a weight or an optional
/// part.
pub(in crate::grammar) fn is_feature_bracket(node: SyntaxNode<'_>) -> bool {
    let text = node.text();
    let inside = text[1..].trim_start_matches(['-', '+', ' ']);
    let is_attached = node.text_before().ends_with(|c: char| !c.is_whitespace());
    let has_name = inside.starts_with(|c: char| c.is_alphabetic() || c == '@' || c == ']');
    text.contains('=') || (has_name && (is_attached || text[1..].starts_with(['-', '+', '@'])))
}

impl<'a> FeatureLabel<'a> {
    /// Builds a label from a single name node, which may contain slashes.
    pub fn of_name(name: SyntaxNode<'a>) -> Self {
        let mut label = Self {
            segments: Vec::new(),
            span: name.span(),
            is_well_formed: !name.text().starts_with('/'),
        };
        label.add_names(name, false);
        label
    }

    /// Reads the label that begins with the name `first`, and consumes its other nodes from `rest`.
    pub fn read(first: SyntaxNode<'a>, rest: &mut Siblings<'a>) -> Self {
        let mut label = Self::of_name(first);
        // `expects_name` is true while the label ends in a slash.
        let mut expects_name = first.text().ends_with('/');
        while let Some(next) = rest.peek() {
            let is_name = next.kind() == SyntaxKind::Category;
            if next.kind() == SyntaxKind::Features && (expects_name || label.accepts_features(next))
            {
                if expects_name {
                    label.add_segment("".into(), false, next.span());
                }
                label.segments.last_mut().expect("it has one").features = Some(next);
                expects_name = false;
            } else if is_name && expects_name != next.text().starts_with('/') {
                // A name continues the label only if exactly one slash separates the name from the
                // previous segment.
                expects_name = label.add_names(next, false);
            } else if expects_name && next.kind() == SyntaxKind::Optional {
                // The `?` of a variable, as in `VP/?x`, is parsed as the operator `Optional`.
                rest.next();
                let Some(name) = rest.next_if_kind(SyntaxKind::Category) else {
                    break;
                };
                expects_name = label.add_names(name, true);
                label.span.end = name.span().end;
                continue;
            } else {
                break;
            }
            label.span.end = next.span().end;
            rest.next();
        }
        label.is_well_formed &= !expects_name;
        label
    }

    fn accepts_features(&self, brackets: SyntaxNode<'_>) -> bool {
        let has_no_features = self
            .segments
            .last()
            .is_some_and(|last| last.features.is_none());
        let is_attached = brackets.span().start == self.span.end;
        has_no_features && (is_attached || is_feature_bracket(brackets))
    }

    /// Adds a segment for each slash-separated name in a node, and returns whether the node ends in
    /// a slash.
    fn add_names(&mut self, node: SyntaxNode<'a>, mut is_variable: bool) -> bool {
        let text = node.text();
        if text.starts_with('<') || !text.contains('/') {
            self.add_segment(node.unquoted(), is_variable, node.span());
            return false;
        }
        self.is_well_formed &= !text.contains("//");
        let mut start = node.span().start;
        for name in text.split('/') {
            let end = start + name.len() as u32;
            if !name.is_empty() {
                let span = Span {
                    start,
                    end,
                    ..node.span()
                };
                // Typographic primes become `'`, as in any other category name.
                self.add_segment(name.replace(['′', '’'], "'").into(), is_variable, span);
            }
            is_variable = false;
            start = end + 1;
        }
        text.ends_with('/')
    }

    fn add_segment(&mut self, name: Cow<'a, str>, is_variable: bool, span: Span) {
        self.segments.push(LabelSegment {
            name,
            is_variable,
            span,
            features: None,
        });
    }

    /// Returns the name of the category itself, without features or gaps.
    pub fn name(&self) -> &str {
        self.segments.first().map_or("/", |first| &first.name)
    }

    pub fn name_span(&self) -> Span {
        self.segments.first().map_or(self.span, |first| first.span)
    }

    /// Returns whether the label is a single name, without features or slashes.
    pub fn is_bare(&self) -> bool {
        self.is_well_formed && matches!(&self.segments[..], [only] if only.features.is_none())
    }
}
