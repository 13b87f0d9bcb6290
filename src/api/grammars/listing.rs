//! Lists the rules of a compiled grammar as public [`Rule`] values.

use super::{Category, Daughter, FeatureConstraint, Rule};
use crate::features::{Atom, Constant, Feature, Term, TermNotation, TermWriter, Variable};
use crate::grammar::{Grammar, Pattern, RuleDaughter, RuleId};

impl Grammar {
    /// Lists the rules in order, with duplicates merged. Trees and charts identify a rule by its index
    /// in this list.
    ///
    /// ```
    /// use parsewright::{Daughter, Grammar, Rule};
    ///
    /// let grammar: Grammar = "NP -> Adj* N\nAdj -> 'old'\nN -> 'dog' | 'cat'".parse()?;
    /// let rules: Vec<Rule> = grammar.rules().collect();
    /// assert_eq!(rules[0].rhs, [Daughter::ZeroOrMore(vec!["Adj".into()]), "N".into()]);
    /// assert_eq!(rules[3], Rule::lexical("N", "cat"));
    /// assert_eq!(grammar.rule_location(3), Some(("<text>", 3)));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule> {
        (0..self.rule_count()).map(|index| self.public_rule(RuleId::new(index)))
    }

    /// Returns the rule with an index, or `None` if the index is out of range.
    pub fn rule(&self, index: usize) -> Option<Rule> {
        (index < self.rule_count()).then(|| self.public_rule(RuleId::new(index)))
    }

    /// Returns the file and the line of the rule with an index. Returns `None` if the index is out of
    /// range, or if the grammar was induced and so has no files.
    pub fn rule_location(&self, index: usize) -> Option<(&str, usize)> {
        let (file, line) = self.file_and_line(self.rules.get(index)?.span);
        (line > 0).then_some((file, line))
    }

    /// Returns the name and the text of each file that the grammar was read from, the main file first.
    pub fn source_files(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        let sources = self.sources.iter();
        sources.map(|source| (&*source.name, &*source.text))
    }

    fn public_rule(&self, id: RuleId) -> Rule {
        let rule = &self.rules[id];
        let (lhs, symbols): (Category, Vec<Daughter>) =
            match rule.features.as_deref().zip(self.vocabulary()) {
                Some((written, vocabulary)) => {
                    let writer = written.writer(vocabulary, TermNotation::Native);
                    let symbols = written.daughters.iter().map(|daughter| match daughter {
                        RuleDaughter::Category(term, _) => category(writer, term).into(),
                        RuleDaughter::Word(word) => Daughter::word(&**word),
                    });
                    (category(writer, &written.mother), symbols.collect())
                }
                None => {
                    let symbols = self.symbols(id).iter().enumerate();
                    let symbols = symbols.map(|(nth, &sym)| match sym.word() {
                        Some(word) => Daughter::word(self.word_spelling_in_rule(id, nth, word)),
                        None => self.text(sym).into(),
                    });
                    (self.name(rule.lhs).into(), symbols.collect())
                }
            };
        Rule {
            lhs,
            rhs: match &rule.pattern {
                Some(pattern) => sequence(pattern, &mut symbols.into_iter()),
                None => symbols,
            },
            weight: rule.has_explicit_weight.then_some(rule.weight),
        }
    }
}

/// Converts a regular expression over daughters. `symbols` yields its symbols from left to right.
fn sequence(pattern: &Pattern, symbols: &mut dyn Iterator<Item = Daughter>) -> Vec<Daughter> {
    match pattern {
        Pattern::Sym(_) => symbols.next().into_iter().collect(),
        Pattern::Sequence(parts) => parts
            .iter()
            .flat_map(|part| sequence(part, symbols))
            .collect(),
        Pattern::Choice(parts) => {
            let alternatives = parts.iter().map(|part| sequence(part, symbols));
            vec![Daughter::Choice(alternatives.collect())]
        }
        Pattern::Optional(inner) => vec![Daughter::Optional(sequence(inner, symbols))],
        Pattern::Star(inner) => vec![Daughter::ZeroOrMore(sequence(inner, symbols))],
        Pattern::Plus(inner) => vec![Daughter::OneOrMore(sequence(inner, symbols))],
    }
}

fn category(writer: TermWriter<'_>, term: &Term) -> Category {
    Category {
        name: writer.name(term),
        features: features(writer, term),
        gap: term
            .get(Feature::GAP)
            .filter(|gap| **gap != Term::Atom(Atom::FALSE))
            .map(|gap| Box::new(constraint(writer, gap))),
    }
}

fn features(writer: TermWriter<'_>, structure: &Term) -> Vec<(String, FeatureConstraint)> {
    let mut features = Vec::new();
    for (feature, value) in structure.features() {
        if feature.is_named() {
            let name = writer.vocabulary.name(*feature).to_owned();
            features.push((name, constraint(writer, value)));
        } else if *feature > Feature::LENGTH {
            features.push((String::new(), constraint(writer, value)));
        }
    }
    features
}

fn constraint(writer: TermWriter<'_>, term: &Term) -> FeatureConstraint {
    match term {
        Term::Atom(atom) => atomic_constraint(writer, *atom),
        Term::Choice(atoms) => {
            let atoms = atoms.iter().map(|&atom| atomic_constraint(writer, atom));
            FeatureConstraint::OneOf(atoms.collect())
        }
        Term::Variable(Variable::Named(_)) => {
            FeatureConstraint::Variable(writer.value(term).trim_start_matches('?').to_owned())
        }
        Term::Structure(_) if term.name().is_some() => category(writer, term).into(),
        Term::Structure(members) if members.iter().all(|(feature, _)| feature.is_named()) => {
            FeatureConstraint::Structure(features(writer, term))
        }
        Term::Formula(..) => FeatureConstraint::Formula(writer.formula(term)),
        _ => FeatureConstraint::Notation(writer.value(term)),
    }
}

fn atomic_constraint(writer: TermWriter<'_>, atom: Atom) -> FeatureConstraint {
    match writer.vocabulary.constant(atom) {
        Constant::Text(text) => (&**text).into(),
        Constant::Integer(integer) => (*integer).into(),
        Constant::Boolean(boolean) => (*boolean).into(),
        Constant::None | Constant::Other => FeatureConstraint::Notation(writer.atom(atom)),
    }
}
