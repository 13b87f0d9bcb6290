//! Diagnoses a grammar from its results on a corpus. The diagnosis lists the missing rules, feature
//! clashes and suspect words to fix first, the rules that cause ambiguity, and the rules that no
//! parse uses.
//!
//! A clash is a unification failure between two values that a rule requires to be equal. Suspect
//! words come from error mining, which finds the words that are associated with parse failures.
//! Sentences that are starred as ungrammatical are ignored.
//!
//! A gold tree is the tree that a treebank gives a sentence, and a local tree is one of its nodes
//! together with that node's daughters.

use indexmap::IndexMap;
use serde::Serialize;

use crate::algorithms::IndirectSort;
use crate::corpus::Judgement;
use crate::eval::{ListedSentence, Outcome, Proportion};
use crate::explain::{
    ClashReport, ErrorMiner, RuleUsage, SuspiciousForm, Usability, rule_usability,
};
use crate::forest::{LimitsHit, MissingLocalTree, Stop};
use crate::grammar::{Grammar, RuleRef};
use crate::source::{Cancellation, OptionNames};

/// The data that one sentence contributes to the diagnosis.
#[derive(Clone, Debug, Default)]
pub(crate) struct SentenceEvidence {
    /// The words or tags that were parsed.
    pub tokens: Vec<String>,
    /// The rules that the sentence's parses use, or the limit that stopped their computation.
    /// `None` if the sentence has no parse.
    pub usage: Option<Result<RuleUsage, Stop>>,
    /// If the sentence has no parse, the feature clashes in its closest analysis.
    pub clashes: Vec<ClashReport>,
}

/// Totals for one feature that clashes in one rule, over the sentences that should parse.
#[derive(Serialize)]
pub(crate) struct CommonClash {
    pub feature: String,
    pub rule: RuleRef,
    /// The number of sentences that have this clash.
    pub sentences: usize,
    /// The number of sentences whose only clash is this clash.
    pub alone: usize,
    pub example: ListedSentence,
}

/// A rule that gold trees use and that the grammar lacks.
#[derive(Serialize)]
pub(crate) struct MissingRule {
    pub rule: String,
    /// The number of gold trees that need this rule.
    pub trees: usize,
    /// The number of gold trees for which this is the only missing rule.
    pub alone: usize,
    pub example: ListedSentence,
}

/// A rule's contribution to the ambiguity of the corpus.
#[derive(Serialize)]
pub(crate) struct AmbiguousRule {
    #[serde(flatten)]
    pub rule: RuleRef,
    /// The rule's share of the total ambiguity, which is the sum over sentences of log2 of the
    /// number of parses.
    pub bits: f64,
    /// `bits` as a percentage of the total ambiguity.
    pub percent: f64,
    /// The number of sentences in which the rule causes any ambiguity.
    pub sentences: usize,
}

/// Whether one rule can be used, and how often the corpus uses the rule.
#[derive(Serialize)]
pub(crate) struct RuleUse {
    #[serde(flatten)]
    pub rule: RuleRef,
    pub lexical: bool,
    /// False only if it is proved that no sentence can use the rule.
    pub usable: bool,
    /// Whether the rule counts as usable only because its usability could not be decided.
    pub undecided: bool,
    /// The number of unstarred sentences that have a parse that uses the rule.
    pub sentences: usize,
}

/// The findings about a grammar. The missing rules, the clashes and the ambiguous rules are sorted
/// with the most important entry first.
#[derive(Serialize)]
pub(crate) struct Diagnosis {
    pub missing_rules: Vec<MissingRule>,
    pub clashes: Vec<CommonClash>,
    pub suspect_words: Vec<SuspiciousForm>,
    /// The suspect pairs of adjacent words.
    pub suspect_pairs: Vec<SuspiciousForm>,
    pub ambiguous_rules: Vec<AmbiguousRule>,
    /// The proportion of usable rules that some parse uses.
    pub rule_coverage: Proportion,
    pub rules: Vec<RuleUse>,
    /// The number of sentences that parsed, but whose rule usage could not be computed within the
    /// budget.
    pub unexamined: usize,
    /// The limits that stopped the computation for the `unexamined` sentences.
    pub limits_hit: LimitsHit,
    /// Whether the run was interrupted. If so, a rule that seems unused may be used by a sentence
    /// that was not reached.
    #[serde(skip)]
    pub partial: bool,
}

/// Running totals for one rule.
#[derive(Clone, Copy, Default)]
struct RuleTotals {
    /// The number of sentences that have a parse that uses the rule.
    sentences: usize,
    /// The ambiguity that is attributed to the rule, in bits.
    bits: f64,
    /// The number of sentences in which the rule causes any ambiguity.
    ambiguous_sentences: usize,
}

/// Accumulates a `Diagnosis`, one sentence at a time.
pub(in crate::eval) struct DiagnosisBuilder {
    missing_by_rule: IndexMap<String, MissingRule>,
    /// The clashes, keyed by the feature and by the file and line of the rule.
    clashes: IndexMap<(String, String, usize), CommonClash>,
    miner: ErrorMiner,
    /// The totals for each rule, indexed by rule id.
    rule_totals: Vec<RuleTotals>,
    unexamined: usize,
    limits_hit: LimitsHit,
    naming: OptionNames,
}

impl DiagnosisBuilder {
    pub fn new(grammar: &Grammar, option_names: OptionNames) -> Self {
        Self {
            naming: option_names,
            missing_by_rule: IndexMap::new(),
            clashes: IndexMap::new(),
            miner: ErrorMiner::default(),
            rule_totals: vec![RuleTotals::default(); grammar.rule_count()],
            unexamined: 0,
            limits_hit: LimitsHit::default(),
        }
    }

    pub fn add(&mut self, outcome: &Outcome, evidence: &SentenceEvidence) {
        if outcome.judgement == Judgement::Ungrammatical {
            return;
        }
        let bits_by_rule = match &evidence.usage {
            Some(Ok(usage)) => &usage.0[..],
            Some(Err(stop)) => {
                self.unexamined += 1;
                self.limits_hit.add(*stop, self.naming);
                &[]
            }
            None => &[],
        };
        for &(rule, bits) in bits_by_rule {
            let totals = &mut self.rule_totals[rule];
            totals.sentences += 1;
            totals.bits += bits;
            // The threshold ignores floating-point rounding errors.
            totals.ambiguous_sentences += usize::from(bits > 1e-9);
        }
        self.add_clashes(outcome, &evidence.clashes);
        let missing_by_text: IndexMap<&str, &MissingLocalTree> = outcome
            .missing_rules
            .iter()
            .map(|local_tree| (&*local_tree.rule, local_tree))
            .collect();
        for (&rule, local_tree) in &missing_by_text {
            let new_entry = || MissingRule {
                rule: rule.to_owned(),
                trees: 0,
                alone: 0,
                example: ListedSentence::new(
                    outcome,
                    outcome.words[local_tree.start..local_tree.end].join(" "),
                ),
            };
            let entry = self
                .missing_by_rule
                .entry(rule.to_owned())
                .or_insert_with(new_entry);
            entry.trees += 1;
            entry.alone += usize::from(missing_by_text.len() == 1);
        }
        // A gold tree shows exactly which rules are missing, so a failed sentence that has a gold
        // tree is excluded from error mining.
        let is_rejected = outcome.status.is_rejection();
        if outcome.judgement.is_grammatical()
            && outcome.status.is_decided()
            && !(is_rejected && outcome.gold_tree.is_some())
        {
            self.miner
                .add(&evidence.tokens, &outcome.unknown_words, is_rejected);
        }
    }

    fn add_clashes(&mut self, outcome: &Outcome, clashes: &[ClashReport]) {
        let key = |clash: &ClashReport| {
            (
                clash.feature.clone(),
                clash.rule.file.clone(),
                clash.rule.line,
            )
        };
        let distinct_clashes: IndexMap<_, &ClashReport> =
            clashes.iter().map(|clash| (key(clash), clash)).collect();
        for (key, clash) in &distinct_clashes {
            let common = self.clashes.entry(key.clone()).or_insert_with(|| {
                let [expected, found] = clash.origins.each_ref().map(|origin| match &origin.word {
                    Some(word) => format!("{} in `{word}`", origin.value),
                    None => origin.value.clone(),
                });
                CommonClash {
                    feature: clash.feature.clone(),
                    rule: clash.rule.clone(),
                    sentences: 0,
                    alone: 0,
                    example: ListedSentence::new(outcome, format!("{expected} against {found}")),
                }
            });
            common.sentences += 1;
            common.alone += usize::from(distinct_clashes.len() == 1);
        }
    }

    /// Ranks the results. `partial` is true if the run was interrupted.
    pub fn finish(
        self,
        grammar: &Grammar,
        partial: bool,
        cancellation: &Cancellation,
    ) -> Diagnosis {
        let mut missing_rules: Vec<MissingRule> = self.missing_by_rule.into_values().collect();
        missing_rules.indirect_sort_by_key(|rule| std::cmp::Reverse((rule.trees, rule.alone)));
        let mut clashes: Vec<CommonClash> = self.clashes.into_values().collect();
        clashes.indirect_sort_by_key(|clash| std::cmp::Reverse((clash.sentences, clash.alone)));
        let total_bits: f64 = self.rule_totals.iter().map(|totals| totals.bits).sum();
        let used: Vec<bool> = self
            .rule_totals
            .iter()
            .map(|totals| totals.sentences > 0)
            .collect();
        let usability = rule_usability(grammar, &used, cancellation);
        let (mut ambiguous_rules, mut rules) = (Vec::new(), Vec::new());
        for (rule, totals) in grammar.rule_ids().zip(&self.rule_totals) {
            if totals.ambiguous_sentences > 0 {
                ambiguous_rules.push(AmbiguousRule {
                    rule: grammar.rule_ref(rule),
                    bits: totals.bits,
                    percent: 100.0 * totals.bits / total_bits,
                    sentences: totals.ambiguous_sentences,
                });
            }
            rules.push(RuleUse {
                rule: grammar.rule_ref(rule),
                lexical: grammar.is_lexical(rule),
                usable: usability[rule] != Usability::Unusable,
                undecided: usability[rule] == Usability::Undecided,
                sentences: totals.sentences,
            });
        }
        ambiguous_rules.indirect_sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let rule_coverage = Proportion {
            count: rules.iter().filter(|rule| rule.sentences > 0).count(),
            of: rules.iter().filter(|rule| rule.usable).count(),
        };
        let (suspect_words, suspect_pairs) = self.miner.suspects();
        Diagnosis {
            missing_rules,
            clashes,
            suspect_words,
            suspect_pairs,
            ambiguous_rules,
            rule_coverage,
            rules,
            unexamined: self.unexamined,
            limits_hit: self.limits_hit,
            partial,
        }
    }
}
