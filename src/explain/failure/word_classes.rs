//! Finds the word classes (parts of speech) of a grammar, which are the categories that a single
//! word can have. A grammar does not declare its word classes, so they are inferred from its
//! lexical rules.

use crate::algorithms::IndirectSort;
use crate::grammar::{CatId, Grammar, Input, RuleId, Sym, WordId, is_token};

pub(in crate::explain) struct WordClasses {
    /// The word classes, with the largest class first, because a new word most likely belongs to an
    /// open class.
    pub cats: Vec<CatId>,
    /// For each category, its words.
    pub words: Vec<Vec<WordId>>,
    /// For each category, its index in `cats` if it is a word class.
    pub rank: Vec<Option<usize>>,
    /// For each category, whether or not it is a word class, the number of times that it occurs
    /// with a sister in a rule.
    pub use_counts: Vec<usize>,
}

/// Returns the words of a lexical rule, and no words for any other rule.
fn words_of(grammar: &Grammar, rule: RuleId) -> impl Iterator<Item = WordId> {
    let symbols = if grammar.is_lexical(rule) {
        grammar.symbols(rule)
    } else {
        &[]
    };
    symbols.iter().filter_map(|sym| sym.word())
}

/// Returns the word that a category merely wraps. A category wraps a word if its only rule is
/// lexical, and either the category is named after the word or the lexicon is so large that a real
/// class would have more words.
fn wrapped_word(grammar: &Grammar, sym: Sym) -> Option<WordId> {
    let &[only] = grammar.rules_of(sym.cat()?) else {
        return None;
    };
    let word = words_of(grammar, only).next()?;
    let is_named_after_word = grammar.text(sym).eq_ignore_ascii_case(grammar.word(word));
    (is_named_after_word || grammar.words().len() > 500).then_some(word)
}

impl WordClasses {
    /// Finds the word classes. Some grammars give every word its own category, which merely wraps
    /// the word. A unary rule over such a category counts as a lexical rule for the wrapped word.
    pub fn new(grammar: &Grammar) -> Self {
        let mut words = vec![Vec::new(); grammar.cat_count()];
        let mut use_counts = vec![0; grammar.cat_count()];
        for rule in grammar.rule_ids() {
            let lhs = grammar.rules[rule].lhs;
            words[lhs].extend(words_of(grammar, rule));
            if let [only] = *grammar.symbols(rule) {
                if let Some(word) = wrapped_word(grammar, only) {
                    words[lhs].push(word);
                }
            } else {
                for cat in grammar.symbols(rule).iter().filter_map(|sym| sym.cat()) {
                    use_counts[cat] += 1;
                }
            }
        }
        let mut cats: Vec<CatId> = grammar
            .cat_ids()
            .filter(|&cat| {
                !words[cat].is_empty() || (grammar.conventions.tags && grammar.is_tag(cat))
            })
            .collect();
        cats.indirect_sort_by_key(|&cat| std::cmp::Reverse(words[cat].len()));
        let mut rank = vec![None; grammar.cat_count()];
        for (at, &cat) in cats.iter().enumerate() {
            rank[cat] = Some(at);
        }
        Self {
            cats,
            words,
            rank,
            use_counts,
        }
    }

    /// Assigns every word class to each unknown word of `input`.
    pub fn assign_all_to_unknown_words(&self, mut input: Input) -> Input {
        for token in &mut input.tokens {
            if token.syms.is_empty() {
                token.syms = self.cats.iter().map(|&cat| cat.into()).collect();
            }
        }
        input
    }

    /// Returns a word of this class that a user could type, in the spelling of the class's rule.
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
        Some(rule.map_or(grammar.word(word), |&rule| {
            grammar.word_spelling_in_rule(rule, 0, word)
        }))
    }

    /// Returns the labels of the word classes among `cats`, with the largest class first.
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
