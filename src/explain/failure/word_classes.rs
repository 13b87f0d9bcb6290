//! The categories that a single word can have: parts of speech, as a user thinks of them.
//!
//! A grammar does not declare them, so they are found from its lexical rules.

use crate::grammar::{CatId, Grammar, Input, RuleId, Sym, WordId, is_token};

pub(in crate::explain) struct WordClasses {
    /// The largest first, since a new word most likely belongs to an open class.
    pub cats: Vec<CatId>,
    /// By category.
    pub words: Vec<Vec<WordId>>,
    /// By category: its place in `cats`.
    pub rank: Vec<Option<usize>>,
    /// By category, for every category: how often it has a sister in a rule.
    pub uses: Vec<usize>,
}

/// The words of a lexical rule. Any other rule has none.
fn words_of(grammar: &Grammar, rule: RuleId) -> impl Iterator<Item = WordId> {
    let symbols = if grammar.is_lexical(rule) {
        grammar.symbols(rule)
    } else {
        &[]
    };
    symbols.iter().filter_map(|sym| sym.word())
}

/// The word for which a category is a mere wrapper: its only one, where it is named for that word
/// or the lexicon is too large for a real class to be so small.
fn wrapped_word(grammar: &Grammar, sym: Sym) -> Option<WordId> {
    let &[only] = grammar.rules_of(sym.cat()?) else {
        return None;
    };
    let word = words_of(grammar, only).next()?;
    let is_named_for_it = grammar.text(sym).eq_ignore_ascii_case(grammar.word(word));
    (is_named_for_it || grammar.words().len() > 500).then_some(word)
}

impl WordClasses {
    /// Some grammars wrap every word in a category of its own, so a rule over such a wrapper counts
    /// as one over its word.
    pub fn new(grammar: &Grammar) -> Self {
        let mut words = vec![Vec::new(); grammar.cat_count()];
        let mut uses = vec![0; grammar.cat_count()];
        for rule in grammar.rule_ids() {
            let lhs = grammar.rules[rule].lhs;
            words[lhs].extend(words_of(grammar, rule));
            if let [only] = *grammar.symbols(rule) {
                if let Some(word) = wrapped_word(grammar, only) {
                    words[lhs].push(word);
                }
            } else {
                for cat in grammar.symbols(rule).iter().filter_map(|sym| sym.cat()) {
                    uses[cat] += 1;
                }
            }
        }
        let mut cats: Vec<CatId> = grammar
            .cat_ids()
            .filter(|&cat| {
                !words[cat].is_empty() || (grammar.conventions.tags && grammar.is_tag(cat))
            })
            .collect();
        cats.sort_by_key(|&cat| std::cmp::Reverse(words[cat].len()));
        let mut rank = vec![None; grammar.cat_count()];
        for (at, &cat) in cats.iter().enumerate() {
            rank[cat] = Some(at);
        }
        Self {
            cats,
            words,
            rank,
            uses,
        }
    }

    /// Lets each unknown word be of every class.
    pub fn guess(&self, mut input: Input) -> Input {
        for token in &mut input.tokens {
            if token.syms.is_empty() {
                token.syms = self.cats.iter().map(|&cat| cat.into()).collect();
            }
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
