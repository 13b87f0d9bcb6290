//! Recognises a linguist's grammaticality mark, such as `*` or `??`, at the beginning of a typed
//! sentence.

use crate::grammar::Grammar;

pub(crate) struct MarkedSentence<'a> {
    pub mark: &'a str,
    /// The sentence without the mark.
    pub rest: &'a str,
}

impl<'a> MarkedSentence<'a> {
    /// Splits off the mark. Returns `None` if there is no mark, or if the apparent mark belongs to
    /// a word of the grammar.
    pub fn of(typed: &'a str, grammar: &Grammar) -> Option<Self> {
        let typed = typed.trim_start();
        let rest = typed.trim_start_matches(['*', '∗', '?']);
        let mark = &typed[..typed.len() - rest.len()];
        let marked = Self { mark, rest };
        let first_token = typed.split_whitespace().next()?;
        let begins_with_word = grammar.find_word(first_token).is_some();
        let is_mark = if marked.is_star() {
            // Words rarely begin with a star, so a star is read as a word only if it is a separate
            // token that the grammar knows.
            !(begins_with_word && rest.starts_with(' '))
        } else {
            !mark.is_empty() && !begins_with_word && !rest.trim().is_empty()
        };
        is_mark.then_some(marked)
    }

    /// Returns whether the mark says that the sentence should not parse.
    pub fn is_star(&self) -> bool {
        self.mark.contains(['*', '∗'])
    }
}
