//! Reading the `%latent` sections. They hold millions of numbers, so they have no syntax tree.
//!
//! ```text
//! %latent                 or `%latent pruning`
//! NP ⇥ 2                  a category's splits; one that is not named has 1
//! %start NP ⇥ .4 .6       their weights as the root; without this, 1 each
//! NP -> DT NN ⇥ 1.2 _3 …  factors by mother, left and right, of which the last varies fastest;
//!                         `_3` is three zeros
//! ```
//!
//! A rule with no line shares its weight evenly among its daughters' splits, and a line with no rule
//! is passed over, so that rules can be added and deleted.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::tensor::{LANES, Lanes, MOST_SPLITS, Shape, ZEROS, blocks_for, unless_negligible};
use super::truncation::END_LINE;
use super::{Latent, Refinement};
use crate::grammar::read::{is_latent_heading, sections_start};
use crate::grammar::{CatId, Grammar, RuleId, spell_category};
use crate::source::{Diagnostic, Source, plural};

const NO_LINE: u32 = u32::MAX;
/// So many rules with no line may well have been added by hand.
const FEW_GAPS: usize = 200;
const LARGEST_FACTOR: f32 = 1e9;
/// Of one section, which is 2 GB.
const MOST_BLOCKS: usize = 1 << 26;

struct Reader<'a> {
    grammar: &'a Grammar,
    cats: FxHashMap<String, CatId>,
    rules: FxHashMap<String, RuleId>,
}

impl Latent {
    /// The sections of the grammar's files, if any has some.
    pub(in crate::grammar) fn read(grammar: &Grammar) -> Result<Option<Self>, Diagnostic> {
        let with_start =
            |source: &Arc<Source>| Some((Arc::clone(source), sections_start(&source.text)?));
        let mut files = grammar.sources.iter().filter_map(with_start);
        let Some((source, start)) = files.next() else {
            return Ok(None);
        };
        let place = |source: &Source, start, message: &str| {
            let problem = Diagnostic::error("bad-latent", message).in_file(&source.name);
            problem.on_line(source.line_of(start))
        };
        if let Some((second, start)) = files.next() {
            let problem = place(
                &second,
                start,
                "another file of this grammar has latent splits too",
            );
            return Err(problem.help("include only one of them"));
        }
        refuse_other_rules(grammar)?;
        let reader = Reader {
            grammar,
            cats: (grammar.cat_ids())
                .map(|cat| (spell_category(grammar.name(cat)).into_owned(), cat))
                .collect(),
            rules: (grammar.rule_ids())
                .map(|rule| (grammar.whole_rule_text(rule), rule))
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
                sections.push((line.contains("pruning"), reader.blank()));
            } else if let Some((_, section)) = sections.last_mut() {
                reader.line(section, line.trim()).map_err(|message| {
                    place(&source, offset, &message).help(
                        "the file may be damaged, so induce it again; rules of your own go above the first `%latent`",
                    )
                })?;
            }
            offset += line.len();
        }
        let (mut pruning, mut members) = (None, Vec::new());
        let mut most_gaps = 0;
        for (is_for_pruning, mut section) in sections {
            let is_gap = |&rule: &RuleId| {
                section.offsets[rule] == NO_LINE && section.splits[grammar.rules[rule].lhs] > 1
            };
            most_gaps = most_gaps.max(grammar.rule_ids().filter(is_gap).count());
            reader
                .fill_gaps(&mut section)
                .map_err(|message| place(&source, start, &message))?;
            if is_for_pruning {
                pruning = Some(section);
            } else {
                members.push(section);
            }
        }
        let lack = if members.is_empty() {
            members.extend(pruning.take());
            Some("these splits are only for pruning, and no others follow".to_owned())
        } else if is_latent_heading(last_line) {
            Some("the last section of latent splits is empty".to_owned())
        } else if most_gaps > FEW_GAPS {
            let rules = plural(most_gaps, "rule");
            Some(format!(
                "{rules} have no factors in some section of latent splits"
            ))
        } else {
            None
        };
        let gaps = lack.map(|message| {
            place(&source, start, &message)
                .help("if you did not edit it so, the file was cut short; induce it again")
                .into_warning()
        });
        Ok(Some(Self {
            gaps,
            pruning,
            members,
            source,
            start,
            spelled: OnceLock::new(),
        }))
    }
}

fn refuse_other_rules(grammar: &Grammar) -> Result<(), Diagnostic> {
    for (id, rule) in grammar.rule_ids().zip(&grammar.rules) {
        let symbols = grammar.symbols(id);
        let is_binary = symbols.len() == 2 && symbols.iter().all(|sym| sym.cat().is_some());
        if rule.pattern.is_some() || rule.features.is_some() || !(is_binary || symbols.len() == 1) {
            let message = "with latent splits, a rule has one word, or one or two plain categories";
            let problem = Diagnostic::error("bad-latent", message)
                .help("write it as several such rules, or delete any `%sections` line and all from the first `%latent` on");
            return Err(rule.place.locate(problem, &grammar.sources));
        }
    }
    Ok(())
}

impl Reader<'_> {
    fn blank(&self) -> Refinement {
        Refinement {
            splits: vec![1; self.grammar.cat_count()],
            starts: vec![Vec::new(); self.grammar.cat_count()],
            offsets: vec![NO_LINE; self.grammar.rule_count()],
            blocks: Vec::new(),
        }
    }

    fn line(&self, section: &mut Refinement, line: &str) -> Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let tab = memchr::memrchr(b'\t', line.as_bytes());
        let (name, numbers) =
            line.split_at(tab.ok_or("a line of latent splits has a tab before its numbers")?);
        if let Some(&rule) = self.rules.get(name) {
            let shape = section.shape(self.grammar, rule);
            read_numbers(numbers, shape, section.add(rule, shape)?)
        } else if let Some(&cat) = name
            .strip_prefix("%start ")
            .and_then(|name| self.cats.get(name))
        {
            let splits = section.splits[cat];
            section.starts[cat] = vec![ZEROS; blocks_for(splits)];
            read_numbers(numbers, Shape::vector(splits), &mut section.starts[cat])
        } else if let Some(&cat) = self.cats.get(name) {
            if !section.blocks.is_empty() || !section.starts[cat].is_empty() {
                return Err("the numbers of splits come first in their section".to_owned());
            }
            let splits = numbers
                .trim()
                .parse()
                .ok()
                .filter(|splits| (1..=MOST_SPLITS).contains(splits));
            section.splits[cat] =
                splits.ok_or(format!("a category has from 1 to {MOST_SPLITS} splits"))?;
            Ok(())
        } else {
            Ok(())
        }
    }

    fn fill_gaps(&self, section: &mut Refinement) -> Result<(), String> {
        let fill = |blocks: &mut [Lanes], splits: usize, value: f32| {
            for row in blocks.chunks_mut(blocks_for(splits)) {
                row.as_flattened_mut()[..splits].fill(value);
            }
        };
        for rule in self.grammar.rule_ids() {
            if section.offsets[rule] == NO_LINE {
                let shape = section.shape(self.grammar, rule);
                let versions = if self.grammar.is_lexical(rule) {
                    1
                } else {
                    shape.lefts * shape.rights
                };
                fill(
                    section.add(rule, shape)?,
                    shape.rights,
                    1.0 / versions as f32,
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
    /// Makes room for a rule's factors.
    fn add(&mut self, rule: RuleId, shape: Shape) -> Result<&mut [Lanes], String> {
        let first = self.blocks.len();
        if first > MOST_BLOCKS {
            return Err("these splits would take over 2 GB".to_owned());
        }
        self.offsets[rule] = first as u32;
        self.blocks.resize(first + shape.blocks(), ZEROS);
        Ok(&mut self.blocks[first..])
    }
}

fn read_numbers(text: &str, shape: Shape, blocks: &mut [Lanes]) -> Result<(), String> {
    let values = blocks.as_flattened_mut();
    let (wanted, row) = (
        shape.mothers * shape.lefts * shape.rights,
        blocks_for(shape.rights) * LANES,
    );
    let mut read: usize = 0;
    for token in text.split_ascii_whitespace() {
        let wrong = || format!("`{token}` is no factor");
        if let Some(zeros) = token.strip_prefix('_') {
            read = read.saturating_add(zeros.parse().map_err(|_| wrong())?);
            continue;
        }
        let factor = token
            .parse()
            .ok()
            .filter(|factor| (0.0..=LARGEST_FACTOR).contains(factor));
        if read < wanted {
            values[read / shape.rights * row + read % shape.rights] =
                unless_negligible(factor.ok_or_else(wrong)?);
        }
        read = read.saturating_add(1);
    }
    if read != wanted {
        return Err(format!(
            "this line has {}, and its splits need {wanted}",
            plural(read, "number")
        ));
    }
    Ok(())
}
