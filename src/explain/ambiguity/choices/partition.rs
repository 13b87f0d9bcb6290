//! Builds the report for one choice point, which is a constituent with several readings. A reading
//! is a rule with a sequence of daughters.
//!
//! The report gives the number of parses that have each reading, and a constraint that selects the
//! reading. Under constraints or cycles, the forest view has several copies of a constituent, and
//! their counts are summed.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::contrast::{chosen_reading, describe_difference};
use super::finder::ChoiceFinder;
use crate::algorithms::IndirectSort;
use crate::explain::ambiguity::readings::{Reading, SentencePart};
use crate::forest::{ChosenReading, Count, NodeId, SpanConstraint, Stop, WideFloat};
use crate::grammar::{RuleRef, is_token};
use crate::option_names::OptionId;

/// An ambiguous constituent with its readings.
#[derive(Serialize)]
pub(crate) struct Choice {
    /// The constituent. It has no category if the choice is between start categories.
    #[serde(flatten)]
    pub part: SentencePart,
    /// The number of parses that contain this constituent.
    pub parses: Count,
    /// Whether a parse can contain the constituent more than once, which is possible only for an
    /// empty constituent. Such a parse may be counted under several readings.
    pub repeats: bool,
    pub readings: Vec<ChoiceReading>,
    /// The number of parses in which the constituent has a reading that is not listed.
    pub other_parses: Option<Count>,
}

/// One reading of a `Choice`.
#[derive(Serialize)]
pub(crate) struct ChoiceReading {
    pub daughters: Vec<SentencePart>,
    pub rule: Option<RuleRef>,
    pub parses: Count,
    /// A constraint, written as the user would give it, that keeps this reading and excludes at
    /// least one other reading.
    pub narrow: Option<String>,
    /// The number of parses that satisfy the constraint, which may include parses with other
    /// readings.
    pub narrowed_parses: Option<Count>,
    /// The constraint that keeps exactly this reading of the constituent.
    #[serde(skip)]
    pub chosen: ChosenReading,
    /// How this reading differs from the readings that have the same categories over the same
    /// words.
    #[serde(skip)]
    pub difference: Option<String>,
}

/// For each copy of a constituent, the size of some subset of its trees.
type TreesByCopy = Vec<(NodeId, WideFloat)>;

/// A reading with its numbers of parses and trees.
struct CountedReading {
    reading: Reading,
    parses: Count,
    trees: TreesByCopy,
}

/// A state of the walk from a constituent down through its items (partly matched rules), which
/// visits daughters from right to left.
struct ReadingWalkState {
    node: NodeId,
    depth: usize,
    /// The product of the tree counts of the daughters that have been visited.
    trees: WideFloat,
    /// The indices of the readings that end with the visited daughters.
    matching_readings: Vec<usize>,
}

impl ChoiceFinder<'_, '_> {
    /// Returns the number of trees of `copy` that have each of these readings. An extra last
    /// element counts the trees that have any other reading.
    fn trees_by_reading(
        &mut self,
        copy: NodeId,
        readings: &[Reading],
    ) -> Result<Vec<WideFloat>, Stop> {
        let inside_outside = &mut self.inside_outside;
        // A constituent's hyperedge gives its rule. Each item's hyperedge then gives one daughter,
        // from right to left.
        let rule_steps = usize::from(inside_outside.view.cat(copy).is_some());
        let step = |reading: &Reading, depth: usize| match depth.checked_sub(rule_steps) {
            None => Some((reading.rule, NodeId::NOTHING)),
            Some(nth) => reading
                .daughters
                .iter()
                .rev()
                .nth(nth)
                .map(|&(daughter, _)| (None, daughter)),
        };
        let other_readings_index = readings.len();
        let mut found = vec![WideFloat::ZERO; other_readings_index + 1];
        let mut hyperedges = Vec::new();
        let mut pending = vec![ReadingWalkState {
            node: copy,
            depth: 0,
            trees: WideFloat::ONE,
            matching_readings: (0..readings.len()).collect(),
        }];
        while let Some(ReadingWalkState {
            node,
            depth,
            trees,
            matching_readings,
        }) = pending.pop()
        {
            if node == NodeId::NOTHING {
                let finished = matching_readings
                    .into_iter()
                    .find(|&nth| step(&readings[nth], depth).is_none());
                found[finished.unwrap_or(other_readings_index)] += trees;
                continue;
            }
            let mut by_step: FxHashMap<_, Vec<usize>> = FxHashMap::default();
            for nth in matching_readings {
                by_step
                    .entry(step(&readings[nth], depth))
                    .or_default()
                    .push(nth);
            }
            inside_outside.live_hyperedges(node, &mut hyperedges, self.budget)?;
            for hyperedge in &hyperedges {
                let trees = trees * inside_outside.inside_count(hyperedge.right);
                match by_step.get(&Some((
                    hyperedge.rule,
                    inside_outside.view.original(hyperedge.right),
                ))) {
                    Some(matching_readings) => pending.push(ReadingWalkState {
                        node: hyperedge.left,
                        depth: depth + 1,
                        trees,
                        matching_readings: matching_readings.clone(),
                    }),
                    None => {
                        found[other_readings_index] +=
                            trees * inside_outside.inside_count(hyperedge.left)
                    }
                }
            }
        }
        Ok(found)
    }

    /// Returns how often the given trees of a constituent occur in all parses.
    fn occurrences(&self, trees: &[(NodeId, WideFloat)]) -> WideFloat {
        trees.iter().fold(WideFloat::ZERO, |sum, &(copy, trees)| {
            sum + trees * self.inside_outside.outside_count(copy)
        })
    }

    /// Returns the number of parses that contain at least one of the given trees. If `may_repeat`
    /// is set, this takes a pass over the whole forest.
    fn parses_with(
        &mut self,
        trees: &[(NodeId, WideFloat)],
        may_repeat: bool,
    ) -> Result<Count, Stop> {
        let occurrences = self.occurrences(trees);
        let parses = if may_repeat && occurrences.is_finite() {
            self.inside_outside.parses_with_any(trees, self.budget)?
        } else {
            occurrences
        };
        Ok(Count::from_wide(parses))
    }

    fn all_trees(&self, original: NodeId) -> TreesByCopy {
        self.copies[&original]
            .iter()
            .map(|&copy| (copy, self.inside_outside.inside_count(copy)))
            .collect()
    }

    /// Returns the readings of a constituent that have the most trees, with their tree counts, and
    /// the tree counts of all remaining readings together.
    fn partition_trees_by_reading(
        &mut self,
        constituent_index: usize,
        max_readings: usize,
    ) -> Result<(Vec<(Reading, TreesByCopy)>, TreesByCopy), Stop> {
        let candidates = Vec::from_iter(self.top_readings(constituent_index, max_readings)?);
        let mut trees = vec![Vec::new(); candidates.len() + 1];
        for copy in self.copies[constituent_index].clone() {
            let by_reading = self.trees_by_reading(copy, &candidates)?;
            for (nth, found) in by_reading.into_iter().enumerate() {
                trees[nth].push((copy, found));
            }
        }
        let others = trees.pop().unwrap_or_default();
        Ok((candidates.into_iter().zip(trees).collect(), others))
    }

    /// Builds the report for the constituent at `constituent_index` in `copies`, with at most
    /// `max_readings` readings.
    pub fn build_choice(
        &mut self,
        constituent_index: usize,
        max_readings: usize,
    ) -> Result<Choice, Stop> {
        let original = self
            .inside_outside
            .view
            .original(self.copies[constituent_index][0]);
        let (start, end) = self.inside_outside.view.node(original).span();
        let has_category = self.inside_outside.view.cat(original).is_some();
        let may_repeat = has_category && start == end;
        let all_trees = self.all_trees(original);
        let parses = self.parses_with(&all_trees, may_repeat)?;
        let repeats = may_repeat && parses != Count::from_wide(self.occurrences(&all_trees));

        let candidate_count = max_readings
            .saturating_add(1)
            .min(if self.inside_outside.infinite {
                10
            } else {
                usize::MAX
            });
        let (candidates, mut unlisted) =
            self.partition_trees_by_reading(constituent_index, candidate_count)?;
        // Approximate counts cannot prove that the constituent never repeats.
        let could_repeat = repeats || (may_repeat && !parses.is_exact());
        let mut listed = Vec::new();
        for (reading, trees) in candidates {
            let parses = self.parses_with(&trees, could_repeat)?;
            listed.push(CountedReading {
                reading,
                parses,
                trees,
            });
        }
        listed.indirect_sort_by(|a, b| b.parses.cmp(&a.parses));
        for CountedReading { trees, .. } in listed.split_off(max_readings.min(listed.len())) {
            for ((_, sum), (_, more)) in unlisted.iter_mut().zip(trees) {
                *sum += more;
            }
        }
        let other_parses = self.parses_with(&unlisted, may_repeat)?;

        for &(daughter, _) in listed.iter().flat_map(|counted| &counted.reading.daughters) {
            self.count_cell(self.inside_outside.view.node(daughter).span())?;
        }
        let all_readings: Vec<&Reading> = listed.iter().map(|counted| &counted.reading).collect();
        let mut readings = Vec::new();
        for counted in &listed {
            readings.push(self.build_reading(original, counted, &all_readings)?);
        }
        let view = &self.inside_outside.view;
        let input = view.forest.input;
        let part = if has_category {
            SentencePart::of(view, (original, 0))
        } else {
            SentencePart {
                category: None,
                features: None,
                start: 0,
                end: input.len(),
                text: input.text(0, input.len()),
            }
        };
        Ok(Choice {
            part,
            parses,
            repeats,
            readings,
            other_parses: Some(other_parses).filter(|count| !count.is_zero()),
        })
    }

    fn build_reading(
        &mut self,
        mother: NodeId,
        counted: &CountedReading,
        all_readings: &[&Reading],
    ) -> Result<ChoiceReading, Stop> {
        let Reading { rule, daughters } = &counted.reading;
        let (narrow, narrowed_parses) = self
            .narrowing_constraint(&counted.reading, all_readings)?
            .unzip();
        let view = &self.inside_outside.view;
        let grammar = view.forest.grammar;
        Ok(ChoiceReading {
            daughters: daughters
                .iter()
                .map(|&daughter| SentencePart::of(view, daughter))
                .collect(),
            rule: rule.map(|state| grammar.rule_ref(grammar.automaton.states[state].rule)),
            parses: counted.parses.clone(),
            narrow,
            narrowed_parses,
            chosen: chosen_reading(view, mother, &counted.reading, all_readings),
            difference: describe_difference(view, &counted.reading, all_readings),
        })
    }

    /// Returns a constraint that selects `reading`, and the number of parses that satisfy the
    /// constraint. The constraint requires the reading's rarest daughter. If no daughter
    /// distinguishes between parses, the constraint instead forbids a daughter of another reading.
    fn narrowing_constraint(
        &mut self,
        reading: &Reading,
        all_readings: &[&Reading],
    ) -> Result<Option<(String, Count)>, Stop> {
        let view = &self.inside_outside.view;
        let forest = view.forest;
        // A constraint names a category, so it matches a constituent with any features.
        let share = |node: NodeId| {
            let variants = self.feature_variants(node).into_iter();
            let occurrences = variants.fold(WideFloat::ZERO, |sum, other| {
                sum + self.occurrence_count(other)
            });
            occurrences.ratio(self.inside_outside.total_parses())
        };
        let distinguishes_parses = |&node: &NodeId| {
            let has_name = view
                .cat(node)
                .is_some_and(|cat| is_token(forest.grammar.bare_name(cat)));
            has_name && view.node(node).start < view.node(node).end && share(node) < 1.0 - 1e-12
        };
        let distinguishing_daughters = |reading: &Reading| -> Vec<NodeId> {
            reading
                .daughters
                .iter()
                .map(|&(node, _)| node)
                .filter(distinguishes_parses)
                .collect()
        };
        let required = distinguishing_daughters(reading)
            .into_iter()
            .min_by(|&a, &b| share(a).total_cmp(&share(b)));
        let Some(node) = required.or_else(|| {
            all_readings
                .iter()
                .flat_map(|other_reading| distinguishing_daughters(other_reading))
                .next()
        }) else {
            return Ok(None);
        };
        let SentencePart {
            category,
            start,
            end,
            ..
        } = SentencePart::of(view, (node, 0));
        let name = category.unwrap_or_default();
        let cats = forest.grammar.cats_for_name(&name);

        // The parses must be recounted if the name matches several annotated categories, or if the
        // result would be a difference of approximate counts.
        let is_single_category = cats.len() == 1;
        let parses_with_node = self.occurrences(&self.all_trees(node));
        let total = self.inside_outside.inside_count(forest.root());
        let parses = if is_single_category && required.is_some() {
            Count::from_wide(parses_with_node)
        } else if is_single_category && Count::from_wide(total).is_exact() {
            Count::from_wide(total.saturating_sub(parses_with_node))
        } else {
            let mut narrowed = self.constraints.clone();
            let spans = if required.is_some() {
                &mut narrowed.required
            } else {
                &mut narrowed.forbidden
            };
            spans.push(SpanConstraint {
                cats,
                features: None,
                start: start as u32,
                end: end as u32,
            });
            // A parse request can have at most 64 required constituents.
            if narrowed.required.len() > 64 {
                return Ok(None);
            }
            forest.count(&narrowed, false, self.budget)?.count
        };
        let option = if required.is_some() {
            OptionId::Require
        } else {
            OptionId::Forbid
        };
        Ok(Some((
            self.option_names
                .name_of(option.with_value(format!("{name} {start} {end}"))),
            parses,
        )))
    }
}
