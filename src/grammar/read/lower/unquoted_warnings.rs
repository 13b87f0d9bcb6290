//! Warns about suspicious symbols in the grammar notations that do not quote words. In these
//! notations, any symbol without a rule is a word, so a typing error would otherwise load silently.
//! Each kind of warning is reported once per file.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::symbols::is_quoted;
use super::{Lowering, messages};
use crate::grammar::Span;
use crate::grammar::read::syntax::{Notation, SyntaxKind, SyntaxNode, SyntaxTree};
use crate::source::{Diagnostic, Fix, plural};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SuspiciousSymbol {
    /// A category that is read as a word, as in the tab-separated rule `S⇥VP⇥0.2`.
    CategoryAsWord,
    /// A `|` that is read as a word, as in `1 NP Kim | Lee`.
    Bar,
    /// An `ε` that is read as a word.
    Epsilon,
    /// A comment marker of another notation, as in `% note` or `// note`.
    Comment,
    /// A word that differs from a category only in letter case, as in `1 VP sees Np`.
    Misspelt,
    /// Quotes that are read as part of the word, on more than half of the file's words.
    Quotes,
    /// A weight on a start line, which is ignored, as in `S ; 0.7`.
    StartWeight,
}

/// If a part-of-speech tag has at least this many words, one of the words may legitimately be
/// spelled like a category.
const MIN_OPEN_CLASS_WORDS: usize = 50;

impl Lowering<'_> {
    pub(super) fn warn_about_suspicious_symbols(&mut self, tree: &SyntaxTree) {
        let mut nodes_by_suspicion: IndexMap<SuspiciousSymbol, Vec<SyntaxNode<'_>>> =
            IndexMap::new();
        let (mut word_count, mut quoted_words) = (0, Vec::new());
        let categories_by_lowercase: FxHashMap<String, &str> = self
            .symbols
            .categories()
            .map(|name| (name.to_lowercase(), name))
            .collect();
        for statement in tree.statements() {
            if statement.kind() == SyntaxKind::StartLine
                && let Some(weight) = statement.child(SyntaxKind::Weight)
                && weight.text().parse() != Ok(1.0)
            {
                nodes_by_suspicion
                    .entry(SuspiciousSymbol::StartWeight)
                    .or_default()
                    .push(weight);
            }
            let (Some(lhs), Some(rhs)) = (
                statement.child(SyntaxKind::LeftSide),
                statement.child(SyntaxKind::Alternative),
            ) else {
                continue;
            };
            let rhs_length = rhs.children().count();
            for (at, symbol) in rhs.children().enumerate() {
                let word = match symbol.kind() {
                    SyntaxKind::Word => symbol.text(),
                    _ => self.symbols.word(symbol).unwrap_or_default(),
                };
                word_count += usize::from(!word.is_empty());
                // At either end of a right-hand side, `|`, `%` and `//` may well be real words.
                let is_inner = at > 0 && at + 1 < rhs_length;
                let suspicion = match word {
                    "|" if is_inner => SuspiciousSymbol::Bar,
                    "ε" | "ϵ" => SuspiciousSymbol::Epsilon,
                    "%" | "//" if is_inner => SuspiciousSymbol::Comment,
                    _ if is_quoted(word) => {
                        quoted_words.push(symbol);
                        continue;
                    }
                    _ if !word.contains(char::is_alphabetic) || word == lhs.text() => continue,
                    _ if self.symbols.has_rules(word)
                        && self.symbols.word_count(lhs.text()) < MIN_OPEN_CLASS_WORDS =>
                    {
                        SuspiciousSymbol::CategoryAsWord
                    }
                    _ if symbol.kind() == SyntaxKind::Symbol
                        && rhs_length > 1
                        && word.contains(char::is_uppercase)
                        && categories_by_lowercase.contains_key(&word.to_lowercase()) =>
                    {
                        SuspiciousSymbol::Misspelt
                    }
                    _ => continue,
                };
                nodes_by_suspicion
                    .entry(suspicion)
                    .or_default()
                    .push(symbol);
            }
        }
        if quoted_words.len() * 2 > word_count {
            nodes_by_suspicion.insert(SuspiciousSymbol::Quotes, quoted_words);
        }
        let mut warnings = Vec::new();
        for (suspicion, nodes) in nodes_by_suspicion {
            let text = nodes[0].text();
            let category = categories_by_lowercase.get(&text.to_lowercase());
            let warning = suspicion.warning(text, category.unwrap_or(&text), nodes.len() - 1);
            warnings.push((nodes[0].span(), warning));
        }
        for (span, warning) in warnings {
            self.builder.report(span, warning);
        }
    }

    /// Warns if the grammar looks like the rule file of a pair of rule and lexicon files. Such a
    /// file loads on its own, but its part-of-speech tags are then read as words.
    pub(super) fn warn_if_lexicon_is_missing(&mut self) {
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
        // The evidence is at least four capitalised words, and no word with a lowercase letter.
        if tags.len() >= 4 && !words.iter().any(|word| word.contains(char::is_lowercase)) {
            self.builder
                .report(Span::default(), messages::no_lexicon(&tags));
        }
    }
}

impl SuspiciousSymbol {
    /// Builds the warning. `text` is the first occurrence, `category` is the category that the text
    /// resembles, and `others` is the number of further occurrences.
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
        let fix = match self {
            Self::Epsilon => Some(Fix::replace("")),
            Self::Comment => Some(Fix::replace("#")),
            Self::Misspelt => Some(Fix::replace(category)),
            _ => None,
        };
        Diagnostic::warning(code, message).help(help).fix(fix)
    }
}
