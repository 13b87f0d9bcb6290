//! Converts a grammar to Chomsky normal form, in which every rule rewrites to two categories or to
//! one word. There are two exceptions: a start category may keep an empty rule, and if the input is
//! part-of-speech tags, a rule may rewrite to one tag.

use rustc_hash::FxHashMap;

use super::draft::{DraftGrammar, add_weighted_rule};
use crate::grammar::Sym;
use crate::source::Result;

impl DraftGrammar<'_> {
    /// Converts the draft to Chomsky normal form. Rules are binarised before empty rules are
    /// removed, which keeps the result small (Lange and Leiß, 2009).
    pub(super) fn convert_to_cnf(&mut self) -> Result<()> {
        self.remove_useless_rules_with_note()?;
        let before = self.rules.clone();
        self.replace_words_with_preterminals();
        self.binarize(|_| true);
        self.remove_empty_rules()?;
        let may_merge_trees = self.source.nullability.has_nullable_cats()
            || self
                .rules
                .iter()
                .flat_map(|rules| rules.keys())
                .any(|rhs| matches!(rhs[..], [only] if only.cat().is_some()));
        self.remove_unary_rules()?;
        if self.rules != before {
            self.note("trees change their shape");
        }
        if may_merge_trees {
            let weights_note = if self.weighted {
                " and the best tree can change; each sentence's probability does not"
            } else {
                ""
            };
            self.note(format!(
                "trees that differ only in unary or empty rules become one, so counts can \
                 fall{weights_note}"
            ));
        }
        if self.conventions.tags {
            self.note("the input is tags, so a rule over one tag stays");
        }
        Ok(())
    }

    /// Replaces each word in a rule of two or more symbols with a new preterminal.
    fn replace_words_with_preterminals(&mut self) {
        let mut preterminals: FxHashMap<Sym, Sym> = FxHashMap::default();
        for cat in self.cats() {
            for (mut rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let has_several_symbols = rhs.len() > 1;
                for sym in &mut rhs {
                    if has_several_symbols && sym.word().is_some() {
                        *sym = *preterminals
                            .entry(*sym)
                            .or_insert_with(|| self.new_preterminal(*sym));
                    }
                }
                add_weighted_rule(&mut self.rules[cat], rhs, weight);
            }
        }
    }

    /// Adds a category whose only rule rewrites to `word`.
    fn new_preterminal(&mut self, word: Sym) -> Sym {
        let letters = self.word(word).replace(|c: char| !c.is_alphanumeric(), "");
        let cat = self.new_category(&format!("W_{letters}"));
        self.rules[cat].insert(vec![word], 1.0);
        cat.into()
    }
}
