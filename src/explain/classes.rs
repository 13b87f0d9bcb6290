//! The categories that a single word can have: parts of speech, as a user thinks of them.

use crate::grammar::{CatId, Grammar, Input, RuleId, Sym, WordId, is_token};

pub(super) struct WordClasses {
    /// The largest first, since a new word most likely belongs to an open class.
    pub cats: Vec<CatId>,
    /// By category.
    pub words: Vec<Vec<WordId>>,
    /// By category: its place in `cats`.
    pub rank: Vec<Option<usize>>,
    /// By category, for every category: how often it has a sister in a rule.
    pub uses: Vec<usize>,
}

impl WordClasses {
    /// Some grammars wrap every word in a category of its own, so a rule over such a wrapper counts
    /// as one over its word.
    pub fn new(grammar: &Grammar) -> Self {
        let own_words = |rule: RuleId| {
            grammar
                .symbols(rule)
                .iter()
                .filter_map(|sym| sym.word())
                .filter(move |_| grammar.is_lexical(rule))
        };
        let wrapped = |sym: Sym| match grammar.rules_of(sym.cat()?) {
            &[only] => own_words(only).next().filter(|&word| {
                grammar.text(sym).eq_ignore_ascii_case(grammar.word(word))
                    || grammar.words().len() > 500
            }),
            _ => None,
        };
        let mut words = vec![Vec::new(); grammar.cat_count()];
        for rule in grammar.rule_ids() {
            let through_wrapper = if let [only] = *grammar.symbols(rule) {
                wrapped(only)
            } else {
                None
            };
            words[grammar.rules[rule].lhs].extend(own_words(rule).chain(through_wrapper));
        }
        let mut cats: Vec<CatId> = grammar
            .cat_ids()
            .filter(|&cat| {
                !words[cat].is_empty() || (grammar.conventions.tags && grammar.is_tag(cat))
            })
            .collect();
        cats.sort_by_key(|&cat| std::cmp::Reverse(words[cat].len()));
        let mut rank = vec![None; grammar.cat_count()];
        cats.iter()
            .enumerate()
            .for_each(|(at, &cat)| rank[cat] = Some(at));
        let mut uses = vec![0; grammar.cat_count()];
        let with_sisters = grammar
            .rule_ids()
            .map(|rule| grammar.symbols(rule))
            .filter(|symbols| symbols.len() > 1);
        with_sisters
            .flatten()
            .filter_map(|sym| sym.cat())
            .for_each(|cat| uses[cat] += 1);
        Self {
            cats,
            words,
            rank,
            uses,
        }
    }

    /// Lets each unknown word be of every class.
    pub fn guess(&self, mut input: Input) -> Input {
        for token in input
            .tokens
            .iter_mut()
            .filter(|token| token.syms.is_empty())
        {
            token.syms = self.cats.iter().map(|&cat| cat.into()).collect();
        }
        input
    }

    /// A word of a class that a user could type, as the class's own rule spells it.
    pub fn example<'g>(&self, grammar: &'g Grammar, cat: CatId) -> Option<&'g str> {
        let can_be_typed = |text: &str| is_token(text) && !text.starts_with("<unk");
        let word = self.words[cat]
            .iter()
            .copied()
            .find(|&word| can_be_typed(grammar.word(word)))?;
        let rule = grammar
            .rules_of(cat)
            .iter()
            .find(|&&rule| grammar.symbols(rule).contains(&word.into()));
        Some(rule.map_or(grammar.word(word), |&rule| grammar.word_in(rule, 0, word)))
    }

    /// The labels of those of `cats` that are word classes, the largest first.
    pub fn labels(&self, grammar: &Grammar, cats: impl Iterator<Item = CatId>) -> Vec<String> {
        let mut ranks: Vec<usize> = cats.filter_map(|cat| self.rank[cat]).collect();
        ranks.sort_unstable();
        let labels: indexmap::IndexSet<&str> = ranks
            .into_iter()
            .map(|rank| grammar.label(self.cats[rank]))
            .collect();
        labels.into_iter().map(str::to_owned).collect()
    }
}
