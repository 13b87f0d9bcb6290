//! Latent subcategories (Matsuzaki et al., 2005; Petrov et al., 2006), which are stored in
//! `%latent` sections at the end of a grammar file.
//!
//! Each section is a [`Refinement`]. A refinement divides every category into unnamed
//! subcategories, called *splits*. It gives each rule a *factor* for every combination of splits of
//! the rule's mother and daughters. The weight of that version of the rule is the rule's weight
//! times the factor. Splits only rank trees: the set of trees depends on the rules alone.

mod expanded;
mod read;
pub(crate) mod tensor;
mod truncation;
mod write;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(super) use truncation::check_complete;
pub(crate) use write::SectionWriter;

use self::expanded::SplitGrammar;
use self::tensor::{SimdBlock, TensorShape};
use self::truncation::{END_LINE, section_count};
use super::{CatId, Grammar, RuleId};
use crate::source::{Diagnostic, Source};

/// All the `%latent` sections of a grammar.
pub(crate) struct LatentSplits {
    /// A small refinement that is used only to prune the chart.
    pub pruning: Option<Refinement>,
    /// The refinements that score trees. There is at least one. Several form a product of grammars
    /// (Petrov, 2010).
    pub members: Vec<Refinement>,
    /// A warning if the sections look incomplete, for example because many rules have no factors.
    pub(super) incomplete_warning: Option<Diagnostic>,
    /// The file that contains the sections. They begin at byte `start`.
    source: Arc<Source>,
    start: usize,
    /// The first refinement expanded into an ordinary grammar, built on first use.
    expanded: OnceLock<Box<SplitGrammar>>,
}

#[derive(Default)]
pub(crate) struct Refinement {
    /// By category: the number of its splits.
    pub splits: Vec<usize>,
    /// By category: the weight of each split as the root of a tree, in zero-padded blocks of
    /// floats.
    pub starts: Vec<Vec<SimdBlock>>,
    /// By rule: the index in `blocks` at which its factors begin.
    offsets: Vec<u32>,
    /// The factors of all rules, concatenated.
    blocks: Vec<SimdBlock>,
}

impl LatentSplits {
    /// Returns the text of the sections, without the `%end` line and any trailing white space.
    pub(super) fn text(&self) -> &str {
        let text = self.source.text[self.start..].trim_end();
        match text.rsplit_once('\n') {
            Some((sections, END_LINE)) => sections.trim_end(),
            _ => text,
        }
    }

    /// Writes the `%sections` line, which must come first in the file so that truncation can be
    /// detected.
    pub(super) fn write_first_line(&self, out: &mut impl fmt::Write) -> fmt::Result {
        writeln!(out, "%sections {}", section_count(self.text()))
    }

    pub(super) fn write_sections(&self, out: &mut impl fmt::Write) -> fmt::Result {
        writeln!(out, "\n{}\n{END_LINE}", self.text())
    }
}

impl Refinement {
    /// Returns the dimensions of a rule's factors. A unary rule is treated as having a left
    /// daughter with one split. A lexical rule has a vector over the splits of its mother.
    pub fn shape(&self, grammar: &Grammar, rule: RuleId) -> TensorShape {
        let splits = |cat: CatId| self.splits[cat];
        let mother = splits(grammar.rules[rule].lhs);
        let cat = |nth: usize| grammar.symbols(rule).get(nth).and_then(|sym| sym.cat());
        match (cat(0), cat(1)) {
            (Some(left), Some(right)) => TensorShape::new(mother, splits(left), splits(right)),
            (Some(only), None) => TensorShape::new(mother, 1, splits(only)),
            _ => TensorShape::vector(mother),
        }
    }

    /// Returns a slice that begins with the rule's factors. The slice continues past them, so the
    /// caller must use `shape` to find their length.
    #[inline(always)]
    pub fn factors(&self, rule: RuleId) -> &[SimdBlock] {
        &self.blocks[self.offsets[rule] as usize..]
    }
}
