//! What a parse leaves unconstrained, and so what may have let a starred sentence in.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::attribution::variables;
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
    /// The variable that takes the value, if the rule has one but never compares it with anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// Whether some rule of the grammar mentions the feature on a daughter.
    #[serde(skip)]
    is_mentioned: bool,
}

impl Slack {
    /// Lower is a likelier cause. An unused variable shows that the author meant to test the
    /// feature. A feature that no rule mentions is probably only informative.
    fn rank(&self) -> (SlackKind, bool, bool) {
        match self.variable {
            Some(_) => (SlackKind::LeftOpen, false, false),
            None => (self.kind, true, !self.is_mentioned),
        }
    }
}

struct Finder<'a> {
    grammar: &'a Grammar,
    input: &'a Input,
    replay: &'a Replay<'a>,
    /// The features that some rule mentions on a daughter.
    mentioned: FxHashSet<Feature>,
    found: Vec<Slack>,
}

pub(in crate::explain) fn slack(
    grammar: &Grammar,
    input: &Input,
    replay: &Replay<'_>,
) -> Vec<Slack> {
    let mut mentioned = FxHashSet::default();
    for daughter in (replay.features.rules.iter()).flat_map(|rule| rule.written.categories()) {
        daughter.walk(&mut |path, _| mentioned.extend(path.last()));
    }
    let mut finder = Finder {
        mentioned,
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
    found.sort_by_key(Slack::rank);
    let mut seen = FxHashSet::default();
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
        self.found.push(self.describe(kind, path, rule, nodes));
    }

    fn describe(&self, kind: SlackKind, path: &[Feature], rule: RuleId, nodes: &[usize]) -> Slack {
        let (replay, features) = (self.replay, self.replay.features);
        let values = nodes.iter().filter_map(|&at| {
            replay.built[at]
                .at(path)
                .filter(|_| !is_open(&replay.built[at], path))
        });
        Slack {
            kind,
            variable: None,
            is_mentioned: path.iter().any(|feature| self.mentioned.contains(feature)),
            feature: features.vocabulary.path(path),
            rule: rule_about(self.grammar, features, rule, path),
            parts: nodes
                .iter()
                .map(|&at| part_of(self.grammar, self.input, &replay.applications[at]))
                .collect(),
            values: values.map(|value| value_text(features, value)).collect(),
        }
    }

    /// The names of the variables of a node's rule that constrain nothing, by number. Such a variable
    /// occurs on only one of the node's daughters, and does not pass its value to a higher rule or
    /// to a feature that the start category tests.
    fn unused_variables(&self, at: usize, rule: RuleId) -> Vec<Option<&'a str>> {
        let features = self.replay.features;
        let written = &features.rules[rule].written;
        let mut uses = vec![0; written.variables.len()];
        let daughters = self.replay.applications[at].daughters.iter();
        for daughter in daughters.filter_map(|&(dot, _)| written.at(dot)) {
            for (_, variable) in variables(daughter) {
                uses[variable] += 1;
            }
        }
        for (path, variable) in variables(&written.mother) {
            let is_tested = |(_, start): &(_, Term)| !is_open(start, &path);
            // A value that becomes part of a formula or a sequence has a use.
            let is_copied = matches!(written.mother.at(&path), Some(Term::Variable(_)));
            if at > 0 || !is_copied || features.starts.iter().any(is_tested) {
                uses[variable] += 1;
            }
        }
        let names = written.variables.iter().zip(uses);
        names
            .map(|(name, uses)| (uses == 1).then_some(&**name))
            .collect()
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
        let unused = self.unused_variables(at, rule);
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
                let mention = (1..=path.len())
                    .filter_map(|length| wanted.at(&path[..length]))
                    .find(|own| !matches!(own, Term::Structure(_)));
                match mention {
                    None => self.add(SlackKind::NotUsed, &path, rule, &[daughter]),
                    Some(term @ Term::Variable(_)) => {
                        if let Some(name) = term.named_variable().and_then(|number| unused[number])
                        {
                            self.found.push(Slack {
                                variable: Some(name.to_owned()),
                                ..self.describe(SlackKind::NotUsed, &path, rule, &[daughter])
                            });
                        }
                    }
                    Some(_) => {}
                }
            }
        }
    }
}
