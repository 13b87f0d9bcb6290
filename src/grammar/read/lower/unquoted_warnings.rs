//! Warnings for the notations that quote nothing. Any symbol there is a word if it has no rule, so
//! a slip loads without complaint. Each kind of doubt is told once for a file.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::symbols::is_quoted;
use super::{Lowering, messages};
use crate::grammar::Place;
use crate::grammar::read::syntax::{Kind, Node, Notation, SyntaxTree};
use crate::source::{Diagnostic, Mend, plural};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Doubt {
    /// `S⇥VP⇥0.2`
    CategoryAsWord,
    /// `1 NP Kim | Lee`
    Bar,
    Epsilon,
    /// `% note` or `// note`
    Comment,
    /// `1 VP sees Np`
    Misspelt,
    Quotes,
    /// `S ; 0.7`
    StartWeight,
}

/// Among the many words of a tag, one may well be spelled as a category is.
const MANY_WORDS: usize = 50;

impl Lowering<'_> {
    pub(super) fn warn_of_doubts(&mut self, tree: &SyntaxTree) {
        let mut found: IndexMap<Doubt, Vec<Node<'_>>> = IndexMap::new();
        let (mut words, mut quoted) = (0, Vec::new());
        let in_lower_case: FxHashMap<String, &str> = self
            .symbols
            .categories()
            .map(|name| (name.to_lowercase(), name))
            .collect();
        for statement in tree.statements() {
            if statement.kind() == Kind::StartLine
                && let Some(weight) = statement.child(Kind::Weight)
                && weight.text().parse() != Ok(1.0)
            {
                found.entry(Doubt::StartWeight).or_default().push(weight);
            }
            let (Some(lhs), Some(rhs)) = (
                statement.child(Kind::LeftSide),
                statement.child(Kind::Alternative),
            ) else {
                continue;
            };
            let length = rhs.children().count();
            for (at, symbol) in rhs.children().enumerate() {
                let word = match symbol.kind() {
                    Kind::Word => symbol.text(),
                    _ => self.symbols.word(symbol).unwrap_or_default(),
                };
                words += usize::from(!word.is_empty());
                let is_inner = at > 0 && at + 1 < length;
                let doubt = match word {
                    "|" if is_inner => Doubt::Bar,
                    "ε" | "ϵ" => Doubt::Epsilon,
                    "%" | "//" if is_inner => Doubt::Comment,
                    _ if is_quoted(word) => {
                        quoted.push(symbol);
                        continue;
                    }
                    _ if !word.contains(char::is_alphabetic) || word == lhs.text() => continue,
                    _ if self.symbols.has_rules(word)
                        && self.symbols.word_count(lhs.text()) < MANY_WORDS =>
                    {
                        Doubt::CategoryAsWord
                    }
                    _ if symbol.kind() == Kind::Symbol
                        && length > 1
                        && word.contains(char::is_uppercase)
                        && in_lower_case.contains_key(&word.to_lowercase()) =>
                    {
                        Doubt::Misspelt
                    }
                    _ => continue,
                };
                found.entry(doubt).or_default().push(symbol);
            }
        }
        if quoted.len() * 2 > words {
            found.insert(Doubt::Quotes, quoted);
        }
        let mut warnings = Vec::new();
        for (doubt, nodes) in found {
            let text = nodes[0].text();
            let category = in_lower_case.get(&text.to_lowercase());
            let warning = doubt.warning(text, category.unwrap_or(&text), nodes.len() - 1);
            warnings.push((nodes[0].place(), warning));
        }
        for (place, warning) in warnings {
            self.builder.report(place, warning);
        }
    }

    /// The rule file of a pair loads by itself, with the tags of its lexicon for words.
    pub(super) fn look_for_lexicon(&mut self) {
        let [tree] = &self.files.trees[..] else {
            return;
        };
        if tree.notation == Notation::Native || self.options.tags || self.builder.conventions.tags {
            return;
        }
        let words: IndexSet<&str> = self.symbols.words_in(tree).collect();
        let tags: Vec<&str> = words
            .iter()
            .copied()
            .filter(|word| word.len() > 1 && word.contains(char::is_uppercase))
            .collect();
        if tags.len() >= 4 && !words.iter().any(|word| word.contains(char::is_lowercase)) {
            self.builder
                .report(Place::default(), messages::no_lexicon(&tags));
        }
    }
}

impl Doubt {
    /// `text` is the first case, `category` the one that it resembles, and `others` how many more
    /// cases there are.
    fn warning(self, text: &str, category: &str, others: usize) -> Diagnostic {
        let as_word = format!("`{text}` is taken as a word here");
        let (mut message, help) = match self {
            Self::CategoryAsWord => (
                format!("`{text}` has rules, but is taken as a word here, since it stands alone"),
                "a tab-separated rule cannot have one category on its right; for that, write the \
                 grammar with arrows"
                    .to_owned(),
            ),
            Self::Bar => (as_word, "give each alternative a line of its own".to_owned()),
            Self::Epsilon => (as_word, "for no word at all, leave the right side empty".to_owned()),
            Self::Comment => (as_word, "begin a comment with #".to_owned()),
            Self::Misspelt => (as_word, format!("did you mean `{category}`?")),
            Self::Quotes => (
                format!("the quotes of {text} are taken as part of the word"),
                "take the quotes off; in a notation with spaces, it will also do to quote every word"
                    .to_owned(),
            ),
            Self::StartWeight => (
                "the weight of a start category is passed over".to_owned(),
                "to weigh several starts, give them a mother: TOP -> S ; 0.7".to_owned(),
            ),
        };
        if others > 0 {
            message += &format!("; the file has {}", plural(others, "more such case"));
        }
        let code = if self == Self::CategoryAsWord {
            "category-as-word"
        } else {
            "doubtful-symbol"
        };
        let mend = match self {
            Self::Epsilon => Some(Mend::write("")),
            Self::Comment => Some(Mend::write("#")),
            Self::Misspelt => Some(Mend::write(category)),
            _ => None,
        };
        Diagnostic::warning(code, message).help(help).mend(mend)
    }
}
