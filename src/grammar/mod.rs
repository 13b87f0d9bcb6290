//! Grammars: reading them, compiling them, and what can be told from them alone.
//!
//! 1. `syntax` makes a syntax tree of a file's text, whatever mistakes it has.
//! 2. `includes` follows `%include`, until every file has its tree.
//! 3. `lower` gives the trees their meaning, as rules and diagnostics.
//! 4. `builder` compiles the rules into a [`Grammar`]: an `automaton`, and the analyses that
//!    parsers need (`empties`, `corners`, `cycles`). Induction and conversion start here.
//! 5. `features` adds what a feature grammar has beyond that.
//! 6. `latent` reads the splits that an induced grammar may end with.
//!
//! `editing` has what an editor asks of the syntax trees.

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
mod write;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;

pub(crate) use analysis::{
    Chain, Corners, Cycle, Cycles, Derivable, Empties, EmptyScores, Finishable, Info, RuleChanges,
    Shortest, is_token,
};
pub(crate) use builder::{Addition, Body, Builder};
pub(crate) use editing::{
    Edit, Fix, Lexeme, Role, Standing, Symbol, TableColumn, files_of, looks_like_grammar,
};
pub use features::Runaway;
pub(crate) use features::{
    Analysis, Application, CategoryId, Closure, Compiled, Daughter, DottedId, FeatureRule,
    FeatureSummary, Features, GroundScope, Label, Link, Network, NodeId as NetworkId, Position,
    Replay, START, Store, TreeClash, Want,
};
pub(crate) use input::{
    Input, InputOptions, Punctuation, Token, Tokens, is_punctuation, signatures, spaced,
    split_tagged, split_words, typed_input,
};
pub(crate) use latent::{Latent, Refinement, SectionWriter, tensor};
pub(crate) use lints::WARNING_CODES;
pub(crate) use model::{
    Automaton, CatGraph, CatId, Conventions, Flat, Groups, Pattern, Production, RuleId, StateId,
    Sym, WordId, bounded_score, id, score_of,
};
pub use model::{Decoding, UnknownModel};
pub use options::LoadOptions;
pub(crate) use read::{DIRECTIVES, Foreign, before_arrow, is_lexicon, is_tab_separated};
pub use read::{Notation, Occurrence, Syntax};
pub(crate) use write::{local_tree, local_tree_for, spell_category, spell_word};

use self::features::{Grounding, SpelledOut};
use crate::features::Vocabulary;
use crate::source::{Diagnostic, Source};

type Names = IndexSet<Box<str>, FxBuildHasher>;

/// A context-free grammar, with or without weights and features, compiled for parsing. It never
/// changes, so threads can share it.
///
/// It displays as text that loads as the same grammar.
pub struct Grammar {
    cats: Names,
    words: Names,
    pub(crate) rules: Vec<Rule>,
    /// The other places where a rule is written.
    repeats: Vec<(Place, RuleId)>,
    /// The symbols of every rule, end to end.
    daughters: Vec<Sym>,
    by_lhs: Groups<RuleId>,
    pub(crate) starts: Vec<CatId>,
    /// Where each category is first given a rule or, failing that, first named.
    cat_places: Vec<Place>,
    weighted: bool,
    /// Whether words that differ only in case are one word, which is spelled as it first was.
    folded: bool,
    /// By place in `daughters`: the words that are spelled otherwise there.
    respelled: FxHashMap<u32, Box<str>>,
    pub(crate) conventions: Conventions,
    pub(crate) sources: Vec<Arc<Source>>,
    /// The warnings that only the loader could see.
    load_warnings: Vec<Diagnostic>,
    /// Whether a line or a file could not be read. Such a grammar is made only for its warnings.
    lacks_rules: bool,
    pub(crate) automaton: Automaton,
    pub(crate) empties: Empties,
    pub(crate) corners: Corners,
    pub(crate) cycles: Cycles,
    flat: OnceLock<Flat>,
    index: input::Index,
    /// If it has features, all the above is of its backbone.
    pub(crate) features: Option<Arc<Features>>,
    /// With features: the categories that unknown words may try, and the grammar spelled out, whole
    /// or in part.
    pub(crate) guessed: Vec<CatId>,
    whole: OnceLock<Result<Box<Grammar>, Diagnostic>>,
    part: OnceLock<Box<SpelledOut>>,
    /// If it was made by spelling out another's features.
    pub(crate) grounding: Option<Box<Grounding>>,
    pub(crate) latent: Option<Box<Latent>>,
}

/// One alternative.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub lhs: CatId,
    /// In `Grammar::daughters`: the right side or, for shorthand, the symbols that it mentions.
    symbols: Range<u32>,
    pub pattern: Option<Box<Pattern>>,
    /// In a ground grammar, these are of the rule that it comes from.
    pub features: Option<Arc<FeatureRule>>,
    /// As written, or uniform among the rules of an unweighted left side.
    pub weight: f64,
    /// Whether the file gave the weight.
    pub weighted: bool,
    pub place: Place,
}

/// Some bytes of one of a grammar's files. A grammar that was built rather than read has no files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    file: u32,
    start: u32,
    end: u32,
}

impl Place {
    pub fn file(self) -> usize {
        self.file as usize
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn locate(self, diagnostic: Diagnostic, sources: &[Arc<Source>]) -> Diagnostic {
        match sources.get(self.file as usize) {
            Some(source) => diagnostic.at(source, self.start as usize..self.end as usize),
            None => diagnostic,
        }
    }
}

/// A rule as reports name it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct RuleRef {
    pub rule: String,
    pub file: String,
    pub line: usize,
}

impl Grammar {
    /// The number of alternatives, with duplicates counted once.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The names of the categories, in order of first mention.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cats.iter().map(|name| &**name)
    }

    /// The words, in order of first mention.
    pub fn words(&self) -> impl ExactSizeIterator<Item = &str> {
        self.words.iter().map(|word| &**word)
    }

    /// The categories that a whole sentence may have.
    pub fn start_categories(&self) -> impl Iterator<Item = &str> {
        self.starts.iter().map(|&cat| self.name(cat))
    }

    /// Whether any rule was written with a weight.
    pub fn is_weighted(&self) -> bool {
        self.weighted
    }

    /// Whether its categories have features.
    pub fn has_features(&self) -> bool {
        self.features.is_some()
    }

    /// The names in its features or, if it is ground, in those that it comes from.
    pub(crate) fn vocabulary(&self) -> Option<&Vocabulary> {
        let grounded = self.grounding.as_ref().map(|own| &own.features);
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

    /// A word as a rule spells it: as its `nth` symbol or, if that is another, wherever the rule
    /// first has it.
    pub(crate) fn word_in(&self, rule: RuleId, nth: usize, word: WordId) -> &str {
        if self.respelled.is_empty() {
            return self.word(word);
        }
        let symbols = self.symbols(rule);
        let is_it = |sym: &Sym| sym.word() == Some(word);
        let at = if symbols.get(nth).is_some_and(is_it) {
            Some(nth)
        } else {
            symbols.iter().position(is_it)
        };
        let start = self.rules[rule].symbols.start;
        if let Some(at) = at
            && let Some(spelling) = self.respelled.get(&(start + at as u32))
        {
            return spelling;
        }
        self.word(word)
    }

    pub(crate) fn ignores_case(&self) -> bool {
        self.folded
    }

    /// A category's name or a word's text, unquoted.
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

    /// A rule's right side or, for shorthand, the symbols that it mentions.
    pub(crate) fn symbols(&self, rule: RuleId) -> &[Sym] {
        self.rules[rule].symbols_in(&self.daughters)
    }

    /// Whether a rule only gives words a category.
    pub(crate) fn is_lexical(&self, rule: RuleId) -> bool {
        if let Some(written) = &self.rules[rule].features {
            return written.is_lexical();
        }
        let symbols = self.symbols(rule);
        let one_at_a_time = symbols.len() == 1 || self.rules[rule].pattern.is_some();
        one_at_a_time && !symbols.is_empty() && symbols.iter().all(|sym| sym.word().is_some())
    }

    /// Whether a category has words of its own, or no rule at all and so can only be a tag.
    pub(crate) fn is_tag(&self, cat: CatId) -> bool {
        self.rules_of(cat).is_empty()
            || self.rules_of(cat).iter().any(|&rule| self.is_lexical(rule))
    }

    pub(crate) fn is_phrase(&self, cat: CatId) -> bool {
        self.rules_of(cat)
            .iter()
            .any(|&rule| !self.is_lexical(rule))
    }

    /// Each category's daughters, over all its rules.
    pub(crate) fn daughter_graph(&self) -> CatGraph {
        let cats = |rule: RuleId| self.symbols(rule).iter().filter_map(|sym| sym.cat());
        let edges = self
            .rule_ids()
            .flat_map(|rule| cats(rule).map(move |cat| (self.rules[rule].lhs.index(), cat)));
        Groups::new(self.cat_count(), edges)
    }

    /// The grammar as plain productions.
    pub(crate) fn flat(&self) -> &Flat {
        self.flat.get_or_init(|| Flat::new(self))
    }

    /// The name of the main file.
    pub(crate) fn file_name(&self) -> &str {
        self.sources.first().map_or("", |source| &source.name)
    }

    pub(crate) fn file_and_line(&self, place: Place) -> (&str, usize) {
        match self.sources.get(place.file as usize) {
            Some(source) => (&source.name, source.line_of(place.start as usize)),
            None => ("", 0),
        }
    }

    pub(crate) fn rule_ref(&self, rule: RuleId) -> RuleRef {
        let (file, line) = self.file_and_line(self.rules[rule].place);
        RuleRef {
            rule: self.rule_text(rule),
            file: file.to_owned(),
            line,
        }
    }

    /// The start of a feature grammar, named as a rule is.
    pub(crate) fn start_ref(&self) -> RuleRef {
        let place = self.features.as_ref().map(|own| own.start_place);
        let (file, line) = self.file_and_line(place.unwrap_or_default());
        RuleRef {
            rule: match self.features.as_ref().filter(|own| own.has_implied_start()) {
                Some(own) => format!(
                    "{}, the start since no %start line names another",
                    own.start_text()
                ),
                None => self.directives().swap_remove(0),
            },
            file: file.to_owned(),
            line,
        }
    }

    /// What was assumed in reading the files.
    pub(crate) fn notes(&self) -> impl Iterator<Item = &Diagnostic> {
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
