//! What a corpus says about its grammar: what to mend first, what makes the ambiguity, and which
//! rules go unused.

use indexmap::IndexMap;
use serde::Serialize;

use crate::corpus::Judgement;
use crate::eval::{Mention, Outcome, Share};
use crate::explain::{Clash, Miner, Suspect, Usability, Usage, rule_usability};
use crate::forest::{LimitsHit, LocalTree, Stop};
use crate::grammar::{Grammar, RuleRef};
use crate::source::{Cancellation, Naming};

/// What one sentence adds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    /// The words or tags that were parsed.
    pub tokens: Vec<String>,
    /// `None` if the sentence has no parse.
    pub usage: Option<Result<Usage, Stop>>,
    /// Those of its nearest analysis, if it has no parse.
    pub clashes: Vec<Clash>,
}

/// A feature that clashes in a rule, over the sentences that should parse.
#[derive(Serialize)]
pub(crate) struct CommonClash {
    pub feature: String,
    pub rule: RuleRef,
    /// The sentences that have it, and those that have no other.
    pub sentences: usize,
    pub alone: usize,
    pub example: Mention,
}

#[derive(Serialize)]
pub(crate) struct MissingRule {
    pub rule: String,
    /// The gold trees that need it, and those that need nothing else.
    pub trees: usize,
    pub alone: usize,
    pub example: Mention,
}

#[derive(Serialize)]
pub(crate) struct AmbiguousRule {
    #[serde(flatten)]
    pub rule: RuleRef,
    /// Its part of the sum, over sentences, of log2 of the number of parses.
    pub bits: f64,
    pub percent: f64,
    pub sentences: usize,
}

#[derive(Serialize)]
pub(crate) struct RuleUse {
    #[serde(flatten)]
    pub rule: RuleRef,
    pub lexical: bool,
    /// False only if it is proved that no sentence can use the rule.
    pub usable: bool,
    /// Whether the rule counts as usable only because its usability could not be decided.
    pub undecided: bool,
    /// The sentences, starred ones aside, with a parse that does.
    pub sentences: usize,
}

#[derive(Serialize)]
pub(crate) struct Diagnosis {
    pub missing_rules: Vec<MissingRule>,
    pub clashes: Vec<CommonClash>,
    pub suspect_words: Vec<Suspect>,
    pub suspect_pairs: Vec<Suspect>,
    pub ambiguous_rules: Vec<AmbiguousRule>,
    /// Of the usable rules.
    pub rule_coverage: Share,
    pub rules: Vec<RuleUse>,
    /// Sentences that parsed, but whose rules could not be read within the budget.
    pub unexamined: usize,
    /// The flags that stopped them.
    pub limits_hit: LimitsHit,
    /// Whether some sentences were not reached. A rule that seems unused may then be theirs.
    #[serde(skip)]
    pub partial: bool,
}

/// One rule's part in the sentences so far.
#[derive(Clone, Copy, Default)]
struct Uses {
    sentences: usize,
    bits: f64,
    /// The sentences in which it has any bits of ambiguity.
    ambiguous_sentences: usize,
}

/// A [`Diagnosis`] in the making.
pub(in crate::eval) struct Findings {
    missing: IndexMap<String, MissingRule>,
    /// By feature, file and line.
    clashes: IndexMap<(String, String, usize), CommonClash>,
    miner: Miner,
    /// By rule.
    uses: Vec<Uses>,
    unexamined: usize,
    limits_hit: LimitsHit,
    naming: Naming,
}

impl Findings {
    pub fn new(grammar: &Grammar, naming: Naming) -> Self {
        Self {
            naming,
            missing: IndexMap::new(),
            clashes: IndexMap::new(),
            miner: Miner::default(),
            uses: vec![Uses::default(); grammar.rule_count()],
            unexamined: 0,
            limits_hit: LimitsHit::default(),
        }
    }

    pub fn add(&mut self, outcome: &Outcome, evidence: &Evidence) {
        if outcome.judgement == Judgement::Ungrammatical {
            return;
        }
        let used = match &evidence.usage {
            Some(Ok(usage)) => &usage.0[..],
            Some(Err(stop)) => {
                self.unexamined += 1;
                self.limits_hit.add(*stop, self.naming);
                &[]
            }
            None => &[],
        };
        for &(rule, bits) in used {
            let uses = &mut self.uses[rule];
            uses.sentences += 1;
            uses.bits += bits;
            uses.ambiguous_sentences += usize::from(bits > 1e-9);
        }
        self.add_clashes(outcome, &evidence.clashes);
        let needed: IndexMap<&str, &LocalTree> = outcome
            .missing_rules
            .iter()
            .map(|local| (&*local.rule, local))
            .collect();
        for (&rule, local) in &needed {
            let first = || MissingRule {
                rule: rule.to_owned(),
                trees: 0,
                alone: 0,
                example: Mention::new(outcome, outcome.words[local.start..local.end].join(" ")),
            };
            let entry = self.missing.entry(rule.to_owned()).or_insert_with(first);
            entry.trees += 1;
            entry.alone += usize::from(needed.len() == 1);
        }
        // A gold tree says exactly what is missing, so its failure needs no mining.
        let failed = outcome.status.is_rejection();
        if outcome.judgement.is_grammatical()
            && outcome.status.is_decided()
            && !(failed && outcome.gold_tree.is_some())
        {
            self.miner
                .add(&evidence.tokens, &outcome.unknown_words, failed);
        }
    }

    fn add_clashes(&mut self, outcome: &Outcome, clashes: &[Clash]) {
        let key = |clash: &Clash| {
            (
                clash.feature.clone(),
                clash.rule.file.clone(),
                clash.rule.line,
            )
        };
        let distinct: IndexMap<_, &Clash> =
            clashes.iter().map(|clash| (key(clash), clash)).collect();
        for (key, clash) in &distinct {
            let common = self.clashes.entry(key.clone()).or_insert_with(|| {
                let [wanted, found] = clash.origins.each_ref().map(|origin| match &origin.word {
                    Some(word) => format!("{} in `{word}`", origin.value),
                    None => origin.value.clone(),
                });
                CommonClash {
                    feature: clash.feature.clone(),
                    rule: clash.rule.clone(),
                    sentences: 0,
                    alone: 0,
                    example: Mention::new(outcome, format!("{wanted} against {found}")),
                }
            });
            common.sentences += 1;
            common.alone += usize::from(distinct.len() == 1);
        }
    }

    pub fn finish(
        self,
        grammar: &Grammar,
        partial: bool,
        cancellation: &Cancellation,
    ) -> Diagnosis {
        let mut missing_rules: Vec<MissingRule> = self.missing.into_values().collect();
        missing_rules.sort_by_key(|rule| std::cmp::Reverse((rule.trees, rule.alone)));
        let mut clashes: Vec<CommonClash> = self.clashes.into_values().collect();
        clashes.sort_by_key(|clash| std::cmp::Reverse((clash.sentences, clash.alone)));
        let all_bits: f64 = self.uses.iter().map(|uses| uses.bits).sum();
        let used: Vec<bool> = self.uses.iter().map(|uses| uses.sentences > 0).collect();
        let usability = rule_usability(grammar, &used, cancellation);
        let (mut ambiguous_rules, mut rules) = (Vec::new(), Vec::new());
        for (rule, uses) in grammar.rule_ids().zip(&self.uses) {
            if uses.ambiguous_sentences > 0 {
                ambiguous_rules.push(AmbiguousRule {
                    rule: grammar.rule_ref(rule),
                    bits: uses.bits,
                    percent: 100.0 * uses.bits / all_bits,
                    sentences: uses.ambiguous_sentences,
                });
            }
            rules.push(RuleUse {
                rule: grammar.rule_ref(rule),
                lexical: grammar.is_lexical(rule),
                usable: usability[rule] != Usability::Unusable,
                undecided: usability[rule] == Usability::Undecided,
                sentences: uses.sentences,
            });
        }
        ambiguous_rules.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let rule_coverage = Share {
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
