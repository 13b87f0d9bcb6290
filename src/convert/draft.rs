//! `DraftGrammar` is a mutable copy of a grammar as plain weighted productions. The grammar
//! transformations work on it.
//!
//! A compiled grammar is immutable and stores its rules as automata. A draft expands those automata
//! into productions, and adds helper categories where a rule uses regular operators such as `*`.
//! After the transformations, the draft is compiled again.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::grammar::{
    CatGraph, CatId, Conventions, Grammar, GrammarBuilder, Groups, LoadOptions, RightSide, Span,
    Sym, WordId,
};
use crate::option_names::OptionId;
use crate::source::{Cancellation, Diagnostic, Error, Limits, Result, message};

/// The right-hand sides of one category, each with its weight.
pub(crate) type WeightedRules = IndexMap<Vec<Sym>, f64, FxBuildHasher>;

pub(crate) struct DraftGrammar<'g> {
    /// The grammar from which the draft was copied.
    pub source: &'g Grammar,
    /// The category names, indexed by `CatId`.
    pub names: IndexSet<String>,
    pub words: IndexSet<String>,
    pub weighted: bool,
    /// By category: its rules.
    pub rules: Vec<WeightedRules>,
    pub starts: Vec<CatId>,
    /// By category: whether it is a part-of-speech tag that an input token can match directly,
    /// without a rule.
    pub is_tag: Vec<bool>,
    /// The grammar's directives, such as `%input tags` and `%hidden`.
    pub conventions: Conventions,
    /// Messages for the user about what the conversion could not preserve.
    pub notes: Vec<String>,
    pub cancellation: Cancellation,
    /// How many more rules the transformations may create.
    remaining_rules: usize,
}

/// Adds a rule or, if the right-hand side is already present, adds to its weight.
pub(super) fn add_weighted_rule(rules: &mut WeightedRules, rhs: Vec<Sym>, weight: f64) {
    *rules.entry(rhs).or_default() += weight;
}

impl<'g> DraftGrammar<'g> {
    pub fn new(source: &'g Grammar, limits: &Limits) -> Self {
        let flat = source.flat();
        let mut draft = Self {
            source,
            names: source.categories().map(str::to_owned).collect(),
            words: source.words().map(str::to_owned).collect(),
            weighted: source.is_weighted(),
            rules: vec![WeightedRules::default(); source.cat_count()],
            starts: source.starts.clone(),
            is_tag: source
                .cat_ids()
                .map(|cat| source.conventions.tags && source.is_tag(cat))
                .collect(),
            conventions: source.conventions.clone(),
            notes: Vec::new(),
            cancellation: Cancellation::default(),
            remaining_rules: limits.expansion,
        };
        for helper in (source.cat_count()..flat.cat_count()).map(CatId::new) {
            draft.new_category(&format!("{}_rest", source.name(flat.owner(helper))));
        }
        for production in &flat.productions {
            let mut rhs = production.rhs.clone();
            // When case is ignored, each rule keeps its original spelling of a word.
            for (nth, sym) in rhs.iter_mut().enumerate() {
                if source.ignores_case()
                    && let Some(word) = sym.word()
                {
                    let spelling = source
                        .word_spelling_in_rule(production.rule, nth, word)
                        .to_owned();
                    *sym = WordId::new(draft.words.insert_full(spelling).0).into();
                }
            }
            add_weighted_rule(&mut draft.rules[production.lhs], rhs, production.weight);
        }
        draft
    }

    /// Records a message about something that the conversion could not preserve.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Adds the rule `TAG -> 'TAG'` for each tag whose rules satisfy `should_add`. Afterwards no
    /// category is marked as a tag.
    pub fn add_words_for_tags(&mut self, should_add: impl Fn(&WeightedRules) -> bool) {
        for tag in self.cats() {
            if self.is_tag[tag] && should_add(&self.rules[tag]) {
                let (word, _) = self.words.insert_full(self.source.label(tag).to_owned());
                self.rules[tag].insert(vec![WordId::new(word).into()], 1.0);
            }
        }
        self.is_tag.fill(false);
    }

    pub fn cats(&self) -> impl Iterator<Item = CatId> + use<> {
        (0..self.rules.len()).map(CatId::new)
    }

    /// Returns the start categories and then all others, because some file formats take the first
    /// rule's left-hand side as the start.
    pub fn cats_in_order(&self) -> impl Iterator<Item = CatId> {
        self.starts
            .iter()
            .copied()
            .chain(self.cats().filter(|cat| !self.starts.contains(cat)))
    }

    pub fn name(&self, cat: CatId) -> &str {
        &self.names[cat.index()]
    }

    pub fn word(&self, word: Sym) -> &str {
        &self.words[word.index(0)]
    }

    /// Adds a category named `preferred_name`, with a numeric suffix if that name is taken. Primes
    /// and `$` are replaced by letters, because a prime may only end a name.
    pub fn new_category(&mut self, preferred_name: &str) -> CatId {
        let preferred_name = preferred_name.replace('\'', "bar").replace('$', "S");
        let mut name = preferred_name.clone();
        // After 99 the suffix jumps ahead, to avoid a linear search when thousands of categories
        // have the same preferred name.
        for number in (2..100).chain(self.names.len()..) {
            if !self.names.contains(&name) {
                break;
            }
            name = format!("{preferred_name}_{number}");
        }
        self.names.insert(name);
        self.rules.push(WeightedRules::default());
        self.is_tag.push(false);
        CatId::new(self.rules.len() - 1)
    }

    /// Counts newly created rules against the limit. Fails if the limit is exceeded or the work is
    /// cancelled.
    pub fn count_new_rules(&mut self, new_rule_count: usize) -> Result<()> {
        self.cancellation.check()?;
        if new_rule_count > self.remaining_rules {
            let message = "the converted grammar would have too many rules";
            return Err(Diagnostic::error("conversion-too-large", message)
                .in_file(self.source.file_name())
                .help(message!["raise the limit with ", OptionId::MaxExpansion])
                .into());
        }
        self.remaining_rules -= new_rule_count;
        Ok(())
    }

    /// Returns the error for a cycle through `cat` whose total weight is infinite.
    pub fn divergence_error(&self, cat: CatId) -> Error {
        let message = format!(
            "the weights round a cycle through `{}` add up without end, so no rule can take their \
             place",
            self.name(cat)
        );
        Diagnostic::error("heavy-cycle", message)
            .in_file(self.source.file_name())
            .help(message!["rescale the weights with ", OptionId::Normalize])
            .into()
    }

    /// Returns the graph with an edge from each category to the categories that `select` picks from
    /// its right-hand sides.
    pub fn graph<'a, I: IntoIterator<Item = &'a Sym>>(
        &'a self,
        select: impl Fn(&'a [Sym]) -> I,
    ) -> CatGraph {
        let mut edges = Vec::new();
        for cat in self.cats() {
            for sym in self.rules[cat].keys().flat_map(|rhs| select(rhs)) {
                if let Some(daughter) = sym.cat() {
                    edges.push((cat.index(), daughter));
                }
            }
        }
        Groups::new(self.rules.len(), edges)
    }

    /// Returns the graph from each category to the daughters of its unary rules.
    pub fn unary_graph(&self) -> CatGraph {
        self.graph(|rhs| if rhs.len() == 1 { rhs } else { &[] })
    }

    /// Compiles the draft. Categories keep their ids.
    pub(super) fn compile(&self, starts: &[CatId], weighted: bool) -> Result<Grammar> {
        let mut builder = GrammarBuilder::default();
        for name in &self.names {
            builder.cat(name);
        }
        for word in &self.words {
            builder.word(word);
        }
        for &start in starts {
            builder.add_start(self.name(start));
        }
        for cat in self.cats_in_order() {
            for (rhs, &weight) in &self.rules[cat] {
                self.cancellation.check()?;
                let weight = weighted.then_some(weight);
                builder.add(cat, RightSide::Plain(rhs), weight, Span::default());
            }
        }
        builder.conventions = Conventions {
            tags: true,
            ..self.conventions.clone()
        };
        let mut grammar = builder.build(&LoadOptions {
            cancellation: self.cancellation.clone(),
            ..LoadOptions::default()
        })?;
        grammar.conventions.tags = self.conventions.tags;
        Ok(grammar)
    }

    pub fn text(&self) -> Result<String> {
        Ok(self.compile(&self.starts, self.weighted)?.to_string())
    }

    /// If there are several start categories, adds a single new start category that rewrites to
    /// each of them.
    pub fn merge_starts(&mut self) {
        if self.starts.len() > 1 {
            let top = self.new_category("START");
            self.rules[top].extend(self.starts.iter().map(|&start| (vec![start.into()], 1.0)));
            self.starts = vec![top];
            self.note(format!(
                "the start categories now stand under one, {}",
                self.name(top)
            ));
        }
    }

    /// Moves all the rules and uses of `tag` to a new category, which also gets a unary rule to
    /// `tag`. Returns the new category.
    pub fn separate_tag(&mut self, tag: CatId) -> CatId {
        let phrase = self.new_category(&format!("{}_phrase", self.name(tag)));
        let renamed = |sym: Sym| {
            if sym == tag.into() {
                phrase.into()
            } else {
                sym
            }
        };
        self.rules.swap(tag.index(), phrase.index());
        for rules in &mut self.rules {
            *rules = rules
                .drain(..)
                .map(|(rhs, weight)| (rhs.into_iter().map(renamed).collect(), weight))
                .collect();
        }
        for start in &mut self.starts {
            if *start == tag {
                *start = phrase;
            }
        }
        self.rules[phrase].insert(vec![tag.into()], 1.0);
        phrase
    }
}
