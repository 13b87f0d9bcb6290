//! One choice: the parses that each reading has, and the constraint that would keep it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::chooser::Chooser;
use super::contrast::{chosen_reading, difference};
use crate::explain::ambiguity::readings::{Part, Reading};
use crate::forest::{ChosenReading, Count, NodeId, Span, Stop, Wide};
use crate::grammar::{RuleRef, is_token};
use crate::option_names::Setting;

#[derive(Serialize)]
pub(crate) struct Choice {
    /// It has no category when the choice is between start categories.
    #[serde(flatten)]
    pub part: Part,
    /// The parses that have this constituent.
    pub parses: Count,
    /// Whether a parse can have it more than once, as only an empty one can. That parse may be
    /// under several readings.
    pub repeats: bool,
    pub readings: Vec<Alternative>,
    /// The parses in which it has a reading that is not listed.
    pub other_parses: Option<Count>,
}

#[derive(Serialize)]
pub(crate) struct Alternative {
    pub daughters: Vec<Part>,
    pub rule: Option<RuleRef>,
    pub parses: Count,
    /// A constraint, as the user would give it, that keeps this reading and drops some other.
    pub narrow: Option<String>,
    /// The parses that the constraint leaves, which may include those of other readings.
    pub narrowed_parses: Option<Count>,
    /// The constraint that keeps exactly this reading of the constituent.
    #[serde(skip)]
    pub chosen: ChosenReading,
    /// What tells it from the readings that have the same categories over the same words.
    #[serde(skip)]
    pub difference: Option<String>,
}

/// Some of the trees of each copy of a constituent.
type TreesByCopy = Vec<(NodeId, Wide)>;

/// A reading, with the parses that have it.
struct Tallied {
    reading: Reading,
    parses: Count,
    trees: TreesByCopy,
}

/// A place on the way down from a constituent through its items.
struct Descent {
    node: NodeId,
    depth: usize,
    /// The trees of the daughters that have been passed.
    trees: Wide,
    /// The readings that end in those daughters.
    fitting: Vec<usize>,
}

impl Chooser<'_, '_> {
    /// The trees of one copy that have each of these readings and, last, those that have another.
    fn trees_by_reading(&mut self, copy: NodeId, readings: &[Reading]) -> Result<Vec<Wide>, Stop> {
        let flow = &mut self.flow;
        // A constituent's own way names its rule, and then each item's way takes off a daughter,
        // from the right.
        let own_ways = usize::from(flow.view.cat(copy).is_some());
        let step = |reading: &Reading, depth: usize| match depth.checked_sub(own_ways) {
            None => Some((reading.rule, NodeId::NOTHING)),
            Some(nth) => reading
                .daughters
                .iter()
                .rev()
                .nth(nth)
                .map(|&(daughter, _)| (None, daughter)),
        };
        let other = readings.len();
        let mut found = vec![Wide::ZERO; other + 1];
        let mut ways = Vec::new();
        let mut pending = vec![Descent {
            node: copy,
            depth: 0,
            trees: Wide::ONE,
            fitting: (0..readings.len()).collect(),
        }];
        while let Some(Descent {
            node,
            depth,
            trees,
            fitting,
        }) = pending.pop()
        {
            if node == NodeId::NOTHING {
                let finished = fitting
                    .into_iter()
                    .find(|&nth| step(&readings[nth], depth).is_none());
                found[finished.unwrap_or(other)] += trees;
                continue;
            }
            let mut by_step: FxHashMap<_, Vec<usize>> = FxHashMap::default();
            for nth in fitting {
                by_step
                    .entry(step(&readings[nth], depth))
                    .or_default()
                    .push(nth);
            }
            flow.live_ways(node, &mut ways, self.meter)?;
            for way in &ways {
                let trees = trees * flow.trees_under(way.right);
                match by_step.get(&Some((way.rule, flow.view.original(way.right)))) {
                    Some(fitting) => pending.push(Descent {
                        node: way.left,
                        depth: depth + 1,
                        trees,
                        fitting: fitting.clone(),
                    }),
                    None => found[other] += trees * flow.trees_under(way.left),
                }
            }
        }
        Ok(found)
    }

    /// Given some trees of each copy of a constituent, how often the parses have one of those.
    fn occurrences(&self, trees: &[(NodeId, Wide)]) -> Wide {
        trees.iter().fold(Wide::ZERO, |sum, &(copy, trees)| {
            sum + trees * self.flow.contexts_of(copy)
        })
    }

    /// How many parses have one of those trees. It takes a pass over the forest if the constituent
    /// `may_repeat`.
    fn parses_with(&mut self, trees: &[(NodeId, Wide)], may_repeat: bool) -> Result<Count, Stop> {
        let occurrences = self.occurrences(trees);
        let parses = if may_repeat && occurrences.is_finite() {
            self.flow.parses_with_any(trees, self.meter)?
        } else {
            occurrences
        };
        Ok(Count::from_wide(parses))
    }

    fn all_trees(&self, original: NodeId) -> TreesByCopy {
        self.copies[&original]
            .iter()
            .map(|&copy| (copy, self.flow.trees_under(copy)))
            .collect()
    }

    /// The most fruitful readings of a constituent, with their trees, and the trees of all others.
    fn divide(
        &mut self,
        at: usize,
        most: usize,
    ) -> Result<(Vec<(Reading, TreesByCopy)>, TreesByCopy), Stop> {
        let candidates = Vec::from_iter(self.candidates(at, most)?);
        let mut trees = vec![Vec::new(); candidates.len() + 1];
        for copy in self.copies[at].clone() {
            let by_reading = self.trees_by_reading(copy, &candidates)?;
            for (nth, found) in by_reading.into_iter().enumerate() {
                trees[nth].push((copy, found));
            }
        }
        let others = trees.pop().unwrap_or_default();
        Ok((candidates.into_iter().zip(trees).collect(), others))
    }

    pub fn choice(&mut self, at: usize, most: usize) -> Result<Choice, Stop> {
        let original = self.flow.view.original(self.copies[at][0]);
        let (start, end) = self.flow.view.node(original).span();
        let has_category = self.flow.view.cat(original).is_some();
        let may_repeat = has_category && start == end;
        let all_trees = self.all_trees(original);
        let parses = self.parses_with(&all_trees, may_repeat)?;
        let repeats = may_repeat && parses != Count::from_wide(self.occurrences(&all_trees));

        let wanted = most
            .saturating_add(1)
            .min(if self.flow.infinite { 10 } else { usize::MAX });
        let (candidates, mut unlisted) = self.divide(at, wanted)?;
        // Counts that are not exact cannot show that it never repeats.
        let could_repeat = repeats || (may_repeat && !parses.is_exact());
        let mut listed = Vec::new();
        for (reading, trees) in candidates {
            let parses = self.parses_with(&trees, could_repeat)?;
            listed.push(Tallied {
                reading,
                parses,
                trees,
            });
        }
        listed.sort_by(|a, b| b.parses.cmp(&a.parses));
        for Tallied { trees, .. } in listed.split_off(most.min(listed.len())) {
            for ((_, sum), (_, more)) in unlisted.iter_mut().zip(trees) {
                *sum += more;
            }
        }
        let other_parses = self.parses_with(&unlisted, may_repeat)?;

        for &(daughter, _) in listed.iter().flat_map(|counted| &counted.reading.daughters) {
            self.open(self.flow.view.node(daughter).span())?;
        }
        let rivals: Vec<&Reading> = listed.iter().map(|counted| &counted.reading).collect();
        let mut readings = Vec::new();
        for counted in &listed {
            readings.push(self.alternative(original, counted, &rivals)?);
        }
        let view = &self.flow.view;
        let input = view.forest.input;
        let part = if has_category {
            Part::of(view, (original, 0))
        } else {
            Part {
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

    fn alternative(
        &mut self,
        mother: NodeId,
        counted: &Tallied,
        rivals: &[&Reading],
    ) -> Result<Alternative, Stop> {
        let Reading { rule, daughters } = &counted.reading;
        let (narrow, narrowed_parses) = self.narrowing(&counted.reading, rivals)?.unzip();
        let view = &self.flow.view;
        let grammar = view.forest.grammar;
        Ok(Alternative {
            daughters: daughters
                .iter()
                .map(|&daughter| Part::of(view, daughter))
                .collect(),
            rule: rule.map(|state| grammar.rule_ref(grammar.automaton.states[state].rule)),
            parses: counted.parses.clone(),
            narrow,
            narrowed_parses,
            chosen: chosen_reading(view, mother, &counted.reading, rivals),
            difference: difference(view, &counted.reading, rivals),
        })
    }

    /// A constraint that requires the reading's rarest daughter or, if every parse has them all,
    /// forbids a rival's. With it comes the number of parses that it leaves.
    fn narrowing(
        &mut self,
        reading: &Reading,
        rivals: &[&Reading],
    ) -> Result<Option<(String, Count)>, Stop> {
        let view = &self.flow.view;
        let forest = view.forest;
        // A name means a constituent whatever its features.
        let share = |node: NodeId| {
            let namesakes = self.namesakes(node).into_iter();
            let through = namesakes.fold(Wide::ZERO, |sum, other| sum + self.through(other));
            through.ratio(self.flow.total())
        };
        let divides_parses = |&node: &NodeId| {
            let has_name = view
                .cat(node)
                .is_some_and(|cat| is_token(forest.grammar.bare_name(cat)));
            has_name && view.node(node).start < view.node(node).end && share(node) < 1.0 - 1e-12
        };
        let dividers = |reading: &Reading| -> Vec<NodeId> {
            reading
                .daughters
                .iter()
                .map(|&(node, _)| node)
                .filter(divides_parses)
                .collect()
        };
        let required = dividers(reading)
            .into_iter()
            .min_by(|&a, &b| share(a).total_cmp(&share(b)));
        let Some(node) =
            required.or_else(|| rivals.iter().flat_map(|rival| dividers(rival)).next())
        else {
            return Ok(None);
        };
        let Part {
            category,
            start,
            end,
            ..
        } = Part::of(view, (node, 0));
        let name = category.unwrap_or_default();
        let cats = forest.grammar.cats_called(&name);

        // Under annotation a name can mean several categories, and a difference is only true of
        // exact counts.
        let is_alone = cats.len() == 1;
        let with_it = self.occurrences(&self.all_trees(node));
        let total = self.flow.trees_under(forest.root());
        let parses = if is_alone && required.is_some() {
            Count::from_wide(with_it)
        } else if is_alone && Count::from_wide(total).is_exact() {
            Count::from_wide(total.minus(with_it))
        } else {
            let mut narrowed = self.constraints.clone();
            let spans = if required.is_some() {
                &mut narrowed.required
            } else {
                &mut narrowed.forbidden
            };
            spans.push(Span {
                cats,
                features: None,
                start: start as u32,
                end: end as u32,
            });
            if narrowed.required.len() > 64 {
                return Ok(None);
            }
            forest.count(&narrowed, false, self.meter)?.count
        };
        let setting = if required.is_some() {
            Setting::Require
        } else {
            Setting::Forbid
        };
        Ok(Some((
            self.naming
                .of(setting.given(format!("{name} {start} {end}"))),
            parses,
        )))
    }
}
