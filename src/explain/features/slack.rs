//! What a parse leaves unconstrained, and so what may have let a starred sentence in.

use serde::Serialize;

use super::{part_of, rule_about, value_text};
use crate::explain::Part;
use crate::features::{Feature, Term};
use crate::grammar::{Grammar, Input, Replay, RuleId, RuleRef};

/// The likeliest cause first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SlackKind {
    /// A feature is asked of a phrase whose rule does not take it from the daughter that has it.
    NotPassedUp,
    /// Two daughters have different values, and their rule does not compare them.
    NotCompared,
    /// A feature is asked of a word or a phrase that has no value for it.
    LeftOpen,
    /// A daughter has a value that its rule neither asks about nor passes on.
    NotUsed,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Slack {
    pub kind: SlackKind,
    pub feature: String,
    /// The rule or the entry to change.
    pub rule: RuleRef,
    /// The words or phrases concerned, and the value of each that has one.
    pub parts: Vec<Part>,
    pub values: Vec<String>,
}

struct Finder<'a> {
    grammar: &'a Grammar,
    input: &'a Input,
    replay: &'a Replay<'a>,
    found: Vec<Slack>,
}

pub(in crate::explain) fn slack(
    grammar: &Grammar,
    input: &Input,
    replay: &Replay<'_>,
) -> Vec<Slack> {
    let mut finder = Finder {
        grammar,
        input,
        replay,
        found: Vec::new(),
    };
    for (at, node) in replay.applications.iter().enumerate() {
        if let Some(rule) = node.rule {
            finder.open_daughters(at, rule);
            finder.ignored_values(at, rule);
        }
    }
    let mut found = finder.found;
    found.sort_by_key(|slack| slack.kind);
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|slack| {
        seen.insert((
            slack.feature.clone(),
            slack.rule.line,
            slack.rule.rule.clone(),
        ))
    });
    found
}

/// Whether a term says nothing at a path, or only gives it a variable.
fn is_open(term: &Term, path: &[Feature]) -> bool {
    term.at(path)
        .is_none_or(|value| matches!(value, Term::Variable(_)))
}

/// Each path at which a term has a variable, with its number.
fn variables(term: &Term) -> Vec<(Vec<Feature>, usize)> {
    let mut found = Vec::new();
    term.walk(&mut |path, part| {
        found.extend(part.named_variable().map(|number| (path.to_vec(), number)))
    });
    found
}

impl<'a> Finder<'a> {
    /// Each daughter of a node, with what its rule asks of it.
    fn daughters(&self, at: usize, rule: RuleId) -> Vec<(usize, &'a Term)> {
        let written = &self.replay.features.rules[rule].parsing;
        let daughters = self.replay.applications[at].daughters.iter();
        daughters
            .filter_map(|&(dot, daughter)| Some((daughter, written.at(dot)?)))
            .collect()
    }

    fn add(&mut self, kind: SlackKind, path: &[Feature], rule: RuleId, nodes: &[usize]) {
        let (replay, features) = (self.replay, self.replay.features);
        let values = nodes.iter().filter_map(|&at| {
            replay.built[at]
                .at(path)
                .filter(|_| !is_open(&replay.built[at], path))
        });
        self.found.push(Slack {
            kind,
            feature: features.vocabulary.path(path),
            rule: rule_about(self.grammar, features, rule, path),
            parts: nodes
                .iter()
                .map(|&at| part_of(self.grammar, self.input, &replay.applications[at]))
                .collect(),
            values: values.map(|value| value_text(features, value)).collect(),
        });
    }

    /// The values that a rule, or a sister, asks of a daughter that takes any.
    fn open_daughters(&mut self, at: usize, rule: RuleId) {
        let daughters = self.daughters(at, rule);
        for &(daughter, wanted) in &daughters {
            let mut asked: Vec<Vec<Feature>> =
                wanted.leaves().into_iter().map(|(path, _)| path).collect();
            for (path, variable) in variables(wanted) {
                for &(sister, its) in daughters.iter().filter(|(sister, _)| *sister != daughter) {
                    for (own, _) in variables(its).iter().filter(|(_, own)| *own == variable) {
                        let leaves = self.replay.built[sister].leaves();
                        let given = leaves
                            .iter()
                            .filter_map(|(leaf, _)| leaf.strip_prefix(&own[..]));
                        asked.extend(given.map(|rest| [&path[..], rest].concat()));
                    }
                }
            }
            for path in asked {
                if is_open(&self.replay.built[daughter], &path) {
                    self.blame(daughter, path);
                }
            }
        }
    }

    /// Follows an open value down, as far as rules pass it up.
    fn blame(&mut self, mut at: usize, mut path: Vec<Feature>) {
        while let Some(rule) = self.replay.applications[at].rule {
            let daughters = self.daughters(at, rule);
            let passed = variables(&self.replay.features.rules[rule].parsing.mother);
            let mut sources = Vec::new();
            for (own, variable) in passed.iter().filter(|(own, _)| path.starts_with(own)) {
                for &(daughter, wanted) in &daughters {
                    let from = variables(wanted)
                        .into_iter()
                        .filter(|(_, its)| its == variable);
                    sources.extend(
                        from.map(|(from, _)| (daughter, [&from[..], &path[own.len()..]].concat())),
                    );
                }
            }
            // Of several, the last is the likeliest head.
            if let Some(source) = sources.pop() {
                (at, path) = source;
                continue;
            }
            let has_it =
                |&&(daughter, _): &&(usize, &Term)| !is_open(&self.replay.built[daughter], &path);
            match daughters.iter().find(has_it) {
                Some(&(daughter, _)) => self.add(SlackKind::NotPassedUp, &path, rule, &[daughter]),
                None => self.add(SlackKind::LeftOpen, &path, rule, &[at]),
            }
            return;
        }
    }

    /// The values of daughters that their rule takes no notice of.
    fn ignored_values(&mut self, at: usize, rule: RuleId) {
        let (built, delayed) = (&self.replay.built, &self.replay.features.delayed);
        let daughters = self.daughters(at, rule);
        for (nth, &(daughter, wanted)) in daughters.iter().enumerate() {
            for (path, value) in built[daughter].leaves() {
                if value.atoms().is_empty() || path.iter().any(|feature| delayed.contains(feature))
                {
                    continue;
                }
                for &(sister, its) in &daughters[nth + 1..] {
                    let other = built[sister].at(&path).map_or(&[][..], Term::atoms);
                    let agrees = other.iter().any(|atom| value.atoms().contains(atom));
                    // A rule that gives either a value of its own means them to differ.
                    if !other.is_empty() && !agrees && is_open(wanted, &path) && is_open(its, &path)
                    {
                        self.add(SlackKind::NotCompared, &path, rule, &[daughter, sister]);
                    }
                }
                let is_noticed = (1..=path.len()).any(|length| {
                    wanted
                        .at(&path[..length])
                        .is_some_and(|own| !matches!(own, Term::Structure(_)))
                });
                if !is_noticed {
                    self.add(SlackKind::NotUsed, &path, rule, &[daughter]);
                }
            }
        }
    }
}
