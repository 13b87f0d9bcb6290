//! Telling words from categories where nothing is quoted: a symbol with no rule, in any of the
//! grammar's files, is a word.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::LoadOptions;
use crate::grammar::read::includes::GrammarFiles;
use crate::grammar::read::syntax::{Directive, Kind, Node, Notation, SyntaxTree};

#[derive(Default)]
pub(in crate::grammar) struct Symbols<'a> {
    /// Every left side, with how many of its rules begin with a `Word`. This is empty if every
    /// word is quoted.
    left_sides: FxHashMap<Cow<'a, str>, usize>,
    /// By the files' numbers: whether a name with no rule is a word there.
    has_bare_names: Vec<bool>,
    /// The files whose notation has no quotes, but whose words all have them.
    quoting: FxHashSet<u32>,
}

impl<'a> Symbols<'a> {
    pub fn new(files: &'a GrammarFiles, options: &LoadOptions) -> Self {
        let mut symbols = Self::default();
        let usual = options.bare_words || says_bare(&files.trees[0]) == Some(true);
        for tree in &files.trees {
            symbols
                .has_bare_names
                .push(says_bare(tree).unwrap_or(usual));
        }
        let is_native = |tree: &SyntaxTree| tree.notation == Notation::Native;
        if files.trees.iter().all(is_native) && !symbols.has_bare_names.contains(&true) {
            return symbols;
        }
        for lexicon in files.lexicons.values().flatten() {
            for row in lexicon.rows.iter().filter_map(|(_, row)| row.as_ref().ok()) {
                let category = row.get(lexicon.category).unwrap_or_default().trim();
                let name = category.split('[').next().unwrap_or(category);
                symbols.left_sides.insert(name.into(), 1);
            }
        }
        for tree in &files.trees {
            for statement in tree.statements() {
                if let Some(lhs) = statement.child(Kind::LeftSide) {
                    let word = statement
                        .child(Kind::Alternative)
                        .and_then(|it| it.child(Kind::Word));
                    *symbols.left_sides.entry(lhs.unquoted()).or_default() +=
                        usize::from(word.is_some());
                }
            }
        }
        for (number, tree) in (0..).zip(&files.trees) {
            if tree.notation.has_bare_symbols() && symbols.words_in(tree).all(is_quoted) {
                symbols.quoting.insert(number);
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

    pub fn word_count(&self, category: &str) -> usize {
        self.left_sides.get(category).copied().unwrap_or(0)
    }

    /// The word that a `Symbol` or `Category` node stands for, if it is one.
    #[inline]
    pub fn word<'n>(&self, node: Node<'n>) -> Option<&'n str> {
        let file = node.place().file;
        let may_be_word = match node.kind() {
            Kind::Symbol => true,
            Kind::Category => {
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
        Some(if self.quoting.contains(&file) && is_quoted(text) {
            &text[1..text.len() - 1]
        } else {
            text
        })
    }

    /// The bare words of a file, with any repeats.
    pub fn words_in<'n>(&self, tree: &'n SyntaxTree) -> impl Iterator<Item = &'n str> {
        tree.statements()
            .filter(|statement| statement.kind() == Kind::Rule)
            .flat_map(Node::descendants)
            .filter_map(|node| self.word(node))
    }
}

pub(super) fn is_quoted(word: &str) -> bool {
    matches!(word.as_bytes(), [first @ (b'\'' | b'"'), _, .., last] if first == last)
}

/// What a file's last `%words` line says.
fn says_bare(tree: &SyntaxTree) -> Option<bool> {
    let mut is_bare = None;
    for statement in tree.statements() {
        if statement.kind() == Kind::Directive
            && let directive = Directive::new(statement)
            && let ("words", [kind]) = (directive.name, &directive.arguments[..])
        {
            is_bare = Some(kind.unquoted() == "bare");
        }
    }
    is_bare
}
