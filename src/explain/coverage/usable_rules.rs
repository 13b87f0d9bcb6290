//! Decides which rules some sentence can use. Rule coverage counts only those rules.
//!
//! For a feature grammar the question is undecidable in general. It is answered exactly if the
//! grammar can be expanded into a context-free grammar. Otherwise a rule is unusable only if an
//! over-approximation of the grammar proves that, and the other unused rules are undecided.

use fixedbitset::FixedBitSet;

use crate::grammar::{CompiledRule, Features, Grammar, ShortestDerivations};
use crate::source::Cancellation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usability {
    Usable,
    Unusable,
    Undecided,
}

/// Returns the usability of each rule. `used` says for each rule whether a parse is known to use
/// the rule.
pub(crate) fn rule_usability(
    grammar: &Grammar,
    used: &[bool],
    cancellation: &Cancellation,
) -> Vec<Usability> {
    let mut may_be_usable = ShortestDerivations::new(grammar).usable_rules();
    let mut is_exact = true;
    if let Some(features) = grammar.features.as_deref() {
        for (may_be_usable, passes_signature_check) in may_be_usable
            .iter_mut()
            .zip(usable_by_signatures(grammar, features))
        {
            *may_be_usable &= passes_signature_check;
        }
        // Expansion can be slow, and is unnecessary if the corpus already uses every possibly
        // usable rule.
        let is_settled = may_be_usable
            .iter()
            .zip(used)
            .all(|(&is_possible, &used)| used || !is_possible);
        if !is_settled {
            match usable_after_expansion(grammar, cancellation) {
                Some(usable) => may_be_usable = usable,
                None => is_exact = false,
            }
        }
    }
    let results = may_be_usable.into_iter().zip(used);
    results
        .map(|(is_possible, &is_used)| match (is_used, is_possible) {
            (false, false) => Usability::Unusable,
            (false, true) if !is_exact => Usability::Undecided,
            _ => Usability::Usable,
        })
        .collect()
}

/// Returns exactly which rules are usable. Returns `None` if the grammar is too large to expand, or
/// if it guesses the categories of unknown words. A guessed word has no rule, so the expanded
/// grammar would not show what such a word makes usable.
fn usable_after_expansion(grammar: &Grammar, cancellation: &Cancellation) -> Option<Vec<bool>> {
    if !grammar.unknown_word_cats.is_empty() {
        return None;
    }
    let expanded = grammar.context_free_unless_cancelled(cancellation).ok()?;
    let mut usable = vec![false; grammar.rule_count()];
    for (rule, is_usable) in
        (expanded.rule_ids()).zip(ShortestDerivations::new(expanded).usable_rules())
    {
        usable[expanded.origin(rule)] |= is_usable;
    }
    Some(usable)
}

/// Finds the productive and reachable rules when each daughter is compared with each left side by
/// signatures alone. A signature is a bit summary of a category's constant values, and a slot is
/// one kind of daughter that rules require. Variables are ignored, so the result includes every
/// usable rule.
fn usable_by_signatures(grammar: &Grammar, features: &Features) -> Vec<bool> {
    let Features {
        approximation,
        rules,
        ..
    } = features;
    let slots_filled = |rule: &CompiledRule| {
        let signature = features.layout.signature(&rule.written.mother, &[]);
        approximation.slots_for(rule.lhs, signature)
    };
    let mut productive = approximation.empty_slot_set();
    // If the input is part-of-speech tags, the input can fill any slot directly.
    if grammar.conventions.tags {
        productive.insert_range(..);
    }
    for &cat in &grammar.unknown_word_cats {
        let signature = features
            .layout
            .signature(&features.featureless_terms[cat], &[]);
        productive.extend(approximation.slots_for(cat, signature));
    }
    let mut unproductive: Vec<&CompiledRule> = rules.iter().collect();
    loop {
        let before = unproductive.len();
        unproductive.retain(|rule| {
            let is_productive = matchable_slots(rule, &productive).is_some();
            if is_productive {
                productive.extend(slots_filled(rule));
            }
            !is_productive
        });
        if unproductive.len() == before {
            break;
        }
    }

    let mut reachable = approximation.empty_slot_set();
    reachable.insert_range(..approximation.start_slot_count);
    let mut usable = vec![false; rules.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (rule, is_usable) in rules.iter().zip(&mut usable) {
            if !*is_usable
                && slots_filled(rule).any(|slot| reachable.contains(slot))
                && let Some(slots) = matchable_slots(rule, &productive)
            {
                *is_usable = true;
                has_changed |= !slots.is_empty();
                reachable.extend(slots);
            }
        }
    }
    usable
}

/// Returns the slots of the daughters that a rule can match if only the `productive` slots can be
/// filled. Returns `None` if the rule cannot be completed.
fn matchable_slots(rule: &CompiledRule, productive: &FixedBitSet) -> Option<Vec<usize>> {
    let mut seen = FixedBitSet::with_capacity(rule.dots().count() + 1);
    // A dot is a position in the rule's right side, and dot 0 is its beginning.
    let (mut pending, mut slots, mut can_end) = (vec![0], Vec::new(), false);
    while let Some(dot) = pending.pop() {
        can_end |= rule.may_end(dot);
        for next in rule.next_dots(dot) {
            let position = rule.symbol_before(next);
            let slot = position.sym.cat().map(|_| position.slot);
            if slot.is_none_or(|slot| productive.contains(slot)) && !seen.put(next as usize) {
                slots.extend(slot);
                pending.push(next);
            }
        }
    }
    can_end.then_some(slots)
}
