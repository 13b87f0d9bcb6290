//! Removes useless rules, which no sentence can use. Rules with an unproductive daughter are
//! removed first, and then the rules that are unreachable from the start categories. The opposite
//! order would miss some useless rules.

use super::draft::{DraftGrammar, WeightedRules};
use crate::grammar::{Derivable, Grammar, Sym};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, InterfaceTerm, Result, message, plural};

/// Returns the error for a grammar that generates no sentence.
pub(crate) fn empty_language_error(grammar: &Grammar) -> Error {
    Diagnostic::error("empty-language", "the grammar has no sentence to keep")
        .in_file(grammar.file_name())
        .help(message![
            InterfaceTerm::Operation("check"),
            " shows why; if its words are tags, add ",
            OptionId::Input.with_value("tags")
        ])
        .into()
}

impl DraftGrammar<'_> {
    /// Removes the useless rules, and returns how many were removed. Returns `None` if the language
    /// is empty.
    pub(super) fn try_remove_useless_rules(&mut self) -> Result<Option<usize>> {
        let before = self.rule_count();
        if before == 0 {
            return Ok(None);
        }
        let compiled = self.compile(&self.starts, false)?;
        // If the input is part-of-speech tags, a tag is productive even without rules.
        let is_terminal = |sym: Sym| sym.cat().is_none_or(|cat| self.is_tag[cat]);
        let productive = Derivable::new(&compiled.automaton, is_terminal).is_cat_derivable;
        let is_productive = |sym: &Sym| sym.cat().is_none_or(|cat| productive[cat]);
        for rules in &mut self.rules {
            rules.retain(|rhs, _| rhs.iter().all(is_productive));
        }
        self.starts.retain(|&start| productive[start]);
        if self.starts.is_empty() {
            return Ok(None);
        }

        let reached = self.graph(|rhs| rhs).reachable(self.starts.iter().copied());
        for cat in self.cats() {
            if !reached[cat.index()] {
                self.rules[cat].clear();
            }
        }
        Ok(Some(before - self.rule_count()))
    }

    /// Removes the useless rules, and returns how many were removed. Fails if the language is
    /// empty.
    pub(super) fn remove_useless_rules(&mut self) -> Result<usize> {
        self.try_remove_useless_rules()?
            .ok_or_else(|| empty_language_error(self.source))
    }

    pub(super) fn remove_useless_rules_with_note(&mut self) -> Result<()> {
        let removed_count = self.remove_useless_rules()?;
        if removed_count > 0 {
            let rules = plural(removed_count, "rule");
            self.note(format!("left out: {rules} that no sentence can use"));
        }
        Ok(())
    }

    fn rule_count(&self) -> usize {
        self.rules.iter().map(WeightedRules::len).sum()
    }
}
