//! What is probably wrong with a grammar that loads. One function a lint.
//!
//! They run only when the warnings are asked for, so parsing does not pay for them.

use std::cell::OnceCell;

use super::misspellings::Misspellings;
use crate::grammar::{CatId, Features, Grammar, Pattern, Place, RuleId, spell_word};
use crate::option_names::Setting;
use crate::source::{
    Cancellation, Diagnostic, Mend, Phrase, Severity, near_spellings, phrase, some_of,
};

/// The codes that `allow` may name.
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
    /// Everything that is probably a mistake, in file order, less what `# allow: CODE` on its line
    /// excuses.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings_unless_cancelled(&Cancellation::default())
    }

    /// The same, but the list is empty if the work is cancelled.
    pub(crate) fn warnings_unless_cancelled(&self, cancellation: &Cancellation) -> Vec<Diagnostic> {
        self.run_lints(2000, cancellation)
    }

    /// Looking for near spellings is the slow part, so only the first `suggestions` undefined
    /// categories get it.
    pub(crate) fn warnings_with(&self, suggestions: usize) -> Vec<Diagnostic> {
        self.run_lints(suggestions, &Cancellation::default())
    }

    fn run_lints(&self, suggestions: usize, cancellation: &Cancellation) -> Vec<Diagnostic> {
        let mut lints = Lints::new(self, cancellation);
        lints.found.clone_from(&self.load_warnings);
        // With no words nothing can be finished, and saying so of each category would be noise.
        let lacks_quotes = lints.unquoted_words();
        if !lacks_quotes {
            lints.undefined(suggestions);
        }
        // Lines that could not be read would make sound categories look cut off.
        if !self.lacks_rules && !self.starts.is_empty() {
            lints.unreachable(suggestions);
        }
        if !lacks_quotes {
            lints.unproductive();
        }
        match &self.features {
            Some(features) => lints.features(features),
            None => {
                lints.overlaps();
                lints.weight_sums();
                lints.cycles();
            }
        }
        if cancellation.is_cancelled() {
            return Vec::new();
        }
        lints.empty_repetitions();
        let mut found = lints.found;
        found.retain(|problem| !self.allows(problem));
        let file_order = |problem: &Diagnostic| {
            self.sources
                .iter()
                .position(|source| Some(&*source.name) == problem.file())
        };
        found.sort_by_cached_key(|problem| (file_order(problem), problem.line(), problem.column()));
        found
    }

    pub(in crate::grammar) fn allows(&self, problem: &Diagnostic) -> bool {
        let source = self
            .sources
            .iter()
            .find(|source| Some(&*source.name) == problem.file());
        let (Some(source), Some(line)) = (source, problem.line()) else {
            return false;
        };
        let line = &source.text[source.line_range(line)];
        // A very long line can have as many warnings, so only its end is searched.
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

    /// A chain of categories as `A → B → A`.
    pub(crate) fn chain_text(&self, chain: &[CatId]) -> String {
        let mut names: Vec<_> = chain.iter().map(|&cat| self.spell(cat.into())).collect();
        if names.len() > 60 {
            names.splice(30..names.len() - 3, ["…".into()]);
        }
        names.join(" → ")
    }

    /// The rules that repeat a category that can be empty.
    pub(crate) fn empty_repetitions(&self) -> impl Iterator<Item = RuleId> {
        let repeats =
            |pattern: &Pattern| pattern.repeats_empty(&|sym| self.empties.is_nullable(sym));
        let grounded = self.grounding.as_ref().map(|own| &own.features);
        let features = self.features.as_ref().or(grounded);
        self.rule_ids().filter(move |&rule| match features {
            Some(features) => {
                let written = &features.rules[self.origin(rule)];
                features.outline.repeats_empty(written)
            }
            None => self.rules[rule].pattern.as_deref().is_some_and(repeats),
        })
    }

    /// The rule by which `mother` has `daughter` over all its words.
    pub(crate) fn unary_rule(&self, mother: CatId, daughter: CatId) -> RuleId {
        for &(lhs, state) in self.corners.begun_by(daughter.into()) {
            if lhs == mother && self.empties.can_finish[state] {
                return self.automaton.states[state].rule;
            }
        }
        self.rules_of(mother)[0]
    }
}

pub(in crate::grammar) fn heavy_cycle(
    grammar: &Grammar,
    cancellation: &Cancellation,
) -> Option<Diagnostic> {
    let cat = grammar.cycles.heavy(&grammar.automaton, &grammar.empties)?;
    // A cycle of the backbone may be none once its features are heeded.
    if grammar.has_features()
        && let Ok(ground) = grammar.context_free_unless_cancelled(cancellation)
    {
        return heavy_cycle(ground, cancellation);
    }
    let mut place = grammar.cat_places[cat];
    if let Some(cycle) = grammar.cycles.component(cat) {
        let chain = grammar.cycles.unary.shortest_cycle(cat, &cycle.members);
        place = grammar.rules[grammar.unary_rule(cat, chain[1])].place;
    }
    let name = grammar.spell(cat.into());
    let message = format!(
        "a cycle through `{name}` weighs more than 1, so each trip round it makes a tree more \
         probable"
    );
    let problem = Diagnostic::error("heavy-cycle", message).help(phrase![
        "lower its weights, or rescale them with ",
        Setting::Normalize
    ]);
    Some(place.locate(problem, &grammar.sources))
}

struct Lints<'a> {
    grammar: &'a Grammar,
    cancellation: &'a Cancellation,
    misspellings: OnceCell<Misspellings<'a>>,
    found: Vec<Diagnostic>,
}

impl<'a> Lints<'a> {
    fn new(grammar: &'a Grammar, cancellation: &'a Cancellation) -> Self {
        Self {
            grammar,
            cancellation,
            misspellings: OnceCell::new(),
            found: Vec::new(),
        }
    }

    fn misspellings(&self) -> &Misspellings<'a> {
        self.misspellings
            .get_or_init(|| Misspellings::new(self.grammar))
    }

    fn warn(&mut self, place: Place, code: &'static str, message: String, help: impl Into<Phrase>) {
        self.found.push(place.locate(
            Diagnostic::warning(code, message).help(help),
            &self.grammar.sources,
        ));
    }

    /// Gives the last warning a mend.
    fn offer(&mut self, mend: Mend) {
        let last = self.found.pop();
        self.found.extend(last.map(|warning| warning.mend(mend)));
    }

    /// Warns once, and is true, if the grammar has a lexicon but no word in it is quoted.
    fn unquoted_words(&mut self) -> bool {
        let grammar = self.grammar;
        if grammar.conventions.tags || grammar.words().next().is_some() {
            return false;
        }
        let mut entries = indexmap::IndexSet::new();
        for rule in grammar.rule_ids() {
            if let [only] = grammar.symbols(rule)
                && let Some(cat) = only.cat()
                && grammar.rules_of(cat).is_empty()
            {
                entries.insert(cat);
            }
        }
        if entries.len() < 2 {
            return false;
        }
        let undefined = grammar
            .cat_ids()
            .filter(|&cat| grammar.rules_of(cat).is_empty());
        let names = some_of(undefined.map(|cat| format!("`{}`", grammar.name(cat))), 5);
        let message =
            format!("no word is in quotes, so these are categories with no rule: {names}");
        let help = phrase![
            format!(
                "put each word in quotes, as in {}, or add the line `%words bare`; ",
                spell_word(grammar.name(entries[0]))
            ),
            "if they are part-of-speech tags, use ",
            Setting::Input.given("tags")
        ];
        self.warn(
            grammar.cat_places[entries[0]],
            "undefined-category",
            message,
            help,
        );
        self.offer(Mend::Direct("%words bare".to_owned()));
        true
    }

    fn undefined(&mut self, suggestions: usize) {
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
            let mut near = Vec::new();
            if nth < suggestions {
                let defined = grammar.cat_ids().filter(has_rules);
                near = near_spellings(grammar.name(cat), defined.map(|cat| grammar.name(cat)), 1);
            }
            let misspelt = near
                .first()
                .and_then(|near| grammar.cat_named(near))
                .filter(|&near| {
                    let misspellings = self.misspellings();
                    misspellings.is_rarer(near, cat) && misspellings.may_be_misspelling(near, cat)
                });
            let spelled = grammar.spell(cat.into());
            let help = match misspelt.map(|misspelt| grammar.spell(misspelt.into())) {
                Some(misspelt) => format!(
                    "`{misspelt}` has a rule, and is the rarer spelling; change `{misspelt}` to `{spelled}`"
                )
                .into(),
                None => help_for_undefined(grammar, cat, near.first().map(|near| &**near)),
            };
            self.warn(
                grammar.cat_places[cat],
                "undefined-category",
                format!("`{spelled}` is used but has no rule"),
                help,
            );
            if let Some(misspelt) = misspelt {
                self.offer_merge(misspelt, cat);
                continue;
            }
            let name = grammar.name(cat);
            let is_word = grammar.word_named(name).is_some();
            if is_word {
                self.offer(Mend::QuoteCategory);
            }
            if let Some(&near) = near.first() {
                self.offer(Mend::RenameCategory(near.to_owned()));
            }
            if !is_word && !name.contains(char::is_uppercase) {
                self.offer(Mend::QuoteCategory);
            }
        }
    }

    fn offer_merge(&mut self, from: CatId, to: CatId) {
        let [from, to] = [from, to].map(|cat| self.grammar.name(cat).to_owned());
        self.offer(Mend::MergeCategory { from, to });
    }

    /// The reachable category of which an unreachable category is probably a misspelling.
    fn intended_category(&self, cat: CatId, reachable: &[CatId]) -> Option<CatId> {
        let grammar = self.grammar;
        let names = reachable.iter().map(|&other| grammar.name(other));
        let near = near_spellings(grammar.name(cat), names, 3).into_iter();
        near.filter_map(|name| grammar.cat_named(name))
            .find(|&meant| self.misspellings().may_be_misspelling(cat, meant))
    }

    fn unreachable(&mut self, suggestions: usize) {
        let grammar = self.grammar;
        let graph = grammar.daughter_graph();
        let reached = graph.reachable(grammar.starts.iter().copied());
        let cut_off: Vec<CatId> = grammar
            .cat_ids()
            .filter(|cat| !reached[cat.index()] && !grammar.rules_of(*cat).is_empty())
            .collect();
        let mut used_by_another = vec![false; grammar.cat_count()];
        for &cat in &cut_off {
            for &daughter in graph.get(cat.index()) {
                if daughter != cat {
                    used_by_another[daughter] = true;
                }
            }
        }
        let starts = some_of(
            grammar.start_categories().map(|name| format!("`{name}`")),
            5,
        );
        let reachable: Vec<CatId> = reached.ones().map(CatId::new).collect();
        for (nth, cat) in cut_off.into_iter().enumerate() {
            if self.cancellation.is_cancelled() {
                return;
            }
            let name = grammar.spell(cat.into());
            let has_phrases = !graph.get(cat.index()).is_empty();
            let may_be_start = name == "S" || (has_phrases && !used_by_another[cat]);
            let help = if may_be_start {
                format!(
                    "use it in a rule, delete it or, if it is the sentence, add `%start {name}`"
                )
            } else {
                "use it in a rule that the start leads to, or delete it".to_owned()
            };
            let meant = (nth < suggestions && !used_by_another[cat])
                .then(|| self.intended_category(cat, &reachable))
                .flatten();
            let help = match meant.map(|meant| grammar.spell(meant.into())) {
                Some(meant) => format!("did you mean `{meant}`? If not, {help}"),
                None => help,
            };
            let message =
                format!("`{name}` is unreachable: no rule leads to it from the start, {starts}");
            self.warn(
                grammar.cat_places[cat],
                "unreachable-category",
                message,
                help,
            );
            if let Some(meant) = meant {
                self.offer_merge(cat, meant);
            }
            if may_be_start {
                self.offer(Mend::Direct(format!("%start {name}")));
            }
        }
    }

    fn unproductive(&mut self) {
        let grammar = self.grammar;
        let productive = grammar.productive().has_cat;
        for cat in grammar.cat_ids() {
            if productive[cat] || grammar.rules_of(cat).is_empty() {
                continue;
            }
            let daughters = grammar
                .rules_of(cat)
                .iter()
                .flat_map(|&rule| grammar.symbols(rule))
                .filter_map(|sym| sym.cat());
            let blockers: indexmap::IndexSet<CatId> = daughters
                .filter(|&daughter| !productive[daughter])
                .collect();
            let name = grammar.spell(cat.into());
            let needs = some_of(
                blockers
                    .iter()
                    .map(|&cat| format!("`{}`", grammar.spell(cat.into()))),
                3,
            );
            let which = if blockers.len() > 1 { "one of " } else { "" };
            let message =
                format!("`{name}` can never be finished: each of its rules needs {which}{needs}");
            let help = match blockers
                .iter()
                .find(|&&blocker| grammar.rules_of(blocker).is_empty())
            {
                Some(&undefined) => format!("give `{}` a rule", grammar.spell(undefined.into())),
                None => format!("give `{name}` a rule that ends in words"),
            };
            self.warn(
                grammar.cat_places[cat],
                "unproductive-category",
                message,
                help,
            );
        }
    }

    fn features(&mut self, features: &Features) {
        let mut found = crate::grammar::features::lints(self.grammar, features, self.cancellation);
        self.found.append(&mut found.warnings);
        if let Some(ground) = &found.ground {
            let mut of_ground = Lints::new(ground, self.cancellation);
            of_ground.cycles();
            // One rule makes a cycle for each value of its features.
            for cycle in of_ground.found {
                let is_it = |told: &Diagnostic| {
                    (told.code(), told.file(), told.line())
                        == (cycle.code(), cycle.file(), cycle.line())
                };
                if !self.found.iter().any(is_it) {
                    self.found.push(cycle);
                }
            }
        }
    }

    fn overlaps(&mut self) {
        let grammar = self.grammar;
        let mut pairs: Vec<_> = grammar
            .automaton
            .shared
            .iter()
            .map(|(&state, rules)| (rules[1], rules[0], state))
            .collect();
        pairs.sort_unstable();
        pairs.dedup_by_key(|&mut (later, first, _)| (later, first));
        for (later, first, state) in pairs {
            let daughters = grammar.spell_daughters(later, &grammar.automaton.path_to(state));
            let first = grammar.rule_ref(first);
            let effect = if grammar.rules[later].weighted {
                "one tree, with their weights added"
            } else {
                "one tree"
            };
            let message = format!(
                "this and `{}` ({}:{}) both match `{daughters}`: {effect}",
                first.rule, first.file, first.line
            );
            self.warn(
                grammar.rules[later].place,
                "overlapping-rules",
                message,
                "narrow or delete one of the two",
            );
        }
    }

    fn weight_sums(&mut self) {
        let grammar = self.grammar;
        if !grammar.weighted {
            return;
        }
        for cat in grammar.cat_ids() {
            let rules = grammar.rules_of(cat);
            if rules.is_empty() || rules.iter().any(|&rule| !grammar.rules[rule].weighted) {
                continue;
            }
            let sum: f64 = rules.iter().map(|&rule| grammar.rules[rule].weight).sum();
            if (sum - 1.0).abs() > 0.01 + 1e-9 {
                // Five significant digits.
                let sum = format!("{sum:.4e}").parse().unwrap_or(sum);
                let message = format!(
                    "the weights of `{}` sum to {sum:?}, not 1",
                    grammar.spell(cat.into())
                );
                let help = phrase![
                    "they are used as written; mend them, or rescale them with ",
                    Setting::Normalize
                ];
                self.warn(grammar.cat_places[cat], "weight-sum", message, help);
                self.offer(Mend::Rescale);
            }
        }
    }

    fn cycles(&mut self) {
        let grammar = self.grammar;
        for cycle in &grammar.cycles.components {
            let chain = grammar
                .cycles
                .unary
                .shortest_cycle(cycle.members[0], &cycle.members);
            let plain = chain.windows(2).all(|pair| {
                grammar
                    .automaton
                    .accept(pair[0], [pair[1].into()])
                    .is_some()
            });
            let name = grammar.spell(chain[0].into());
            let mut message = format!(
                "`{name}` can contain itself over the same words: {}",
                grammar.chain_text(&chain)
            );
            if !plain {
                message.push_str(", with the other daughters empty");
            }
            if cycle.members.len() >= chain.len() {
                message += &format!(
                    " (in cycles with it: {})",
                    some_of(cycle.members[1..].iter().map(|&cat| grammar.name(cat)), 6)
                );
            }
            let effect = if cycle.countable {
                "counts leave out trees that go round it"
            } else {
                "counts are given as infinite"
            };
            let help = format!("{effect}; to be rid of it, change one rule of the chain");
            self.warn(
                grammar.rules[grammar.unary_rule(chain[0], chain[1])].place,
                "cycle",
                message,
                help,
            );
        }
    }

    fn empty_repetitions(&mut self) {
        let grammar = self.grammar;
        for rule in grammar.empty_repetitions() {
            let message =
                "this repeats a category that can be empty, so a sentence has endlessly many trees"
                    .to_owned();
            let help =
                "take the empty alternative from the repeated category; * already allows none";
            self.warn(grammar.rules[rule].place, "empty-repetition", message, help);
        }
    }
}

/// `near` is a category with rules that is spelled much like it.
fn help_for_undefined(grammar: &Grammar, cat: CatId, near: Option<&str>) -> Phrase {
    let name = grammar.name(cat);
    let word = spell_word(name);
    let looks_like_word = near.is_none() && !name.contains(char::is_uppercase);
    if looks_like_word || grammar.word_named(name).is_some() {
        return format!("did you mean the word {word}? Words go in quotes").into();
    }
    let Some(near) = near else {
        let spelled = grammar.spell(cat.into());
        return phrase![
            format!("add a rule `{spelled} -> …`; if it is a part-of-speech tag, use "),
            Setting::Input.given("tags")
        ];
    };
    if name.chars().all(char::is_lowercase) && near.to_lowercase() != name {
        format!("did you mean the word {word}, or the category `{near}`?").into()
    } else {
        format!("did you mean `{near}`?").into()
    }
}
