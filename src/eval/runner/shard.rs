//! One of N equal parts of a run. Sentences are dealt out in turn, so long and short ones spread
//! evenly.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::corpus::Sentence;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// From 1.
    pub number: usize,
    pub of: usize,
    /// Fingerprints, by which `merge` knows that shards belong together.
    pub grammar: String,
    pub corpus: String,
}

impl Shard {
    pub(in crate::eval) fn has(&self, index: usize) -> bool {
        index % self.of == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write K/N with K from 1 to N, such as 2/3";
        let (number, of) = text.split_once('/').ok_or(FORM)?;
        let (Ok(number), Ok(of)) = (number.parse(), of.parse()) else {
            return Err(FORM);
        };
        if number == 0 || number > of {
            return Err(FORM);
        }
        Ok(Self {
            number,
            of,
            grammar: String::new(),
            corpus: String::new(),
        })
    }
}

/// FNV-1a, which unlike the standard library's hash is the same on every machine and in every
/// version.
pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub fn add(&mut self, text: &str) -> &Self {
        for byte in text.bytes().chain([0]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
        self
    }

    /// All that the corpus says of a sentence, but not where.
    pub fn add_sentence(&mut self, sentence: &Sentence) {
        let fields = serde_json::json!([
            sentence.words,
            sentence.tags,
            sentence.gold,
            sentence.judgement,
            sentence.expected_parses,
            sentence.id,
            sentence.phenomenon,
            sentence.known_failure,
        ]);
        self.add(&fields.to_string());
    }

    pub fn text(&self) -> String {
        format!("{:016x}", self.0)
    }
}
