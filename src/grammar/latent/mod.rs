//! Latent splits: the `%latent` sections that may end a grammar's file.
//!
//! Each section is a [`Refinement`]. It splits every category into some that have no names, and gives
//! each rule a factor for every choice of splits of its mother and daughters. That version of the rule
//! weighs the rule's own weight times the factor. The splits only rank trees: which trees there are
//! depends on the rules alone.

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
use self::tensor::{Lanes, Shape};
use self::truncation::{END_LINE, section_count};
use super::{CatId, Grammar, RuleId};
use crate::source::{Diagnostic, Source};

pub(crate) struct Latent {
    /// A small one, which serves only to prune.
    pub pruning: Option<Refinement>,
    /// There is at least one. Several are a product.
    pub members: Vec<Refinement>,
    /// A warning, if many rules have no factors.
    pub(super) gaps: Option<Diagnostic>,
    /// The file, and where in it the sections begin.
    source: Arc<Source>,
    start: usize,
    spelled: OnceLock<Box<SplitGrammar>>,
}

#[derive(Default)]
pub(crate) struct Refinement {
    /// By category.
    pub splits: Vec<usize>,
    /// By category, the weight of each split as the root.
    pub starts: Vec<Vec<Lanes>>,
    /// By rule, where its factors begin in `blocks`.
    offsets: Vec<u32>,
    blocks: Vec<Lanes>,
}

impl Latent {
    /// The text of the sections, without the `%end` line and any final white space.
    pub(super) fn text(&self) -> &str {
        let text = self.source.text[self.start..].trim_end();
        match text.rsplit_once('\n') {
            Some((sections, END_LINE)) => sections.trim_end(),
            _ => text,
        }
    }

    /// Writes the line that must come first in the file.
    pub(super) fn write_first_line(&self, out: &mut impl fmt::Write) -> fmt::Result {
        writeln!(out, "%sections {}", section_count(self.text()))
    }

    pub(super) fn write_sections(&self, out: &mut impl fmt::Write) -> fmt::Result {
        writeln!(out, "\n{}\n{END_LINE}", self.text())
    }
}

impl Refinement {
    pub fn shape(&self, grammar: &Grammar, rule: RuleId) -> Shape {
        let splits = |cat: CatId| self.splits[cat];
        let mother = splits(grammar.rules[rule].lhs);
        let cat = |nth: usize| grammar.symbols(rule).get(nth).and_then(|sym| sym.cat());
        match (cat(0), cat(1)) {
            (Some(left), Some(right)) => Shape::new(mother, splits(left), splits(right)),
            (Some(only), None) => Shape::new(mother, 1, splits(only)),
            _ => Shape::vector(mother),
        }
    }

    /// They run on past the rule's own.
    #[inline(always)]
    pub fn factors(&self, rule: RuleId) -> &[Lanes] {
        &self.blocks[self.offsets[rule] as usize..]
    }
}
