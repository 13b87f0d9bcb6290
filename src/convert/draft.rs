//! A grammar of plain weighted rules that can be rewritten.
//!
//! A compiled grammar is immutable and holds its rules as automata. A draft spells them out, with
//! helper categories for shorthand, and is compiled again once it has been changed.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::grammar::{
    Body, Builder, CatGraph, CatId, Conventions, Grammar, Groups, LoadOptions, Place, Sym, WordId,
};
use crate::option_names::Setting;
use crate::source::{Cancellation, Diagnostic, Error, Limits, Result, phrase};

/// One category's right-hand sides with their weights.
pub(crate) type Rules = IndexMap<Vec<Sym>, f64, FxBuildHasher>;

pub(crate) struct Draft<'g> {
    pub source: &'g Grammar,
    pub names: IndexSet<String>,
    pub words: IndexSet<String>,
    pub weighted: bool,
    /// By category.
    pub rules: Vec<Rules>,
    pub starts: Vec<CatId>,
    /// By category: whether a token can be it with no rule.
    pub is_tag: Vec<bool>,
    pub conventions: Conventions,
    pub notes: Vec<String>,
    pub cancellation: Cancellation,
    /// How many more rules the steps may make.
    room: usize,
}

pub(super) fn add(rules: &mut Rules, rhs: Vec<Sym>, weight: f64) {
    *rules.entry(rhs).or_default() += weight;
}

impl<'g> Draft<'g> {
    pub fn new(source: &'g Grammar, limits: &Limits) -> Self {
        let flat = source.flat();
        let mut draft = Self {
            source,
            names: source.categories().map(str::to_owned).collect(),
            words: source.words().map(str::to_owned).collect(),
            weighted: source.is_weighted(),
            rules: vec![Rules::default(); source.cat_count()],
            starts: source.starts.clone(),
            is_tag: source
                .cat_ids()
                .map(|cat| source.conventions.tags && source.is_tag(cat))
                .collect(),
            conventions: source.conventions.clone(),
            notes: Vec::new(),
            cancellation: Cancellation::default(),
            room: limits.expansion,
        };
        for helper in (source.cat_count()..flat.cat_count()).map(CatId::new) {
            draft.fresh(&format!("{}_rest", source.name(flat.owner(helper))));
        }
        for production in &flat.productions {
            let mut rhs = production.rhs.clone();
            // Where case is ignored, each rule keeps its own spelling of a word.
            for (nth, sym) in rhs.iter_mut().enumerate() {
                if source.ignores_case()
                    && let Some(word) = sym.word()
                {
                    let spelling = source.word_in(production.rule, nth, word).to_owned();
                    *sym = WordId::new(draft.words.insert_full(spelling).0).into();
                }
            }
            add(&mut draft.rules[production.lhs], rhs, production.weight);
        }
        draft
    }

    /// Tells the user of something that the conversion could not keep.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Gives each tag whose rules pass a test its own label as a word. Afterwards nothing is a tag.
    pub fn spell_tags(&mut self, test: impl Fn(&Rules) -> bool) {
        for tag in self.cats() {
            if self.is_tag[tag] && test(&self.rules[tag]) {
                let (word, _) = self.words.insert_full(self.source.label(tag).to_owned());
                self.rules[tag].insert(vec![WordId::new(word).into()], 1.0);
            }
        }
        self.is_tag.fill(false);
    }

    pub fn cats(&self) -> impl Iterator<Item = CatId> + use<> {
        (0..self.rules.len()).map(CatId::new)
    }

    /// The starts and then the rest, since some readers take the first rule's left side for the
    /// start.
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

    /// A new category, named `wish` or as near as is free. Primes go, since they may only end a
    /// name.
    pub fn fresh(&mut self, wish: &str) -> CatId {
        let wish = wish.replace('\'', "bar").replace('$', "S");
        let mut name = wish.clone();
        // The jump spares a search through thousands of categories that wished for one name.
        for number in (2..100).chain(self.names.len()..) {
            if !self.names.contains(&name) {
                break;
            }
            name = format!("{wish}_{number}");
        }
        self.names.insert(name);
        self.rules.push(Rules::default());
        self.is_tag.push(false);
        CatId::new(self.rules.len() - 1)
    }

    /// Counts rules that a step has made against the limit.
    pub fn spend(&mut self, rules: usize) -> Result<()> {
        self.cancellation.check()?;
        if rules > self.room {
            let message = "the converted grammar would have too many rules";
            return Err(Diagnostic::error("conversion-too-large", message)
                .in_file(self.source.file_name())
                .help(phrase!["raise the limit with ", Setting::MaxExpansion])
                .into());
        }
        self.room -= rules;
        Ok(())
    }

    pub fn diverges(&self, cat: CatId) -> Error {
        let message = format!(
            "the weights round a cycle through `{}` add up without end, so no rule can take their \
             place",
            self.name(cat)
        );
        Diagnostic::error("heavy-cycle", message)
            .in_file(self.source.file_name())
            .help(phrase!["rescale the weights with ", Setting::Normalize])
            .into()
    }

    /// The edges that `of` finds in each right-hand side.
    pub fn graph<'a, I: IntoIterator<Item = &'a Sym>>(
        &'a self,
        of: impl Fn(&'a [Sym]) -> I,
    ) -> CatGraph {
        let mut edges = Vec::new();
        for cat in self.cats() {
            for sym in self.rules[cat].keys().flat_map(|rhs| of(rhs)) {
                if let Some(daughter) = sym.cat() {
                    edges.push((cat.index(), daughter));
                }
            }
        }
        Groups::new(self.rules.len(), edges)
    }

    /// From each category to the daughters of its unary rules.
    pub fn unary_graph(&self) -> CatGraph {
        self.graph(|rhs| if rhs.len() == 1 { rhs } else { &[] })
    }

    /// Compiles the draft, with the categories keeping their ids.
    pub(super) fn compile(&self, starts: &[CatId], weighted: bool) -> Result<Grammar> {
        let mut builder = Builder::default();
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
                builder.add(cat, Body::Plain(rhs), weight, Place::default());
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

    /// Puts one new start above several.
    pub fn join_starts(&mut self) {
        if self.starts.len() > 1 {
            let top = self.fresh("START");
            self.rules[top].extend(self.starts.iter().map(|&start| (vec![start.into()], 1.0)));
            self.starts = vec![top];
            self.note(format!(
                "the start categories now stand under one, {}",
                self.name(top)
            ));
        }
    }

    /// Gives all the uses and rules of a tag to a new category, which has the bare tag as one more
    /// alternative.
    pub fn separate_tag(&mut self, tag: CatId) -> CatId {
        let phrase = self.fresh(&format!("{}_phrase", self.name(tag)));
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
