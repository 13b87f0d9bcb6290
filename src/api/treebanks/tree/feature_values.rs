//! Typed views of the feature structure on a node of a tree.
//!
//! The views borrow from the tree and decode one level at a time. A deep or cyclic structure can
//! therefore be inspected without recursion.

use std::fmt;

use crate::features::{
    Atom, Constant, Feature, SequenceKind, Term, TermNotation, Variable, Vocabulary,
};

/// The value of a feature.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FeatureValue<'a> {
    /// A symbol or a quoted string, such as `sg`.
    Text(&'a str),
    /// An integer.
    Integer(i64),
    /// A truth value, as in `+WH` or `-WH`.
    Boolean(bool),
    /// The constant `None`.
    Null,
    /// Two or more possible atomic values, such as `nom|acc`.
    Disjunction(Vec<FeatureValue<'a>>),
    /// A nested feature structure.
    Structure(FeatureStructure<'a>),
    /// A list, such as `[a, b]`.
    List(FeatureSequence<'a>),
    /// A tuple, such as `(a, b)`.
    Tuple(FeatureSequence<'a>),
    /// A set, such as `{a, b}`.
    Set(FeatureSequence<'a>),
    /// A concatenation of tuples in which some part has no value, such as `(?a + ?b)`.
    Concatenation(FeatureSequence<'a>),
    /// A union of sets in which some part has no value, such as `{?a + ?b}`.
    Union(FeatureSequence<'a>),
    /// A logical formula in NLTK's notation, such as `\x.bark(x)`.
    Formula(String),
    /// A value that the parse does not determine.
    Unbound,
}

impl<'a> FeatureValue<'a> {
    /// Returns the text if the value is [`FeatureValue::Text`].
    pub fn as_text(&self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Returns the structure if the value is [`FeatureValue::Structure`].
    pub fn as_structure(&self) -> Option<FeatureStructure<'a>> {
        match self {
            Self::Structure(structure) => Some(*structure),
            _ => None,
        }
    }
}

/// The category of a node, or a feature structure inside that category. `Display` writes the
/// structure in the notation of a grammar file.
///
/// A value that several features share appears under each of those features, so a structure may
/// contain itself.
///
/// ```
/// use parsewright::{Algorithm, FeatureValue, Grammar, Parser};
///
/// let grammar: Grammar = r"%start S
/// S[AGR=?a, SEM=<?v(kim)>] -> 'Kim' V[AGR=?a, SEM=?v]
/// V[AGR=[NUM=sg, PER=3], SEM=<\x.bark(x)>] -> 'barks'"
///     .parse()?;
/// let parse = Parser::new(&grammar, Algorithm::Auto)?.max_trees(1).parse(&["Kim", "barks"])?;
/// let root = parse.trees[0].tree.root();
///
/// let features = root.features().unwrap();
/// assert_eq!(features.name().as_deref(), Some("S"));
/// assert!(matches!(features.at(&["AGR", "NUM"]), Some(FeatureValue::Text("sg"))));
/// assert!(matches!(features.at(&["AGR", "PER"]), Some(FeatureValue::Integer(3))));
/// assert!(matches!(features.get("SEM"), Some(FeatureValue::Formula(text)) if text == "bark(kim)"));
/// assert_eq!(root.rule_index(), Some(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct FeatureStructure<'a> {
    term: &'a Term,
    decoder: Decoder<'a>,
}

/// The members of a list, a tuple or a set. `Display` writes the sequence in the notation of a
/// grammar file.
#[derive(Clone, Copy)]
pub struct FeatureSequence<'a> {
    term: &'a Term,
    decoder: Decoder<'a>,
}

impl<'a> FeatureStructure<'a> {
    pub(super) fn of_category(category: &'a Term, vocabulary: &'a Vocabulary) -> Self {
        Self {
            term: category.value(),
            decoder: Decoder {
                category,
                vocabulary,
            },
        }
    }

    /// Returns the name before the brackets, such as the `NP` of `NP[NUM=sg]`.
    pub fn name(self) -> Option<String> {
        Some(self.decoder.vocabulary.unquoted_text(self.term.name()?))
    }

    /// Returns the category after the slash, such as the `NP` of `VP/NP`.
    pub fn gap(self) -> Option<FeatureValue<'a>> {
        match self.term.get(Feature::GAP)? {
            Term::Atom(Atom::FALSE) => None,
            gap => Some(self.decoder.value(gap)),
        }
    }

    /// Returns the value of a feature, or `None` if the structure lacks the feature.
    pub fn get(self, name: &str) -> Option<FeatureValue<'a>> {
        let feature = self.decoder.vocabulary.feature(name);
        let value = self.term.get(feature.filter(|found| found.is_named())?)?;
        Some(self.decoder.value(value))
    }

    /// Returns the value at the end of a path of features through nested structures.
    pub fn at(self, path: &[&str]) -> Option<FeatureValue<'a>> {
        path.iter()
            .try_fold(FeatureValue::Structure(self), |value, name| {
                value.as_structure()?.get(name)
            })
    }

    /// Returns the name and the value of each feature.
    pub fn iter(self) -> impl Iterator<Item = (&'a str, FeatureValue<'a>)> {
        let decoder = self.decoder;
        let features = self.term.features().iter();
        features
            .filter(|(feature, _)| feature.is_named())
            .map(move |(feature, value)| (decoder.vocabulary.name(*feature), decoder.value(value)))
    }
}

impl<'a> FeatureSequence<'a> {
    /// Returns the members in order.
    pub fn iter(self) -> impl Iterator<Item = FeatureValue<'a>> {
        // A tuple or a set has parts, whereas a list is a structure with a feature for each element.
        let parts: &[Term] = match self.term {
            Term::Sequence(_, parts) => parts,
            _ => &[],
        };
        let elements = self.term.features().iter();
        let elements = elements.filter(|(feature, _)| *feature > Feature::LENGTH);
        parts
            .iter()
            .chain(elements.map(|(_, element)| element))
            .map(move |member| self.decoder.value(member))
    }
}

/// Converts the terms inside one category to public values.
#[derive(Clone, Copy)]
struct Decoder<'a> {
    category: &'a Term,
    vocabulary: &'a Vocabulary,
}

impl<'a> Decoder<'a> {
    fn value(self, term: &'a Term) -> FeatureValue<'a> {
        let term = match term.value() {
            Term::Variable(variable) => self.binding(*variable).unwrap_or(term).value(),
            value => value,
        };
        let decoder = self;
        let sequence = FeatureSequence { term, decoder };
        match term {
            Term::Variable(_) | Term::Bound(..) => FeatureValue::Unbound,
            Term::Atom(atom) => self.atom(*atom),
            Term::Choice(atoms) => {
                FeatureValue::Disjunction(atoms.iter().map(|&atom| self.atom(atom)).collect())
            }
            Term::Structure(_) if is_list(term) => FeatureValue::List(sequence),
            Term::Structure(_) => FeatureValue::Structure(FeatureStructure { term, decoder }),
            Term::Sequence(SequenceKind::Tuple, _) => FeatureValue::Tuple(sequence),
            Term::Sequence(SequenceKind::Set, _) => FeatureValue::Set(sequence),
            Term::Sequence(SequenceKind::Concatenation, _) => FeatureValue::Concatenation(sequence),
            Term::Sequence(SequenceKind::Union, _) => FeatureValue::Union(sequence),
            Term::Formula(..) => {
                FeatureValue::Formula(self.vocabulary.writer(TermNotation::Nltk).formula(term))
            }
        }
    }

    /// Returns the value of a variable. A shared value is stored at only one occurrence of its
    /// variable in the category.
    fn binding(self, variable: Variable) -> Option<&'a Term> {
        let mut found = None;
        self.category.walk(&mut |_, term| {
            if matches!(term, Term::Bound(bound, _) if *bound == variable) {
                found = found.or(Some(term));
            }
        });
        found
    }

    fn atom(self, atom: Atom) -> FeatureValue<'a> {
        match self.vocabulary.constant(atom) {
            Constant::Text(text) => FeatureValue::Text(text),
            Constant::Integer(integer) => FeatureValue::Integer(*integer),
            Constant::Boolean(boolean) => FeatureValue::Boolean(*boolean),
            Constant::None => FeatureValue::Null,
            Constant::Other => FeatureValue::Unbound,
        }
    }
}

fn is_list(structure: &Term) -> bool {
    structure.get(Feature::LENGTH).is_some()
}

impl fmt::Display for FeatureStructure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let writer = self.decoder.vocabulary.writer(TermNotation::Native);
        f.write_str(&writer.category(self.term))
    }
}

impl fmt::Debug for FeatureStructure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for FeatureSequence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let writer = self.decoder.vocabulary.writer(TermNotation::Native);
        f.write_str(&writer.value(self.term))
    }
}

impl fmt::Debug for FeatureSequence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
