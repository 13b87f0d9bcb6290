//! The types that describe a rule: its categories, their features, and its right-hand side.

/// One rule of a grammar. `A -> B | C` is two rules. `Display` writes the rule in the notation of a
/// grammar file.
///
/// ```
/// use parsewright::{Category, Daughter, FeatureConstraint, Rule};
///
/// let number = FeatureConstraint::Variable("n".to_owned());
/// let rule = Rule::new(
///     Category::new("NP").with_feature("NUM", number.clone()),
///     [
///         Daughter::Optional(vec![Daughter::word("the")]),
///         Category::new("N").with_feature("NUM", number).into(),
///     ],
/// );
/// assert_eq!(rule.with_weight(0.5).to_string(), "NP[NUM=?n] -> ('the') N[NUM=?n] [0.5]");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The left-hand side.
    pub lhs: Category,
    /// The right-hand side. It is empty for a rule that covers no words.
    pub rhs: Vec<Daughter>,
    /// The rule's weight, if the grammar gives it a weight.
    pub weight: Option<f64>,
}

/// A category as a rule mentions it, such as `VP[+FIN]/NP`. A name converts into a category without
/// features.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Category {
    /// The name, without any quoting.
    pub name: String,
    /// Each feature's name and value. An element of a list, as in `X[a, b]`, has an empty name.
    pub features: Vec<(String, FeatureConstraint)>,
    /// The category or variable after the slash.
    pub gap: Option<Box<FeatureConstraint>>,
}

/// An item on the right-hand side of a rule. A name converts into a category.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Daughter {
    /// A category.
    Category(Category),
    /// A word, without quotes.
    Word(String),
    /// A sequence that may be left out: `(Det Adj)`.
    Optional(Vec<Daughter>),
    /// A sequence that may occur any number of times: `Adj*`.
    ZeroOrMore(Vec<Daughter>),
    /// A sequence that occurs at least once: `Adj+`.
    OneOrMore(Vec<Daughter>),
    /// Exactly one of several sequences: `{NP | PP}`.
    Choice(Vec<Vec<Daughter>>),
}

/// What a rule requires of the value of a feature. Text, integers and Booleans convert into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FeatureConstraint {
    /// A symbol or a string, such as `sg`.
    Text(String),
    /// An integer.
    Integer(i64),
    /// A truth value, as in `+WH`.
    Boolean(bool),
    /// A variable, named without its `?`. Its scope is the rule.
    Variable(String),
    /// Any one of several atomic values: `nom|acc`.
    OneOf(Vec<FeatureConstraint>),
    /// A nested feature structure without a name.
    Structure(Vec<(String, FeatureConstraint)>),
    /// A nested category.
    Category(Category),
    /// A logical formula, without its angle brackets.
    Formula(String),
    /// Any other value, in the notation of a grammar file: a tuple, a set, a reentrancy tag, `None`,
    /// or a variable with a value such as `?c:nom|acc`.
    Notation(String),
}

impl Rule {
    /// Makes a rule without a weight.
    pub fn new(
        lhs: impl Into<Category>,
        rhs: impl IntoIterator<Item = impl Into<Daughter>>,
    ) -> Self {
        Self {
            lhs: lhs.into(),
            rhs: rhs.into_iter().map(Into::into).collect(),
            weight: None,
        }
    }

    /// Makes a rule that assigns a category to one word.
    pub fn lexical(lhs: impl Into<Category>, word: impl Into<String>) -> Self {
        Self::new(lhs, [Daughter::word(word)])
    }

    /// Sets the weight.
    #[must_use]
    pub fn with_weight(mut self, weight: f64) -> Self {
        self.weight = Some(weight);
        self
    }
}

impl Category {
    /// Makes a category without features.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            features: Vec::new(),
            gap: None,
        }
    }

    /// Adds a feature.
    #[must_use]
    pub fn with_feature(
        mut self,
        name: impl Into<String>,
        value: impl Into<FeatureConstraint>,
    ) -> Self {
        self.features.push((name.into(), value.into()));
        self
    }

    /// Sets the category or variable after the slash.
    #[must_use]
    pub fn with_gap(mut self, gap: impl Into<FeatureConstraint>) -> Self {
        self.gap = Some(Box::new(gap.into()));
        self
    }
}

impl Daughter {
    /// Makes a word.
    pub fn word(word: impl Into<String>) -> Self {
        Self::Word(word.into())
    }
}

impl From<&str> for Category {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<&str> for Daughter {
    fn from(name: &str) -> Self {
        Self::Category(name.into())
    }
}

impl From<Category> for Daughter {
    fn from(category: Category) -> Self {
        Self::Category(category)
    }
}

impl From<&str> for FeatureConstraint {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<i64> for FeatureConstraint {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<bool> for FeatureConstraint {
    fn from(boolean: bool) -> Self {
        Self::Boolean(boolean)
    }
}

impl From<Category> for FeatureConstraint {
    fn from(category: Category) -> Self {
        Self::Category(category)
    }
}
