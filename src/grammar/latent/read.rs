//! Reads the `%latent` sections of a grammar file. A section divides each category into unnamed
//! subcategories (*splits*), and gives each rule a *factor* for every combination of splits, which
//! multiplies the rule's weight. The sections hold millions of numbers, so they are read directly,
//! without a syntax tree. In this example, `⇥` is a tab:
//!
//! ```text
//! %latent                 or `%latent pruning`
//! NP ⇥ 2                  the number of splits of a category; the default is 1
//! %start NP ⇥ .4 .6       the weight of each split as the root; the default is 1
//! NP -> DT NN ⇥ 1.2 _3 …  the factors by mother, left daughter and right daughter, with the
//!                         last varying fastest; `_3` means three zeros
//! ```
//!
//! A rule with no line divides its weight evenly among its daughters' splits, and a line that
//! matches no rule is ignored. Users can therefore add and delete rules.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::tensor::{
    LANES, MAX_SPLITS, SimdBlock, TensorShape, ZEROS, blocks_for, zero_if_negligible,
};
use super::truncation::END_LINE;
use super::{LatentSplits, Refinement};
use crate::grammar::read::{is_latent_heading, latent_sections_start};
use crate::grammar::{CatId, Grammar, RuleId, format_category};
use crate::source::{Diagnostic, Source, plural};

/// The offset of a rule whose factors have not been read.
const MISSING_OFFSET: u32 = u32::MAX;
/// Up to this many rules without factors may have been added by hand, and cause no warning.
const MAX_RULES_WITHOUT_FACTORS: usize = 200;
/// A larger factor is rejected as invalid.
const MAX_FACTOR: f32 = 1e9;
/// The maximum number of SIMD blocks of factors in one section. That many blocks take 2 GB.
const MAX_BLOCKS: usize = 1 << 26;

struct SectionReader<'a> {
    grammar: &'a Grammar,
    /// The categories, by their names as written in a section.
    cats: FxHashMap<String, CatId>,
    /// The rules, by their full text.
    rules: FxHashMap<String, RuleId>,
}

impl LatentSplits {
    /// Reads the `%latent` sections of the grammar's files. Returns `None` if there are none.
    pub(in crate::grammar) fn read(grammar: &Grammar) -> Result<Option<Self>, Diagnostic> {
        let with_start =
            |source: &Arc<Source>| Some((Arc::clone(source), latent_sections_start(&source.text)?));
        let mut files = grammar.sources.iter().filter_map(with_start);
        let Some((source, start)) = files.next() else {
            return Ok(None);
        };
        let error_at = |source: &Source, start, message: &str| {
            let problem = Diagnostic::error("bad-latent", message).in_file(&source.name);
            problem.on_line(source.line_of(start))
        };
        if let Some((second, start)) = files.next() {
            let problem = error_at(
                &second,
                start,
                "another file of this grammar has latent splits too",
            );
            return Err(problem.help("include only one of them"));
        }
        check_rule_shapes(grammar)?;
        let reader = SectionReader {
            grammar,
            cats: (grammar.cat_ids())
                .map(|cat| (format_category(grammar.name(cat)).into_owned(), cat))
                .collect(),
            rules: (grammar.rule_ids())
                .map(|rule| (grammar.full_rule_text(rule), rule))
                .collect(),
        };
        let (mut sections, mut offset) = (Vec::new(), start);
        let mut last_line = "";
        for line in source.text[start..].split_inclusive('\n') {
            if line.trim() == END_LINE {
                offset += line.len();
                continue;
            }
            if !line.trim().is_empty() {
                last_line = line;
            }
            if is_latent_heading(line) {
                sections.push((line.contains("pruning"), reader.empty_section()));
            } else if let Some((_, section)) = sections.last_mut() {
                reader.read_line(section, line.trim()).map_err(|message| {
                    error_at(&source, offset, &message).help(
                        "the file may be damaged, so induce it again; rules of your own go above the first `%latent`",
                    )
                })?;
            }
            offset += line.len();
        }
        let (mut pruning, mut members) = (None, Vec::new());
        let mut max_missing_rules = 0;
        for (is_for_pruning, mut section) in sections {
            let lacks_factors = |&rule: &RuleId| {
                section.offsets[rule] == MISSING_OFFSET
                    && section.splits[grammar.rules[rule].lhs] > 1
            };
            max_missing_rules =
                max_missing_rules.max(grammar.rule_ids().filter(lacks_factors).count());
            reader
                .fill_defaults(&mut section)
                .map_err(|message| error_at(&source, start, &message))?;
            if is_for_pruning {
                pruning = Some(section);
            } else {
                members.push(section);
            }
        }
        let warning_text = if members.is_empty() {
            members.extend(pruning.take());
            Some("these splits are only for pruning, and no others follow".to_owned())
        } else if is_latent_heading(last_line) {
            Some("the last section of latent splits is empty".to_owned())
        } else if max_missing_rules > MAX_RULES_WITHOUT_FACTORS {
            let rules = plural(max_missing_rules, "rule");
            Some(format!(
                "{rules} have no factors in some section of latent splits"
            ))
        } else {
            None
        };
        let incomplete_warning = warning_text.map(|message| {
            error_at(&source, start, &message)
                .help("if you did not edit it so, the file was cut short; induce it again")
                .into_warning()
        });
        Ok(Some(Self {
            incomplete_warning,
            pruning,
            members,
            source,
            start,
            expanded: OnceLock::new(),
        }))
    }
}

/// Fails unless every rule is one word, one category or two categories, without shorthand or
/// features.
fn check_rule_shapes(grammar: &Grammar) -> Result<(), Diagnostic> {
    for (id, rule) in grammar.rule_ids().zip(&grammar.rules) {
        let symbols = grammar.symbols(id);
        let is_binary = symbols.len() == 2 && symbols.iter().all(|sym| sym.cat().is_some());
        if rule.pattern.is_some() || rule.features.is_some() || !(is_binary || symbols.len() == 1) {
            let message = "with latent splits, a rule has one word, or one or two plain categories";
            let problem = Diagnostic::error("bad-latent", message)
                .help("write it as several such rules, or delete any `%sections` line and all from the first `%latent` on");
            return Err(rule.span.attach_to(problem, &grammar.sources));
        }
    }
    Ok(())
}

impl SectionReader<'_> {
    fn empty_section(&self) -> Refinement {
        Refinement {
            splits: vec![1; self.grammar.cat_count()],
            starts: vec![Vec::new(); self.grammar.cat_count()],
            offsets: vec![MISSING_OFFSET; self.grammar.rule_count()],
            blocks: Vec::new(),
        }
    }

    /// Reads one line of a section into `section`.
    fn read_line(&self, section: &mut Refinement, line: &str) -> Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let tab = memchr::memrchr(b'\t', line.as_bytes());
        let (name, numbers) =
            line.split_at(tab.ok_or("a line of latent splits has a tab before its numbers")?);
        if let Some(&rule) = self.rules.get(name) {
            let shape = section.shape(self.grammar, rule);
            read_numbers(numbers, shape, section.allocate_factors(rule, shape)?)
        } else if let Some(&cat) = name
            .strip_prefix("%start ")
            .and_then(|name| self.cats.get(name))
        {
            let splits = section.splits[cat];
            section.starts[cat] = vec![ZEROS; blocks_for(splits)];
            read_numbers(
                numbers,
                TensorShape::vector(splits),
                &mut section.starts[cat],
            )
        } else if let Some(&cat) = self.cats.get(name) {
            if !section.blocks.is_empty() || !section.starts[cat].is_empty() {
                return Err("the numbers of splits come first in their section".to_owned());
            }
            let splits = numbers
                .trim()
                .parse()
                .ok()
                .filter(|splits| (1..=MAX_SPLITS).contains(splits));
            section.splits[cat] =
                splits.ok_or(format!("a category has from 1 to {MAX_SPLITS} splits"))?;
            Ok(())
        } else {
            Ok(())
        }
    }

    /// Gives default factors to the rules that had no line, and default root weights to the
    /// categories that had no `%start` line.
    fn fill_defaults(&self, section: &mut Refinement) -> Result<(), String> {
        let fill = |blocks: &mut [SimdBlock], splits: usize, value: f32| {
            for row in blocks.chunks_mut(blocks_for(splits)) {
                row.as_flattened_mut()[..splits].fill(value);
            }
        };
        for rule in self.grammar.rule_ids() {
            if section.offsets[rule] == MISSING_OFFSET {
                let shape = section.shape(self.grammar, rule);
                let daughter_combinations = if self.grammar.is_lexical(rule) {
                    1
                } else {
                    shape.lefts * shape.rights
                };
                fill(
                    section.allocate_factors(rule, shape)?,
                    shape.rights,
                    1.0 / daughter_combinations as f32,
                );
            }
        }
        for (weights, &splits) in section.starts.iter_mut().zip(&section.splits) {
            if weights.is_empty() {
                weights.resize(blocks_for(splits), ZEROS);
                fill(weights, splits, 1.0);
            }
        }
        Ok(())
    }
}

impl Refinement {
    /// Allocates zeroed blocks for a rule's factors.
    fn allocate_factors(
        &mut self,
        rule: RuleId,
        shape: TensorShape,
    ) -> Result<&mut [SimdBlock], String> {
        let first = self.blocks.len();
        if first > MAX_BLOCKS {
            return Err("these splits would take over 2 GB".to_owned());
        }
        self.offsets[rule] = first as u32;
        self.blocks.resize(first + shape.blocks(), ZEROS);
        Ok(&mut self.blocks[first..])
    }
}

/// Parses the numbers of one line into `blocks`, which must already be zeroed. Each row of
/// `shape.rights` numbers is padded to a whole number of blocks.
fn read_numbers(text: &str, shape: TensorShape, blocks: &mut [SimdBlock]) -> Result<(), String> {
    let values = blocks.as_flattened_mut();
    let (expected_count, row_stride) = (
        shape.mothers * shape.lefts * shape.rights,
        blocks_for(shape.rights) * LANES,
    );
    let mut read_count: usize = 0;
    for token in text.split_ascii_whitespace() {
        let invalid_token = || format!("`{token}` is no factor");
        if let Some(zeros) = token.strip_prefix('_') {
            read_count = read_count.saturating_add(zeros.parse().map_err(|_| invalid_token())?);
            continue;
        }
        let factor = token
            .parse()
            .ok()
            .filter(|factor| (0.0..=MAX_FACTOR).contains(factor));
        if read_count < expected_count {
            values[read_count / shape.rights * row_stride + read_count % shape.rights] =
                zero_if_negligible(factor.ok_or_else(invalid_token)?);
        }
        read_count = read_count.saturating_add(1);
    }
    if read_count != expected_count {
        return Err(format!(
            "this line has {}, and its splits need {expected_count}",
            plural(read_count, "number")
        ));
    }
    Ok(())
}
