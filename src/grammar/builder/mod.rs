//! Collects rules from a file, a treebank or a conversion, and compiles them.
//!
//! After [`Builder::build`] no two rules are the same, every rule has a weight, and there is a
//! start category.

mod additions;
mod recompile;

use std::collections::hash_map::Entry;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::additions::Addition;
use super::features::{Daughter, FeatureDraft, FeatureRule, Features};
use super::input::{are_case_variants, caseless_key};
use super::{
    Automaton, CatId, Conventions, Corners, Cycles, Empties, Grammar, Groups, Latent, LoadOptions,
    Names, Pattern, Place, Rule, RuleId, Sym, WordId, spell_category,
};
use crate::features::Term;
use crate::option_names::Setting;
use crate::source::{
    Cancellation, Diagnostic, Error, Mend, Result, Source, did_you_mean, phrase, respelling,
};

/// A right-hand side.
pub(crate) enum Body<'a> {
    Plain(&'a [Sym]),
    Shorthand(Pattern),
}

#[derive(Default)]
pub(crate) struct Builder {
    cats: Names,
    words: Names,
    rules: Vec<Rule>,
    daughters: Vec<Sym>,
    /// Where case is ignored: the words by their lower case, and how the rule being read has
    /// spelled its own.
    by_caseless_key: FxHashMap<String, Vec<WordId>>,
    spellings: Vec<Box<str>>,
    respelled: FxHashMap<u32, Box<str>>,
    cat_places: Vec<Place>,
    has_rules: Vec<bool>,
    pub(super) starts: Vec<(String, Place)>,
    /// The names in the options' start categories, where those may have features.
    pub(super) given_starts: Option<Vec<String>>,
    pub(super) features: Option<FeatureDraft>,
    /// Whether rules had features that are ignored, and so may now be the same by no mistake.
    pub(super) has_dropped_features: bool,
    /// The categories whose weights are relative, and so are rescaled to sum to 1.
    pub(super) rescaled: FxHashSet<CatId>,
    pub conventions: Conventions,
    pub(super) sources: Vec<Arc<Source>>,
    diagnostics: Vec<Diagnostic>,
    /// Whether a line or a file could not be read.
    pub(super) lacks_rules: bool,
    /// Whether the rules are just those of `sources`, whose latent splits are then theirs.
    pub(super) is_from_files: bool,
}

fn intern(names: &mut Names, name: &str) -> usize {
    names
        .get_index_of(name)
        .unwrap_or_else(|| names.insert_full(name.into()).0)
}

impl Builder {
    pub fn cat(&mut self, name: &str) -> CatId {
        self.cat_at(name, Place::default())
    }

    pub(super) fn cat_at(&mut self, name: &str, place: Place) -> CatId {
        let index = intern(&mut self.cats, name);
        if index == self.cat_places.len() {
            self.cat_places.push(place);
            self.has_rules.push(false);
        }
        CatId::new(index)
    }

    /// Names the left side of a production.
    pub(super) fn lhs_at(&mut self, name: &str, place: Place) -> CatId {
        let cat = self.cat_at(name, place);
        if !self.has_rules[cat] {
            self.cat_places[cat] = place;
        }
        cat
    }

    pub fn word(&mut self, word: &str) -> WordId {
        WordId::new(intern(&mut self.words, word))
    }

    /// One word for all its cases. Call it for each word of the next rule in turn, and the rule
    /// keeps its spellings.
    pub(super) fn word_in_any_case(&mut self, word: &str) -> WordId {
        self.spellings.push(word.into());
        let alike = self.by_caseless_key.entry(caseless_key(word)).or_default();
        let is_variant = |other: &&WordId| are_case_variants(&self.words[other.index()], word);
        if let Some(&variant) = alike.iter().find(is_variant) {
            return variant;
        }
        let id = WordId::new(intern(&mut self.words, word));
        alike.push(id);
        id
    }

    pub fn add_start(&mut self, name: &str) {
        self.starts.push((name.to_owned(), Place::default()));
    }

    pub(super) fn defines(&self, name: &str) -> bool {
        self.cats
            .get_index_of(name)
            .is_some_and(|cat| self.has_rules[cat])
    }

    pub fn add(&mut self, lhs: CatId, body: Body<'_>, weight: Option<f64>, place: Place) {
        let from = self.daughters.len() as u32;
        let pattern = match body {
            Body::Plain(symbols) => {
                self.daughters.extend_from_slice(symbols);
                None
            }
            Body::Shorthand(pattern) => {
                pattern.mention(&mut self.daughters);
                Some(Box::new(pattern))
            }
        };
        if !self.spellings.is_empty() {
            self.keep_spellings(from);
        }
        self.has_rules[lhs] = true;
        let symbols = from..self.daughters.len() as u32;
        self.rules.push(Rule {
            lhs,
            symbols,
            pattern,
            features: None,
            weight: weight.unwrap_or(1.0),
            weighted: weight.is_some(),
            place,
        });
    }

    /// Gives the last rule its features.
    pub(super) fn set_features(&mut self, features: Arc<FeatureRule>) {
        let rule = self.rules.last_mut().expect("a rule has been added");
        rule.features = Some(features);
    }

    /// Gives every rule features if the grammar has them, and otherwise none.
    fn settle_features(&mut self) {
        for rule in &mut self.rules {
            let Some(FeatureDraft { vocabulary, .. }) = &mut self.features else {
                rule.features = None;
                continue;
            };
            if rule.features.is_some() {
                continue;
            }
            let mut bare = |cat: CatId| Term::bare(vocabulary.add_text(&self.cats[cat.index()]));
            let mut daughters = Vec::new();
            for sym in rule.symbols_in(&self.daughters) {
                daughters.push(match sym.cat() {
                    Some(cat) => Daughter::Category(bare(cat), rule.place),
                    None => Daughter::Word(self.words[sym.index(0)].clone()),
                });
            }
            rule.features = Some(Arc::new(FeatureRule {
                mother: bare(rule.lhs),
                mother_place: rule.place,
                daughters: daughters.into(),
                pattern: rule.pattern.clone(),
                variables: Box::default(),
            }));
        }
    }

    /// Notes the words of the last rule, which begins at `from` in `daughters`, that it spells its
    /// own way.
    fn keep_spellings(&mut self, from: u32) {
        let mut spellings = self.spellings.drain(..);
        for at in from..self.daughters.len() as u32 {
            if let Some(word) = self.daughters[at as usize].word()
                && let Some(spelling) = spellings.next()
                && spelling != self.words[word.index()]
            {
                self.respelled.insert(at, spelling);
            }
        }
    }

    pub(super) fn report(&mut self, place: Place, diagnostic: Diagnostic) {
        self.diagnostics
            .push(place.locate(diagnostic, &self.sources));
    }

    pub(super) fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Compiles the rules. On an error, the warnings that could still be found come with it.
    pub fn build(self, options: &LoadOptions) -> Result<Grammar> {
        let grammar = self.compile(options)?;
        if grammar.load_warnings.iter().any(Diagnostic::is_error) {
            let problems = grammar.warnings_unless_cancelled(&options.cancellation);
            options.cancellation.check()?;
            Err(Error(problems))
        } else {
            Ok(grammar)
        }
    }

    /// Compiles what there is, in spite of errors in some of the rules.
    pub(super) fn compile(mut self, options: &LoadOptions) -> Result<Grammar> {
        let cancellation = &options.cancellation;
        self.settle_features();
        self.refuse_mixed_weights();
        let repeats = self.merge_duplicates(options.ignore_case, cancellation)?;
        self.settle_weights(options.normalize);
        let starts = self.resolve_starts(options);
        self.conventions.tags |= options.tags;
        self.conventions.decode = options.decode.unwrap_or(self.conventions.decode);
        let reads_splits = self.is_from_files;
        let by_lhs = self
            .rules
            .iter()
            .enumerate()
            .map(|(index, rule)| (rule.lhs.index(), RuleId::new(index)));
        let by_lhs = Groups::new(self.cats.len(), by_lhs);
        let limit = options.read.limits.expansion;
        let automaton = match Automaton::new(&self.rules, &self.daughters, &by_lhs, limit) {
            Ok(automaton) => automaton,
            Err(rule) => {
                let message =
                    format!("this shorthand expands to more than {limit} states and arcs");
                let help = phrase![
                    "give a part of it a category of its own, or raise the limit with ",
                    Setting::MaxExpansion
                ];
                self.report(
                    self.rules[rule].place,
                    Diagnostic::error("shorthand-too-large", message).help(help),
                );
                return Err(Error(self.diagnostics));
            }
        };
        cancellation.check()?;
        let empties = Empties::new(&automaton);
        let corners = Corners::new(&automaton, &empties, self.words.len());
        cancellation.check()?;
        let cycles = Cycles::new(&automaton, &empties);
        let mut grammar = Grammar {
            weighted: self.rules.iter().any(|rule| rule.weighted),
            folded: options.ignore_case,
            respelled: self.respelled,
            cats: self.cats,
            words: self.words,
            rules: self.rules,
            daughters: self.daughters,
            cat_places: self.cat_places,
            conventions: self.conventions,
            sources: self.sources,
            load_warnings: self.diagnostics,
            lacks_rules: self.lacks_rules,
            flat: OnceLock::new(),
            index: Default::default(),
            features: None,
            guessed: Vec::new(),
            whole: OnceLock::new(),
            part: OnceLock::new(),
            grounding: None,
            latent: None,
            repeats,
            by_lhs,
            starts,
            automaton,
            empties,
            corners,
            cycles,
        };
        if let Some(draft) = self.features {
            grammar.features = Some(Arc::new(Features::new(
                &grammar,
                draft,
                limit,
                cancellation,
            )?));
        }
        if let Some(error) = super::lints::heavy_cycle(&grammar, cancellation) {
            grammar.load_warnings.push(error);
        }
        cancellation.check()?;
        if reads_splits && !grammar.load_warnings.iter().any(Diagnostic::is_error) {
            match Latent::read(&grammar) {
                Ok(latent) => {
                    grammar
                        .load_warnings
                        .extend(latent.as_ref().and_then(|own| own.gaps.clone()));
                    grammar.latent = latent.map(Box::new);
                }
                Err(error) => grammar.load_warnings.push(error),
            }
        }
        Ok(grammar)
    }

    fn refuse_mixed_weights(&mut self) {
        let mut weighted = vec![false; self.cats.len()];
        for rule in &self.rules {
            weighted[rule.lhs] |= rule.weighted;
        }
        for rule in &self.rules {
            if !rule.weighted && weighted[rule.lhs] {
                // Once is enough for a category.
                weighted[rule.lhs] = false;
                let name = spell_category(&self.cats[rule.lhs.index()]);
                let problem = Diagnostic::error(
                    "mixed-weights",
                    format!("this rule has no weight, but others for `{name}` do"),
                )
                .help(format!(
                    "give every alternative of `{name}` a weight such as [0.5], or none of them"
                ))
                .mend(Mend::Append(" [0.5]"));
                self.diagnostics
                    .push(rule.place.locate(problem, &self.sources));
            }
        }
    }

    /// Gives the places of the rules that are dropped, each with the rule that stands for it.
    fn merge_duplicates(
        &mut self,
        folded: bool,
        cancellation: &Cancellation,
    ) -> Result<Vec<(Place, RuleId)>> {
        let mut first_seen =
            FxHashMap::with_capacity_and_hasher(self.rules.len(), Default::default());
        let mut repeats = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            cancellation.check()?;
            let symbols = rule.symbols_in(&self.daughters);
            let features = rule.features.as_deref().map(FeatureRule::key);
            match first_seen.entry((rule.lhs, symbols, rule.pattern.as_deref(), features)) {
                Entry::Occupied(first) => repeats.push((index, *first.get())),
                Entry::Vacant(slot) => {
                    slot.insert(index);
                }
            }
        }
        if repeats.is_empty() {
            return Ok(Vec::new());
        }
        let mut places = Vec::new();
        let mut is_repeat = vec![false; self.rules.len()];
        for &(repeat, first) in &repeats {
            cancellation.check()?;
            let dropped_before = repeats.partition_point(|&(other, _)| other < first);
            places.push((
                self.rules[repeat].place,
                RuleId::new(first - dropped_before),
            ));
            is_repeat[repeat] = true;
            self.rules[first].weight += self.rules[repeat].weight;
            // 'The' and 'the' are no mistake of the author's.
            let symbols = self.rules[repeat].symbols_in(&self.daughters);
            let by_folding = folded && symbols.iter().any(|sym| sym.word().is_some());
            if !by_folding && !self.has_dropped_features {
                self.warn_of_duplicate(repeat, first);
            }
        }
        let rules = std::mem::take(&mut self.rules).into_iter().enumerate();
        self.rules = rules
            .filter(|&(index, _)| !is_repeat[index])
            .map(|(_, rule)| rule)
            .collect();
        Ok(places)
    }

    fn warn_of_duplicate(&mut self, repeat: usize, first: usize) {
        let earlier = self.rules[first].place;
        let Some(source) = self.sources.get(earlier.file as usize) else {
            return;
        };
        let line = source.line_of(earlier.start as usize);
        let (effect, help) = if self.rules[repeat].weighted {
            (
                "their weights are added",
                "delete one of the two, and give the other the sum",
            )
        } else {
            ("it counts once", "delete one of the two")
        };
        let message = format!("this rule is already at {}:{line}; {effect}", source.name);
        let problem = Diagnostic::warning("duplicate-rule", message)
            .help(help)
            .mend((!self.rules[repeat].weighted).then_some(Mend::Delete));
        self.report(self.rules[repeat].place, problem);
    }

    fn settle_weights(&mut self, normalize: bool) {
        let mut sums = vec![0.0; self.cats.len()];
        for rule in &mut self.rules {
            if !rule.weighted {
                rule.weight = 1.0;
            }
            sums[rule.lhs] += rule.weight;
        }
        for rule in &mut self.rules {
            let is_relative = normalize || !rule.weighted || self.rescaled.contains(&rule.lhs);
            if is_relative && sums[rule.lhs] > 0.0 {
                rule.weight /= sums[rule.lhs];
            }
        }
    }

    fn resolve_starts(&mut self, options: &LoadOptions) -> Vec<CatId> {
        let file = self
            .sources
            .first()
            .map_or(String::new(), |source| source.name.clone());
        // A lexicon is often included above the first rule, and must not supply the start.
        let in_main_file = self.rules.iter().find(|rule| rule.place.file == 0);
        let Some(first_rule) = in_main_file.or(self.rules.first()) else {
            if !self.diagnostics.iter().any(Diagnostic::is_error) {
                let problem = Diagnostic::error("empty-grammar", "the grammar has no rules");
                self.diagnostics
                    .push(problem.in_file(file).help("write one such as: S -> NP VP"));
            }
            return Vec::new();
        };
        let given = self.given_starts.as_ref().unwrap_or(&options.starts);
        let named: Vec<(String, Option<Place>)> = match (&given[..], &self.starts[..]) {
            ([], []) => {
                if let (Some(draft), Some(features)) = (&mut self.features, &first_rule.features) {
                    draft.starts = vec![features.mother.clone()];
                    draft.start_place = features.mother_place;
                }
                return vec![first_rule.lhs];
            }
            ([], declared) => declared
                .iter()
                .map(|(name, place)| (name.clone(), Some(*place)))
                .collect(),
            (given, _) => given
                .iter()
                .map(|name| (crate::source::tidy(name.clone()), None))
                .collect(),
        };
        let tags = options.tags || self.conventions.tags;
        let mut starts = Vec::new();
        for (name, place) in named {
            if let Some(cat) = self.cats.get_index_of(&*name).map(CatId::new)
                && (tags || self.has_rules[cat])
            {
                if !starts.contains(&cat) {
                    starts.push(cat);
                }
                continue;
            }
            let problem = self.undefined_start(&name);
            match place {
                Some(place) => self.report(place, problem),
                None => self.diagnostics.push(problem.in_file(&file)),
            }
        }
        starts
    }

    fn undefined_start(&self, name: &str) -> Diagnostic {
        let defined = (0..self.cats.len())
            .filter(|&cat| self.has_rules[cat])
            .map(|cat| &*self.cats[cat]);
        let first = spell_category(&self.cats[self.rules[0].lhs.index()]);
        let help = did_you_mean(name, defined.clone())
            .unwrap_or_else(|| format!("name a category that has one, such as `{first}`"));
        let message = format!("the start category `{name}` has no rule");
        Diagnostic::error("undefined-start", message)
            .help(help)
            .mend(respelling(name, defined))
    }
}
