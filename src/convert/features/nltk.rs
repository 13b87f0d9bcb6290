//! A feature grammar as NLTK's FCFG text, which has no shorthand, no choice of values, no variable
//! with a value, and no weights. The language stays the same.

use std::fmt::Write;

use indexmap::IndexSet;

use crate::convert::Converted;
use crate::convert::foreign::nltk_word;
use crate::features::{Atom, Dialect, Feature, Term, Variable, Vocabulary, nltk_name};
use crate::grammar::{Compiled, Daughter, FeatureRule, Features, Grammar, Place};
use crate::option_names::Setting;
use crate::source::{Cancellation, Diagnostic, Limits, Result, phrase, some_of};

/// Shorthand with more ways to match than this goes on through helper categories.
const MOST_PATHS: usize = 512;

struct Writer {
    vocabulary: Vocabulary,
    /// The names of the categories, as NLTK will have them.
    names: IndexSet<String>,
    /// The category that unifies two values, once it is needed.
    same: Option<Atom>,
    /// Each line once.
    lines: IndexSet<String>,
    requoted: IndexSet<String>,
    notes: IndexSet<&'static str>,
}

pub(super) fn write(
    grammar: &Grammar,
    features: &Features,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    let mut writer = Writer {
        vocabulary: Vocabulary::clone(&features.vocabulary),
        names: grammar.categories().map(nltk_name).collect(),
        same: None,
        lines: IndexSet::new(),
        requoted: IndexSet::new(),
        notes: IndexSet::new(),
    };
    // All rules are counted before any is expanded, so that a refusal comes at once.
    let mut room = limits.expansion.saturating_add(features.rules.len());
    let (start, mut plain_rules) = writer.start(features);
    for rule in &plain_rules {
        let problem = || too_many_rules("the start category").in_file(grammar.file_name());
        room = room
            .checked_sub(expansion_count(rule))
            .ok_or_else(problem)?;
    }
    for (id, rule) in grammar.rule_ids().zip(&features.rules) {
        cancellation.check()?;
        for plain in writer.without_shorthand(rule) {
            room = room.checked_sub(expansion_count(&plain)).ok_or_else(|| {
                let rule = grammar.rule_ref(id);
                let problem = too_many_rules(&format!("`{}`", rule.rule));
                problem.in_file(rule.file).on_line(rule.line)
            })?;
            plain_rules.push(plain);
        }
    }
    for rule in plain_rules {
        writer.add(rule, cancellation)?;
    }
    if grammar.is_weighted() {
        writer
            .notes
            .insert("NLTK's feature grammars have no weights, so those are lost");
    }
    if grammar.conventions != Default::default() {
        writer
            .notes
            .insert("%input, %unknown, %annotation and %hidden are lost");
    }
    let mut notes: Vec<String> = writer.notes.into_iter().map(str::to_owned).collect();
    if !writer.requoted.is_empty() {
        notes.push(format!(
            "NLTK cannot quote a word with both ' and \", so \" becomes ” in: {}",
            some_of(&writer.requoted, 5)
        ));
    }
    let mut text = format!("%start {start}\n");
    for line in &writer.lines {
        _ = writeln!(text, "{line}");
    }
    Ok(Converted {
        grammar: text,
        notes,
    })
}

fn too_many_rules(what: &str) -> Diagnostic {
    let message = format!("{what} stands for too many of NLTK's rules");
    Diagnostic::error("too-many-categories", message).help(phrase![
        "give it fewer choices of values, or raise the limit with ",
        Setting::MaxExpansion
    ])
}

/// The number of ways to pick one value from each choice in a rule.
fn expansion_count(rule: &FeatureRule) -> usize {
    let mut count: usize = 1;
    for category in rule.terms() {
        category.walk(&mut |_, term| {
            if let Term::Choice(atoms) = term {
                count = count.saturating_mul(atoms.len());
            }
        });
    }
    count
}

fn rule_of(mother: Term, daughters: Vec<Daughter>, variables: &[Box<str>]) -> FeatureRule {
    FeatureRule {
        mother,
        mother_place: Place::default(),
        daughters: daughters.into(),
        pattern: None,
        variables: variables.into(),
    }
}

fn category(term: Term) -> Daughter {
    Daughter::Category(term, Place::default())
}

/// The dots of each way through a rule, unless there are too many.
fn paths(rule: &Compiled) -> Option<Vec<Vec<u32>>> {
    let mut paths = Vec::new();
    let mut pending = vec![Vec::new()];
    while let Some(path) = pending.pop() {
        let dot = path.last().copied().unwrap_or(0);
        let next: Vec<u32> = rule.next(dot).collect();
        pending.extend(next.iter().rev().map(|&next| [&path[..], &[next]].concat()));
        if rule.may_end(dot) {
            paths.push(path);
        }
        if rule.repeats() || paths.len() > MOST_PATHS {
            return None;
        }
    }
    Some(paths)
}

impl Writer {
    fn fresh_name(&mut self, wanted: &str) -> Atom {
        let mut name = nltk_name(wanted);
        while !self.names.insert(name.clone()) {
            name.push('_');
        }
        self.vocabulary.add_text(&name)
    }

    /// NLTK has one start, and it can hold no choice. Returns that start and the rules that it needs.
    fn start(&mut self, features: &Features) -> (String, Vec<FeatureRule>) {
        let starts: Vec<&Term> = features.starts.iter().map(|(_, term)| term).collect();
        let mut is_simple = starts.len() == 1;
        starts[0].walk(&mut |_, term| {
            is_simple &= !matches!(term, Term::Choice(_) | Term::Bound(Variable::Named(_), _));
        });
        if is_simple {
            return (
                self.vocabulary.writer(Dialect::Nltk).category(starts[0]),
                Vec::new(),
            );
        }
        let top = self.fresh_name("START");
        let rules = (starts.into_iter())
            .map(|start| rule_of(Term::bare(top), vec![category(start.clone())], &[]));
        self.notes
            .insert("START is added above the start categories");
        (self.vocabulary.bare(top), rules.collect())
    }

    fn without_shorthand(&mut self, rule: &Compiled) -> Vec<FeatureRule> {
        let written = &rule.written;
        let daughter = |dot: u32| written.daughters[dot as usize - 1].clone();
        let plain =
            |mother: &Term, daughters| rule_of(mother.clone(), daughters, &written.variables);
        if let Some(paths) = paths(rule) {
            let rules = paths
                .into_iter()
                .map(|path| path.into_iter().map(daughter).collect());
            return rules
                .map(|daughters| plain(&written.mother, daughters))
                .collect();
        }
        self.notes.insert(
            "repetition is spelled out with categories ending in _rest, which will show in trees",
        );
        // The rest of the rule after each dot is a category, which carries all its variables.
        let name = self.vocabulary.writer(Dialect::Nltk).name(&written.mother);
        let mut rests = vec![written.mother.clone()];
        for dot in rule.dots() {
            let name = self.fresh_name(&format!("{name}_{dot}_rest"));
            let mut features = vec![(Feature::TYPE, Term::Atom(name))];
            for (number, name) in (0..).zip(&written.variables) {
                if name.starts_with('?') {
                    let feature = self.vocabulary.add_feature(&format!("V{}", number + 1));
                    features.push((feature, Term::Variable(Variable::Named(number))));
                }
            }
            rests.push(Term::Structure(features.into()));
        }
        let mut rules = Vec::new();
        if rule.may_end(0) {
            rules.push(plain(&rests[0], Vec::new()));
        }
        for (dot, mother) in (0..).zip(&rests) {
            for next in rule.next(dot) {
                if rule.may_end(next) {
                    rules.push(plain(mother, vec![daughter(next)]));
                }
                if rule.next(next).next().is_some() {
                    rules.push(plain(
                        mother,
                        vec![daughter(next), category(rests[next as usize].clone())],
                    ));
                }
            }
        }
        rules
    }

    /// Adds a rule for each way to choose the values of this one.
    fn add(&mut self, rule: FeatureRule, cancellation: &Cancellation) -> Result<()> {
        let mut pending = vec![self.with_values_apart(rule)];
        while let Some(rule) = pending.pop() {
            cancellation.check()?;
            let mut atoms = Vec::new();
            let mut probe = rule.clone();
            if !replace_first_choice(&mut probe, |own| {
                atoms = own.to_vec();
                own[0]
            }) {
                self.line(&rule);
                continue;
            }
            self.notes.insert("a choice such as nom|acc becomes a rule for each value, so a sentence may get more parses");
            for &atom in atoms.iter().rev() {
                let mut chosen = rule.clone();
                replace_first_choice(&mut chosen, |_| atom);
                pending.push(chosen);
            }
        }
        Ok(())
    }

    /// Moves the value of each `?x:value` to an empty daughter that unifies it with the variable,
    /// unless it is a choice that can simply be made.
    fn with_values_apart(&mut self, mut rule: FeatureRule) -> FeatureRule {
        let mut times = vec![0; rule.variables.len()];
        for category in rule.terms() {
            category.walk(&mut |_, term| {
                if let (Term::Bound(..), Some(times)) =
                    (term, term.named_variable().and_then(|at| times.get_mut(at)))
                {
                    *times += 1;
                }
            });
        }
        let mut pairs = Vec::new();
        for category in rule.terms_mut() {
            category.rewrite(&mut |term| {
                if let Term::Bound(Variable::Named(number), value) = term
                    && (value.atoms().is_empty() || times.get(*number as usize) != Some(&1))
                {
                    let variable = Term::Variable(Variable::Named(*number));
                    pairs.push((variable.clone(), Term::clone(value)));
                    *term = variable;
                }
            });
        }
        let mut daughters = rule.daughters.into_vec();
        for (variable, value) in pairs {
            let [a, b] = ["A", "B"].map(|name| self.vocabulary.add_feature(name));
            let name = self.same.unwrap_or_else(|| self.fresh_name("SAME"));
            let same =
                |x, y| Term::Structure([(Feature::TYPE, Term::Atom(name)), (a, x), (b, y)].into());
            if self.same.replace(name).is_none() {
                let any = || Term::Variable(Variable::Named(0));
                self.line(&rule_of(same(any(), any()), Vec::new(), &[]));
                self.notes.insert("a variable with a value gets it from an empty daughter, SAME, which will show in trees");
            }
            daughters.push(category(same(variable, value)));
        }
        rule.daughters = daughters.into();
        rule
    }

    fn line(&mut self, rule: &FeatureRule) {
        let mut rule = rule.clone();
        // An atom may have been put into the slot of a formula.
        for category in rule.terms_mut() {
            category.rewrite(&mut |term| {
                if let Term::Formula(formula, slots) = term
                    && slots.iter().any(|slot| matches!(slot, Term::Atom(_)))
                    && let Ok(filled) = Term::formula(formula, slots, false, &self.vocabulary)
                {
                    *term = filled;
                }
            });
        }
        let writer = rule.writer(&self.vocabulary, Dialect::Nltk);
        let mut line = format!("{} ->", writer.category(&rule.mother));
        for daughter in &rule.daughters {
            line.push(' ');
            line += &match daughter {
                Daughter::Category(term, _) => writer.category(term),
                Daughter::Word(word) => nltk_word(word, &mut self.requoted),
            };
        }
        self.lines.insert(line);
    }
}

/// Replaces a rule's first choice, or variable with a value, by the atom that `choose` picks from its
/// own. False if it has none.
fn replace_first_choice(rule: &mut FeatureRule, choose: impl FnOnce(&[Atom]) -> Atom) -> bool {
    let mut first: Option<Term> = None;
    for category in rule.terms() {
        category.walk(&mut |_, term| {
            if first.is_none()
                && matches!(term, Term::Choice(_) | Term::Bound(Variable::Named(_), _))
            {
                first = Some(term.clone());
            }
        });
    }
    let Some(first) = first else {
        return false;
    };
    let atom = Term::Atom(choose(first.atoms()));
    let mut is_done = false;
    for category in rule.terms_mut() {
        category.rewrite(&mut |term| {
            let is_it = match first.named_variable() {
                Some(variable) => term.named_variable() == Some(variable),
                None => *term == first && !std::mem::replace(&mut is_done, true),
            };
            if is_it {
                term.clone_from(&atom);
            }
        });
    }
    true
}
