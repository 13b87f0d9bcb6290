//! Lints: warnings about probable mistakes in a grammar, such as undefined, unreachable or
//! unproductive categories. Each lint is one method of `LintRunner`.
//!
//! The lints run only when warnings are requested, so they do not slow down parsing. The check for
//! divergent cycles is also here, but it is an error and runs whenever a grammar is compiled.
//!
//! A *divergent* cycle is a cycle of unary rules whose weights multiply to more than 1. The
//! *backbone* of a feature grammar is its rules without their features, and a *ground* grammar is
//! its context-free expansion.

use std::cell::OnceCell;

use super::misspellings::Misspellings;
use crate::grammar::{CatId, Features, Grammar, Pattern, RuleId, Span, format_word};
use crate::option_names::OptionId;
use crate::source::{
    Cancellation, Diagnostic, Fix, MessageText, Severity, abbreviated_list, message, near_spellings,
};

/// The warning codes that can be suppressed, for example by an `# allow: CODE` comment.
pub(crate) const WARNING_CODES: [&str; 26] = [
    "undefined-category",
    "unreachable-category",
    "unproductive-category",
    "duplicate-rule",
    "overlapping-rules",
    "weight-sum",
    "cycle",
    "empty-repetition",
    "empty-word",
    "word-with-space",
    "optional-choice",
    "textbook-plus",
    "ebnf-braces",
    "category-as-word",
    "no-lexicon",
    "doubtful-symbol",
    "lone-variable",
    "unbound-variable",
    "unsupplied-feature",
    "unmatchable-daughter",
    "feature-spelling",
    "unused-column",
    "ambiguous-cell",
    "features-on-gap",
    "endless-growth",
    "bad-latent",
];

impl Grammar {
    /// Returns warnings about probable mistakes, in file order. A comment `# allow: CODE`
    /// suppresses a warning on its line.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings_unless_cancelled(&Cancellation::default())
    }

    /// Returns the grammar's warnings, or an empty list if the work is cancelled.
    pub(crate) fn warnings_unless_cancelled(&self, cancellation: &Cancellation) -> Vec<Diagnostic> {
        // Spelling suggestions are slow, so they are limited to 2,000 categories for each lint.
        self.run_lints(2000, cancellation)
    }

    /// Returns the grammar's warnings, with spelling suggestions for only the first
    /// `max_suggestions` categories of each lint. The search for similar spellings is the slow
    /// part.
    pub(crate) fn warnings_with_suggestion_limit(&self, max_suggestions: usize) -> Vec<Diagnostic> {
        self.run_lints(max_suggestions, &Cancellation::default())
    }

    fn run_lints(&self, max_suggestions: usize, cancellation: &Cancellation) -> Vec<Diagnostic> {
        let mut lints = LintRunner::new(self, cancellation);
        lints.warnings.clone_from(&self.load_warnings);
        // If no word is quoted, every category is unproductive, and a warning for each would be
        // noise.
        let lacks_quotes = lints.check_unquoted_words();
        if !lacks_quotes {
            lints.check_undefined(max_suggestions);
        }
        // Lines that could not be read would make valid categories look unreachable.
        if !self.may_lack_rules && !self.starts.is_empty() {
            lints.check_unreachable(max_suggestions);
        }
        if !lacks_quotes {
            lints.check_unproductive();
        }
        match &self.features {
            Some(features) => lints.check_features(features),
            None => {
                lints.check_overlaps();
                lints.check_weight_sums();
                lints.check_cycles();
            }
        }
        if cancellation.is_cancelled() {
            return Vec::new();
        }
        lints.check_empty_repetitions();
        let mut warnings = lints.warnings;
        warnings.retain(|problem| !self.is_suppressed(problem));
        let file_order = |problem: &Diagnostic| {
            self.sources
                .iter()
                .position(|source| Some(&*source.name) == problem.file())
        };
        warnings
            .sort_by_cached_key(|problem| (file_order(problem), problem.line(), problem.column()));
        warnings
    }

    /// Returns whether an `# allow: CODE` comment on the diagnostic's line suppresses the
    /// diagnostic.
    pub(in crate::grammar) fn is_suppressed(&self, problem: &Diagnostic) -> bool {
        let source = self
            .sources
            .iter()
            .find(|source| Some(&*source.name) == problem.file());
        let (Some(source), Some(line)) = (source, problem.line()) else {
            return false;
        };
        let line = &source.text[source.line_range(line)];
        // A very long line can have very many warnings, so only the last 500 bytes of the line are
        // searched.
        let end = &line[line.ceil_char_boundary(line.len().saturating_sub(500))..];
        let Some((_, comment)) = end.rsplit_once('#') else {
            return false;
        };
        let Some(codes) = comment.trim_start().strip_prefix("allow") else {
            return false;
        };
        let mut codes = codes.split([':', ',', ' ', '(', ')']);
        problem.severity() == Severity::Warning && codes.any(|code| code == problem.code())
    }

    /// Formats a chain of categories as `A → B → A`. The middle of a long chain is omitted.
    pub(crate) fn chain_text(&self, chain: &[CatId]) -> String {
        let mut names: Vec<_> = chain
            .iter()
            .map(|&cat| self.format_symbol(cat.into()))
            .collect();
        if names.len() > 60 {
            names.splice(30..names.len() - 3, ["…".into()]);
        }
        names.join(" → ")
    }

    /// Returns the rules that apply `*` or `+` to a nullable category.
    pub(crate) fn rules_with_empty_repetition(&self) -> impl Iterator<Item = RuleId> {
        let repeats =
            |pattern: &Pattern| pattern.repeats_empty(&|sym| self.nullability.is_nullable(sym));
        let grounded = self.grounding.as_ref().map(|grounding| &grounding.features);
        let features = self.features.as_ref().or(grounded);
        self.rule_ids().filter(move |&rule| match features {
            Some(features) => {
                let written = &features.rules[self.origin(rule)];
                features.approximation.repeats_empty(written)
            }
            None => self.rules[rule].pattern.as_deref().is_some_and(repeats),
        })
    }

    /// Returns a rule in which `daughter` can cover all the words of `mother`.
    pub(crate) fn unary_rule(&self, mother: CatId, daughter: CatId) -> RuleId {
        for &(lhs, state) in self.left_corners.rules_starting_with(daughter.into()) {
            if lhs == mother && self.nullability.has_nullable_suffix[state] {
                return self.automaton.states[state].rule;
            }
        }
        self.rules_of(mother)[0]
    }
}

/// Returns an error if the grammar has a divergent cycle, because no tree is then the most
/// probable.
pub(in crate::grammar) fn divergent_cycle_error(
    grammar: &Grammar,
    cancellation: &Cancellation,
) -> Option<Diagnostic> {
    let cat = grammar
        .cycles
        .find_divergent_cycle(&grammar.automaton, &grammar.nullability)?;
    // Features may rule out a cycle of the context-free backbone, so the expanded grammar decides.
    if grammar.has_features()
        && let Ok(ground) = grammar.context_free_unless_cancelled(cancellation)
    {
        return divergent_cycle_error(ground, cancellation);
    }
    let mut span = grammar.cat_spans[cat];
    if let Some(cycle) = grammar.cycles.component(cat) {
        let chain = grammar.cycles.unary.shortest_cycle(cat, &cycle.members);
        span = grammar.rules[grammar.unary_rule(cat, chain[1])].span;
    }
    let name = grammar.format_symbol(cat.into());
    let message = format!(
        "a cycle through `{name}` weighs more than 1, so each trip round it makes a tree more \
         probable"
    );
    let problem = Diagnostic::error("heavy-cycle", message).help(message![
        "lower its weights, or rescale them with ",
        OptionId::Normalize
    ]);
    Some(span.attach_to(problem, &grammar.sources))
}

struct LintRunner<'a> {
    grammar: &'a Grammar,
    cancellation: &'a Cancellation,
    misspellings: OnceCell<Misspellings<'a>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> LintRunner<'a> {
    fn new(grammar: &'a Grammar, cancellation: &'a Cancellation) -> Self {
        Self {
            grammar,
            cancellation,
            misspellings: OnceCell::new(),
            warnings: Vec::new(),
        }
    }

    fn misspellings(&self) -> &Misspellings<'a> {
        self.misspellings
            .get_or_init(|| Misspellings::new(self.grammar))
    }

    fn warn(
        &mut self,
        span: Span,
        code: &'static str,
        message: String,
        help: impl Into<MessageText>,
    ) {
        self.warnings.push(span.attach_to(
            Diagnostic::warning(code, message).help(help),
            &self.grammar.sources,
        ));
    }

    /// Attaches a suggested fix to the most recent warning.
    fn suggest_fix(&mut self, fix: Fix) {
        let last = self.warnings.pop();
        self.warnings.extend(last.map(|warning| warning.fix(fix)));
    }

    /// If the grammar appears to have lexical rules but no quoted word, adds one warning and
    /// returns true.
    fn check_unquoted_words(&mut self) -> bool {
        let grammar = self.grammar;
        if grammar.conventions.tags || grammar.words().next().is_some() {
            return false;
        }
        let mut probable_words = indexmap::IndexSet::new();
        for rule in grammar.rule_ids() {
            if let [only] = grammar.symbols(rule)
                && let Some(cat) = only.cat()
                && grammar.rules_of(cat).is_empty()
            {
                probable_words.insert(cat);
            }
        }
        if probable_words.len() < 2 {
            return false;
        }
        let undefined = grammar
            .cat_ids()
            .filter(|&cat| grammar.rules_of(cat).is_empty());
        let names = abbreviated_list(undefined.map(|cat| format!("`{}`", grammar.name(cat))), 5);
        let message =
            format!("no word is in quotes, so these are categories with no rule: {names}");
        let help = message![
            format!(
                "put each word in quotes, as in {}, or add the line `%words bare`; ",
                format_word(grammar.name(probable_words[0]))
            ),
            "if they are part-of-speech tags, use ",
            OptionId::Input.with_value("tags")
        ];
        self.warn(
            grammar.cat_spans[probable_words[0]],
            "undefined-category",
            message,
            help,
        );
        self.suggest_fix(Fix::AddDirective("%words bare".to_owned()));
        true
    }

    fn check_undefined(&mut self, max_suggestions: usize) {
        let grammar = self.grammar;
        if grammar.conventions.tags {
            return;
        }
        let has_rules = |cat: &CatId| !grammar.rules_of(*cat).is_empty();
        let undefined = grammar.cat_ids().filter(|cat| !has_rules(cat));
        for (nth, cat) in undefined.enumerate() {
            if self.cancellation.is_cancelled() {
                return;
            }
            let mut similar = Vec::new();
            if nth < max_suggestions {
                let defined = grammar.cat_ids().filter(has_rules);
                similar =
                    near_spellings(grammar.name(cat), defined.map(|cat| grammar.name(cat)), 1);
            }
            // If the similar category is rarer than the undefined category, the definition is
            // probably the misspelling.
            let misspelt = similar
                .first()
                .and_then(|similar| grammar.cat_named(similar))
                .filter(|&similar| {
                    let misspellings = self.misspellings();
                    misspellings.is_rarer(similar, cat)
                        && misspellings.may_be_misspelling(similar, cat)
                });
            let display_name = grammar.format_symbol(cat.into());
            let help = match misspelt.map(|misspelt| grammar.format_symbol(misspelt.into())) {
                Some(misspelt) => format!(
                    "`{misspelt}` has a rule, and is the rarer spelling; change `{misspelt}` to `{display_name}`"
                )
                .into(),
                None => help_for_undefined(grammar, cat, similar.first().map(|similar| &**similar)),
            };
            self.warn(
                grammar.cat_spans[cat],
                "undefined-category",
                format!("`{display_name}` is used but has no rule"),
                help,
            );
            if let Some(misspelt) = misspelt {
                self.suggest_merge(misspelt, cat);
                continue;
            }
            let name = grammar.name(cat);
            let is_word = grammar.word_named(name).is_some();
            if is_word {
                self.suggest_fix(Fix::QuoteCategory);
            }
            if let Some(&similar) = similar.first() {
                self.suggest_fix(Fix::RenameCategory(similar.to_owned()));
            }
            if !is_word && !name.contains(char::is_uppercase) {
                self.suggest_fix(Fix::QuoteCategory);
            }
        }
    }

    fn suggest_merge(&mut self, from: CatId, to: CatId) {
        let [from, to] = [from, to].map(|cat| self.grammar.name(cat).to_owned());
        self.suggest_fix(Fix::MergeCategory { from, to });
    }

    /// Returns the reachable category of which the unreachable `cat` is probably a misspelling.
    fn intended_category(&self, cat: CatId, reachable: &[CatId]) -> Option<CatId> {
        let grammar = self.grammar;
        let names = reachable.iter().map(|&other| grammar.name(other));
        let similar = near_spellings(grammar.name(cat), names, 3).into_iter();
        similar
            .filter_map(|name| grammar.cat_named(name))
            .find(|&intended| self.misspellings().may_be_misspelling(cat, intended))
    }

    fn check_unreachable(&mut self, max_suggestions: usize) {
        let grammar = self.grammar;
        let graph = grammar.daughter_graph();
        let reached = graph.reachable(grammar.starts.iter().copied());
        let unreachable_cats: Vec<CatId> = grammar
            .cat_ids()
            .filter(|cat| !reached[cat.index()] && !grammar.rules_of(*cat).is_empty())
            .collect();
        let mut used_by_another = vec![false; grammar.cat_count()];
        for &cat in &unreachable_cats {
            for &daughter in graph.get(cat.index()) {
                if daughter != cat {
                    used_by_another[daughter] = true;
                }
            }
        }
        let starts = abbreviated_list(
            grammar.start_categories().map(|name| format!("`{name}`")),
            5,
        );
        let reachable: Vec<CatId> = reached.ones().map(CatId::new).collect();
        for (nth, cat) in unreachable_cats.into_iter().enumerate() {
            if self.cancellation.is_cancelled() {
                return;
            }
            let name = grammar.format_symbol(cat.into());
            let has_category_daughters = !graph.get(cat.index()).is_empty();
            let may_be_start = name == "S" || (has_category_daughters && !used_by_another[cat]);
            let help = if may_be_start {
                format!(
                    "use it in a rule, delete it or, if it is the sentence, add `%start {name}`"
                )
            } else {
                "use it in a rule that the start leads to, or delete it".to_owned()
            };
            let intended = (nth < max_suggestions && !used_by_another[cat])
                .then(|| self.intended_category(cat, &reachable))
                .flatten();
            let help = match intended.map(|intended| grammar.format_symbol(intended.into())) {
                Some(intended) => format!("did you mean `{intended}`? If not, {help}"),
                None => help,
            };
            let message =
                format!("`{name}` is unreachable: no rule leads to it from the start, {starts}");
            self.warn(
                grammar.cat_spans[cat],
                "unreachable-category",
                message,
                help,
            );
            if let Some(intended) = intended {
                self.suggest_merge(cat, intended);
            }
            if may_be_start {
                self.suggest_fix(Fix::AddDirective(format!("%start {name}")));
            }
        }
    }

    fn check_unproductive(&mut self) {
        let grammar = self.grammar;
        let productive = grammar.productive().is_cat_derivable;
        for cat in grammar.cat_ids() {
            if productive[cat] || grammar.rules_of(cat).is_empty() {
                continue;
            }
            let daughters = grammar
                .rules_of(cat)
                .iter()
                .flat_map(|&rule| grammar.symbols(rule))
                .filter_map(|sym| sym.cat());
            let unproductive_daughters: indexmap::IndexSet<CatId> = daughters
                .filter(|&daughter| !productive[daughter])
                .collect();
            let name = grammar.format_symbol(cat.into());
            let needs = abbreviated_list(
                unproductive_daughters
                    .iter()
                    .map(|&cat| format!("`{}`", grammar.format_symbol(cat.into()))),
                3,
            );
            let which = if unproductive_daughters.len() > 1 {
                "one of "
            } else {
                ""
            };
            let message =
                format!("`{name}` can never be finished: each of its rules needs {which}{needs}");
            let help = match unproductive_daughters
                .iter()
                .find(|&&blocker| grammar.rules_of(blocker).is_empty())
            {
                Some(&undefined) => {
                    format!("give `{}` a rule", grammar.format_symbol(undefined.into()))
                }
                None => format!("give `{name}` a rule that ends in words"),
            };
            self.warn(
                grammar.cat_spans[cat],
                "unproductive-category",
                message,
                help,
            );
        }
    }

    /// Runs the lints for feature grammars, and looks for cycles in the expanded (ground) grammar.
    fn check_features(&mut self, features: &Features) {
        let mut found = crate::grammar::features::lints(self.grammar, features, self.cancellation);
        self.warnings.append(&mut found.warnings);
        if let Some(ground) = &found.ground {
            let mut ground_lints = LintRunner::new(ground, self.cancellation);
            ground_lints.check_cycles();
            // One rule yields a cycle for each value of its features, so only one warning per line
            // is kept.
            for cycle in ground_lints.warnings {
                let is_duplicate = |reported: &Diagnostic| {
                    (reported.code(), reported.file(), reported.line())
                        == (cycle.code(), cycle.file(), cycle.line())
                };
                if !self.warnings.iter().any(is_duplicate) {
                    self.warnings.push(cycle);
                }
            }
        }
    }

    /// Warns about two rules of one category that can match the same sequence of daughters.
    fn check_overlaps(&mut self) {
        let grammar = self.grammar;
        let mut pairs: Vec<_> = grammar
            .automaton
            .rules_of_shared_states
            .iter()
            .map(|(&state, rules)| (rules[1], rules[0], state))
            .collect();
        pairs.sort_unstable();
        pairs.dedup_by_key(|&mut (later, first, _)| (later, first));
        for (later, first, state) in pairs {
            let daughters = grammar.format_daughters(later, &grammar.automaton.path_to(state));
            let first = grammar.rule_ref(first);
            let effect = if grammar.rules[later].has_explicit_weight {
                "one tree, with their weights added"
            } else {
                "one tree"
            };
            let message = format!(
                "this and `{}` ({}:{}) both match `{daughters}`: {effect}",
                first.rule, first.file, first.line
            );
            self.warn(
                grammar.rules[later].span,
                "overlapping-rules",
                message,
                "narrow or delete one of the two",
            );
        }
    }

    fn check_weight_sums(&mut self) {
        let grammar = self.grammar;
        if !grammar.weighted {
            return;
        }
        for cat in grammar.cat_ids() {
            let rules = grammar.rules_of(cat);
            if rules.is_empty()
                || rules
                    .iter()
                    .any(|&rule| !grammar.rules[rule].has_explicit_weight)
            {
                continue;
            }
            let sum: f64 = rules.iter().map(|&rule| grammar.rules[rule].weight).sum();
            // A sum within 0.01 of 1 is accepted. The extra 1e-9 allows for floating-point
            // rounding.
            if (sum - 1.0).abs() > 0.01 + 1e-9 {
                // The sum is rounded to five significant digits.
                let sum = format!("{sum:.4e}").parse().unwrap_or(sum);
                let message = format!(
                    "the weights of `{}` sum to {sum:?}, not 1",
                    grammar.format_symbol(cat.into())
                );
                let help = message![
                    "they are used as written; mend them, or rescale them with ",
                    OptionId::Normalize
                ];
                self.warn(grammar.cat_spans[cat], "weight-sum", message, help);
                self.suggest_fix(Fix::Rescale);
            }
        }
    }

    fn check_cycles(&mut self) {
        let grammar = self.grammar;
        for cycle in &grammar.cycles.components {
            let chain = grammar
                .cycles
                .unary
                .shortest_cycle(cycle.members[0], &cycle.members);
            let has_only_unary_rules = chain.windows(2).all(|pair| {
                grammar
                    .automaton
                    .final_state_for(pair[0], [pair[1].into()])
                    .is_some()
            });
            let name = grammar.format_symbol(chain[0].into());
            let mut message = format!(
                "`{name}` can contain itself over the same words: {}",
                grammar.chain_text(&chain)
            );
            if !has_only_unary_rules {
                message.push_str(", with the other daughters empty");
            }
            // The chain lists its first category twice, so this tests whether the component has
            // members outside the chain.
            if cycle.members.len() >= chain.len() {
                message += &format!(
                    " (in cycles with it: {})",
                    abbreviated_list(cycle.members[1..].iter().map(|&cat| grammar.name(cat)), 6)
                );
            }
            let effect = if cycle.is_countable {
                "counts leave out trees that go round it"
            } else {
                "counts are given as infinite"
            };
            let help = format!("{effect}; to be rid of it, change one rule of the chain");
            self.warn(
                grammar.rules[grammar.unary_rule(chain[0], chain[1])].span,
                "cycle",
                message,
                help,
            );
        }
    }

    fn check_empty_repetitions(&mut self) {
        let grammar = self.grammar;
        for rule in grammar.rules_with_empty_repetition() {
            let message =
                "this repeats a category that can be empty, so a sentence has endlessly many trees"
                    .to_owned();
            let help =
                "take the empty alternative from the repeated category; * already allows none";
            self.warn(grammar.rules[rule].span, "empty-repetition", message, help);
        }
    }
}

/// Returns the hint for an undefined category. `similar` is a defined category with a similar name.
fn help_for_undefined(grammar: &Grammar, cat: CatId, similar: Option<&str>) -> MessageText {
    let name = grammar.name(cat);
    let word = format_word(name);
    let looks_like_word = similar.is_none() && !name.contains(char::is_uppercase);
    if looks_like_word || grammar.word_named(name).is_some() {
        return format!("did you mean the word {word}? Words go in quotes").into();
    }
    let Some(similar) = similar else {
        let display_name = grammar.format_symbol(cat.into());
        return message![
            format!("add a rule `{display_name} -> …`; if it is a part-of-speech tag, use "),
            OptionId::Input.with_value("tags")
        ];
    };
    if name.chars().all(char::is_lowercase) && similar.to_lowercase() != name {
        format!("did you mean the word {word}, or the category `{similar}`?").into()
    } else {
        format!("did you mean `{similar}`?").into()
    }
}
