//! Sharding, which splits an evaluation into N parts that can run separately and be merged later.
//! Sentences are assigned round-robin, so that long and short sentences are spread evenly.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::corpus::Sentence;

/// One part of a sharded evaluation, written `K/N`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// The shard's number K, from 1.
    pub number: usize,
    /// The total number of shards N.
    pub of: usize,
    /// A fingerprint of the grammar. `merge` uses the two fingerprints to check that shards belong
    /// together.
    pub grammar: String,
    /// A fingerprint of the whole corpus.
    pub corpus: String,
}

impl Shard {
    /// Returns whether the sentence at this corpus index, counted from 0, belongs to the shard.
    pub(in crate::eval) fn contains(&self, sentence_index: usize) -> bool {
        sentence_index % self.of == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write K/N with K from 1 to N, such as 2/3";
        let (number, of) = text.split_once('/').ok_or(USAGE)?;
        let (Ok(number), Ok(of)) = (number.parse(), of.parse()) else {
            return Err(USAGE);
        };
        if number == 0 || number > of {
            return Err(USAGE);
        }
        Ok(Self {
            number,
            of,
            grammar: String::new(),
            corpus: String::new(),
        })
    }
}

/// A 64-bit FNV-1a hash. Unlike the standard library's hash, it is the same on every machine and in
/// every version.
pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    /// Hashes `text` followed by a zero byte, which separates `text` from the next text.
    pub fn add(&mut self, text: &str) -> &Self {
        for byte in text.bytes().chain([0]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
        self
    }

    /// Hashes a sentence's content and expectations, but not its file or line.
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

    pub fn to_hex(&self) -> String {
        format!("{:016x}", self.0)
    }
}
