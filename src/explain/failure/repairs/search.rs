//! Finds repairs for a failed sentence. A repair is a single change that makes the sentence parse:
//! replacing, deleting or inserting a word, or adding a lexical entry or a rule.
//!
//! Repairs are proposed from feature clashes (unification failures), from similar spellings, and
//! from holes, which are missing constituents whose presence would complete a parse. Each proposal
//! is verified as a user would verify it, by making the change and then tokenising and parsing the
//! sentence again. The reported count is therefore right even if a word has other categories,
//! occurs twice, or is no longer treated as unknown.
//!
//! A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in order to
//! record its clashes.

use serde::Serialize;

use super::missing_constituents::{Holes, MAX_HOLE_SEARCH_LENGTH, find_holes};
use super::new_rules::propose_rules;
use super::rule_model::RuleModel;
use crate::algorithms::IndirectSort;
use crate::explain::Explainer;
use crate::explain::failure::partial_parses::FoundConstituents;
use crate::explain::features::{
    ClashSuspect, ReplacementForm, TiedAnalyses, new_entries, other_forms,
};
use crate::forest::{BudgetTracker, Count, Stop};
use crate::grammar::{
    AddedRightSide, CatId, DerivationReplay, Grammar, Input, Token, format_word, input_from_text,
    is_token,
};
use crate::parse::AutoChartParser;
use crate::source::near_spellings;

/// The maximum number of repairs that are reported.
const MAX_REPAIRS: usize = 6;
/// The number of word-level repairs that are allowed even if new rules could fill the whole list.
const RESERVED_WORD_REPAIRS: usize = 2;
/// The limit on verification work for a feature grammar, in which each parsed word counts 5 and
/// each compiled rule counts 1. Holes are computed without features, so most proposals fail for
/// such a grammar.
const MAX_VERIFICATION_WORK: usize = 12_000;
/// The limit on further verification work once a word-level repair has succeeded, because more
/// repairs are then less valuable.
const MAX_WORK_AFTER_FIRST_REPAIR: usize = 2_500;
/// The cost of replacing a word in a clash with a word that has a similar spelling.
const RELATED_FORM_COST: f64 = 0.5;
/// The cost of replacing a word in a clash with a word that has a different spelling.
const UNRELATED_FORM_COST: f64 = 2.5;
/// The cost of adding a lexical entry for a word in a clash.
const NEW_ENTRY_COST: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    ReplaceWord,
    DeleteWord,
    InsertWord,
    /// A word is given another category.
    Categorise,
    NewRule,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Repair {
    pub kind: Kind,
    /// The start of the span of words that the repair concerns.
    pub start: usize,
    pub end: usize,
    /// The word to insert or substitute, or an example of such a word.
    pub word: Option<String>,
    pub category: Option<String>,
    /// The rule to add. `file` and `line` locate the last existing rule of the same category.
    pub rule: Option<String>,
    pub file: Option<String>,
    pub line: Option<usize>,
    /// A weight to write after the rule, if the category's other rules have weights.
    pub weight: Option<f64>,
    /// The number of parses after the repair.
    pub parses: Count,
    /// Whether the repair adds an entry whose features contradict the word's existing entries.
    pub contradicts_lexicon: bool,
}

enum RepairEdit {
    /// Replaces the repair's span with this word and tag, or deletes the span if the value is
    /// `None`. The tag is used only if the grammar parses tags.
    ReplaceTokens(Option<(String, String)>),
    /// Adds a rule for this category to the grammar.
    AddRule(CatId, AddedRightSide),
}

/// A repair that has not yet been verified.
struct RepairProposal {
    /// The cost in nats. The cheapest proposal is tried first.
    cost: f64,
    repair: Repair,
    change: RepairEdit,
}

impl Repair {
    fn is_duplicate_of(&self, other: &Self) -> bool {
        if self.rule.is_some() {
            return self.rule == other.rule;
        }
        self.has_same_kind_and_position(other)
            && self.word == other.word
            && self.category == other.category
    }

    fn has_same_kind_and_position(&self, other: &Self) -> bool {
        self.kind == other.kind && self.start == other.start
    }

    /// Returns whether `kept` already has enough similar repairs. `new_rule_count` is the number of
    /// proposed new rules.
    fn exceeds_quota(&self, kept: &[Self], input: &Input, new_rule_count: usize) -> bool {
        if self.kind == Kind::NewRule {
            return false;
        }
        // An entry that contradicts the lexicon must not displace a better repair.
        let competitors =
            (kept.iter()).filter(|other| self.contradicts_lexicon || !other.contradicts_lexicon);
        let word_repair_count = competitors
            .filter(|other| other.kind != Kind::NewRule)
            .count();
        let same_position_count = kept
            .iter()
            .filter(|other| self.has_same_kind_and_position(other))
            .count();
        if input.are_all_tokens_matched() {
            word_repair_count >= RESERVED_WORD_REPAIRS.max(MAX_REPAIRS - new_rule_count)
                || same_position_count >= 1
        } else {
            same_position_count >= 3
        }
    }
}

fn blank_repair(kind: Kind, start: usize, end: usize) -> Repair {
    Repair {
        kind,
        start,
        end,
        word: None,
        category: None,
        rule: None,
        file: None,
        line: None,
        weight: None,
        parses: 0.into(),
        contradicts_lexicon: false,
    }
}

/// Returns the change that inserts or substitutes an untagged word. The word also serves as its
/// tag.
fn replace_with_word(word: &str) -> RepairEdit {
    RepairEdit::ReplaceTokens(Some((word.to_owned(), word.to_owned())))
}

/// Builds an input from `words` with the same options and tokenisation as `original`.
pub(in crate::explain) fn rebuild_input(
    grammar: &Grammar,
    original: &Input,
    words: &[String],
    tags: Option<&[String]>,
) -> Input {
    if original.raw_text.is_some() && tags.is_none() {
        input_from_text(grammar, words.join(" "), &original.options)
    } else {
        grammar.input(words, tags, &original.options)
    }
}

impl Explainer<'_> {
    /// Returns the repairs, with the best repair first. `nearest` holds the analyses with the
    /// fewest feature clashes, if there are any. If `assume_words` is set, every unknown word is
    /// assumed to have every word class (part of speech).
    pub(in crate::explain) fn find_repairs(
        &mut self,
        constituents: &FoundConstituents<'_>,
        nearest: Option<&TiedAnalyses<'_>>,
        assume_words: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<Repair>, Stop> {
        let best = nearest.map(|analyses| &analyses.best);
        let mut repairs = self.repairs_for(constituents, best, assume_words, budget)?;
        let Some(analyses) = nearest else {
            return Ok(repairs);
        };
        // A single form seldom removes several clashes.
        for tie in analyses.ties.iter().filter(|tie| tie.clashes.len() == 1) {
            let mut forms = self.form_proposals(tie);
            forms.retain(|form| {
                !repairs
                    .iter()
                    .any(|kept| form.repair.has_same_kind_and_position(kept))
            });
            let found = self.verify_proposals(forms, constituents.input, assume_words, budget)?;
            let leading_forms = repairs
                .iter()
                .take_while(|kept| kept.kind == Kind::ReplaceWord);
            let insert_at = leading_forms.count();
            repairs.splice(insert_at..insert_at, found.into_iter().take(1));
        }
        // Where features clash, a new entry only evades the clash, so changes to the sentence come
        // before new entries.
        repairs.indirect_sort_by_key(|repair| (repair.contradicts_lexicon, repair.rule.is_some()));
        repairs.truncate(MAX_REPAIRS);
        Ok(repairs)
    }

    fn repairs_for(
        &mut self,
        constituents: &FoundConstituents<'_>,
        nearest: Option<&DerivationReplay<'_>>,
        assume_words: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<Repair>, Stop> {
        let grammar = self.grammar;
        let input = constituents.input;
        let mut proposals = Vec::new();
        if let Some(replay) = nearest {
            proposals = self.form_proposals(replay);
            self.propose_entries(replay, &mut proposals);
            // If another form of a word makes the sentence parse, changing the grammar is the wrong
            // advice.
            let forms = proposals.extract_if(.., |proposal| proposal.cost <= RELATED_FORM_COST);
            let mut repairs =
                self.verify_proposals(forms.collect(), input, assume_words, budget)?;
            if !repairs.is_empty() {
                // The other word of the clash may have an irregular form.
                proposals.retain(|RepairProposal { repair, .. }| {
                    repair.kind == Kind::ReplaceWord
                        && !repairs
                            .iter()
                            .any(|kept| repair.has_same_kind_and_position(kept))
                });
                let irregular = self.verify_proposals(proposals, input, assume_words, budget)?;
                repairs.extend(irregular.into_iter().take(1));
                return Ok(repairs);
            }
        }
        if input.len() > MAX_HOLE_SEARCH_LENGTH {
            return Ok(Vec::new());
        }
        let holes = find_holes(constituents, budget)?;
        let model = self
            .rule_model
            .get_or_insert_with(|| RuleModel::new(grammar));
        for rule in propose_rules(model, constituents, &holes, MAX_REPAIRS, budget)? {
            // Adding an existing rule without its features would only disable the feature checks.
            let is_known = grammar
                .automaton
                .final_state_for(rule.lhs, rule.rhs.iter().copied())
                .is_some();
            // Without features, a rule whose daughters are all nullable would apply everywhere.
            let is_vacuous = grammar.has_features()
                && rule
                    .rhs
                    .iter()
                    .all(|&sym| grammar.nullability.is_nullable(sym));
            if is_known || is_vacuous || rule.rhs == [rule.lhs.into()] {
                continue;
            }
            let found = self.with_rule(
                blank_repair(Kind::NewRule, rule.span.0, rule.span.1),
                rule.lhs,
                &grammar.format_symbols(&rule.rhs),
            );
            proposals.push(RepairProposal {
                cost: rule.cost,
                repair: found,
                change: RepairEdit::AddRule(rule.lhs, AddedRightSide::Symbols(rule.rhs)),
            });
        }
        self.propose_typo_fixes(input, &mut proposals);
        self.propose_hole_fillers(input, &holes, &mut proposals);
        let mut repairs = self.verify_proposals(proposals, input, assume_words, budget)?;
        // A new rule has no features, so it would only bypass a feature clash.
        if nearest.is_some() && repairs.iter().any(|repair| repair.kind != Kind::NewRule) {
            repairs.retain(|repair| repair.kind != Kind::NewRule);
        }
        Ok(repairs)
    }

    /// Verifies the proposals in order of increasing cost, and returns the repairs that make the
    /// sentence parse.
    fn verify_proposals(
        &mut self,
        mut proposals: Vec<RepairProposal>,
        input: &Input,
        assume_words: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<Repair>, Stop> {
        let is_rule = |proposal: &&RepairProposal| proposal.repair.kind == Kind::NewRule;
        let new_rule_count = proposals.iter().filter(is_rule).count();
        proposals.indirect_sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut remaining_work = if self.grammar.has_features() {
            MAX_VERIFICATION_WORK
        } else {
            usize::MAX
        };
        let mut repairs: Vec<Repair> = Vec::new();
        for RepairProposal { repair, change, .. } in proposals {
            if repairs.len() == MAX_REPAIRS {
                break;
            }
            let is_duplicate = repairs.iter().any(|kept| repair.is_duplicate_of(kept));
            if is_duplicate || repair.exceeds_quota(&repairs, input, new_rule_count) {
                continue;
            }
            let work = match change {
                RepairEdit::ReplaceTokens(_) => 5 * input.len(),
                RepairEdit::AddRule(..) => 5 * input.len() + self.grammar.rule_count(),
            };
            if work > remaining_work {
                continue;
            }
            remaining_work -= work;
            let parses = self.count_parses_after(input, &repair, change, assume_words, budget)?;
            if !parses.is_zero() {
                if self.grammar.has_features() && repair.kind != Kind::NewRule {
                    remaining_work = remaining_work.min(MAX_WORK_AFTER_FIRST_REPAIR);
                }
                repairs.push(Repair { parses, ..repair });
            }
        }
        Ok(repairs)
    }

    /// Fills in the fields of a repair that describe the new rule `lhs -> rhs`.
    fn with_rule(&self, repair: Repair, lhs: CatId, rhs: &str) -> Repair {
        let last_rule = self
            .grammar
            .rules_of(lhs)
            .last()
            .map(|&rule| self.grammar.rule_ref(rule));
        let (file, line) = last_rule.map(|rule| (rule.file, rule.line)).unzip();
        Repair {
            rule: Some(format!(
                "{} -> {rhs}",
                self.grammar.format_symbol(lhs.into())
            )),
            category: Some(self.grammar.name(lhs).to_owned()),
            file,
            line,
            weight: self.grammar.weight_for_new_rule(lhs),
            ..repair
        }
    }

    /// Proposes other inflected forms for each word in a feature clash.
    fn form_proposals(&self, nearest: &DerivationReplay<'_>) -> Vec<RepairProposal> {
        let grammar = self.grammar;
        let mut proposals = Vec::new();
        let suspects = ClashSuspect::find_all(nearest);
        for ReplacementForm {
            position,
            word,
            is_related,
            ..
        } in other_forms(grammar, nearest, &suspects)
        {
            proposals.push(RepairProposal {
                cost: if is_related {
                    RELATED_FORM_COST
                } else {
                    UNRELATED_FORM_COST
                },
                repair: Repair {
                    word: Some(grammar.word(word).to_owned()),
                    ..blank_repair(Kind::ReplaceWord, position, position + 1)
                },
                change: replace_with_word(grammar.word(word)),
            });
        }
        proposals
    }

    /// Proposes a new lexical entry for each word in a feature clash, with the value that the
    /// word's existing entries exclude.
    fn propose_entries(&self, nearest: &DerivationReplay<'_>, proposals: &mut Vec<RepairProposal>) {
        let suspects = ClashSuspect::find_all(nearest);
        for (position, cat, word, entry) in new_entries(self.grammar, nearest, &suspects) {
            let found = self.with_rule(
                blank_repair(Kind::Categorise, position, position + 1),
                cat,
                "",
            );
            proposals.push(RepairProposal {
                cost: NEW_ENTRY_COST,
                repair: Repair {
                    rule: Some(entry.text(&nearest.features.vocabulary)),
                    contradicts_lexicon: true,
                    ..found
                },
                change: RepairEdit::AddRule(cat, AddedRightSide::Entry(word, entry)),
            });
        }
    }

    /// Proposes deleting each word, and correcting its spelling.
    fn propose_typo_fixes(&self, input: &Input, proposals: &mut Vec<RepairProposal>) {
        let grammar = self.grammar;
        for (at, token) in input.tokens.iter().enumerate() {
            let doubled = at > 0 && input.tokens[at - 1].text == token.text;
            proposals.push(RepairProposal {
                // A repeated word is a likely typing mistake, so deleting it is cheap.
                cost: if doubled { 1.0 } else { 7.0 },
                repair: blank_repair(Kind::DeleteWord, at, at + 1),
                change: RepairEdit::ReplaceTokens(None),
            });
            let may_be_misspelled =
                token.tag.is_none() && (token.syms.is_empty() || token.text.chars().count() > 3);
            if may_be_misspelled {
                let words = grammar.words().filter(|word| is_token(word));
                for (nth, near) in near_spellings(&token.text, words, 3)
                    .into_iter()
                    .enumerate()
                {
                    let found = Repair {
                        word: Some(near.to_owned()),
                        ..blank_repair(Kind::ReplaceWord, at, at + 1)
                    };
                    let cost = if token.syms.is_empty() { 0.0 } else { 3.0 } + nth as f64;
                    proposals.push(RepairProposal {
                        cost,
                        repair: found,
                        change: replace_with_word(near),
                    });
                }
            }
        }
    }

    /// Proposes repairs for each hole that one word could fill: inserting a word, or giving the
    /// existing word a new category.
    fn propose_hole_fillers(
        &self,
        input: &Input,
        holes: &Holes,
        proposals: &mut Vec<RepairProposal>,
    ) {
        let grammar = self.grammar;
        for (&(sym, at), &ends) in holes {
            // Bit i of `ends` is set if the hole can end at position i.
            let fits_between_words = ends >> at & 1 != 0;
            let fits_one_word = ends >> at & 2 != 0;
            let Some(cat) = sym.cat() else {
                let word = grammar.text(sym);
                if fits_between_words && is_token(word) {
                    let found = Repair {
                        word: Some(word.to_owned()),
                        ..blank_repair(Kind::InsertWord, at, at)
                    };
                    proposals.push(RepairProposal {
                        cost: 6.0,
                        repair: found,
                        change: replace_with_word(word),
                    });
                }
                continue;
            };
            let Some(rank) = self.classes.rank[cat] else {
                continue;
            };
            if fits_between_words && let Some(proposal) = self.propose_insertion(cat, at) {
                proposals.push(proposal);
            }
            if fits_one_word
                && let Some(token) = input.tokens.get(at)
                && !token
                    .words()
                    .any(|word| grammar.automaton.final_state_for(cat, [word]).is_some())
            {
                let (repair, change) = self.propose_category(cat, at, token);
                let cost =
                    if token.syms.is_empty() { 2.0 } else { 6.0 } + (1.0 + rank as f64).ln() / 4.0;
                proposals.push(RepairProposal {
                    cost,
                    repair,
                    change,
                });
            }
        }
    }

    fn propose_insertion(&self, cat: CatId, at: usize) -> Option<RepairProposal> {
        let grammar = self.grammar;
        let word_count = self.classes.words[cat].len();
        // An omitted word usually belongs to a small class that many rules use, such as punctuation
        // or determiners.
        let cost =
            6.5 + (word_count.max(1) as f64 / (1 + self.classes.use_counts[cat]) as f64).ln() / 4.0;
        let label = grammar.label(cat);
        let example = self.classes.example(grammar, cat);
        let mut repair = blank_repair(Kind::InsertWord, at, at);
        let change = if grammar.conventions.tags {
            repair.word = example.map(|word| format!("{word}/{label}"));
            repair.category = Some(label.to_owned());
            let word = example.unwrap_or(label);
            RepairEdit::ReplaceTokens(Some((word.to_owned(), label.to_owned())))
        } else {
            let word = example?;
            repair.word = Some(word.to_owned());
            repair.category = (word_count != 1).then(|| label.to_owned());
            replace_with_word(word)
        };
        Some(RepairProposal {
            cost,
            repair,
            change,
        })
    }

    /// Gives the token at `at` the category `cat`, by adding a lexical entry or by changing the
    /// token's tag.
    fn propose_category(&self, cat: CatId, at: usize, token: &Token) -> (Repair, RepairEdit) {
        let grammar = self.grammar;
        // The grammar may spell the word in another case, or with another apostrophe.
        let word = grammar
            .find_word(&token.text)
            .map_or(&*token.text, |word| grammar.word(word));
        let found = self.with_rule(
            blank_repair(Kind::Categorise, at, at + 1),
            cat,
            &format_word(word),
        );
        if token.tag.is_none() {
            return (
                found,
                RepairEdit::AddRule(cat, AddedRightSide::Word(word.to_owned())),
            );
        }
        let tag = grammar.label(cat).to_owned();
        let change = RepairEdit::ReplaceTokens(Some((token.text.clone(), tag.clone())));
        (
            Repair {
                rule: None,
                weight: None,
                category: Some(tag),
                ..found
            },
            change,
        )
    }

    /// Applies a repair and returns the resulting number of parses.
    fn count_parses_after(
        &mut self,
        input: &Input,
        repair: &Repair,
        change: RepairEdit,
        assume_words: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Count, Stop> {
        let count_parses =
            |chart: &mut AutoChartParser<'_>, mut changed: Input, budget: &mut BudgetTracker| {
                if assume_words {
                    changed = self.classes.assign_all_to_unknown_words(changed);
                }
                if !changed.are_all_tokens_matched() {
                    return Ok(0.into());
                }
                chart.count_candidate_parses(&changed, budget)
            };
        let mut words = input.words();
        let mut tags = if self.grammar.conventions.tags {
            input.tags()
        } else {
            None
        };
        match change {
            RepairEdit::ReplaceTokens(token) => {
                let (word, tag) = token.unzip();
                words.splice(repair.start..repair.end, word);
                if let Some(tags) = &mut tags {
                    tags.splice(repair.start..repair.end, tag);
                }
                count_parses(
                    &mut self.chart,
                    rebuild_input(self.grammar, input, &words, tags.as_deref()),
                    budget,
                )
            }
            RepairEdit::AddRule(lhs, rhs) => {
                // Compiling the grammar takes time in proportion to its size.
                budget.record_work(self.grammar.rule_count())?;
                let Ok(grammar) = self.grammar.with_rules(&[(lhs, rhs)]) else {
                    return Ok(0.into());
                };
                let changed = match &input.raw_text {
                    Some(text) => input_from_text(&grammar, text.clone(), &input.options),
                    None => grammar.input(&words, tags.as_deref(), &input.options),
                };
                count_parses(&mut AutoChartParser::new(&grammar), changed, budget)
            }
        }
    }
}
