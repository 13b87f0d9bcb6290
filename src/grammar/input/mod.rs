//! Converting the text of a sentence to the input of a parser.
//!
//! `tokenizer` splits text into tokens, and `lexical_lookup` matches each token to the symbols of a
//! grammar. `word_signatures` classifies unknown words by their spelling.

mod lexical_lookup;
#[cfg(test)]
mod tests;
mod tokenizer;
mod word_signatures;

pub(crate) use lexical_lookup::{Input, InputOptions, Punctuation, Token};
pub(super) use lexical_lookup::{InputIndex, are_case_variants, caseless_key};
pub(crate) use tokenizer::{
    Tokenizer, input_from_text, is_punctuation, split_on_spaces, split_tagged, split_words,
};
pub(crate) use word_signatures::unknown_word_signatures;
