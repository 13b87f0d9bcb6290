//! A grammar of plain weighted rules that can be rewritten, and the steps that several conversions
//! share.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::forest::{Budget, Meter, empty_weights};
use crate::grammar::{
    Body, Builder, CatGraph, CatId, Conventions, Derivable, Grammar, Groups, LoadOptions, Place,
    Sym, WordId, is_token,
};
use crate::source::{
    Cancellation, Diagnostic, Error, Limits, Result, Setting, Term, phrase, plural,
};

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
            room: limits.expansion,
        };
        for helper in (source.cat_count()..flat.cat_count()).map(CatId::new) {
            draft.fresh(&format!("{}_rest", source.name(flat.owner(helper))));
        }
        for production in &flat.productions {
            let mut rhs = production.rhs.clone();
            // Where case is ignored, each rule keeps its own spelling of a word.
            for (nth, sym) in rhs.iter_mut().enumerate().filter(|_| source.ignores_case()) {
                if let Some(word) = sym.word() {
                    let spelling = source.word_in(production.rule, nth, word).to_owned();
                    *sym = WordId::new(draft.words.insert_full(spelling).0).into();
                }
            }
            add(&mut draft.rules[production.lhs], rhs, production.weight);
        }
        draft
    }

    /// Makes up probabilities for a grammar that has none. Each sequence that a `*` matches has its
    /// whole weight, so as they stand, the longest runs would be the likeliest.
    fn share_weights(&mut self) {
        const REPEAT: f64 = 0.2;
        let flat = self.source.flat();
        let is_helper = |sym: &Sym| sym.cat().is_some_and(|cat| flat.is_helper(cat));
        for cat in self.cats() {
            for (rhs, weight) in &mut self.rules[cat] {
                *weight = if flat.is_helper(cat) && rhs.last().is_some_and(is_helper) {
                    REPEAT
                } else {
                    1.0
                };
            }
            let sum: f64 = self.rules[cat].values().sum();
            for weight in self.rules[cat].values_mut() {
                *weight /= sum;
            }
        }
    }

    /// The grammar with no empty rule but a start's, no unary cycle, and no rule of more than two
    /// daughters. It has only the words that `keep` passes or, if its input is tags, those.
    pub fn for_generation(
        source: &'g Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let mut draft = Self {
            weighted,
            ..Self::new(source, limits)
        };
        if weighted && !source.is_weighted() {
            draft.share_weights();
        }
        let is_kept: Vec<bool> = draft
            .words
            .iter()
            .map(|word| is_token(word) && keep(word))
            .collect();
        let kept = |sym: &Sym| sym.word().is_none_or(|word| is_kept[word]);
        let is_replaced =
            |rhs: &[Sym]| source.conventions.tags && matches!(rhs, [only] if only.word().is_some());
        draft
            .rules
            .iter_mut()
            .for_each(|rules| rules.retain(|rhs, _| rhs.iter().all(kept) && !is_replaced(rhs)));
        draft.spell_tags(|_| true);
        draft.trim()?;
        draft.binarize(|_| true);
        draft.remove_empties()?;
        draft.remove_unary(true)?;
        Ok(draft)
    }

    /// Gives each tag whose rules pass a test its own label as a word. Afterwards nothing is a tag.
    pub fn spell_tags(&mut self, test: impl Fn(&Rules) -> bool) {
        for tag in self.cats() {
            if std::mem::take(&mut self.is_tag[tag]) && test(&self.rules[tag]) {
                let (word, _) = self.words.insert_full(self.source.label(tag).to_owned());
                self.rules[tag].insert(vec![WordId::new(word).into()], 1.0);
            }
        }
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
        let numbered = (self.names.len()..).map(|number| format!("{wish}_{number}"));
        let mut candidates = std::iter::once(wish.clone())
            .chain((2..100).map(|number| format!("{wish}_{number}")))
            .chain(numbered);
        self.names.insert(
            candidates
                .find(|name| !self.names.contains(name))
                .unwrap_or_default(),
        );
        self.rules.push(Rules::default());
        self.is_tag.push(false);
        CatId::new(self.rules.len() - 1)
    }

    /// Counts rules that a step has made against the limit.
    pub fn spend(&mut self, rules: usize) -> Result<()> {
        self.room = self.room.checked_sub(rules).ok_or_else(|| {
            let problem = Diagnostic::error(
                "conversion-too-large",
                "the converted grammar would have too many rules",
            );
            problem
                .in_file(self.source.file_name())
                .help(phrase!["raise the limit with ", Setting::MaxExpansion])
        })?;
        Ok(())
    }

    pub fn diverges(&self, cat: CatId) -> Error {
        let message = format!(
            "the weights round a cycle through `{}` add up without end, so no rule can take their place",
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
        let edges = self.cats().flat_map(|cat| {
            self.rules[cat]
                .keys()
                .flat_map(|rhs| of(rhs))
                .filter_map(move |sym| Some((cat.index(), sym.cat()?)))
        });
        Groups::new(self.rules.len(), edges)
    }

    /// Compiles the draft, with the categories keeping their ids.
    fn compile(&self, starts: &[CatId], weighted: bool) -> Result<Grammar> {
        let mut builder = Builder::default();
        self.names.iter().for_each(|name| _ = builder.cat(name));
        self.words.iter().for_each(|word| _ = builder.word(word));
        starts
            .iter()
            .for_each(|&start| builder.add_start(self.name(start)));
        for cat in self.cats_in_order() {
            self.rules[cat].iter().for_each(|(rhs, &weight)| {
                builder.add(
                    cat,
                    Body::Plain(rhs),
                    weighted.then_some(weight),
                    Place::default(),
                )
            });
        }
        builder.conventions = Conventions {
            tags: true,
            ..self.conventions.clone()
        };
        let mut grammar = builder.build(&LoadOptions::default())?;
        grammar.conventions.tags = self.conventions.tags;
        Ok(grammar)
    }

    pub fn text(&self) -> Result<String> {
        Ok(self.compile(&self.starts, self.weighted)?.to_string())
    }

    /// Drops the rules that no sentence can use, and gives their number.
    pub fn trim(&mut self) -> Result<usize> {
        let size = |draft: &Self| draft.rules.iter().map(Rules::len).sum::<usize>();
        let before = size(self);
        if before > 0 {
            let productive = Derivable::new(&self.compile(&self.starts, false)?.automaton, |sym| {
                sym.cat().is_none_or(|cat| self.is_tag[cat])
            })
            .has_cat;
            self.rules.iter_mut().for_each(|rules| {
                rules.retain(|rhs, _| {
                    rhs.iter()
                        .all(|sym| sym.cat().is_none_or(|cat| productive[cat]))
                })
            });
            self.starts.retain(|&start| productive[start]);
        }
        if self.starts.is_empty() || before == 0 {
            let problem =
                Diagnostic::error("empty-language", "the grammar has no sentence to keep")
                    .in_file(self.source.file_name());
            return Err(problem
                .help(phrase![
                    Term::Operation("check"),
                    " shows why; if its words are tags, add ",
                    Setting::Input.given("tags")
                ])
                .into());
        }
        let reached = self.graph(|rhs| rhs).reachable(self.starts.iter().copied());
        self.cats()
            .filter(|cat| !reached[cat.index()])
            .for_each(|cat| self.rules[cat].clear());
        Ok(before - size(self))
    }

    pub fn trim_and_say(&mut self) -> Result<()> {
        let dropped = self.trim()?;
        self.notes.extend((dropped > 0).then(|| {
            format!(
                "left out: {} that no sentence can use",
                plural(dropped, "rule")
            )
        }));
        Ok(())
    }

    /// Puts one new start above several.
    pub fn join_starts(&mut self) {
        if self.starts.len() > 1 {
            let top = self.fresh("START");
            self.rules[top].extend(self.starts.iter().map(|&start| (vec![start.into()], 1.0)));
            self.starts = vec![top];
            self.notes.push(format!(
                "the start categories now stand under one, {}",
                self.name(top)
            ));
        }
    }

    /// Cuts to two daughters each rule that is `too_long`. Rules that end alike share the new
    /// categories.
    pub fn binarize(&mut self, too_long: impl Fn(&[Sym]) -> bool) {
        let mut pairs: IndexMap<[Sym; 2], CatId> = IndexMap::new();
        for cat in self.cats() {
            for (mut rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let cut = too_long(&rhs);
                while let Some(&pair) = rhs.last_chunk::<2>().filter(|_| cut && rhs.len() > 2) {
                    let joined = *pairs.entry(pair).or_insert_with(|| {
                        let part = |sym: Sym| sym.cat().map_or("W", |cat| self.name(cat));
                        let wish = format!("{}_{}", part(pair[0]), part(pair[1]));
                        let joined = self.fresh(if wish.len() > 30 { "X" } else { &wish });
                        self.rules[joined].insert(pair.to_vec(), 1.0);
                        joined
                    });
                    rhs.splice(rhs.len() - 2.., [joined.into()]);
                }
                add(&mut self.rules[cat], rhs, weight);
            }
        }
    }

    /// For each category that can be empty, the summed weight of all its empty trees.
    fn empty_weights(&self) -> Result<Vec<Option<f64>>> {
        if !self
            .rules
            .iter()
            .any(|rules| rules.contains_key(&Vec::new()))
        {
            return Ok(vec![None; self.rules.len()]);
        }
        let defined: Vec<CatId> = self
            .cats()
            .filter(|&cat| !self.rules[cat].is_empty())
            .collect();
        let found = empty_weights(
            &self.compile(&defined, self.weighted)?,
            &mut Meter::new(&Budget::default(), &Cancellation::default()),
        );
        let mut weights = found.map_err(|_| self.diverges(self.starts[0]))?;
        if !self.weighted {
            weights
                .iter_mut()
                .flatten()
                .for_each(|weight| *weight = 0.5);
        }
        match self
            .cats()
            .find(|&cat| weights[cat].is_some_and(|weight| !weight.is_finite()))
        {
            Some(cat) => Err(self.diverges(cat)),
            None => Ok(weights),
        }
    }

    /// Afterwards only a start is empty, and no rule mentions that one. Each sentence keeps its
    /// summed weight.
    pub fn remove_empties(&mut self) -> Result<()> {
        let nullable = self.empty_weights()?;
        // A rule has a variant for each set of daughters left out, so many nullable daughters must
        // be spread out first.
        self.binarize(|rhs| {
            rhs.iter()
                .filter(|sym| sym.cat().is_some_and(|cat| nullable[cat].is_some()))
                .count()
                > 3
        });
        let empty = self.empty_weights()?;
        // Dividing by what is left of each category keeps weights that summed to 1 doing so.
        let rest = |cat: CatId| {
            empty[cat]
                .filter(|&weight| weight < 1.0 - 1e-9)
                .map_or(1.0, |weight| 1.0 - weight)
        };
        for cat in self.cats() {
            for (rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let mut variants = vec![(Vec::new(), weight / rest(cat))];
                for sym in rhs {
                    let without = sym.cat().and_then(|cat| empty[cat]).map(|empty| {
                        variants
                            .iter()
                            .map(|(rhs, weight)| (rhs.clone(), weight * empty))
                            .collect::<Vec<_>>()
                    });
                    for (rhs, weight) in &mut variants {
                        rhs.push(sym);
                        *weight *= sym.cat().map_or(1.0, rest);
                    }
                    variants.extend(without.into_iter().flatten());
                }
                self.spend(variants.len() - 1)?;
                variants
                    .into_iter()
                    .filter(|(rhs, _)| !rhs.is_empty())
                    .for_each(|(rhs, weight)| add(&mut self.rules[cat], rhs, weight));
            }
        }
        for at in 0..self.starts.len() {
            let start = self.starts[at];
            if let Some(weight) = empty[start] {
                let top = self.fresh(&format!("{}0", self.name(start)));
                self.rules[top].extend([(vec![start.into()], rest(start)), (Vec::new(), weight)]);
                self.starts[at] = top;
                self.notes.push(format!(
                    "the empty sentence is in the language, so the start is now {}, which keeps an empty rule",
                    self.name(top)
                ));
            }
        }
        self.trim().map(drop)
    }

    /// Replaces the unary rules over categories by those categories' own rules: all of them, or
    /// only those in cycles. A cycle's weight is summed as a geometric series, so each sentence
    /// keeps its summed weight.
    pub fn remove_unary(&mut self, only_cycles: bool) -> Result<()> {
        let unary = self.graph(|rhs| if rhs.len() == 1 { rhs } else { &[] });
        for members in unary.components() {
            for &cat in members.iter().filter(|_| !only_cycles) {
                let is_outside =
                    |below: &CatId| members.binary_search(below).is_err() && !self.is_tag[*below];
                let outside: Vec<CatId> = unary
                    .get(cat.index())
                    .iter()
                    .copied()
                    .filter(is_outside)
                    .collect();
                outside
                    .into_iter()
                    .try_for_each(|below| self.substitute(cat, below))?;
            }
            // A tag in a cycle is also a phrase: its phrases move to a category of their own, and
            // the rule over it stays.
            let in_cycle = members.len() > 1 || unary.get(members[0].index()).contains(&members[0]);
            let members: Vec<CatId> = members
                .iter()
                .map(|&cat| {
                    if in_cycle && self.is_tag[cat] {
                        self.separate_tag(cat)
                    } else {
                        cat
                    }
                })
                .collect();
            for &cat in &members {
                if let Some(weight) = self.rules[cat]
                    .shift_remove(&vec![Sym::from(cat)])
                    .filter(|_| self.weighted)
                {
                    if weight > 1.0 - 1e-12 {
                        return Err(self.diverges(cat));
                    }
                    self.rules[cat]
                        .values_mut()
                        .for_each(|other| *other /= 1.0 - weight);
                }
                members
                    .iter()
                    .try_for_each(|&mother| self.substitute(mother, cat))?;
            }
        }
        self.trim().map(drop)
    }

    fn substitute(&mut self, mother: CatId, below: CatId) -> Result<()> {
        let Some(weight) = self.rules[mother].shift_remove(&vec![Sym::from(below)]) else {
            return Ok(());
        };
        // Without weights only the rules matter, and their made-up weights must not overflow.
        let weight = if self.weighted { weight } else { 0.0 };
        let inherited = self.rules[below].clone();
        self.spend(inherited.len())?;
        inherited
            .into_iter()
            .for_each(|(rhs, own)| add(&mut self.rules[mother], rhs, weight * own));
        Ok(())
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
        self.starts
            .iter_mut()
            .filter(|start| **start == tag)
            .for_each(|start| *start = phrase);
        self.rules[phrase].insert(vec![tag.into()], 1.0);
        phrase
    }
}
