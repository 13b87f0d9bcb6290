//! Builds a grammar from [`Rule`] values.
//!
//! The rules are written in the grammar notation, one to a line, and then loaded. They therefore get
//! the same validation and warnings as a file, and the grammar can be saved, trained or pickled like
//! any other.

use std::fmt;

use super::{Category, Daughter, FeatureConstraint, Rule};
use crate::features::{TermNotation, Vocabulary};
use crate::grammar::{Grammar, LoadOptions, Notation, format_category, format_word, is_one_value};
use crate::project::Project;
use crate::source::{Diagnostic, Result, Source};

/// The file name in diagnostics. A diagnostic's line is the position of the rule, counted from 1.
const SOURCE_NAME: &str = "<rules>";

impl Grammar {
    /// Builds a grammar from rules. The start category is the left-hand side of the first rule,
    /// including its features, unless `options` gives start categories. A feature grammar therefore
    /// usually needs `options.starts`.
    ///
    /// ```
    /// use parsewright::{Algorithm, Grammar, LoadOptions, Parser, Rule};
    ///
    /// let mut rules = vec![Rule::new("S", ["N", "V"]), Rule::lexical("V", "sleeps")];
    /// rules.extend(["Kim", "O'Hara"].map(|name| Rule::lexical("N", name)));
    /// let grammar = Grammar::from_rules(&rules, &LoadOptions::default())?;
    /// assert!(Parser::new(&grammar, Algorithm::Auto)?.parse(&["O'Hara", "sleeps"])?.parsed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The rules have an error that a grammar file could have, such as a malformed formula, or a
    /// name that cannot be written in a grammar. The line of each diagnostic is the position of its
    /// rule, counted from 1.
    pub fn from_rules(rules: &[Rule], options: &LoadOptions) -> Result<Self> {
        let options = LoadOptions {
            notation: Some(Notation::Native),
            ..options.clone()
        };
        let source = Source::new(SOURCE_NAME, Rule::to_grammar_text(rules)?);
        Self::from_source(source, None, &options)
    }
}

impl Project {
    /// Makes rules the project's grammar, in place of a file. Every option and operation of the
    /// project then applies to the rules.
    ///
    /// ```
    /// use parsewright::{CheckRequest, ParseRequest, Project, Rule};
    ///
    /// let rules = [Rule::lexical("S", "hello"), Rule::lexical("Unused", "x")];
    /// let mut project = Project::default().with_rules(&rules)?;
    /// project.options.ignore_case = true;
    /// assert!(project.load()?.parse(&ParseRequest::new("HELLO"))?.is_parsed());
    /// assert_eq!(project.check(&CheckRequest::default())?.diagnostics()[0].line(), Some(2));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A rule has a name, a word or a weight that cannot be written in a grammar.
    pub fn with_rules(mut self, rules: &[Rule]) -> Result<Self> {
        self.files = self.files.with(SOURCE_NAME, Rule::to_grammar_text(rules)?);
        self.grammar = Some(SOURCE_NAME.into());
        self.options.grammar_format = Some(Notation::Native);
        Ok(self)
    }
}

impl Rule {
    /// Writes rules as the text of a grammar file, with one rule on each line.
    ///
    /// # Errors
    /// A rule has a name, a word or a weight that cannot be written in a grammar.
    pub fn to_grammar_text(rules: &[Self]) -> Result<String> {
        let mut writer = RuleWriter {
            has_features: rules.iter().any(Self::has_features),
            problem: None,
        };
        let mut text = String::new();
        for (line, rule) in (1..).zip(rules) {
            text += &writer.rule(rule);
            text.push('\n');
            if let Some(problem) = writer.problem {
                return Err(problem.in_file(SOURCE_NAME).on_line(line).into());
            }
        }
        Ok(text)
    }

    fn has_features(&self) -> bool {
        self.lhs.has_features() || self.rhs.iter().any(Daughter::has_features)
    }
}

impl Category {
    fn has_features(&self) -> bool {
        !self.features.is_empty() || self.gap.is_some()
    }
}

impl Daughter {
    fn has_features(&self) -> bool {
        match self {
            Self::Category(category) => category.has_features(),
            Self::Word(_) => false,
            Self::Optional(inner) | Self::ZeroOrMore(inner) | Self::OneOrMore(inner) => {
                inner.iter().any(Self::has_features)
            }
            Self::Choice(alternatives) => alternatives.iter().flatten().any(Self::has_features),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = RuleWriter {
            has_features: self.has_features(),
            problem: None,
        };
        f.write_str(&writer.rule(self))
    }
}

impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = RuleWriter {
            has_features: self.has_features(),
            problem: None,
        };
        f.write_str(&writer.category(self))
    }
}

struct RuleWriter {
    /// In a feature grammar, a slash in a name must be escaped, because it would introduce a gap.
    has_features: bool,
    /// The first value that would not be read back as it was given.
    problem: Option<Diagnostic>,
}

impl RuleWriter {
    fn require(&mut self, is_valid: bool, message: impl FnOnce() -> String, help: &str) {
        if !is_valid && self.problem.is_none() {
            self.problem = Some(Diagnostic::usage(message()).help(help));
        }
    }

    fn rule(&mut self, rule: &Rule) -> String {
        let mut text = format!(
            "{} -> {}",
            self.category(&rule.lhs),
            self.sequence(&rule.rhs)
        );
        if let Some(weight) = rule.weight {
            self.require(
                weight.is_finite() && weight.is_sign_positive(),
                || format!("{weight} cannot be the weight of a rule"),
                "use a finite number that is not negative",
            );
            text += &format!(" [{weight:?}]");
        }
        self.require(
            !text.contains(['\n', '\r']),
            || "a name, a word or a value in this rule contains a line break".to_owned(),
            "remove the line break",
        );
        text
    }

    fn sequence(&mut self, daughters: &[Daughter]) -> String {
        if daughters.is_empty() {
            return "ε".to_owned();
        }
        let daughters: Vec<_> = daughters.iter().map(|one| self.daughter(one)).collect();
        daughters.join(" ")
    }

    fn daughter(&mut self, daughter: &Daughter) -> String {
        match daughter {
            Daughter::Category(category) => self.category(category),
            Daughter::Word(word) => format_word(word),
            Daughter::Optional(inner) => format!("({})", self.sequence(inner)),
            Daughter::ZeroOrMore(inner) => self.repeated(inner) + "*",
            Daughter::OneOrMore(inner) => self.repeated(inner) + "+",
            Daughter::Choice(alternatives) => {
                self.require(
                    !alternatives.is_empty(),
                    || "a choice in this rule has no alternatives".to_owned(),
                    "give the choice at least one alternative",
                );
                let texts: Vec<_> = alternatives.iter().map(|one| self.sequence(one)).collect();
                format!("{{{}}}", texts.join(" | "))
            }
        }
    }

    /// Writes the operand of `*` or `+`, in braces unless it is a single item.
    fn repeated(&mut self, inner: &[Daughter]) -> String {
        match inner {
            [only @ (Daughter::Category(_) | Daughter::Word(_) | Daughter::Choice(_))] => {
                self.daughter(only)
            }
            _ => format!("{{{}}}", self.sequence(inner)),
        }
    }

    fn category(&mut self, category: &Category) -> String {
        self.require_name("category", &category.name, |_| true);
        let name = if self.has_features && category.name.contains('/') {
            format!(
                "<{}>",
                category.name.replace('\\', "\\\\").replace('>', "\\>")
            )
        } else {
            format_category(&category.name).into_owned()
        };
        // A slash alone would not mark the grammar as a feature grammar, so a gap gets brackets too.
        if category.has_features() {
            name + &self.after_name(category)
        } else {
            name
        }
    }

    fn after_name(&mut self, category: &Category) -> String {
        let brackets = self.brackets(&category.features);
        match category.gap.as_deref() {
            None => brackets,
            Some(FeatureConstraint::Category(gap)) if !gap.has_features() => {
                format!("{brackets}/{}", self.nested_name(gap))
            }
            Some(gap) => format!("{brackets}/{}", self.value(gap)),
        }
    }

    /// Inside brackets and after a slash, a category's name cannot be escaped.
    fn nested_name<'a>(&mut self, category: &'a Category) -> &'a str {
        let name = category.name.trim_end_matches(['\'', '’', '′', '$']);
        self.require_name("nested category", name, |c| {
            is_name_character(c) || c == '-'
        });
        &category.name
    }

    fn brackets(&mut self, features: &[(String, FeatureConstraint)]) -> String {
        let mut parts = Vec::new();
        for (name, value) in features {
            if name.is_empty() {
                parts.push(self.value(value));
                continue;
            }
            let is_allowed = |c: char| !c.is_whitespace() && !"=,[]()<>\"'\\".contains(c);
            // A leading sign would make a Boolean feature, and names such as `*type*` are reserved.
            let is_special = name.starts_with(['+', '-', '*']);
            self.require_name("feature", name, |c| is_allowed(c) && !is_special);
            parts.push(match value {
                FeatureConstraint::Boolean(true) => format!("+{name}"),
                FeatureConstraint::Boolean(false) => format!("-{name}"),
                // A reference to a reentrancy tag is written `F->(1)`.
                FeatureConstraint::Notation(text) if is_tag_reference(text) => {
                    format!("{name}{text}")
                }
                _ => format!("{name}={}", self.value(value)),
            });
        }
        format!("[{}]", parts.join(", "))
    }

    fn value(&mut self, value: &FeatureConstraint) -> String {
        match value {
            FeatureConstraint::Text(text) => {
                let mut vocabulary = Vocabulary::default();
                let atom = vocabulary.add_text(text);
                vocabulary.writer(TermNotation::Native).atom(atom)
            }
            FeatureConstraint::Integer(integer) => integer.to_string(),
            FeatureConstraint::Boolean(true) => "True".to_owned(),
            FeatureConstraint::Boolean(false) => "False".to_owned(),
            FeatureConstraint::Variable(name) => {
                self.require_name("variable", name, is_name_character);
                format!("?{name}")
            }
            FeatureConstraint::OneOf(values) => {
                let values: Vec<_> = values.iter().map(|one| self.value(one)).collect();
                values.join("|")
            }
            FeatureConstraint::Structure(features) => self.brackets(features),
            FeatureConstraint::Category(category) => {
                self.nested_name(category).to_owned() + &self.after_name(category)
            }
            FeatureConstraint::Formula(text) => self.verbatim(format!("<{text}>")),
            FeatureConstraint::Notation(text) if is_tag_reference(text) => text.clone(),
            FeatureConstraint::Notation(text) => self.verbatim(text.clone()),
        }
    }

    /// Checks text that is written without escaping, which must not end its value early.
    fn verbatim(&mut self, text: String) -> String {
        self.require(
            is_one_value(&text),
            || format!("`{text}` is not a single value"),
            "check its brackets, or give it as text so that it is quoted",
        );
        text
    }

    fn require_name(&mut self, kind: &str, name: &str, is_allowed: impl Fn(char) -> bool) {
        self.require(
            !name.is_empty() && name.chars().all(is_allowed),
            || format!("`{name}` cannot be the name of a {kind}"),
            "use only letters, digits and `_`",
        );
    }
}

/// Any other character outside ASCII is left for the grammar reader to accept or reject.
fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || c.is_whitespace())
}

/// Returns whether a text refers to a reentrancy tag, as `->(1)` does.
fn is_tag_reference(text: &str) -> bool {
    let number = text
        .strip_prefix("->(")
        .and_then(|rest| rest.strip_suffix(')'));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}
