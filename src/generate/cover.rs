//! Generates a small set of sentences that together use every usable rule of a grammar, following
//! Purdom (1972).
//!
//! Each sentence follows the shortest derivation that reaches a rule that is not yet used. It also
//! uses other unused rules, as long as the sentence stays short. A rule is *usable* if some
//! sentence can use it. A *production* is one plain right side of a rule, after groups and
//! repetition have been expanded, and is identified by its `u32` index in
//! `FlatGrammar::productions`.

use indexmap::IndexSet;

use super::GeneratedSentence;
use crate::algorithms::IndirectSort;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{CatId, FlatGrammar, Grammar, RuleId, ShortestDerivations, Sym};

/// A sentence is extended to use extra rules only up to this many words.
const PREFERRED_MAX_LENGTH: usize = 12;
/// The maximum number of a category's productions that are examined when looking for an unused
/// rule.
const MAX_PRODUCTIONS_TRIED: usize = 50;

/// The production with which to expand a category.
#[derive(Clone, Copy)]
struct ProductionChoice {
    production: u32,
    /// The index of the daughter on the path to the target production, if the target is below this
    /// production.
    target_daughter: Option<usize>,
}

/// A symbol that is still to be expanded.
struct PendingSymbol<'g> {
    sym: Sym,
    leads_to_target: bool,
    /// For a word, its spelling in the rule.
    text: &'g str,
}

struct CoverageGenerator<'g> {
    grammar: &'g Grammar,
    flat: &'g FlatGrammar,
    shortest: ShortestDerivations<'g>,
    /// For each rule as written, whether the rule is usable and no sentence has used it yet.
    unused: Vec<bool>,
    /// For each category, the length of the prefix of its productions that is known to be used.
    used_prefix_lengths: Vec<usize>,
}

/// Returns the covering sentences, and the number of usable rules that no sentence of at most
/// `max_length` words covers.
pub(crate) fn cover(
    grammar: &Grammar,
    max_length: usize,
    budget: &mut BudgetTracker,
) -> Result<(Vec<GeneratedSentence>, usize), Stop> {
    let flat = grammar.flat();
    let shortest = ShortestDerivations::new(grammar);
    let mut targets: Vec<(usize, u32)> = (0..flat.productions.len() as u32)
        .filter_map(|production| Some((shortest.shortest_sentence_length(production)?, production)))
        .collect();
    // Phrasal rules come first, because their sentences also cover much of the lexicon.
    targets.indirect_sort_by_key(|&(length, production)| {
        let rule = flat.productions[production as usize].rule;
        (grammar.is_lexical(rule), length)
    });
    let mut unused = Vec::new();
    for (rule, is_usable) in grammar.rule_ids().zip(shortest.usable_rules()) {
        let written_rule = grammar.origin(rule);
        unused.resize(unused.len().max(written_rule.index() + 1), false);
        unused[written_rule] |= is_usable;
    }
    let mut coverage = CoverageGenerator {
        grammar,
        flat,
        unused,
        shortest,
        used_prefix_lengths: vec![0; flat.cat_count()],
    };
    let mut sentences = IndexSet::new();
    for (length, target) in targets {
        if length <= max_length && coverage.has_unused_rule(target) {
            let spare_words = PREFERRED_MAX_LENGTH.min(max_length).saturating_sub(length);
            sentences.insert(coverage.sentence_with(target, spare_words, budget)?);
        }
    }
    let uncovered_count = coverage.unused.iter().filter(|&&unused| unused).count();
    Ok((sentences.into_iter().collect(), uncovered_count))
}

impl<'g> CoverageGenerator<'g> {
    /// Returns the rules that a production completes.
    fn rules_of(&self, production: u32) -> &'g [RuleId] {
        match self.flat.productions[production as usize].final_state {
            Some(end) => self.grammar.automaton.rules_ending(end),
            None => &[],
        }
    }

    fn has_unused_rule(&self, production: u32) -> bool {
        self.rules_of(production)
            .iter()
            .any(|&rule| self.unused[self.grammar.origin(rule)])
    }

    fn mark_used(&mut self, production: u32) {
        for &rule in self.rules_of(production) {
            self.unused[self.grammar.origin(rule)] = false;
        }
    }

    /// Generates a sentence that uses `target` and is at most `spare_words` words longer than the
    /// shortest such sentence.
    fn sentence_with(
        &mut self,
        target: u32,
        mut spare_words: usize,
        budget: &mut BudgetTracker,
    ) -> Result<GeneratedSentence, Stop> {
        let (grammar, flat) = (self.grammar, self.flat);
        self.mark_used(target);
        // Collect the expansions on the path from the target up to the start category.
        let mut path = vec![ProductionChoice {
            production: target,
            target_daughter: None,
        }];
        let mut top = flat.productions[target as usize].lhs;
        while let Some((production, target_daughter)) =
            self.shortest.parent_in_shortest_context(top)
        {
            path.push(ProductionChoice {
                production,
                target_daughter: Some(target_daughter),
            });
            top = flat.productions[production as usize].lhs;
        }

        let mut words = Vec::new();
        let mut pending = vec![PendingSymbol {
            sym: top.into(),
            leads_to_target: true,
            text: "",
        }];
        while let Some(next) = pending.pop() {
            budget.count_steps(1)?;
            let Some(cat) = next.sym.cat() else {
                words.push(next.text.to_owned());
                continue;
            };
            let expansion = if next.leads_to_target {
                path.pop()
            } else {
                let production = self.choose_production(cat, &mut spare_words);
                production.map(|production| ProductionChoice {
                    production,
                    target_daughter: None,
                })
            };
            let Some(ProductionChoice {
                production,
                target_daughter,
            }) = expansion
            else {
                // The category is a part-of-speech tag, or derives the empty string.
                if self.shortest.length(next.sym) == Some(1) {
                    words.push(grammar.label(cat).to_owned());
                }
                continue;
            };
            self.mark_used(production);
            let production = &flat.productions[production as usize];
            for (at, &sym) in production.rhs.iter().enumerate().rev() {
                let text = sym.word().map_or("", |word| {
                    grammar.word_spelling_in_rule(production.rule, at, word)
                });
                pending.push(PendingSymbol {
                    sym,
                    leads_to_target: target_daughter == Some(at),
                    text,
                });
            }
        }
        Ok(words)
    }

    /// Chooses an unused production whose extra words fit in `spare_words`, and deducts these
    /// words. Otherwise chooses the production with the shortest yield. Returns `None` if the
    /// category needs no expansion.
    fn choose_production(&mut self, cat: CatId, spare_words: &mut usize) -> Option<u32> {
        let productions = self.flat.productions_of(cat);
        while self.used_prefix_lengths[cat] < productions.len()
            && !self.has_unused_rule(productions[self.used_prefix_lengths[cat]])
        {
            self.used_prefix_lengths[cat] += 1;
        }
        let min_length = self.shortest.length(cat.into())?;
        for &production in productions[self.used_prefix_lengths[cat]..]
            .iter()
            .take(MAX_PRODUCTIONS_TRIED)
        {
            if self.has_unused_rule(production)
                && let Some(length) = self.shortest.production_length(production)
                && length - min_length <= *spare_words
            {
                *spare_words -= length - min_length;
                return Some(production);
            }
        }
        // Expanding an empty subtree adds no words, and can take a long time.
        if min_length == 0 {
            return None;
        }
        self.shortest.shortest_production(cat)
    }
}
