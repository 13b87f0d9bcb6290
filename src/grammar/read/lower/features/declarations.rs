//! `%feature` and `%template`.

use indexmap::{IndexMap, IndexSet};

use super::atoms::constant;
use super::messages;
use crate::features::{Atom, Dialect, Feature, Vocabulary};
use crate::grammar::read::error::Mistake;
use crate::grammar::read::lower::directive::bad_directive;
use crate::grammar::read::syntax::{Directive, Kind, Node};

#[derive(Default)]
pub(in crate::grammar::read::lower) struct Declarations<'a> {
    /// Each feature's values. One that has none may have any.
    features: IndexMap<Feature, IndexSet<Atom>>,
    /// The brackets of each template.
    pub(super) templates: IndexMap<&'a str, Node<'a>>,
}

impl<'a> Declarations<'a> {
    /// A feature may be declared again, with more values.
    pub(super) fn declare(
        &mut self,
        directive: &Directive<'_>,
        vocabulary: &mut Vocabulary,
    ) -> Result<(), Mistake> {
        let (false, [name, values @ ..]) = (directive.has_stray, &directive.arguments[..]) else {
            return Err(bad_directive("feature"));
        };
        let feature = vocabulary.add_feature(name.text().trim_end_matches(':'));
        let values = values.iter().map(|&value| constant(value, vocabulary));
        self.features.entry(feature).or_default().extend(values);
        Ok(())
    }

    /// Gives the node of the template's name.
    pub(super) fn define(&mut self, directive: &Directive<'a>) -> Result<Node<'a>, Mistake> {
        let mut rest = directive.rest.clone();
        let name = rest.next_of(Kind::Category);
        let (Some(name), Some(brackets), None) = (name, rest.next_of(Kind::Features), rest.next())
        else {
            return Err(bad_directive("template"));
        };
        if let Some(earlier) = self.templates.get(name.text()) {
            return Err(messages::template_twice(name.text(), *earlier));
        }
        self.templates.insert(name.text(), brackets);
        Ok(name)
    }

    /// The feature of a name, which must be declared if any is.
    pub(super) fn feature(
        &self,
        name: &str,
        vocabulary: &mut Vocabulary,
    ) -> Result<Feature, Mistake> {
        if self.features.is_empty() {
            return Ok(vocabulary.add_feature(name));
        }
        vocabulary.feature(name).ok_or_else(|| {
            let declared = self
                .features
                .keys()
                .map(|&feature| vocabulary.name(feature));
            messages::undeclared_feature(name, declared)
        })
    }

    /// The declared values of a feature, as text. The list is empty if any value is allowed.
    pub(super) fn values_of(&self, feature: Feature, vocabulary: &Vocabulary) -> Vec<String> {
        let writer = vocabulary.writer(Dialect::Native);
        let values = self.features.get(&feature).into_iter().flatten();
        values.map(|&atom| writer.atom(atom)).collect()
    }

    pub(super) fn declares(&self, feature: Feature, atom: Atom) -> bool {
        (self.features.get(&feature)).is_some_and(|values| values.contains(&atom))
    }

    pub(super) fn check_value(
        &self,
        feature: Feature,
        atom: Atom,
        vocabulary: &Vocabulary,
    ) -> Result<(), Mistake> {
        match self.features.get(&feature) {
            Some(values) if !values.is_empty() && !values.contains(&atom) => {
                let writer = vocabulary.writer(Dialect::Native);
                let declared: Vec<String> = values.iter().map(|&atom| writer.atom(atom)).collect();
                let name = vocabulary.name(feature);
                Err(messages::undeclared_value(
                    name,
                    &writer.atom(atom),
                    &declared,
                ))
            }
            _ => Ok(()),
        }
    }
}
