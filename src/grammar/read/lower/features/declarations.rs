//! Records the `%feature` and `%template` directives of a grammar, and checks features and values
//! against them. `%feature` declares a feature and optionally its allowed values. `%template` names
//! a reusable set of features.

use indexmap::{IndexMap, IndexSet};

use super::atoms::lower_atom;
use super::messages;
use crate::features::{Atom, Feature, TermNotation, Vocabulary};
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::lower::directive::bad_directive;
use crate::grammar::read::syntax::{Directive, SyntaxKind, SyntaxNode};

#[derive(Default)]
pub(in crate::grammar::read::lower) struct Declarations<'a> {
    /// The allowed values of each declared feature. An empty set allows any value.
    features: IndexMap<Feature, IndexSet<Atom>>,
    /// The syntax node of each template's bracketed features, by template name.
    pub(super) templates: IndexMap<&'a str, SyntaxNode<'a>>,
}

impl<'a> Declarations<'a> {
    /// Records a `%feature` directive. A feature may be declared again, to add more values.
    pub(super) fn declare_feature(
        &mut self,
        directive: &Directive<'_>,
        vocabulary: &mut Vocabulary,
    ) -> Result<(), GrammarError> {
        let (false, [name, values @ ..]) =
            (directive.has_invalid_argument, &directive.arguments[..])
        else {
            return Err(bad_directive("feature"));
        };
        let feature = vocabulary.add_feature(name.text().trim_end_matches(':'));
        let values = values.iter().map(|&value| lower_atom(value, vocabulary));
        self.features.entry(feature).or_default().extend(values);
        Ok(())
    }

    /// Records a `%template` directive, and returns the node of the template's name.
    pub(super) fn define_template(
        &mut self,
        directive: &Directive<'a>,
    ) -> Result<SyntaxNode<'a>, GrammarError> {
        let mut rest = directive.rest.clone();
        let name = rest.next_if_kind(SyntaxKind::Category);
        let (Some(name), Some(brackets), None) =
            (name, rest.next_if_kind(SyntaxKind::Features), rest.next())
        else {
            return Err(bad_directive("template"));
        };
        if let Some(earlier) = self.templates.get(name.text()) {
            return Err(messages::duplicate_template(name.text(), *earlier));
        }
        self.templates.insert(name.text(), brackets);
        Ok(name)
    }

    /// Returns the feature with this name. If the grammar declares any feature, it must declare
    /// every feature.
    pub(super) fn feature(
        &self,
        name: &str,
        vocabulary: &mut Vocabulary,
    ) -> Result<Feature, GrammarError> {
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

    /// Returns the declared values of a feature, as text. The list is empty if any value is
    /// allowed.
    pub(super) fn values_of(&self, feature: Feature, vocabulary: &Vocabulary) -> Vec<String> {
        let writer = vocabulary.writer(TermNotation::Native);
        let values = self.features.get(&feature).into_iter().flatten();
        values.map(|&atom| writer.atom(atom)).collect()
    }

    /// Returns whether the feature's declaration lists this value.
    pub(super) fn declares_value(&self, feature: Feature, atom: Atom) -> bool {
        (self.features.get(&feature)).is_some_and(|values| values.contains(&atom))
    }

    /// Fails if the feature's declaration lists values, and `atom` is not among them.
    pub(super) fn check_value(
        &self,
        feature: Feature,
        atom: Atom,
        vocabulary: &Vocabulary,
    ) -> Result<(), GrammarError> {
        match self.features.get(&feature) {
            Some(values) if !values.is_empty() && !values.contains(&atom) => {
                let writer = vocabulary.writer(TermNotation::Native);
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
