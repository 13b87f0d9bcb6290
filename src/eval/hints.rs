//! Whether a flag would mend a sentence that failed. A flag is only named once the sentence has parsed with it.

use crate::corpus::{Tokens, tokenize};
use crate::forest::{Budget, Meter};
use crate::grammar::{Grammar, Input, InputOptions, Sym};
use crate::parse::{Engine, Request};

pub(crate) fn hint(grammar: &Grammar, input: &Input, engine: &mut dyn Engine, budget: &Budget) -> Option<String> {
    let mut parses = |changed: &Input| {
        changed.is_known()
            && engine
                .answer(changed, &Request::default(), &mut Meter::new(budget), None)
                .is_ok_and(|answer| answer.parsed)
    };
    if grammar.conventions.tags {
        return None;
    }
    let mends = |flags: &str| Some(format!("it parses with {flags}"));
    if in_any_case(grammar, input).is_some_and(|folded| parses(&folded)) {
        return mends("--ignore-case");
    }
    if input.is_known() {
        return None;
    }
    let split = |known: &dyn Fn(&str) -> bool| {
        let words: Vec<&str> = input.tokens.iter().flat_map(|token| tokenize(&token.text, known)).collect();
        (words.len() > input.len()).then(|| grammar.input(&words, None, &InputOptions::default()))
    };
    if split(&|part| grammar.find_word(part).is_some()).is_some_and(|split| parses(&split)) {
        return mends("--tokenize");
    }
    let folded =
        split(&|part| !grammar.words_in_any_case(part).is_empty()).and_then(|split| in_any_case(grammar, &split));
    if folded.is_some_and(|folded| parses(&folded)) {
        return mends("--tokenize and --ignore-case");
    }
    let (words, tags) = Tokens::tagged(input.tokens.iter().map(|token| &*token.text), grammar);
    if words != tags && parses(&grammar.input(&words, Some(&tags), &InputOptions::default())) {
        return mends("--input tags");
    }
    let has_stand_in = grammar.word_named("<unk>").is_some();
    has_stand_in.then(|| "the grammar has the word <unk>; --unknown simple uses it for unknown words".to_owned())
}

/// The sentence with each token matching its word in every case, if that adds any.
fn in_any_case(grammar: &Grammar, input: &Input) -> Option<Input> {
    let variants = |text: &str| grammar.words_in_any_case(text).iter().map(|&word| Sym::from(word));
    if input.tokens.iter().all(|token| variants(&token.text).all(|word| token.syms.contains(&word))) {
        return None;
    }
    let mut folded = input.clone();
    for token in &mut folded.tokens {
        let more: Vec<Sym> = variants(&token.text).filter(|word| !token.syms.contains(word)).collect();
        token.syms.extend(more);
    }
    Some(folded)
}
