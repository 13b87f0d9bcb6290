//! Single changes that make a failed sentence parse. Each is proposed from the holes, and then
//! checked by parsing again.
//!
//! The check does what the user would: it adds the rule or retypes the words, and reads the
//! sentence afresh. A word may have other categories, occur twice, or stop being guessed at, and
//! all of that is in the count.

use serde::Serialize;

use super::missing_constituents::{Holes, LONGEST, holes};
use super::new_rules::new_rules;
use super::rule_model::RuleModel;
use crate::explain::Explainer;
use crate::explain::failure::partial_parses::Islands;
use crate::explain::features::{Form, Suspect, TiedAnalyses, new_entries, other_forms};
use crate::forest::{Count, Meter, Stop};
use crate::grammar::{
    Addition, CatId, Grammar, Input, Replay, Token, is_token, spell_word, typed_input,
};
use crate::parse::AnyChart;
use crate::source::near_spellings;

/// How many repairs are given, and how many of them may change the sentence while there are rules
/// to offer.
const REPAIRS: usize = 6;
const OF_WORDS: usize = 2;
/// The holes of a feature grammar are only those of its backbone, so most of what they propose fails.
/// This bounds the checking: each word parsed counts 5, and each rule compiled 1. Once a word mends
/// the sentence, other repairs are worth less.
const MOST_CHECKED: usize = 12_000;
const MOST_CHECKED_FOR_MORE: usize = 2_500;
/// The costs of a word that is spelled like the one in a clash, of one that is not, and of a new
/// entry for the word itself.
const RELATED_FORM: f64 = 0.5;
const UNRELATED_FORM: f64 = 2.5;
const NEW_ENTRY: f64 = 5.0;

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
    /// The words that it concerns.
    pub start: usize,
    pub end: usize,
    /// The word to put in, or an example of one.
    pub word: Option<String>,
    pub category: Option<String>,
    /// The rule to add, and the place of its category's other rules.
    pub rule: Option<String>,
    pub file: Option<String>,
    pub line: Option<usize>,
    /// A weight to write after the rule, if its category's other rules have one.
    pub weight: Option<f64>,
    /// How many parses there then are.
    pub parses: Count,
    /// Whether it adds an entry whose features contradict the word's existing entries.
    pub contradicts_lexicon: bool,
}

enum Change {
    /// This word, with its tag if tags are parsed, takes the place of the repair's words. Or
    /// nothing does.
    Retype(Option<(String, String)>),
    Rule(CatId, Addition),
}

/// A repair still to be checked.
struct Proposal {
    /// In nats. The cheapest is tried first.
    cost: f64,
    repair: Repair,
    change: Change,
}

impl Repair {
    fn says_the_same_as(&self, other: &Self) -> bool {
        if self.rule.is_some() {
            return self.rule == other.rule;
        }
        self.is_at_the_place_of(other) && self.word == other.word && self.category == other.category
    }

    fn is_at_the_place_of(&self, other: &Self) -> bool {
        self.kind == other.kind && self.start == other.start
    }

    /// Whether enough like it are `kept` already. `rules` is the number of new rules on offer.
    fn is_crowded_out(&self, kept: &[Self], input: &Input, rules: usize) -> bool {
        if self.kind == Kind::NewRule {
            return false;
        }
        // An entry that contradicts the lexicon must not displace a better repair.
        let rivals =
            (kept.iter()).filter(|other| self.contradicts_lexicon || !other.contradicts_lexicon);
        let of_words = rivals.filter(|other| other.kind != Kind::NewRule).count();
        let at_its_place = kept
            .iter()
            .filter(|other| self.is_at_the_place_of(other))
            .count();
        if input.is_known() {
            of_words >= OF_WORDS.max(REPAIRS - rules) || at_its_place >= 1
        } else {
            at_its_place >= 3
        }
    }
}

fn repair(kind: Kind, start: usize, end: usize) -> Repair {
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

/// A word with no tag is its own.
fn retype(word: &str) -> Change {
    Change::Retype(Some((word.to_owned(), word.to_owned())))
}

/// Reads a sentence as `original` was read.
pub(in crate::explain) fn read_again(
    grammar: &Grammar,
    original: &Input,
    words: &[String],
    tags: Option<&[String]>,
) -> Input {
    if original.typed.is_some() && tags.is_none() {
        typed_input(grammar, words.join(" "), &original.options)
    } else {
        grammar.input(words, tags, &original.options)
    }
}

impl Explainer<'_> {
    /// The repairs, with the best first. `nearest` has the analyses with the fewest clashes, if there
    /// are any. With `assume_words`, every unknown word is taken to be of every word class.
    pub(in crate::explain) fn repairs(
        &mut self,
        islands: &Islands<'_>,
        nearest: Option<&TiedAnalyses<'_>>,
        assume_words: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Repair>, Stop> {
        let best = nearest.map(|analyses| &analyses.best);
        let mut repairs = self.repairs_for(islands, best, assume_words, meter)?;
        let Some(analyses) = nearest else {
            return Ok(repairs);
        };
        // A single form seldom removes several clashes.
        for tie in analyses.ties.iter().filter(|tie| tie.clashes.len() == 1) {
            let mut forms = self.form_proposals(tie);
            forms.retain(|form| {
                !repairs
                    .iter()
                    .any(|kept| form.repair.is_at_the_place_of(kept))
            });
            let found = self.checked(forms, islands.input, assume_words, meter)?;
            let leading_forms = repairs
                .iter()
                .take_while(|kept| kept.kind == Kind::ReplaceWord);
            let place = leading_forms.count();
            repairs.splice(place..place, found.into_iter().take(1));
        }
        // Where features clash, a new entry only evades the clash, so changes to the sentence come
        // before new entries.
        repairs.sort_by_key(|repair| (repair.contradicts_lexicon, repair.rule.is_some()));
        repairs.truncate(REPAIRS);
        Ok(repairs)
    }

    fn repairs_for(
        &mut self,
        islands: &Islands<'_>,
        nearest: Option<&Replay<'_>>,
        assume_words: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Repair>, Stop> {
        let grammar = self.grammar;
        let input = islands.input;
        let mut proposals = Vec::new();
        if let Some(replay) = nearest {
            proposals = self.form_proposals(replay);
            self.propose_entries(replay, &mut proposals);
            // If another form of a word will do, a change to the grammar is the wrong advice.
            let forms = proposals.extract_if(.., |proposal| proposal.cost <= RELATED_FORM);
            let mut repairs = self.checked(forms.collect(), input, assume_words, meter)?;
            if !repairs.is_empty() {
                // The other word of the clash may have an irregular form.
                proposals.retain(|Proposal { repair, .. }| {
                    repair.kind == Kind::ReplaceWord
                        && !repairs.iter().any(|kept| repair.is_at_the_place_of(kept))
                });
                let irregular = self.checked(proposals, input, assume_words, meter)?;
                repairs.extend(irregular.into_iter().take(1));
                return Ok(repairs);
            }
        }
        if input.len() > LONGEST {
            return Ok(Vec::new());
        }
        let holes = holes(islands, meter)?;
        let model = self.model.get_or_insert_with(|| RuleModel::new(grammar));
        for rule in new_rules(model, islands, &holes, REPAIRS, meter)? {
            // The same rule again without its features would only switch them off.
            let is_known = grammar
                .automaton
                .accept(rule.lhs, rule.rhs.iter().copied())
                .is_some();
            // Without its features, a rule over what can be empty would apply everywhere.
            let is_vacuous = grammar.has_features()
                && rule.rhs.iter().all(|&sym| grammar.empties.is_nullable(sym));
            if is_known || is_vacuous || rule.rhs == [rule.lhs.into()] {
                continue;
            }
            let found = self.with_rule(
                repair(Kind::NewRule, rule.span.0, rule.span.1),
                rule.lhs,
                &grammar.spell_all(&rule.rhs),
            );
            proposals.push(Proposal {
                cost: rule.cost,
                repair: found,
                change: Change::Rule(rule.lhs, Addition::Symbols(rule.rhs)),
            });
        }
        self.propose_slips(input, &mut proposals);
        self.propose_fillers(input, &holes, &mut proposals);
        let mut repairs = self.checked(proposals, input, assume_words, meter)?;
        // A new rule has no features, so where those clash it only goes round them.
        if nearest.is_some() && repairs.iter().any(|repair| repair.kind != Kind::NewRule) {
            repairs.retain(|repair| repair.kind != Kind::NewRule);
        }
        Ok(repairs)
    }

    /// The cheapest proposals that make the sentence parse.
    fn checked(
        &mut self,
        mut proposals: Vec<Proposal>,
        input: &Input,
        assume_words: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Repair>, Stop> {
        let is_rule = |proposal: &&Proposal| proposal.repair.kind == Kind::NewRule;
        let rules = proposals.iter().filter(is_rule).count();
        proposals.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut room = if self.grammar.has_features() {
            MOST_CHECKED
        } else {
            usize::MAX
        };
        let mut repairs: Vec<Repair> = Vec::new();
        for Proposal { repair, change, .. } in proposals {
            if repairs.len() == REPAIRS {
                break;
            }
            let is_said = repairs.iter().any(|kept| repair.says_the_same_as(kept));
            if is_said || repair.is_crowded_out(&repairs, input, rules) {
                continue;
            }
            let work = match change {
                Change::Retype(_) => 5 * input.len(),
                Change::Rule(..) => 5 * input.len() + self.grammar.rule_count(),
            };
            if work > room {
                continue;
            }
            room -= work;
            let parses = self.check(input, &repair, change, assume_words, meter)?;
            if !parses.is_zero() {
                if self.grammar.has_features() && repair.kind != Kind::NewRule {
                    room = room.min(MOST_CHECKED_FOR_MORE);
                }
                repairs.push(Repair { parses, ..repair });
            }
        }
        Ok(repairs)
    }

    fn with_rule(&self, repair: Repair, lhs: CatId, rhs: &str) -> Repair {
        let beside = self
            .grammar
            .rules_of(lhs)
            .last()
            .map(|&rule| self.grammar.rule_ref(rule));
        let (file, line) = beside.map(|rule| (rule.file, rule.line)).unzip();
        Repair {
            rule: Some(format!("{} -> {rhs}", self.grammar.spell(lhs.into()))),
            category: Some(self.grammar.name(lhs).to_owned()),
            file,
            line,
            weight: self.grammar.weight_for_new_rule(lhs),
            ..repair
        }
    }

    /// Gives each word in a clash another form.
    fn form_proposals(&self, nearest: &Replay<'_>) -> Vec<Proposal> {
        let grammar = self.grammar;
        let mut proposals = Vec::new();
        let suspects = Suspect::of(nearest);
        for Form {
            position,
            word,
            is_related,
            ..
        } in other_forms(grammar, nearest, &suspects)
        {
            proposals.push(Proposal {
                cost: if is_related {
                    RELATED_FORM
                } else {
                    UNRELATED_FORM
                },
                repair: Repair {
                    word: Some(grammar.word(word).to_owned()),
                    ..repair(Kind::ReplaceWord, position, position + 1)
                },
                change: retype(grammar.word(word)),
            });
        }
        proposals
    }

    /// Gives each word in a clash another entry, with the value that its existing entries exclude.
    fn propose_entries(&self, nearest: &Replay<'_>, proposals: &mut Vec<Proposal>) {
        let suspects = Suspect::of(nearest);
        for (position, cat, word, entry) in new_entries(self.grammar, nearest, &suspects) {
            let found = self.with_rule(repair(Kind::Categorise, position, position + 1), cat, "");
            proposals.push(Proposal {
                cost: NEW_ENTRY,
                repair: Repair {
                    rule: Some(entry.text(&nearest.features.vocabulary)),
                    contradicts_lexicon: true,
                    ..found
                },
                change: Change::Rule(cat, Addition::Entry(word, entry)),
            });
        }
    }

    /// Takes each word to be one too many, or misspelt.
    fn propose_slips(&self, input: &Input, proposals: &mut Vec<Proposal>) {
        let grammar = self.grammar;
        for (at, own) in input.tokens.iter().enumerate() {
            let doubled = at > 0 && input.tokens[at - 1].text == own.text;
            proposals.push(Proposal {
                cost: if doubled { 1.0 } else { 7.0 },
                repair: repair(Kind::DeleteWord, at, at + 1),
                change: Change::Retype(None),
            });
            let may_be_a_slip =
                own.tag.is_none() && (own.syms.is_empty() || own.text.chars().count() > 3);
            if may_be_a_slip {
                let words = grammar.words().filter(|word| is_token(word));
                for (nth, near) in near_spellings(&own.text, words, 3).into_iter().enumerate() {
                    let found = Repair {
                        word: Some(near.to_owned()),
                        ..repair(Kind::ReplaceWord, at, at + 1)
                    };
                    let cost = if own.syms.is_empty() { 0.0 } else { 3.0 } + nth as f64;
                    proposals.push(Proposal {
                        cost,
                        repair: found,
                        change: retype(near),
                    });
                }
            }
        }
    }

    /// Fills each hole that one word could fill, with a new word or with the one that is there.
    fn propose_fillers(&self, input: &Input, holes: &Holes, proposals: &mut Vec<Proposal>) {
        let grammar = self.grammar;
        for (&(sym, at), &ends) in holes {
            let fits_between_words = ends >> at & 1 != 0;
            let fits_one_word = ends >> at & 2 != 0;
            let Some(cat) = sym.cat() else {
                let word = grammar.text(sym);
                if fits_between_words && is_token(word) {
                    let found = Repair {
                        word: Some(word.to_owned()),
                        ..repair(Kind::InsertWord, at, at)
                    };
                    proposals.push(Proposal {
                        cost: 6.0,
                        repair: found,
                        change: retype(word),
                    });
                }
                continue;
            };
            let Some(rank) = self.classes.rank[cat] else {
                continue;
            };
            if fits_between_words && let Some(proposal) = self.insertion(cat, at) {
                proposals.push(proposal);
            }
            if fits_one_word
                && let Some(own) = input.tokens.get(at)
                && !own
                    .words()
                    .any(|word| grammar.automaton.accept(cat, [word]).is_some())
            {
                let (repair, change) = self.categorisation(cat, at, own);
                let cost =
                    if own.syms.is_empty() { 2.0 } else { 6.0 } + (1.0 + rank as f64).ln() / 4.0;
                proposals.push(Proposal {
                    cost,
                    repair,
                    change,
                });
            }
        }
    }

    fn insertion(&self, cat: CatId, at: usize) -> Option<Proposal> {
        let grammar = self.grammar;
        let words = self.classes.words[cat].len();
        // What gets left out is a little word that many rules use, such as a stop or a determiner.
        let cost = 6.5 + (words.max(1) as f64 / (1 + self.classes.uses[cat]) as f64).ln() / 4.0;
        let label = grammar.label(cat);
        let example = self.classes.example(grammar, cat);
        let mut repair = repair(Kind::InsertWord, at, at);
        let change = if grammar.conventions.tags {
            repair.word = example.map(|word| format!("{word}/{label}"));
            repair.category = Some(label.to_owned());
            let word = example.unwrap_or(label);
            Change::Retype(Some((word.to_owned(), label.to_owned())))
        } else {
            let word = example?;
            repair.word = Some(word.to_owned());
            repair.category = (words != 1).then(|| label.to_owned());
            retype(word)
        };
        Some(Proposal {
            cost,
            repair,
            change,
        })
    }

    fn categorisation(&self, cat: CatId, at: usize, own: &Token) -> (Repair, Change) {
        let grammar = self.grammar;
        // The grammar may have the word in another case, or with another apostrophe.
        let word = grammar
            .find_word(&own.text)
            .map_or(&*own.text, |word| grammar.word(word));
        let found = self.with_rule(repair(Kind::Categorise, at, at + 1), cat, &spell_word(word));
        if own.tag.is_none() {
            return (found, Change::Rule(cat, Addition::Word(word.to_owned())));
        }
        let tag = grammar.label(cat).to_owned();
        let change = Change::Retype(Some((own.text.clone(), tag.clone())));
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

    /// The number of parses once a repair is made.
    fn check(
        &mut self,
        input: &Input,
        repair: &Repair,
        change: Change,
        assume_words: bool,
        meter: &mut Meter,
    ) -> Result<Count, Stop> {
        let count = |chart: &mut AnyChart<'_>, mut changed: Input, meter: &mut Meter| {
            if assume_words {
                changed = self.classes.guess(changed);
            }
            if !changed.is_known() {
                return Ok(0.into());
            }
            chart.try_count(&changed, meter)
        };
        let mut words = input.words();
        let mut tags = if self.grammar.conventions.tags {
            input.tags()
        } else {
            None
        };
        match change {
            Change::Retype(token) => {
                let (word, tag) = token.unzip();
                words.splice(repair.start..repair.end, word);
                if let Some(tags) = &mut tags {
                    tags.splice(repair.start..repair.end, tag);
                }
                count(
                    &mut self.chart,
                    read_again(self.grammar, input, &words, tags.as_deref()),
                    meter,
                )
            }
            Change::Rule(lhs, rhs) => {
                // Compiling the grammar takes time by its size.
                meter.work(self.grammar.rule_count())?;
                let Ok(grammar) = self.grammar.with_rules(&[(lhs, rhs)]) else {
                    return Ok(0.into());
                };
                let changed = match &input.typed {
                    Some(text) => typed_input(&grammar, text.clone(), &input.options),
                    None => grammar.input(&words, tags.as_deref(), &input.options),
                };
                count(&mut AnyChart::new(&grammar), changed, meter)
            }
        }
    }
}
