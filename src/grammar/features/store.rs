//! Interns the categories and dotted rules of a feature grammar, and memoises the unification of
//! each dotted rule with each category.
//!
//! Categories and dotted rules get the same id if they differ only in variable names. The same
//! pairs recur within a sentence and across sentences, so nearly all of parsing consists of table
//! lookups.
//!
//! A *clash* is a unification failure. A *signature* is a quick-check vector, which rules out most
//! clashes before unification. Rules *overlap* if they can be identical once their variables are
//! bound.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Features, RuleSymbol};
use crate::features::{
    Atom, MAX_DEPTH, MAX_PARTS, Signature, Term, UnificationGraph, ValueOverflow, Variable,
    VariableScope,
};
use crate::grammar::{CatId, Grammar, RuleId, id};
use crate::source::{Cancellation, thousands};

id!(
    /// The id of an interned category with its features.
    CategoryId
);
id!(
    /// The id of an interned `BoundDottedRule`.
    DottedId
);

/// A rule of a feature grammar that builds values without bound, or beyond the size limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Runaway {
    pub(crate) rule: RuleId,
    line: u32,
    /// The limit that a value exceeded, or `None` if the rule keeps applying to its own result.
    overflow: Option<ValueOverflow>,
}

impl Features {
    pub(super) fn runaway(&self, rule: RuleId, overflow: Option<ValueOverflow>) -> Runaway {
        let span = self.rules[rule].span;
        let source = self.sources.get(span.file as usize);
        Runaway {
            rule,
            line: source.map_or(0, |source| source.line_of(span.start as usize) as u32),
            overflow,
        }
    }
}

impl Runaway {
    /// Returns a description of the problem and a hint for fixing it.
    pub(super) fn problem_and_hint(self) -> (String, String) {
        let (problem, help) = match self.overflow {
            None => (
                "keeps building larger features over the same words".to_owned(),
                "make it take a word, or keep it from applying to its own result",
            ),
            Some(ValueOverflow::NoNormalForm) => (
                "builds a formula that has no normal form".to_owned(),
                "look for a function that is applied to itself",
            ),
            Some(ValueOverflow::TooLarge) => (
                format!(
                    "builds a value past the limits of {} levels and {} parts",
                    thousands(&MAX_DEPTH.to_string()),
                    thousands(&MAX_PARTS.to_string())
                ),
                "look for a value that is copied twice, or never stops growing",
            ),
        };
        (problem, help.to_owned())
    }

    /// Returns whether the cause may be only that the sentence is too long.
    pub(super) fn may_depend_on_sentence_length(self) -> bool {
        self.overflow == Some(ValueOverflow::TooLarge)
    }

    /// Returns the same message as `Display`, but with the rule's text and file name.
    pub(crate) fn describe(self, grammar: &Grammar) -> String {
        let rule = grammar.rule_ref(self.rule);
        let (problem, help) = self.problem_and_hint();
        format!(
            "the rule `{}` ({}:{}) {problem}; {help}",
            rule.rule, rule.file, rule.line
        )
    }
}

impl fmt::Display for Runaway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (problem, help) = self.problem_and_hint();
        write!(f, "the rule on line {} {problem}; {help}", self.line)
    }
}

/// The precomputed properties of an interned category.
#[derive(Clone, Copy)]
pub(crate) struct CategoryInfo {
    pub cat: CatId,
    pub signature: Signature,
    pub size: u32,
    /// Whether the category is reentrant, that is, whether two of its features share a value that
    /// is not a variable. A grammar marks such a value with a tag such as `(1)`.
    is_reentrant: bool,
}

/// A dotted rule, with the values that the daughters before the dot gave to its variables.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct BoundDottedRule {
    pub rule: RuleId,
    pub dot: u32,
    /// The resulting category, if the rule can end at this dot.
    pub mother: Option<CategoryId>,
    /// The value of each variable, or `Atom::OTHER` for a variable that is no longer needed. The
    /// slice is empty if the rule cannot continue and overlaps no rule.
    pub bindings: Box<[Term]>,
}

/// A daughter that a dotted rule can match next.
#[derive(Clone, Copy, Default)]
pub(crate) struct ExpectedDaughter {
    pub from: DottedId,
    pub rule: RuleId,
    /// The dot after the daughter.
    pub dot: u32,
    pub symbol: RuleSymbol,
    /// The daughter's signature under the current bindings.
    pub signature: Signature,
}

/// The result of matching a daughter: the new dotted rule and the number of clashes, or `None` if
/// unification failed.
type AdvanceResult = Option<(DottedId, u8)>;

pub(crate) struct UnificationStore<'f> {
    pub features: &'f Features,
    /// Once this is cancelled, computing a closure or a ground grammar fails as if it had exceeded
    /// its size limit.
    pub(super) cancellation: Cancellation,
    graph: UnificationGraph<'f>,
    categories: IndexMap<Arc<Term>, CategoryInfo, FxBuildHasher>,
    /// The interned dotted rules, each with its range of `expected_daughters`.
    dotted: IndexMap<BoundDottedRule, Range<usize>, FxBuildHasher>,
    pub expected_daughters: Vec<ExpectedDaughter>,
    initial_items: FxHashMap<RuleId, DottedId>,
    /// The memoised results of `advance`.
    advance_cache: FxHashMap<(DottedId, u32, Option<CategoryId>), AdvanceResult>,
    /// The total number of stored subterms, for estimating memory use.
    stored_term_count: usize,
    /// Scratch memory for the variables of the current rule.
    variables: VariableScope,
    /// Scratch memory for the variables of any other term.
    scope: VariableScope,
}

impl<'f> UnificationStore<'f> {
    /// Creates an empty store. A lenient store counts clashes instead of failing on them.
    pub fn new(features: &'f Features, is_lenient: bool) -> Self {
        let mut graph = UnificationGraph::new(&features.vocabulary);
        graph.is_lenient = is_lenient;
        Self {
            features,
            cancellation: Cancellation::default(),
            graph,
            categories: IndexMap::default(),
            dotted: IndexMap::default(),
            expected_daughters: Vec::new(),
            initial_items: FxHashMap::default(),
            advance_cache: FxHashMap::default(),
            stored_term_count: 0,
            variables: VariableScope::default(),
            scope: VariableScope::default(),
        }
    }

    /// Creates a strict store for work that another thread may cancel.
    pub(super) fn cancellable(features: &'f Features, cancellation: &Cancellation) -> Self {
        Self {
            cancellation: cancellation.clone(),
            ..Self::new(features, false)
        }
    }

    /// Returns an estimate of the memory in use, from an approximate cost in bytes for each table
    /// entry.
    pub fn bytes(&self) -> usize {
        48 * self.stored_term_count
            + 96 * (self.expected_daughters.len() + self.dotted.len())
            + 48 * self.advance_cache.len()
    }

    #[inline]
    pub fn category(&self, id: CategoryId) -> CategoryInfo {
        self.categories[id.index()]
    }

    pub fn term(&self, id: CategoryId) -> &Arc<Term> {
        let (term, _) = self.categories.get_index(id.index()).expect("it is stored");
        term
    }

    #[inline]
    pub fn dotted(&self, id: DottedId) -> &BoundDottedRule {
        let (dotted, _) = self.dotted.get_index(id.index()).expect("it is stored");
        dotted
    }

    /// Returns the range of `expected_daughters` that holds the daughters that can come next.
    #[inline]
    pub fn expected_daughter_range(&self, id: DottedId) -> Range<usize> {
        self.dotted[id.index()].clone()
    }

    /// Interns a category with no features, such as a part-of-speech tag from the input.
    pub fn featureless_category(&mut self, cat: CatId) -> CategoryId {
        self.add_category(cat, self.features.featureless_terms[cat].clone())
    }

    fn add_category(&mut self, cat: CatId, term: Term) -> CategoryId {
        if let Some(index) = self.categories.get_index_of(&term) {
            return CategoryId::new(index);
        }
        let (mut size, mut is_reentrant) = (0, false);
        term.walk(&mut |_, part| {
            is_reentrant |= matches!(part, Term::Bound(..));
            size += part.shallow_size() as u32;
        });
        let category = CategoryInfo {
            cat,
            is_reentrant,
            signature: self.features.layout.signature(&term, &[]),
            size,
        };
        self.stored_term_count += category.size as usize;
        CategoryId::new(self.categories.insert_full(Arc::new(term), category).0)
    }

    /// Unifies a category with a term, and returns the number of clashes. A strict store returns at
    /// most 1.
    pub fn count_clashes(&mut self, pattern_term: &Term, found: CategoryId) -> usize {
        let found = Arc::clone(self.term(found));
        self.graph.unify_terms(pattern_term, &found);
        self.graph.clash_count
    }

    /// Returns the unification of a category with the features of a label, or `None` if they clash.
    pub fn unify_with_label(
        &mut self,
        pattern_term: &Term,
        found: CategoryId,
    ) -> Option<CategoryId> {
        let term = Arc::clone(self.term(found));
        let mut pattern_term = pattern_term.with_any_gap(&term);
        pattern_term.retain(&|feature, _| !self.features.delayed.contains(&feature));
        let node = self.graph.unify_terms(&pattern_term, &term)?;
        let term = self.graph.read(node);
        Some(self.add_category(self.category(found).cat, term))
    }

    /// Returns the dotted rule that has its dot at the start of `rule`.
    pub fn initial_item(&mut self, rule: RuleId) -> Result<DottedId, Runaway> {
        if let Some(&initial_item) = self.initial_items.get(&rule) {
            return Ok(initial_item);
        }
        self.graph.clear();
        self.variables.clear();
        let initial_item = self.add_dotted(rule, 0)?;
        self.initial_items.insert(rule, initial_item);
        Ok(initial_item)
    }

    /// Moves the dot over a category or, if `daughter` is `None`, over the expected word. The
    /// result is memoised.
    #[inline]
    pub fn advance(
        &mut self,
        expected: &ExpectedDaughter,
        daughter: Option<CategoryId>,
    ) -> Result<AdvanceResult, Runaway> {
        let key = (expected.from, expected.dot, daughter);
        if let Some(&cached) = self.advance_cache.get(&key) {
            return Ok(cached);
        }
        let result = self.unify(expected, daughter)?;
        self.advance_cache.insert(key, result);
        Ok(result)
    }

    fn unify(
        &mut self,
        expected: &ExpectedDaughter,
        daughter: Option<CategoryId>,
    ) -> Result<AdvanceResult, Runaway> {
        self.load_bindings(expected.from);
        let rule = &self.features.rules[expected.rule].for_parsing;
        if let (Some(pattern_term), Some(found)) = (rule.category_before(expected.dot), daughter) {
            let (found, info) = self
                .categories
                .get_index(found.index())
                .expect("it is stored");
            self.scope.clear();
            // Only a reentrant category must be loaded into the graph as a whole.
            if info.is_reentrant {
                let found = self.graph.load(found, &mut self.scope);
                let pattern_term = self.graph.load(pattern_term, &mut self.variables);
                self.graph.unify(pattern_term, found);
            } else {
                self.graph.match_daughter(
                    pattern_term,
                    &mut self.variables,
                    found,
                    &mut self.scope,
                );
            }
        }
        let clashes = self.graph.clash_count;
        if clashes > 0 && !self.graph.is_lenient {
            return Ok(None);
        }
        let to = self.add_dotted(expected.rule, expected.dot)?;
        // The count is capped so that it fits in a byte.
        Ok(Some((to, clashes.min(100) as u8)))
    }

    /// Clears the graph, and loads the values of the dotted rule's variables into it.
    fn load_bindings(&mut self, id: DottedId) {
        self.graph.clear();
        self.variables.clear();
        self.scope.clear();
        let (dotted, _) = self.dotted.get_index(id.index()).expect("it is stored");
        for (variable, value) in dotted.bindings.iter().enumerate() {
            let node = self.graph.load_sharing_tags(value, &mut self.scope);
            self.variables.bind(variable, node);
        }
    }

    /// Interns a dotted rule with the bindings that are currently in the graph.
    fn add_dotted(&mut self, id: RuleId, dot: u32) -> Result<DottedId, Runaway> {
        let rule = &self.features.rules[id];
        let can_continue = rule.next_dots(dot).next().is_some();
        let mut bindings = Box::default();
        if can_continue || rule.overlap_class.is_some() {
            let unused = self.graph.load(&Term::Atom(Atom::OTHER), &mut self.scope);
            let mut nodes = Vec::with_capacity(rule.unused_from.len());
            for (number, &unused_from) in (0..).zip(&rule.unused_from) {
                nodes.push(if dot < unused_from {
                    self.graph
                        .variable(Variable::Named(number), &mut self.variables)
                } else {
                    unused
                });
            }
            bindings = self.graph.read_together(&nodes);
        }
        let mut mother = None;
        if rule.may_end(dot) {
            let clashes = self.graph.clash_count;
            let node = self
                .graph
                .load(&rule.for_parsing.mother, &mut self.variables);
            // A mother whose own values clash is not built.
            if self.graph.clash_count == clashes {
                let term = self.graph.read(node);
                mother = Some(self.add_category(rule.lhs, term));
            }
        }
        if self.graph.overflow.is_some() {
            return Err(self.features.runaway(id, self.graph.overflow));
        }
        let entry = self.dotted.entry(BoundDottedRule {
            rule: id,
            dot,
            mother,
            bindings,
        });
        let from = DottedId::new(entry.index());
        entry.or_insert_with_key(|dotted| {
            self.stored_term_count += dotted.bindings.iter().map(Term::size).sum::<usize>();
            let first = self.expected_daughters.len();
            for dot in rule.next_dots(dot) {
                let signature = |pattern_term| {
                    self.features
                        .layout
                        .signature(pattern_term, &dotted.bindings)
                };
                self.expected_daughters.push(ExpectedDaughter {
                    from,
                    rule: id,
                    dot,
                    symbol: rule.symbol_before(dot),
                    signature: rule
                        .for_parsing
                        .category_before(dot)
                        .map(signature)
                        .unwrap_or_default(),
                });
            }
            first..self.expected_daughters.len()
        });
        Ok(from)
    }

    /// Returns the daughters of a completed overlapping rule with its bindings applied, and `None`
    /// for each word. The mother's variables are numbered first, and their count is also returned.
    pub(super) fn bound_daughters(&mut self, id: DottedId) -> (Vec<Option<Term>>, u32) {
        self.load_bindings(id);
        let rule = &self.features.rules[self.dotted(id).rule];
        let mother = self
            .graph
            .load(&rule.for_parsing.mother, &mut self.variables);
        let variables = &mut Vec::new();
        self.graph.read_with_variables(mother, variables);
        let mother_variable_count = variables.len() as u32;
        let mut daughters = Vec::new();
        for dot in rule.dots() {
            daughters.push(
                rule.for_parsing
                    .category_before(dot)
                    .cloned()
                    .map(|mut term| {
                        // Drop the value of each `?x:value`. The constraint has already been applied, or
                        // belongs to an optional daughter that was not matched.
                        term.rewrite(&mut |term| {
                            if let Term::Bound(variable @ Variable::Named(_), _) = term {
                                *term = Term::Variable(*variable);
                            }
                        });
                        let node = self.graph.load(&term, &mut self.variables);
                        self.graph.read_with_variables(node, variables)
                    }),
            );
        }
        (daughters, mother_variable_count)
    }

    /// Takes a result of `bound_daughters`, and narrows each disjunction to the values that the
    /// constituent `found` allows. The rest of the daughter is unchanged.
    pub(super) fn with_choices_narrowed(&mut self, daughter: &Term, found: CategoryId) -> Term {
        let variable_count = daughter.next_unused_variable();
        self.graph.clear();
        // Each disjunction becomes a variable that two copies of the daughter share. Unification
        // with the first copy narrows those variables, and the second copy is the result.
        let (mut unified_scope, mut result_scope) =
            (VariableScope::default(), VariableScope::default());
        let mut pattern = daughter.clone();
        let mut next_variable = variable_count;
        pattern.rewrite(&mut |term| {
            if let Term::Choice(_) = term {
                let choice = self.graph.load(term, &mut VariableScope::default());
                unified_scope.bind(next_variable, choice);
                result_scope.bind(next_variable, choice);
                *term = Term::Variable(Variable::Named(next_variable as u32));
                next_variable += 1;
            }
        });
        let found = Arc::clone(self.term(found));
        let found = self.graph.load(&found, &mut VariableScope::default());
        let pattern_term = self.graph.load(&pattern, &mut unified_scope);
        self.graph.unify(pattern_term, found);
        if self.graph.clash_count > 0 {
            return daughter.clone();
        }
        let mut variables = (0..variable_count as u32)
            .map(|number| {
                self.graph
                    .variable(Variable::Named(number), &mut result_scope)
            })
            .collect();
        let result = self.graph.load(&pattern, &mut result_scope);
        self.graph.read_with_variables(result, &mut variables)
    }
}
