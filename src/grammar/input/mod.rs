//! Converting the text of a sentence to the input of a parser.
//!
//! `tokenizer` splits text into tokens, and `lexical_lookup` matches each token to the symbols of a
//! grammar. `word_signatures` classifies unknown words by their spelling.

mod lexical_lookup;
mod tokenizer;
mod word_signatures;

pub(super) use lexical_lookup::{Index, are_case_variants, caseless_key};
pub(crate) use lexical_lookup::{Input, InputOptions, Punctuation, Token};
pub(crate) use tokenizer::{
    Tokens, is_punctuation, spaced, split_tagged, split_words, typed_input,
};
pub(crate) use word_signatures::signatures;
