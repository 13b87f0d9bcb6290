//! Single changes that make a failed sentence parse. Each is proposed from the holes, and then checked by parsing again.

use serde::Serialize;

use super::Explainer;
use super::holes::{Holes, LONGEST, holes};
use super::islands::Islands;
use super::new_rules::{RuleModel, new_rules};
use crate::forest::{Constraints, Count, Meter, Stop};
use crate::grammar::{CatId, Input, InputOptions, Sym, Token, spell_word};
use crate::parse::AnyChart;
use crate::source::near_spellings;

/// How many repairs are given, and how many of them may change the sentence while there are rules to offer.
const REPAIRS: usize = 6;
const OF_WORDS: usize = 2;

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
    /// How many parses there then are.
    pub parses: Count,
}

enum Change {
    /// These tokens take the place of the repair's words.
    Tokens(Vec<Token>),
    Rule(CatId, Vec<Sym>),
}

/// A repair still to be checked, with its cost in nats.
type Proposal = (f64, Repair, Change);

fn repair(kind: Kind, start: usize, end: usize) -> Repair {
    Repair { kind, start, end, word: None, category: None, rule: None, file: None, line: None, parses: 0.into() }
}

impl Explainer<'_> {
    pub(super) fn repairs(&mut self, islands: &Islands<'_>, meter: &mut Meter) -> Result<Vec<Repair>, Stop> {
        let (grammar, input) = (self.grammar, islands.input);
        if input.len() > LONGEST {
            return Ok(Vec::new());
        }
        let holes = holes(islands, meter)?;
        let model = self.model.get_or_insert_with(|| RuleModel::new(grammar));
        let mut proposals = Vec::new();
        for rule in new_rules(model, islands, &holes, REPAIRS, meter)? {
            let found = self.with_rule(
                repair(Kind::NewRule, rule.span.0, rule.span.1),
                rule.lhs,
                &grammar.spell_all(&rule.rhs),
            );
            proposals.push((rule.cost, found, Change::Rule(rule.lhs, rule.rhs)));
        }
        let rules = proposals.len();
        self.propose_words(input, &holes, &mut proposals);
        proposals.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut repairs: Vec<Repair> = Vec::new();
        for (_, repair, change) in proposals {
            let of_words = repairs.iter().filter(|kept| kept.kind != Kind::NewRule).count();
            let allowed = if input.is_known() { OF_WORDS.max(REPAIRS - rules) } else { REPAIRS };
            let same_place =
                repairs.iter().filter(|kept| (kept.kind, kept.start) == (repair.kind, repair.start)).count();
            let is_crowded = repair.kind != Kind::NewRule
                && (of_words >= allowed || same_place >= if input.is_known() { 1 } else { 3 });
            if repairs.len() < REPAIRS && !is_crowded {
                let parses = self.check(input, &repair, change, meter)?;
                repairs.extend((!parses.is_zero()).then_some(Repair { parses, ..repair }));
            }
        }
        Ok(repairs)
    }

    fn with_rule(&self, repair: Repair, lhs: CatId, rhs: &str) -> Repair {
        let beside = self.grammar.rules_of(lhs).last().map(|&rule| self.grammar.rule_ref(rule));
        let (file, line) = beside.map(|rule| (rule.file, rule.line)).unzip();
        Repair {
            rule: Some(format!("{} -> {rhs}", self.grammar.spell(lhs.into()))),
            category: Some(self.grammar.name(lhs).to_owned()),
            file,
            line,
            ..repair
        }
    }

    fn propose_words(&self, input: &Input, holes: &Holes, proposals: &mut Vec<Proposal>) {
        let grammar = self.grammar;
        let token = |text: &str| grammar.input(&[text], None, &InputOptions::default()).tokens;
        let tagged =
            |text: &str, cat: CatId| vec![Token { text: text.to_owned(), syms: vec![cat.into()], ..Token::default() }];
        for (at, own) in input.tokens.iter().enumerate() {
            let doubled = at > 0 && input.tokens[at - 1].text == own.text;
            proposals.push((
                if doubled { 1.0 } else { 7.0 },
                repair(Kind::DeleteWord, at, at + 1),
                Change::Tokens(Vec::new()),
            ));
            let is_slip = own.syms.is_empty() || own.text.chars().count() > 3;
            for (nth, near) in near_spellings(&own.text, grammar.words().filter(|_| is_slip && own.tag.is_none()), 3)
                .into_iter()
                .enumerate()
            {
                let found = Repair { word: Some(near.to_owned()), ..repair(Kind::ReplaceWord, at, at + 1) };
                proposals.push((
                    if own.syms.is_empty() { 0.0 } else { 3.0 } + nth as f64,
                    found,
                    Change::Tokens(token(near)),
                ));
            }
        }
        for (&(sym, at), &ends) in holes {
            let Some(cat) = sym.cat() else {
                let found = Repair { word: Some(grammar.text(sym).to_owned()), ..repair(Kind::InsertWord, at, at) };
                proposals.extend((ends >> at & 1 != 0).then(|| (6.0, found, Change::Tokens(token(grammar.text(sym))))));
                continue;
            };
            let Some(rank) = self.classes.rank[cat] else { continue };
            let (words, order) = (&self.classes.words[cat], (1.0 + rank as f64).ln() / 4.0);
            if ends >> at & 1 != 0 {
                let example = words.first().map(|&word| grammar.word(word).to_owned());
                let change = Change::Tokens(tagged(example.as_deref().unwrap_or_default(), cat));
                // What gets left out is a little word that many rules use, such as a stop or a determiner.
                let cost = 6.5 + (words.len().max(1) as f64 / (1 + self.classes.uses[cat]) as f64).ln() / 4.0;
                let category = (words.len() != 1).then(|| grammar.label(cat).to_owned());
                proposals.push((cost, Repair { word: example, category, ..repair(Kind::InsertWord, at, at) }, change));
            }
            if let Some(own) = input.tokens.get(at).filter(|_| ends >> at & 2 != 0) {
                let mut found = self.with_rule(repair(Kind::Categorise, at, at + 1), cat, &spell_word(&own.text));
                if own.tag.is_some() {
                    found.rule = None;
                }
                proposals.push((
                    if own.syms.is_empty() { 2.0 } else { 6.0 } + order,
                    found,
                    Change::Tokens(tagged(&own.text, cat)),
                ));
            }
        }
    }

    fn check(&mut self, input: &Input, repair: &Repair, change: Change, meter: &mut Meter) -> Result<Count, Stop> {
        let count = |chart: &mut AnyChart<'_>, input: &Input, meter: &mut Meter| {
            Ok(chart.parse(input, meter)?.count(&Constraints::default(), false, meter)?.count)
        };
        match change {
            Change::Tokens(tokens) => {
                let mut changed = input.clone();
                changed.tokens.splice(repair.start..repair.end, tokens);
                if changed.is_known() { count(&mut self.chart, &changed, meter) } else { Ok(0.into()) }
            }
            Change::Rule(lhs, rhs) => match self.grammar.with_rule(lhs, &rhs) {
                Ok(grammar) => count(&mut AnyChart::new(&grammar), input, meter),
                Err(_) => Ok(0.into()),
            },
        }
    }
}
