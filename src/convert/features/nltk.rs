//! Writes a feature grammar in NLTK's FCFG format, preserving its language.
//!
//! The format lacks four things. *Shorthand* (regular operators on a right-hand side) is expanded
//! into plain rules. A *choice* of values such as `nom|acc` becomes one rule per value. A variable
//! with a value (`?x:value`) is constrained by an extra empty daughter, `SAME`. Weights are
//! dropped.

use std::fmt::Write;

use indexmap::IndexSet;

use crate::convert::Converted;
use crate::convert::export::{altered_words_note, nltk_word, reserve_name};
use crate::features::{Atom, Feature, Term, TermNotation, Variable, Vocabulary, nltk_name};
use crate::grammar::{CompiledRule, FeatureRule, Features, Grammar, RuleDaughter, Span};
use crate::option_names::OptionId;
use crate::source::{Cancellation, Diagnostic, Limits, Result, message};

/// A shorthand rule with more expansions than this is written with helper categories instead.
const MAX_SEQUENCES_PER_RULE: usize = 512;

struct NltkFeatureWriter {
    vocabulary: Vocabulary,
    /// The category names in use, in NLTK's spelling.
    names: IndexSet<String>,
    /// The name of the empty category `SAME`, which unifies its two features. It is created on
    /// first use.
    same_category: Option<Atom>,
    /// The output rules, without duplicates.
    lines: IndexSet<String>,
    /// The words that had to be changed because NLTK cannot quote them.
    altered_words: IndexSet<String>,
    /// Messages for the user about what the conversion could not preserve.
    notes: IndexSet<&'static str>,
}

pub(super) fn write(
    grammar: &Grammar,
    features: &Features,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Converted> {
    let mut writer = NltkFeatureWriter {
        vocabulary: Vocabulary::clone(&features.vocabulary),
        names: grammar.categories().map(nltk_name).collect(),
        same_category: None,
        lines: IndexSet::new(),
        altered_words: IndexSet::new(),
        notes: IndexSet::new(),
    };
    // All rules are counted before any choice is expanded, so that an oversized grammar fails
    // immediately.
    let mut remaining_rules = limits.expansion.saturating_add(features.rules.len());
    let (start, mut plain_rules) = writer.start(features);
    for rule in &plain_rules {
        let problem = || too_many_rules("the start category").in_file(grammar.file_name());
        remaining_rules = remaining_rules
            .checked_sub(expansion_count(rule))
            .ok_or_else(problem)?;
    }
    for (id, rule) in grammar.rule_ids().zip(&features.rules) {
        cancellation.check()?;
        for plain in writer.expand_shorthand(rule) {
            remaining_rules = remaining_rules
                .checked_sub(expansion_count(&plain))
                .ok_or_else(|| {
                    let rule = grammar.rule_ref(id);
                    let problem = too_many_rules(&format!("`{}`", rule.rule));
                    problem.in_file(rule.file).on_line(rule.line)
                })?;
            plain_rules.push(plain);
        }
    }
    for rule in plain_rules {
        writer.expand_choices(rule, cancellation)?;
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
    notes.extend(altered_words_note(&writer.altered_words));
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
    Diagnostic::error("too-many-categories", message).help(message![
        "give it fewer choices of values, or raise the limit with ",
        OptionId::MaxExpansion
    ])
}

/// Returns the number of combinations of one value from each choice in a rule.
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

fn plain_rule(mother: Term, daughters: Vec<RuleDaughter>, variables: &[Box<str>]) -> FeatureRule {
    FeatureRule {
        mother,
        mother_span: Span::default(),
        daughters: daughters.into(),
        pattern: None,
        variables: variables.into(),
    }
}

fn category(term: Term) -> RuleDaughter {
    RuleDaughter::Category(term, Span::default())
}

/// Returns each sequence of daughters that a shorthand rule matches, as daughter positions counted
/// from 1. Returns `None` if the rule has repetition or too many sequences.
fn daughter_sequences(rule: &CompiledRule) -> Option<Vec<Vec<u32>>> {
    let mut paths = Vec::new();
    let mut pending = vec![Vec::new()];
    while let Some(path) = pending.pop() {
        let dot = path.last().copied().unwrap_or(0);
        let next: Vec<u32> = rule.next_dots(dot).collect();
        pending.extend(next.iter().rev().map(|&next| [&path[..], &[next]].concat()));
        if rule.may_end(dot) {
            paths.push(path);
        }
        if rule.has_repetition() || paths.len() > MAX_SEQUENCES_PER_RULE {
            return None;
        }
    }
    Some(paths)
}

impl NltkFeatureWriter {
    fn fresh_name(&mut self, preferred_name: &str) -> Atom {
        let name = reserve_name(nltk_name(preferred_name), &mut self.names);
        self.vocabulary.add_text(&name)
    }

    /// Returns the start category's text and any rules that it needs. NLTK allows only one start
    /// category, which cannot contain a choice.
    fn start(&mut self, features: &Features) -> (String, Vec<FeatureRule>) {
        let starts: Vec<&Term> = features.starts.iter().map(|(_, term)| term).collect();
        let mut is_simple = starts.len() == 1;
        starts[0].walk(&mut |_, term| {
            is_simple &= !matches!(term, Term::Choice(_) | Term::Bound(Variable::Named(_), _));
        });
        if is_simple {
            return (
                self.vocabulary
                    .writer(TermNotation::Nltk)
                    .category(starts[0]),
                Vec::new(),
            );
        }
        let new_start = self.fresh_name("START");
        let rules = (starts.into_iter())
            .map(|start| plain_rule(Term::bare(new_start), vec![category(start.clone())], &[]));
        self.notes
            .insert("START is added above the start categories");
        (self.vocabulary.unquoted_text(new_start), rules.collect())
    }

    /// Expands a rule's shorthand into plain rules.
    fn expand_shorthand(&mut self, rule: &CompiledRule) -> Vec<FeatureRule> {
        let written = &rule.written;
        let daughter = |dot: u32| written.daughters[dot as usize - 1].clone();
        let plain =
            |mother: &Term, daughters| plain_rule(mother.clone(), daughters, &written.variables);
        if let Some(paths) = daughter_sequences(rule) {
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
        // A dot is a position in the shorthand, and dot 0 is its beginning. A helper category
        // derives the rest of the rule after each dot. The helper's features carry all the rule's
        // variables.
        let name = self
            .vocabulary
            .writer(TermNotation::Nltk)
            .name(&written.mother);
        let mut helpers = vec![written.mother.clone()];
        for dot in rule.dots() {
            let name = self.fresh_name(&format!("{name}_{dot}_rest"));
            let mut features = vec![(Feature::TYPE, Term::Atom(name))];
            for (number, name) in (0..).zip(&written.variables) {
                if name.starts_with('?') {
                    let feature = self.vocabulary.add_feature(&format!("V{}", number + 1));
                    features.push((feature, Term::Variable(Variable::Named(number))));
                }
            }
            helpers.push(Term::Structure(features.into()));
        }
        let mut rules = Vec::new();
        if rule.may_end(0) {
            rules.push(plain(&helpers[0], Vec::new()));
        }
        for (dot, mother) in (0..).zip(&helpers) {
            for next in rule.next_dots(dot) {
                if rule.may_end(next) {
                    rules.push(plain(mother, vec![daughter(next)]));
                }
                if rule.next_dots(next).next().is_some() {
                    rules.push(plain(
                        mother,
                        vec![daughter(next), category(helpers[next as usize].clone())],
                    ));
                }
            }
        }
        rules
    }

    /// Writes one rule for each combination of the values in `rule`'s choices.
    fn expand_choices(&mut self, rule: FeatureRule, cancellation: &Cancellation) -> Result<()> {
        let mut pending = vec![self.extract_variable_bindings(rule)];
        while let Some(rule) = pending.pop() {
            cancellation.check()?;
            let mut atoms = Vec::new();
            let mut probe = rule.clone();
            if !replace_first_choice(&mut probe, |alternatives| {
                atoms = alternatives.to_vec();
                alternatives[0]
            }) {
                self.write_rule(&rule);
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

    /// Replaces each `?x:value` with `?x`, and adds an empty `SAME` daughter that unifies `?x` with
    /// the value. A variable that is bound only once, to atoms, is left for `replace_first_choice`
    /// to substitute.
    fn extract_variable_bindings(&mut self, mut rule: FeatureRule) -> FeatureRule {
        let mut binding_count = vec![0; rule.variables.len()];
        for category in rule.terms() {
            category.walk(&mut |_, term| {
                if let (Term::Bound(..), Some(binding_count)) = (
                    term,
                    term.named_variable()
                        .and_then(|at| binding_count.get_mut(at)),
                ) {
                    *binding_count += 1;
                }
            });
        }
        let mut pairs = Vec::new();
        for category in rule.terms_mut() {
            category.rewrite(&mut |term| {
                if let Term::Bound(Variable::Named(number), value) = term
                    && (value.atoms().is_empty() || binding_count.get(*number as usize) != Some(&1))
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
            let name = self
                .same_category
                .unwrap_or_else(|| self.fresh_name("SAME"));
            let same =
                |x, y| Term::Structure([(Feature::TYPE, Term::Atom(name)), (a, x), (b, y)].into());
            if self.same_category.replace(name).is_none() {
                let any = || Term::Variable(Variable::Named(0));
                self.write_rule(&plain_rule(same(any(), any()), Vec::new(), &[]));
                self.notes.insert("a variable with a value gets it from an empty daughter, SAME, which will show in trees");
            }
            daughters.push(category(same(variable, value)));
        }
        rule.daughters = daughters.into();
        rule
    }

    fn write_rule(&mut self, rule: &FeatureRule) {
        let mut rule = rule.clone();
        // Substitution may have put an atom into a formula's slot (its placeholder for a variable),
        // so the formula is rebuilt.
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
        let writer = rule.writer(&self.vocabulary, TermNotation::Nltk);
        let mut line = format!("{} ->", writer.category(&rule.mother));
        for daughter in &rule.daughters {
            line.push(' ');
            line += &match daughter {
                RuleDaughter::Category(term, _) => writer.category(term),
                RuleDaughter::Word(word) => nltk_word(word, &mut self.altered_words),
            };
        }
        self.lines.insert(line);
    }
}

/// Replaces the rule's first choice or bound variable with the atom that `choose` picks from its
/// alternatives. Every occurrence of the variable is replaced. Returns false if there is nothing to
/// replace.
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
            let should_replace = match first.named_variable() {
                Some(variable) => term.named_variable() == Some(variable),
                None => *term == first && !std::mem::replace(&mut is_done, true),
            };
            if should_replace {
                term.clone_from(&atom);
            }
        });
    }
    true
}
