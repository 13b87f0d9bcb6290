//! Removing the rules that no sentence can use: first those with a daughter that derives no words,
//! and then those that the start does not reach. In the other order some would be missed.

use super::draft::{Draft, Rules};
use crate::grammar::{Derivable, Grammar, Sym};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Error, Result, Term, phrase, plural};

/// The error for a grammar that has no sentence.
pub(crate) fn empty_language(grammar: &Grammar) -> Error {
    Diagnostic::error("empty-language", "the grammar has no sentence to keep")
        .in_file(grammar.file_name())
        .help(phrase![
            Term::Operation("check"),
            " shows why; if its words are tags, add ",
            Setting::Input.given("tags")
        ])
        .into()
}

impl Draft<'_> {
    /// Drops the useless rules, and gives their number. `None` if the language is empty.
    pub(super) fn try_trim(&mut self) -> Result<Option<usize>> {
        let before = self.rule_count();
        if before == 0 {
            return Ok(None);
        }
        let compiled = self.compile(&self.starts, false)?;
        let is_terminal = |sym: Sym| sym.cat().is_none_or(|cat| self.is_tag[cat]);
        let productive = Derivable::new(&compiled.automaton, is_terminal).has_cat;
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

    /// The same, where an empty language is an error.
    pub(super) fn trim(&mut self) -> Result<usize> {
        self.try_trim()?.ok_or_else(|| empty_language(self.source))
    }

    pub(super) fn trim_and_say(&mut self) -> Result<()> {
        let dropped = self.trim()?;
        if dropped > 0 {
            let rules = plural(dropped, "rule");
            self.note(format!("left out: {rules} that no sentence can use"));
        }
        Ok(())
    }

    fn rule_count(&self) -> usize {
        self.rules.iter().map(Rules::len).sum()
    }
}
