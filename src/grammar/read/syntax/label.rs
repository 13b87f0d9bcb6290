//! A category as a feature grammar writes it: `VP[NUM=?n]/NP`.
//!
//! Whether a slash parts two names is not known until every file has been read, so the syntax tree
//! has only names, brackets and question marks, side by side. This puts them together.

use std::borrow::Cow;

use super::tree::{Kind, Node, Siblings};
use crate::grammar::Place;

/// The category itself, or what follows one of its slashes.
pub(in crate::grammar) struct Segment<'a> {
    /// It is empty in `A/[F=1]`.
    pub name: Cow<'a, str>,
    /// Whether a `?` stands before the name.
    pub is_variable: bool,
    pub place: Place,
    pub features: Option<Node<'a>>,
}

pub(in crate::grammar) struct Label<'a> {
    pub segments: Vec<Segment<'a>>,
    pub place: Place,
    /// Whether each slash has something on both sides.
    pub is_whole: bool,
}

/// Whether square brackets were meant to hold features, and not a weight or an optional part.
pub(in crate::grammar) fn is_feature_bracket(node: Node<'_>) -> bool {
    let text = node.text();
    let inside = text[1..].trim_start_matches(['-', '+', ' ']);
    let is_attached = node.text_before().ends_with(|c: char| !c.is_whitespace());
    let has_name = inside.starts_with(|c: char| c.is_alphabetic() || c == '@' || c == ']');
    text.contains('=') || (has_name && (is_attached || text[1..].starts_with(['-', '+', '@'])))
}

impl<'a> Label<'a> {
    /// What one name says by itself.
    pub fn of_name(name: Node<'a>) -> Self {
        let mut label = Self {
            segments: Vec::new(),
            place: name.place(),
            is_whole: !name.text().starts_with('/'),
        };
        label.add_names(name, false);
        label
    }

    /// The label that begins with a name. Its other nodes are taken from `rest`.
    pub fn read(first: Node<'a>, rest: &mut Siblings<'a>) -> Self {
        let mut label = Self::of_name(first);
        let mut wants_name = first.text().ends_with('/');
        while let Some(next) = rest.peek() {
            let is_name = next.kind() == Kind::Category;
            if next.kind() == Kind::Features && (wants_name || label.takes_features(next)) {
                if wants_name {
                    label.add("".into(), false, next.place());
                }
                label.segments.last_mut().expect("it has one").features = Some(next);
                wants_name = false;
            } else if is_name && wants_name != next.text().starts_with('/') {
                wants_name = label.add_names(next, false);
            } else if wants_name && next.kind() == Kind::Optional {
                rest.next();
                let Some(name) = rest.next_of(Kind::Category) else {
                    break;
                };
                wants_name = label.add_names(name, true);
                label.place.end = name.place().end;
                continue;
            } else {
                break;
            }
            label.place.end = next.place().end;
            rest.next();
        }
        label.is_whole &= !wants_name;
        label
    }

    fn takes_features(&self, brackets: Node<'_>) -> bool {
        let has_none = self
            .segments
            .last()
            .is_some_and(|last| last.features.is_none());
        let is_attached = brackets.place().start == self.place.end;
        has_none && (is_attached || is_feature_bracket(brackets))
    }

    /// Adds the names between the slashes of a node, and tells whether it ends in a slash.
    fn add_names(&mut self, node: Node<'a>, mut is_variable: bool) -> bool {
        let text = node.text();
        if text.starts_with('<') || !text.contains('/') {
            self.add(node.unquoted(), is_variable, node.place());
            return false;
        }
        self.is_whole &= !text.contains("//");
        let mut start = node.place().start;
        for name in text.split('/') {
            let end = start + name.len() as u32;
            if !name.is_empty() {
                let place = Place {
                    start,
                    end,
                    ..node.place()
                };
                self.add(name.replace(['′', '’'], "'").into(), is_variable, place);
            }
            is_variable = false;
            start = end + 1;
        }
        text.ends_with('/')
    }

    fn add(&mut self, name: Cow<'a, str>, is_variable: bool, place: Place) {
        self.segments.push(Segment {
            name,
            is_variable,
            place,
            features: None,
        });
    }

    /// The name of the category itself.
    pub fn name(&self) -> &str {
        self.segments.first().map_or("/", |first| &first.name)
    }

    pub fn name_place(&self) -> Place {
        self.segments
            .first()
            .map_or(self.place, |first| first.place)
    }

    /// Whether it is a name and nothing more.
    pub fn is_bare(&self) -> bool {
        self.is_whole && matches!(&self.segments[..], [only] if only.features.is_none())
    }
}
