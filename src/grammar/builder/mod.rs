//! `GrammarBuilder` collects rules from grammar files, a treebank or a conversion, and compiles
//! them into a `Grammar`.
//!
//! Compilation merges duplicate rules, gives every rule a weight, resolves the start categories,
//! builds the automaton over right-hand sides, and runs the analyses that parsers need.

mod additions;

use std::collections::hash_map::Entry;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::additions::AddedRightSide;
use super::features::{FeatureDraft, FeatureRule, Features, RuleDaughter};
use super::input::{are_case_variants, caseless_key};
use super::{
    Automaton, CatId, Conventions, Cycles, Grammar, Groups, LatentSplits, LeftCornerRelation,
    LoadOptions, NameTable, Nullability, Pattern, Rule, RuleId, Span, Sym, WordId, format_category,
};
use crate::features::Term;
use crate::option_names::OptionId;
use crate::source::{
    Cancellation, Diagnostic, Error, Fix, Result, Source, did_you_mean, message, spelling_fix,
};

/// The right-hand side of a rule: a sequence of symbols, or shorthand (a regular expression over
/// symbols).
pub(crate) enum RightSide<'a> {
    Plain(&'a [Sym]),
    Shorthand(Pattern),
}

#[derive(Default)]
pub(crate) struct GrammarBuilder {
    cats: NameTable,
    words: NameTable,
    rules: Vec<Rule>,
    /// The right-hand-side symbols of all rules, concatenated.
    daughters: Vec<Sym>,
    /// When case is ignored: the words, grouped by `caseless_key`.
    by_caseless_key: FxHashMap<String, Vec<WordId>>,
    /// When case is ignored: the spellings of the words of the rule that will be added next.
    pending_spellings: Vec<Box<str>>,
    /// By index in `daughters`: a rule's spelling of a word, where it differs from the spelling in
    /// `words`.
    spelling_overrides: FxHashMap<u32, Box<str>>,
    /// By category: the span of its first definition or, if it has no rule, of its first use.
    cat_spans: Vec<Span>,
    /// By category: whether a rule for the category has been added.
    has_rules: Vec<bool>,
    /// The names of the declared start categories, each with the span of its declaration.
    pub(super) starts: Vec<(String, Span)>,
    /// For a feature grammar: the names of the start categories in the load options, with their
    /// features removed.
    pub(super) starts_from_options: Option<Vec<String>>,
    pub(super) features: Option<FeatureDraft>,
    /// Whether features were discarded. Rules can then be duplicates without any mistake by the
    /// author.
    pub(super) has_dropped_features: bool,
    /// The categories whose weights are relative, and must be rescaled to sum to 1.
    pub(super) cats_to_normalize: FxHashSet<CatId>,
    pub conventions: Conventions,
    pub(super) sources: Vec<Arc<Source>>,
    diagnostics: Vec<Diagnostic>,
    /// Whether a line or a file could not be read.
    pub(super) may_lack_rules: bool,
    /// Whether the rules are exactly the rules in `sources`. Only then do the latent subcategories
    /// (`%latent` sections) in those files apply.
    pub(super) is_from_files: bool,
}

fn intern(names: &mut NameTable, name: &str) -> usize {
    names
        .get_index_of(name)
        .unwrap_or_else(|| names.insert_full(name.into()).0)
}

impl GrammarBuilder {
    /// Interns a category.
    pub fn cat(&mut self, name: &str) -> CatId {
        self.cat_at(name, Span::default())
    }

    pub(super) fn cat_at(&mut self, name: &str, span: Span) -> CatId {
        let index = intern(&mut self.cats, name);
        if index == self.cat_spans.len() {
            self.cat_spans.push(span);
            self.has_rules.push(false);
        }
        CatId::new(index)
    }

    /// Interns the left-hand side of a rule. The span of a category's first definition replaces the
    /// span of any earlier use.
    pub(super) fn lhs_at(&mut self, name: &str, span: Span) -> CatId {
        let cat = self.cat_at(name, span);
        if !self.has_rules[cat] {
            self.cat_spans[cat] = span;
        }
        cat
    }

    pub fn word(&mut self, word: &str) -> WordId {
        WordId::new(intern(&mut self.words, word))
    }

    /// Interns a word so that all its case variants share one id. Call this for each word of the
    /// next rule in order, so that the rule keeps its spellings.
    pub(super) fn word_in_any_case(&mut self, word: &str) -> WordId {
        self.pending_spellings.push(word.into());
        let same_key_words = self.by_caseless_key.entry(caseless_key(word)).or_default();
        let is_variant = |other: &&WordId| are_case_variants(&self.words[other.index()], word);
        if let Some(&variant) = same_key_words.iter().find(is_variant) {
            return variant;
        }
        let id = WordId::new(intern(&mut self.words, word));
        same_key_words.push(id);
        id
    }

    pub fn add_start(&mut self, name: &str) {
        self.starts.push((name.to_owned(), Span::default()));
    }

    pub(super) fn has_rule_for(&self, name: &str) -> bool {
        self.cats
            .get_index_of(name)
            .is_some_and(|cat| self.has_rules[cat])
    }

    pub fn add(&mut self, lhs: CatId, rhs: RightSide<'_>, weight: Option<f64>, span: Span) {
        let first_daughter = self.daughters.len() as u32;
        let pattern = match rhs {
            RightSide::Plain(symbols) => {
                self.daughters.extend_from_slice(symbols);
                None
            }
            RightSide::Shorthand(pattern) => {
                pattern.collect_symbols(&mut self.daughters);
                Some(Box::new(pattern))
            }
        };
        if !self.pending_spellings.is_empty() {
            self.record_spellings(first_daughter);
        }
        self.has_rules[lhs] = true;
        let symbols = first_daughter..self.daughters.len() as u32;
        self.rules.push(Rule {
            lhs,
            symbols,
            pattern,
            features: None,
            weight: weight.unwrap_or(1.0),
            has_explicit_weight: weight.is_some(),
            span,
        });
    }

    /// Sets the features of the most recently added rule.
    pub(super) fn set_features(&mut self, features: Arc<FeatureRule>) {
        let rule = self.rules.last_mut().expect("a rule has been added");
        rule.features = Some(features);
    }

    /// In a feature grammar, gives empty feature structures to each rule that has none. In any
    /// other grammar, removes all features.
    fn make_features_uniform(&mut self) {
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
                    Some(cat) => RuleDaughter::Category(bare(cat), rule.span),
                    None => RuleDaughter::Word(self.words[sym.index(0)].clone()),
                });
            }
            rule.features = Some(Arc::new(FeatureRule {
                mother: bare(rule.lhs),
                mother_span: rule.span,
                daughters: daughters.into(),
                pattern: rule.pattern.clone(),
                variables: Box::default(),
            }));
        }
    }

    /// Records each word that the newest rule spells differently from the interned word. The rule
    /// begins at index `first_daughter` in `daughters`.
    fn record_spellings(&mut self, first_daughter: u32) {
        let mut pending_spellings = self.pending_spellings.drain(..);
        for at in first_daughter..self.daughters.len() as u32 {
            if let Some(word) = self.daughters[at as usize].word()
                && let Some(spelling) = pending_spellings.next()
                && spelling != self.words[word.index()]
            {
                self.spelling_overrides.insert(at, spelling);
            }
        }
    }

    pub(super) fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        self.diagnostics
            .push(span.attach_to(diagnostic, &self.sources));
    }

    pub(super) fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Compiles the rules. On failure, the error also contains the warnings that could still be
    /// found.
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

    /// Compiles the rules even if some have errors. Those errors are left in the grammar's
    /// `load_warnings`.
    pub(super) fn compile(mut self, options: &LoadOptions) -> Result<Grammar> {
        let cancellation = &options.cancellation;
        self.make_features_uniform();
        self.report_mixed_weights();
        let duplicates = self.merge_duplicates(options.ignore_case, cancellation)?;
        self.assign_weights(options.normalize);
        let starts = self.resolve_starts(options);
        self.conventions.tags |= options.tags;
        self.conventions.decode = options.decode.unwrap_or(self.conventions.decode);
        let should_read_latent = self.is_from_files;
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
                let help = message![
                    "give a part of it a category of its own, or raise the limit with ",
                    OptionId::MaxExpansion
                ];
                self.report(
                    self.rules[rule].span,
                    Diagnostic::error("shorthand-too-large", message).help(help),
                );
                return Err(Error(self.diagnostics));
            }
        };
        cancellation.check()?;
        let nullability = Nullability::new(&automaton);
        let left_corners = LeftCornerRelation::new(&automaton, &nullability, self.words.len());
        cancellation.check()?;
        let cycles = Cycles::new(&automaton, &nullability);
        let mut grammar = Grammar {
            weighted: self.rules.iter().any(|rule| rule.has_explicit_weight),
            ignores_case: options.ignore_case,
            spelling_overrides: self.spelling_overrides,
            cats: self.cats,
            words: self.words,
            rules: self.rules,
            daughters: self.daughters,
            cat_spans: self.cat_spans,
            conventions: self.conventions,
            sources: self.sources,
            load_warnings: self.diagnostics,
            may_lack_rules: self.may_lack_rules,
            flat: OnceLock::new(),
            input_index: Default::default(),
            features: None,
            unknown_word_cats: Vec::new(),
            full_expansion: OnceLock::new(),
            partial_expansion: OnceLock::new(),
            grounding: None,
            latent: None,
            duplicate_spans: duplicates,
            by_lhs,
            starts,
            automaton,
            nullability,
            left_corners,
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
        if let Some(error) = super::lints::divergent_cycle_error(&grammar, cancellation) {
            grammar.load_warnings.push(error);
        }
        cancellation.check()?;
        if should_read_latent && !grammar.load_warnings.iter().any(Diagnostic::is_error) {
            match LatentSplits::read(&grammar) {
                Ok(latent) => {
                    grammar.load_warnings.extend(
                        latent
                            .as_ref()
                            .and_then(|latent_splits| latent_splits.incomplete_warning.clone()),
                    );
                    grammar.latent = latent.map(Box::new);
                }
                Err(error) => grammar.load_warnings.push(error),
            }
        }
        Ok(grammar)
    }

    fn report_mixed_weights(&mut self) {
        let mut weighted = vec![false; self.cats.len()];
        for rule in &self.rules {
            weighted[rule.lhs] |= rule.has_explicit_weight;
        }
        for rule in &self.rules {
            if !rule.has_explicit_weight && weighted[rule.lhs] {
                // Each category is reported only once.
                weighted[rule.lhs] = false;
                let name = format_category(&self.cats[rule.lhs.index()]);
                let problem = Diagnostic::error(
                    "mixed-weights",
                    format!("this rule has no weight, but others for `{name}` do"),
                )
                .help(format!(
                    "give every alternative of `{name}` a weight such as [0.5], or none of them"
                ))
                .fix(Fix::Append(" [0.5]"));
                self.diagnostics
                    .push(rule.span.attach_to(problem, &self.sources));
            }
        }
    }

    /// Merges duplicate rules and adds their weights. Returns the span of each dropped rule, with
    /// the new id of the rule that it was merged into.
    fn merge_duplicates(
        &mut self,
        ignores_case: bool,
        cancellation: &Cancellation,
    ) -> Result<Vec<(Span, RuleId)>> {
        let mut first_seen =
            FxHashMap::with_capacity_and_hasher(self.rules.len(), Default::default());
        let mut duplicates = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            cancellation.check()?;
            let symbols = rule.symbols_in(&self.daughters);
            let features = rule.features.as_deref().map(FeatureRule::key);
            match first_seen.entry((rule.lhs, symbols, rule.pattern.as_deref(), features)) {
                Entry::Occupied(first) => duplicates.push((index, *first.get())),
                Entry::Vacant(slot) => {
                    slot.insert(index);
                }
            }
        }
        if duplicates.is_empty() {
            return Ok(Vec::new());
        }
        let mut spans = Vec::new();
        let mut is_duplicate = vec![false; self.rules.len()];
        for &(duplicate, first) in &duplicates {
            cancellation.check()?;
            // Removing the earlier duplicates lowers the index of the rule that is kept.
            let dropped_before = duplicates.partition_point(|&(other, _)| other < first);
            spans.push((
                self.rules[duplicate].span,
                RuleId::new(first - dropped_before),
            ));
            is_duplicate[duplicate] = true;
            self.rules[first].weight += self.rules[duplicate].weight;
            // Rules that differ only in case, such as 'The' and 'the', are not the author's
            // mistake.
            let symbols = self.rules[duplicate].symbols_in(&self.daughters);
            let may_differ_in_case = ignores_case && symbols.iter().any(|sym| sym.word().is_some());
            if !may_differ_in_case && !self.has_dropped_features {
                self.warn_of_duplicate(duplicate, first);
            }
        }
        let rules = std::mem::take(&mut self.rules).into_iter().enumerate();
        self.rules = rules
            .filter(|&(index, _)| !is_duplicate[index])
            .map(|(_, rule)| rule)
            .collect();
        Ok(spans)
    }

    fn warn_of_duplicate(&mut self, duplicate: usize, first: usize) {
        let earlier = self.rules[first].span;
        let Some(source) = self.sources.get(earlier.file as usize) else {
            return;
        };
        let line = source.line_of(earlier.start as usize);
        let (effect, help) = if self.rules[duplicate].has_explicit_weight {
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
            .fix((!self.rules[duplicate].has_explicit_weight).then_some(Fix::Delete));
        self.report(self.rules[duplicate].span, problem);
    }

    /// Gives unweighted rules uniform probabilities, and normalises relative weights. With
    /// `normalize`, all weights are normalised.
    fn assign_weights(&mut self, normalize: bool) {
        let mut sums = vec![0.0; self.cats.len()];
        for rule in &mut self.rules {
            if !rule.has_explicit_weight {
                rule.weight = 1.0;
            }
            sums[rule.lhs] += rule.weight;
        }
        for rule in &mut self.rules {
            let is_relative = normalize
                || !rule.has_explicit_weight
                || self.cats_to_normalize.contains(&rule.lhs);
            if is_relative && sums[rule.lhs] > 0.0 {
                rule.weight /= sums[rule.lhs];
            }
        }
    }

    /// Returns the start categories: those of the options, or else those of `%start`, or else the
    /// left-hand side of the first rule.
    fn resolve_starts(&mut self, options: &LoadOptions) -> Vec<CatId> {
        let file = self
            .sources
            .first()
            .map_or(String::new(), |source| source.name.clone());
        // A lexicon is often included above the first rule, and must not supply the default start
        // category.
        let in_main_file = self.rules.iter().find(|rule| rule.span.file == 0);
        let Some(first_rule) = in_main_file.or(self.rules.first()) else {
            if !self.diagnostics.iter().any(Diagnostic::is_error) {
                let problem = Diagnostic::error("empty-grammar", "the grammar has no rules");
                self.diagnostics
                    .push(problem.in_file(file).help("write one such as: S -> NP VP"));
            }
            return Vec::new();
        };
        let option_starts = self.starts_from_options.as_ref().unwrap_or(&options.starts);
        let start_names: Vec<(String, Option<Span>)> = match (&option_starts[..], &self.starts[..])
        {
            ([], []) => {
                if let (Some(draft), Some(features)) = (&mut self.features, &first_rule.features) {
                    draft.starts = vec![features.mother.clone()];
                    draft.start_span = features.mother_span;
                }
                return vec![first_rule.lhs];
            }
            ([], declared) => declared
                .iter()
                .map(|(name, span)| (name.clone(), Some(*span)))
                .collect(),
            (option_starts, _) => option_starts
                .iter()
                .map(|name| (crate::source::normalize_text(name.clone()), None))
                .collect(),
        };
        let is_input_tagged = options.tags || self.conventions.tags;
        let mut starts = Vec::new();
        for (name, span) in start_names {
            if let Some(cat) = self.cats.get_index_of(&*name).map(CatId::new)
                && (is_input_tagged || self.has_rules[cat])
            {
                if !starts.contains(&cat) {
                    starts.push(cat);
                }
                continue;
            }
            let problem = self.undefined_start_error(&name);
            match span {
                Some(span) => self.report(span, problem),
                None => self.diagnostics.push(problem.in_file(&file)),
            }
        }
        starts
    }

    fn undefined_start_error(&self, name: &str) -> Diagnostic {
        let defined = (0..self.cats.len())
            .filter(|&cat| self.has_rules[cat])
            .map(|cat| &*self.cats[cat]);
        let first = format_category(&self.cats[self.rules[0].lhs.index()]);
        let help = did_you_mean(name, defined.clone())
            .unwrap_or_else(|| format!("name a category that has one, such as `{first}`"));
        let message = format!("the start category `{name}` has no rule");
        Diagnostic::error("undefined-start", message)
            .help(help)
            .fix(spelling_fix(name, defined))
    }
}
