//! The categories and partly matched rules that have been met, and what each pair gave.
//!
//! Both are numbered up to the names of their variables. The same pairs come up again and again, in
//! one sentence and from one to the next, so nearly all of parsing is looking up numbers.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Features, Position};
use crate::features::{
    Atom, Graph, MOST_DEPTH, MOST_PARTS, Overflow, Scope, Signature, Term, Variable,
};
use crate::grammar::{CatId, Grammar, RuleId, id};
use crate::source::{Cancellation, thousands};

id!(
    /// A category with its features.
    CategoryId
);
id!(
    /// A rule with a dot, and the values that the daughters before it gave its variables.
    DottedId
);

/// A rule that builds more than can be held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Runaway {
    pub(crate) rule: RuleId,
    line: u32,
    /// `None` for a rule that goes on applying to its own result.
    overflow: Option<Overflow>,
}

impl Features {
    pub(super) fn runaway(&self, rule: RuleId, overflow: Option<Overflow>) -> Runaway {
        let place = self.rules[rule].place;
        let source = self.sources.get(place.file as usize);
        Runaway {
            rule,
            line: source.map_or(0, |source| source.line_of(place.start as usize) as u32),
            overflow,
        }
    }
}

impl Runaway {
    /// What the rule does, and what to try.
    pub(super) fn fault(self) -> (String, String) {
        let (fault, help) = match self.overflow {
            None => (
                "keeps building larger features over the same words".to_owned(),
                "make it take a word, or keep it from applying to its own result",
            ),
            Some(Overflow::NoNormalForm) => (
                "builds a formula that has no normal form".to_owned(),
                "look for a function that is applied to itself",
            ),
            Some(Overflow::TooLarge) => (
                format!(
                    "builds a value past the limits of {} levels and {} parts",
                    thousands(&MOST_DEPTH.to_string()),
                    thousands(&MOST_PARTS.to_string())
                ),
                "look for a value that is copied twice, or never stops growing",
            ),
        };
        (fault, help.to_owned())
    }

    /// Whether it may be only the length of a sentence that is to blame.
    pub(super) fn may_take_words(self) -> bool {
        self.overflow == Some(Overflow::TooLarge)
    }

    /// As it displays, but with the rule's text and file.
    pub(crate) fn describe(self, grammar: &Grammar) -> String {
        let rule = grammar.rule_ref(self.rule);
        let (fault, help) = self.fault();
        format!(
            "the rule `{}` ({}:{}) {fault}; {help}",
            rule.rule, rule.file, rule.line
        )
    }
}

impl fmt::Display for Runaway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fault, help) = self.fault();
        write!(f, "the rule on line {} {fault}; {help}", self.line)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Category {
    pub cat: CatId,
    pub signature: Signature,
    pub size: u32,
    /// Whether two of its features share a value that is no variable.
    has_tags: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Dotted {
    pub rule: RuleId,
    pub dot: u32,
    /// What the rule gives, if it can end here.
    pub mother: Option<CategoryId>,
    /// By variable, unless none is of any further use. One that is not is [`Atom::OTHER`].
    pub bindings: Box<[Term]>,
}

/// A daughter that can come next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Want {
    pub from: DottedId,
    pub rule: RuleId,
    /// The dot after it.
    pub dot: u32,
    pub position: Position,
    /// With the bindings so far.
    pub signature: Signature,
}

/// Where a daughter leads, and how many clashes that takes.
type Move = Option<(DottedId, u8)>;

pub(crate) struct Store<'f> {
    pub features: &'f Features,
    /// Once this is cancelled, a closure or a grounding fails as if it had passed its size limit.
    pub(super) cancellation: Cancellation,
    graph: Graph<'f>,
    categories: IndexMap<Arc<Term>, Category, FxBuildHasher>,
    /// Each with its range of `wants`.
    dotted: IndexMap<Dotted, Range<usize>, FxBuildHasher>,
    pub wants: Vec<Want>,
    begun: FxHashMap<RuleId, DottedId>,
    moves: FxHashMap<(DottedId, u32, Option<CategoryId>), Move>,
    /// How many terms are held.
    size: usize,
    /// Scratch memory: the variables of the rule in hand, and those of any other term.
    variables: Scope,
    scope: Scope,
}

impl<'f> Store<'f> {
    /// In a lenient store, a clash is counted and is no failure.
    pub fn new(features: &'f Features, is_lenient: bool) -> Self {
        let mut graph = Graph::new(&features.vocabulary);
        graph.is_lenient = is_lenient;
        Self {
            features,
            cancellation: Cancellation::default(),
            graph,
            categories: IndexMap::default(),
            dotted: IndexMap::default(),
            wants: Vec::new(),
            begun: FxHashMap::default(),
            moves: FxHashMap::default(),
            size: 0,
            variables: Scope::default(),
            scope: Scope::default(),
        }
    }

    /// A strict store for work that another thread may cancel.
    pub(super) fn cancellable(features: &'f Features, cancellation: &Cancellation) -> Self {
        Self {
            cancellation: cancellation.clone(),
            ..Self::new(features, false)
        }
    }

    pub fn bytes(&self) -> usize {
        48 * self.size + 96 * (self.wants.len() + self.dotted.len()) + 48 * self.moves.len()
    }

    #[inline]
    pub fn category(&self, id: CategoryId) -> Category {
        self.categories[id.index()]
    }

    pub fn term(&self, id: CategoryId) -> &Arc<Term> {
        let (term, _) = self.categories.get_index(id.index()).expect("it is stored");
        term
    }

    #[inline]
    pub fn dotted(&self, id: DottedId) -> &Dotted {
        let (dotted, _) = self.dotted.get_index(id.index()).expect("it is stored");
        dotted
    }

    /// The range in `wants` of the daughters that can come next.
    #[inline]
    pub fn wants_of(&self, id: DottedId) -> Range<usize> {
        self.dotted[id.index()].clone()
    }

    /// A category with no features, as a tag is.
    pub fn bare(&mut self, cat: CatId) -> CategoryId {
        self.add_category(cat, self.features.bare[cat].clone())
    }

    fn add_category(&mut self, cat: CatId, term: Term) -> CategoryId {
        if let Some(index) = self.categories.get_index_of(&term) {
            return CategoryId::new(index);
        }
        let (mut size, mut has_tags) = (0, false);
        term.walk(&mut |_, part| {
            has_tags |= matches!(part, Term::Bound(..));
            size += part.own_size() as u32;
        });
        let category = Category {
            cat,
            has_tags,
            signature: self.features.layout.signature(&term, &[]),
            size,
        };
        self.size += category.size as usize;
        CategoryId::new(self.categories.insert_full(Arc::new(term), category).0)
    }

    /// How many clashes it takes to unify a category with a term. In a strict store that is at
    /// most 1.
    pub fn clashes(&mut self, wanted: &Term, found: CategoryId) -> usize {
        let found = Arc::clone(self.term(found));
        self.graph.unified(wanted, &found);
        self.graph.clash_count
    }

    /// A category with the features of a label added, unless they clash.
    pub fn narrowed(&mut self, wanted: &Term, found: CategoryId) -> Option<CategoryId> {
        let term = Arc::clone(self.term(found));
        let mut wanted = wanted.with_any_gap(&term);
        wanted.retain(&|feature, _| !self.features.delayed.contains(&feature));
        let node = self.graph.unified(&wanted, &term)?;
        let term = self.graph.read(node);
        Some(self.add_category(self.category(found).cat, term))
    }

    /// A rule with its dot at the beginning.
    pub fn begin(&mut self, rule: RuleId) -> Result<DottedId, Runaway> {
        if let Some(&begun) = self.begun.get(&rule) {
            return Ok(begun);
        }
        self.graph.clear();
        self.variables.clear();
        let begun = self.add_dotted(rule, 0)?;
        self.begun.insert(rule, begun);
        Ok(begun)
    }

    /// Moves a dot over a category or, for `None`, over the word that is wanted.
    #[inline]
    pub fn advance(&mut self, want: &Want, daughter: Option<CategoryId>) -> Result<Move, Runaway> {
        let key = (want.from, want.dot, daughter);
        if let Some(&known) = self.moves.get(&key) {
            return Ok(known);
        }
        let found = self.unify(want, daughter)?;
        self.moves.insert(key, found);
        Ok(found)
    }

    fn unify(&mut self, want: &Want, daughter: Option<CategoryId>) -> Result<Move, Runaway> {
        self.load_bindings(want.from);
        let rule = &self.features.rules[want.rule].parsing;
        if let (Some(wanted), Some(found)) = (rule.at(want.dot), daughter) {
            let (found, own) = self
                .categories
                .get_index(found.index())
                .expect("it is stored");
            self.scope.clear();
            if own.has_tags {
                let found = self.graph.load(found, &mut self.scope);
                let wanted = self.graph.load(wanted, &mut self.variables);
                self.graph.unify(wanted, found);
            } else {
                self.graph
                    .bind(wanted, &mut self.variables, found, &mut self.scope);
            }
        }
        let clashes = self.graph.clash_count;
        if clashes > 0 && !self.graph.is_lenient {
            return Ok(None);
        }
        let to = self.add_dotted(want.rule, want.dot)?;
        Ok(Some((to, clashes.min(100) as u8)))
    }

    /// Clears the graph, and gives the rule's variables their values in it.
    fn load_bindings(&mut self, id: DottedId) {
        self.graph.clear();
        self.variables.clear();
        self.scope.clear();
        let (dotted, _) = self.dotted.get_index(id.index()).expect("it is stored");
        for (variable, value) in dotted.bindings.iter().enumerate() {
            let node = self.graph.load_part(value, &mut self.scope);
            self.variables.bind(variable, node);
        }
    }

    /// The rule with the bindings that are in the graph.
    fn add_dotted(&mut self, id: RuleId, dot: u32) -> Result<DottedId, Runaway> {
        let rule = &self.features.rules[id];
        let goes_on = rule.next(dot).next().is_some();
        let mut bindings = Box::default();
        if goes_on || rule.rivals.is_some() {
            let unused = self.graph.load(&Term::Atom(Atom::OTHER), &mut self.scope);
            let mut nodes = Vec::with_capacity(rule.unused_from.len());
            for (number, &from) in (0..).zip(&rule.unused_from) {
                nodes.push(if dot < from {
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
            let node = self.graph.load(&rule.parsing.mother, &mut self.variables);
            if self.graph.clash_count == clashes {
                let term = self.graph.read(node);
                mother = Some(self.add_category(rule.lhs, term));
            }
        }
        if self.graph.overflow.is_some() {
            return Err(self.features.runaway(id, self.graph.overflow));
        }
        let entry = self.dotted.entry(Dotted {
            rule: id,
            dot,
            mother,
            bindings,
        });
        let from = DottedId::new(entry.index());
        entry.or_insert_with_key(|dotted| {
            self.size += dotted.bindings.iter().map(Term::size).sum::<usize>();
            let first = self.wants.len();
            for dot in rule.next(dot) {
                let signature = |wanted| self.features.layout.signature(wanted, &dotted.bindings);
                self.wants.push(Want {
                    from,
                    rule: id,
                    dot,
                    position: rule.at(dot),
                    signature: rule.parsing.at(dot).map(signature).unwrap_or_default(),
                });
            }
            first..self.wants.len()
        });
        Ok(from)
    }

    /// The daughters of a finished rule that has rivals, with its bindings applied, by their dots
    /// less one. The mother's variables are numbered first, and their number is given too.
    pub(super) fn bound_daughters(&mut self, id: DottedId) -> (Vec<Option<Term>>, u32) {
        self.load_bindings(id);
        let rule = &self.features.rules[self.dotted(id).rule];
        let mother = self.graph.load(&rule.parsing.mother, &mut self.variables);
        let variables = &mut Vec::new();
        self.graph.read_after(mother, variables);
        let in_mother = variables.len() as u32;
        let mut daughters = Vec::new();
        for dot in rule.dots() {
            daughters.push(rule.parsing.at(dot).cloned().map(|mut term| {
                // These have had their effect, or belong to a daughter that was left out.
                term.rewrite(&mut |term| {
                    if let Term::Bound(variable @ Variable::Named(_), _) = term {
                        *term = Term::Variable(*variable);
                    }
                });
                let node = self.graph.load(&term, &mut self.variables);
                self.graph.read_after(node, variables)
            }));
        }
        (daughters, in_mother)
    }

    /// One of the [`Self::bound_daughters`], with each choice of values narrowed to what the
    /// constituent `found` allows. Everything else stays as the rule has it.
    pub(super) fn with_choices_narrowed(&mut self, daughter: &Term, found: CategoryId) -> Term {
        let mut variable_count = 0;
        daughter.walk(&mut |_, term| {
            variable_count = variable_count.max(term.named_variable().map_or(0, |last| last + 1));
        });
        self.graph.clear();
        // Each choice becomes a variable that two copies of the daughter share. Unification with
        // the first copy narrows those variables, and the second copy is the result.
        let (mut unified_scope, mut result_scope) = (Scope::default(), Scope::default());
        let mut pattern = daughter.clone();
        let mut next_variable = variable_count;
        pattern.rewrite(&mut |term| {
            if let Term::Choice(_) = term {
                let choice = self.graph.load(term, &mut Scope::default());
                unified_scope.bind(next_variable, choice);
                result_scope.bind(next_variable, choice);
                *term = Term::Variable(Variable::Named(next_variable as u32));
                next_variable += 1;
            }
        });
        let found = Arc::clone(self.term(found));
        let found = self.graph.load(&found, &mut Scope::default());
        let wanted = self.graph.load(&pattern, &mut unified_scope);
        self.graph.unify(wanted, found);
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
        self.graph.read_after(result, &mut variables)
    }
}
