//! Distinguishes words from categories in grammar files that do not quote words. An unquoted
//! (*bare*) symbol is a word if it has no rule in any of the grammar's files.
//!
//! The *native notation*, `NP -> Det N | 'Kim'`, quotes its words unless a file declares `%words
//! bare`.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::LoadOptions;
use crate::grammar::read::includes::GrammarFiles;
use crate::grammar::read::syntax::{Directive, Notation, SyntaxKind, SyntaxNode, SyntaxTree};

#[derive(Default)]
pub(in crate::grammar) struct SymbolClassifier<'a> {
    /// Every left side, with the number of its rules whose first alternative contains a `Word`
    /// node. The map is empty if every file quotes its words.
    left_sides: FxHashMap<Cow<'a, str>, usize>,
    /// For each file, whether an unquoted name without a rule is a word in that file.
    has_bare_names: Vec<bool>,
    /// The files whose notation has no quotes, but in which every word is quoted anyway. The quotes
    /// are removed from these words.
    files_with_quoted_words: FxHashSet<u32>,
}

impl<'a> SymbolClassifier<'a> {
    pub fn new(files: &'a GrammarFiles, options: &LoadOptions) -> Self {
        let mut symbols = Self::default();
        let is_bare_by_default =
            options.bare_words || declares_bare_words(&files.trees[0]) == Some(true);
        for tree in &files.trees {
            symbols
                .has_bare_names
                .push(declares_bare_words(tree).unwrap_or(is_bare_by_default));
        }
        let is_native = |tree: &SyntaxTree| tree.notation == Notation::Native;
        if files.trees.iter().all(is_native) && !symbols.has_bare_names.contains(&true) {
            return symbols;
        }
        for lexicon in files.lexicons.values().flatten() {
            for row in lexicon.rows.iter().filter_map(|(_, row)| row.as_ref().ok()) {
                let category = row.get(lexicon.category_column).unwrap_or_default().trim();
                let name = category.split('[').next().unwrap_or(category);
                // A category in a lexicon table has rules too. All the rows of the category count
                // as one word.
                symbols.left_sides.insert(name.into(), 1);
            }
        }
        for tree in &files.trees {
            for statement in tree.statements() {
                if let Some(lhs) = statement.child(SyntaxKind::LeftSide) {
                    let word = statement
                        .child(SyntaxKind::Alternative)
                        .and_then(|it| it.child(SyntaxKind::Word));
                    *symbols.left_sides.entry(lhs.unquoted()).or_default() +=
                        usize::from(word.is_some());
                }
            }
        }
        for (number, tree) in (0..).zip(&files.trees) {
            if tree.notation.has_bare_symbols() && symbols.words_in(tree).all(is_quoted) {
                symbols.files_with_quoted_words.insert(number);
            }
        }
        symbols
    }

    pub fn categories(&self) -> impl Iterator<Item = &str> {
        self.left_sides.keys().map(|name| &**name)
    }

    pub fn has_rules(&self, name: &str) -> bool {
        self.left_sides.contains_key(name)
    }

    /// Returns the number of a category's rules whose first alternative contains a `Word` node.
    pub fn word_count(&self, category: &str) -> usize {
        self.left_sides.get(category).copied().unwrap_or(0)
    }

    /// Returns the word that a `Symbol` or `Category` node denotes, or `None` if the node denotes a
    /// category.
    #[inline]
    pub fn word<'n>(&self, node: SyntaxNode<'n>) -> Option<&'n str> {
        let file = node.span().file;
        let may_be_word = match node.kind() {
            SyntaxKind::Symbol => true,
            SyntaxKind::Category => {
                self.has_bare_names[file as usize]
                    && node.tree().notation == Notation::Native
                    && !node.text().starts_with('<')
            }
            _ => false,
        };
        if !may_be_word || self.has_rules(&node.unquoted()) {
            return None;
        }
        let text = node.text();
        Some(
            if self.files_with_quoted_words.contains(&file) && is_quoted(text) {
                &text[1..text.len() - 1]
            } else {
                text
            },
        )
    }

    /// Returns the bare words of a file, including repetitions.
    pub fn words_in<'n>(&self, tree: &'n SyntaxTree) -> impl Iterator<Item = &'n str> {
        tree.statements()
            .filter(|statement| statement.kind() == SyntaxKind::Rule)
            .flat_map(SyntaxNode::descendants)
            .filter_map(|node| self.word(node))
    }
}

/// Returns whether a word has matching quotes around at least one character.
pub(super) fn is_quoted(word: &str) -> bool {
    matches!(word.as_bytes(), [first @ (b'\'' | b'"'), _, .., last] if first == last)
}

/// Returns whether a file's last `%words` directive is `%words bare`, or `None` if the file has no
/// such directive.
fn declares_bare_words(tree: &SyntaxTree) -> Option<bool> {
    let mut is_bare = None;
    for statement in tree.statements() {
        if statement.kind() == SyntaxKind::Directive
            && let directive = Directive::new(statement)
            && let ("words", [kind]) = (directive.name, &directive.arguments[..])
        {
            is_bare = Some(kind.unquoted() == "bare");
        }
    }
    is_bare
}
