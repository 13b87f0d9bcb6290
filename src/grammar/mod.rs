//! The compiled [`Grammar`] type, and the modules that load, analyse and print grammars. Loading
//! has these stages:
//!
//! 1. `read::syntax` parses a file's text into a syntax tree, even if the text has errors.
//! 2. `read::includes` follows `%include` directives until every file has a tree.
//! 3. `read::lower` turns the trees into rules and diagnostics.
//! 4. `builder` compiles the rules into an automaton, and runs the analyses that parsers need:
//!    nullability, left corners and cycles. Induction and conversion start at this stage.
//! 5. `features` compiles the feature structures of a feature grammar.
//! 6. `latent` reads the latent subcategories at the end of an induced grammar.
//!
//! `editing` answers an editor's queries from the syntax trees.
//!
//! *Shorthand* is a right-hand side with regular operators such as `?` and `*`. The *backbone* of a
//! feature grammar is its rules without their features. A *ground* grammar is the context-free
//! expansion of a feature grammar, with one category for each feature structure.

mod analysis;
mod builder;
mod editing;
mod features;
mod input;
mod latent;
mod lints;
mod model;
mod options;
mod read;
mod recompile;
mod write;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;

pub(crate) use analysis::{
    Cycle, Cycles, Derivable, EmptyScores, GrammarInfo, LeftCornerRelation, LeftRecursionChain,
    Nullability, Productivity, RuleChanges, ShortestDerivations, is_token,
};
pub(crate) use builder::{AddedRightSide, GrammarBuilder, RightSide};
pub(crate) use editing::{
    Lexeme, LexemeRole, LexemeSymbol, LexemeUsage, QuickFix, SourceEdit, TableColumn,
    grammar_file_paths, looks_like_grammar,
};
pub use features::Runaway;
pub(crate) use features::{
    Backpointer, CategoryId, CompiledRule, DerivationReplay, DottedId, ExpectedDaughter,
    FeatureAnalysis, FeatureHypergraph, FeatureRule, FeatureSummary, Features, GrammarClosure,
    GroundScope, NodeId as HypergraphNodeId, NodeLabel, RuleApplication, RuleDaughter, RuleSymbol,
    START_SOURCE, TreeClash, UnificationStore,
};
pub(crate) use input::{
    Input, InputOptions, Punctuation, Token, Tokenizer, input_from_text, is_punctuation,
    split_on_spaces, split_tagged, split_words, unknown_word_signatures,
};
pub(crate) use latent::{LatentSplits, Refinement, SectionWriter, tensor};
pub(crate) use lints::WARNING_CODES;
pub(crate) use model::{
    Automaton, CatGraph, CatId, Conventions, FlatGrammar, Groups, Pattern, Production, RuleId,
    StateId, Sym, WordId, clamp_score, id, score_of,
};
pub use model::{Decoding, UnknownModel};
pub use options::LoadOptions;
pub(crate) use read::is_one_value;
pub(crate) use read::{DIRECTIVES, ForeignNotation, before_arrow, is_lexicon, is_tab_separated};
pub use read::{Notation, Occurrence, Syntax};
pub(crate) use write::{format_category, format_word, local_tree_text, local_tree_text_for};

use self::features::{Grounding, PartialExpansion};
use crate::features::Vocabulary;
use crate::source::{Diagnostic, Source};

/// Interned strings. The index of a string is its id.
type NameTable = IndexSet<Box<str>, FxBuildHasher>;

/// A context-free grammar, optionally with weights and features, compiled for parsing. A grammar is
/// immutable, so threads can share it.
///
/// Its `Display` output is text that loads as the same grammar.
pub struct Grammar {
    cats: NameTable,
    words: NameTable,
    pub(crate) rules: Vec<Rule>,
    /// The span of each duplicate rule that was dropped, with the rule that it was merged into.
    duplicate_spans: Vec<(Span, RuleId)>,
    /// The right-hand-side symbols of all rules, concatenated.
    daughters: Vec<Sym>,
    by_lhs: Groups<RuleId>,
    pub(crate) starts: Vec<CatId>,
    /// By category: the span of its first definition or, if it has no rule, of its first use.
    cat_spans: Vec<Span>,
    weighted: bool,
    /// Whether words that differ only in case are treated as one word. That word keeps the spelling
    /// of its first occurrence.
    ignores_case: bool,
    /// By index in `daughters`: a rule's spelling of a word, where it differs in case from the
    /// spelling in `words`.
    spelling_overrides: FxHashMap<u32, Box<str>>,
    pub(crate) conventions: Conventions,
    pub(crate) sources: Vec<Arc<Source>>,
    /// The diagnostics that were found during loading and compilation.
    load_warnings: Vec<Diagnostic>,
    /// Whether a line or a file could not be read. Such a grammar is built only to report its
    /// diagnostics.
    may_lack_rules: bool,
    pub(crate) automaton: Automaton,
    pub(crate) nullability: Nullability,
    pub(crate) left_corners: LeftCornerRelation,
    pub(crate) cycles: Cycles,
    /// The grammar as plain productions with shorthand expanded, built on first use.
    flat: OnceLock<FlatGrammar>,
    input_index: input::InputIndex,
    /// The features of a feature grammar. The fields above then describe its backbone.
    pub(crate) features: Option<Arc<Features>>,
    /// For a feature grammar: the categories that an unknown word may have.
    pub(crate) unknown_word_cats: Vec<CatId>,
    /// For a feature grammar: the complete ground grammar, or the reason why it cannot be built.
    full_expansion: OnceLock<Result<Box<Grammar>, Diagnostic>>,
    /// For a feature grammar that is too large to expand: the ground grammar of its short phrases.
    partial_expansion: OnceLock<Box<PartialExpansion>>,
    /// For a ground grammar: the link to the feature grammar that it was expanded from.
    pub(crate) grounding: Option<Box<Grounding>>,
    /// The latent subcategories, if the grammar has `%latent` sections.
    pub(crate) latent: Option<Box<LatentSplits>>,
}

/// One alternative of a rule as written: `A -> B | C` gives two `Rule`s.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub lhs: CatId,
    /// The range in `Grammar::daughters` of the right-hand side or, for shorthand, of the symbols
    /// that occur in the pattern.
    symbols: Range<u32>,
    /// The regular expression, if the rule uses shorthand.
    pub pattern: Option<Box<Pattern>>,
    /// The rule with its feature structures. In a ground grammar, this is the feature rule that was
    /// expanded.
    pub features: Option<Arc<FeatureRule>>,
    /// The explicit weight or, if the rules of the left-hand side have none, a uniform probability.
    pub weight: f64,
    /// Whether the file gave the weight.
    pub has_explicit_weight: bool,
    pub span: Span,
}

/// A range of bytes in one of a grammar's files. A grammar that was built in memory has no files,
/// and uses the default span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    /// The file number, which is an index into `Grammar::sources`. The main file is 0.
    file: u32,
    start: u32,
    end: u32,
}

impl Span {
    pub fn file(self) -> usize {
        self.file as usize
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Points a diagnostic at this span, if the span's file exists.
    fn attach_to(self, diagnostic: Diagnostic, sources: &[Arc<Source>]) -> Diagnostic {
        match sources.get(self.file as usize) {
            Some(source) => diagnostic.at(source, self.start as usize..self.end as usize),
            None => diagnostic,
        }
    }
}

/// A rule as reports identify it: its text, file and line.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct RuleRef {
    pub rule: String,
    pub file: String,
    pub line: usize,
}

impl Grammar {
    /// Returns the number of alternatives, with duplicates counted once.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// Returns the names of the categories, in order of first occurrence.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cats.iter().map(|name| &**name)
    }

    /// Returns the words, in order of first occurrence.
    pub fn words(&self) -> impl ExactSizeIterator<Item = &str> {
        self.words.iter().map(|word| &**word)
    }

    /// Returns the categories that a whole sentence may have.
    pub fn start_categories(&self) -> impl Iterator<Item = &str> {
        self.starts.iter().map(|&cat| self.name(cat))
    }

    /// Returns whether any rule was written with a weight.
    pub fn is_weighted(&self) -> bool {
        self.weighted
    }

    /// Returns whether the grammar's categories have features.
    pub fn has_features(&self) -> bool {
        self.features.is_some()
    }

    /// Returns the interned feature names and values. A ground grammar uses the vocabulary of the
    /// feature grammar that it was expanded from.
    pub(crate) fn vocabulary(&self) -> Option<&Vocabulary> {
        let grounded = self.grounding.as_ref().map(|grounding| &grounding.features);
        Some(&self.features.as_ref().or(grounded)?.vocabulary)
    }

    pub(crate) fn cat_count(&self) -> usize {
        self.cats.len()
    }

    pub(crate) fn cat_ids(&self) -> impl DoubleEndedIterator<Item = CatId> + Clone + use<> {
        (0..self.cats.len()).map(CatId::new)
    }

    pub(crate) fn rule_ids(&self) -> impl Iterator<Item = RuleId> + Clone + use<> {
        (0..self.rules.len()).map(RuleId::new)
    }

    pub(crate) fn name(&self, cat: CatId) -> &str {
        &self.cats[cat.index()]
    }

    pub(crate) fn word(&self, word: WordId) -> &str {
        &self.words[word.index()]
    }

    /// Returns the spelling of `word` in `rule`, which can differ from the grammar's spelling when
    /// case is ignored. The rule's `nth` symbol is used if it is `word`, and otherwise the first
    /// occurrence of `word` in the rule.
    pub(crate) fn word_spelling_in_rule(&self, rule: RuleId, nth: usize, word: WordId) -> &str {
        if self.spelling_overrides.is_empty() {
            return self.word(word);
        }
        let symbols = self.symbols(rule);
        let is_same_word = |sym: &Sym| sym.word() == Some(word);
        let symbol_index = if symbols.get(nth).is_some_and(is_same_word) {
            Some(nth)
        } else {
            symbols.iter().position(is_same_word)
        };
        let start = self.rules[rule].symbols.start;
        if let Some(symbol_index) = symbol_index
            && let Some(spelling) = self.spelling_overrides.get(&(start + symbol_index as u32))
        {
            return spelling;
        }
        self.word(word)
    }

    pub(crate) fn ignores_case(&self) -> bool {
        self.ignores_case
    }

    /// Returns a category's name or a word's text, without quotes.
    pub(crate) fn text(&self, sym: Sym) -> &str {
        match sym.word() {
            Some(word) => self.word(word),
            None => &self.cats[sym.index(0)],
        }
    }

    pub(crate) fn cat_named(&self, name: &str) -> Option<CatId> {
        self.cats.get_index_of(name).map(CatId::new)
    }

    pub(crate) fn word_named(&self, word: &str) -> Option<WordId> {
        self.words.get_index_of(word).map(WordId::new)
    }

    pub(crate) fn rules_of(&self, cat: CatId) -> &[RuleId] {
        self.by_lhs.get(cat.index())
    }

    /// Returns a rule's right-hand side or, for shorthand, the symbols that occur in its pattern.
    pub(crate) fn symbols(&self, rule: RuleId) -> &[Sym] {
        self.rules[rule].symbols_in(&self.daughters)
    }

    /// Returns whether a rule is lexical: a single word, or shorthand that contains only words.
    pub(crate) fn is_lexical(&self, rule: RuleId) -> bool {
        if let Some(written) = &self.rules[rule].features {
            return written.is_lexical();
        }
        let symbols = self.symbols(rule);
        let is_single_or_pattern = symbols.len() == 1 || self.rules[rule].pattern.is_some();
        is_single_or_pattern
            && !symbols.is_empty()
            && symbols.iter().all(|sym| sym.word().is_some())
    }

    /// Returns whether a category is a part-of-speech tag: it has a lexical rule, or it has no rule
    /// at all.
    pub(crate) fn is_tag(&self, cat: CatId) -> bool {
        self.rules_of(cat).is_empty()
            || self.rules_of(cat).iter().any(|&rule| self.is_lexical(rule))
    }

    /// Returns whether a category has a rule that is not lexical.
    pub(crate) fn is_phrase(&self, cat: CatId) -> bool {
        self.rules_of(cat)
            .iter()
            .any(|&rule| !self.is_lexical(rule))
    }

    /// Returns the graph from each category to the categories on the right-hand sides of its rules.
    pub(crate) fn daughter_graph(&self) -> CatGraph {
        let cats = |rule: RuleId| self.symbols(rule).iter().filter_map(|sym| sym.cat());
        let edges = self
            .rule_ids()
            .flat_map(|rule| cats(rule).map(move |cat| (self.rules[rule].lhs.index(), cat)));
        Groups::new(self.cat_count(), edges)
    }

    /// Returns the grammar as plain productions, with shorthand expanded. The result is cached.
    pub(crate) fn flat(&self) -> &FlatGrammar {
        self.flat.get_or_init(|| FlatGrammar::new(self))
    }

    /// Returns the name of the main file.
    pub fn file_name(&self) -> &str {
        self.sources.first().map_or("", |source| &source.name)
    }

    pub(crate) fn file_and_line(&self, span: Span) -> (&str, usize) {
        match self.sources.get(span.file as usize) {
            Some(source) => (&source.name, source.line_of(span.start as usize)),
            None => ("", 0),
        }
    }

    pub(crate) fn rule_ref(&self, rule: RuleId) -> RuleRef {
        let (file, line) = self.file_and_line(self.rules[rule].span);
        RuleRef {
            rule: self.rule_text(rule),
            file: file.to_owned(),
            line,
        }
    }

    /// Returns a `RuleRef` for the start category of a feature grammar, so that reports can cite it
    /// like a rule.
    pub(crate) fn start_ref(&self) -> RuleRef {
        let span = self.features.as_ref().map(|features| features.start_span);
        let (file, line) = self.file_and_line(span.unwrap_or_default());
        RuleRef {
            rule: match self
                .features
                .as_ref()
                .filter(|features| features.has_implicit_start())
            {
                Some(features) => format!(
                    "{}, the start since no %start line names another",
                    features.start_text()
                ),
                None => self.directives().swap_remove(0),
            },
            file: file.to_owned(),
            line,
        }
    }

    /// Returns the notes on assumptions that were made in reading the files.
    pub fn notes(&self) -> impl Iterator<Item = &Diagnostic> {
        self.sources
            .iter()
            .filter_map(|source| source.note.as_ref())
    }
}

impl Rule {
    fn symbols_in<'a>(&self, daughters: &'a [Sym]) -> &'a [Sym] {
        &daughters[self.symbols.start as usize..self.symbols.end as usize]
    }
}

impl std::fmt::Debug for Grammar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Grammar")
            .field("file", &self.file_name())
            .field("rules", &self.rules.len())
            .finish()
    }
}
