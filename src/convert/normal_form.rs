//! Chomsky normal form: every rule has two categories or one word.

use rustc_hash::FxHashMap;

use super::draft::{Draft, add};
use crate::grammar::Sym;
use crate::source::Result;

impl Draft<'_> {
    /// Binarising comes before removing empty rules, which keeps the result small (Lange and Leiß,
    /// 2009).
    pub(super) fn make_normal(&mut self) -> Result<()> {
        self.trim_and_say()?;
        let before = self.rules.clone();
        self.lift_words();
        self.binarize(|_| true);
        self.remove_empties()?;
        let merges = self.source.empties.any()
            || self
                .rules
                .iter()
                .flat_map(|rules| rules.keys())
                .any(|rhs| matches!(rhs[..], [only] if only.cat().is_some()));
        self.remove_unary_rules()?;
        if self.rules != before {
            self.note("trees change their shape");
        }
        if merges {
            let weights = if self.weighted {
                " and the best tree can change; each sentence's probability does not"
            } else {
                ""
            };
            self.note(format!(
                "trees that differ only in unary or empty rules become one, so counts can \
                 fall{weights}"
            ));
        }
        if self.conventions.tags {
            self.note("the input is tags, so a rule over one tag stays");
        }
        Ok(())
    }

    /// Gives each word in a longer rule a category of its own.
    fn lift_words(&mut self) {
        let mut lifted: FxHashMap<Sym, Sym> = FxHashMap::default();
        for cat in self.cats() {
            for (mut rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let long = rhs.len() > 1;
                for sym in &mut rhs {
                    if long && sym.word().is_some() {
                        *sym = *lifted.entry(*sym).or_insert_with(|| self.preterminal(*sym));
                    }
                }
                add(&mut self.rules[cat], rhs, weight);
            }
        }
    }

    /// A new category whose only rule is this word.
    fn preterminal(&mut self, word: Sym) -> Sym {
        let letters = self.word(word).replace(|c: char| !c.is_alphanumeric(), "");
        let above = self.fresh(&format!("W_{letters}"));
        self.rules[above].insert(vec![word], 1.0);
        above.into()
    }
}
