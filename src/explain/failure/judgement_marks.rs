//! A linguist's judgement mark, such as `*` or `??`, at the front of a typed sentence.

use crate::grammar::Grammar;

pub(crate) struct Marked<'a> {
    pub mark: &'a str,
    /// The sentence without it.
    pub rest: &'a str,
}

impl<'a> Marked<'a> {
    /// `None` if there is no mark, or if what looks like one is a word of the grammar.
    pub fn of(typed: &'a str, grammar: &Grammar) -> Option<Self> {
        let typed = typed.trim_start();
        let rest = typed.trim_start_matches(['*', '∗', '?']);
        let mark = &typed[..typed.len() - rest.len()];
        let marked = Self { mark, rest };
        let first_token = typed.split_whitespace().next()?;
        let begins_with_word = grammar.find_word(first_token).is_some();
        let is_mark = if marked.is_star() {
            // A star is the rarer in words, so it is one only where it stands alone.
            !(begins_with_word && rest.starts_with(' '))
        } else {
            !mark.is_empty() && !begins_with_word && !rest.trim().is_empty()
        };
        is_mark.then_some(marked)
    }

    /// Whether it says that the sentence should not parse.
    pub fn is_star(&self) -> bool {
        self.mark.contains(['*', '∗'])
    }
}
