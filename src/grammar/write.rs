//! Grammars and rules as text that reads back as itself.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::{Flat, Grammar, Pattern, Production, RuleId, StateId, Sym, UnknownModel};
use crate::tree::Node;

/// A category's name, in angle brackets if it needs them.
pub(crate) fn spell_category(name: &str) -> Cow<'_, str> {
    if super::syntax::is_plain_name(name) {
        name.into()
    } else {
        format!("<{}>", escape(name, '>')).into()
    }
}

/// A word in quotes that it does not contain.
pub(crate) fn spell_word(word: &str) -> String {
    match (word.contains('\''), word.contains('"')) {
        (false, _) => format!("'{word}'"),
        (true, false) => format!("\"{word}\""),
        (true, true) => format!("`{}`", escape(word, '`')),
    }
}

fn escape(text: &str, closer: char) -> String {
    text.replace('\\', "\\\\")
        .replace(closer, &format!("\\{closer}"))
}

/// `symbols` are those that the pattern mentions, spelled, from left to right.
fn spell_pattern(pattern: &Pattern, symbols: &mut dyn Iterator<Item = String>) -> String {
    let mut join = |parts: &[Pattern], with| {
        parts
            .iter()
            .map(|part| spell_pattern(part, symbols))
            .collect::<Vec<_>>()
            .join(with)
    };
    match pattern {
        Pattern::Sym(_) => symbols.next().unwrap_or_default(),
        Pattern::Sequence(parts) if parts.is_empty() => "ε".to_owned(),
        Pattern::Sequence(parts) => join(parts, " "),
        Pattern::Choice(parts) => format!("{{{}}}", join(parts, " | ")),
        Pattern::Optional(inner) if matches!(**inner, Pattern::Choice(_)) => {
            spell_pattern(inner, symbols) + "?"
        }
        Pattern::Optional(inner) => format!("({})", spell_pattern(inner, symbols)),
        Pattern::Star(inner) | Pattern::Plus(inner) => {
            let mark = if matches!(pattern, Pattern::Star(_)) {
                '*'
            } else {
                '+'
            };
            match **inner {
                Pattern::Sym(_) | Pattern::Choice(_) => {
                    format!("{}{mark}", spell_pattern(inner, symbols))
                }
                _ => format!("{{{}}}{mark}", spell_pattern(inner, symbols)),
            }
        }
    }
}

impl Grammar {
    pub(crate) fn spell(&self, sym: Sym) -> Cow<'_, str> {
        match sym.word() {
            Some(word) => spell_word(self.word(word)).into(),
            None => spell_category(self.text(sym)),
        }
    }

    pub(crate) fn spell_all(&self, symbols: &[Sym]) -> String {
        if symbols.is_empty() {
            return "ε".to_owned();
        }
        symbols
            .iter()
            .map(|&sym| self.spell(sym))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A symbol as a rule spells it, where it is the `nth`.
    pub(crate) fn spell_in(&self, rule: RuleId, nth: usize, sym: Sym) -> Cow<'_, str> {
        match sym.word() {
            Some(word) => spell_word(self.word_in(rule, nth, word)).into(),
            None => self.spell(sym),
        }
    }

    /// Daughters that a rule matches, as it spells them.
    pub(crate) fn spell_daughters(&self, rule: RuleId, symbols: &[Sym]) -> String {
        if symbols.is_empty() {
            return "ε".to_owned();
        }
        symbols
            .iter()
            .enumerate()
            .map(|(nth, &sym)| self.spell_in(rule, nth, sym))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A rule without its weight.
    pub(crate) fn rule_text(&self, rule: RuleId) -> String {
        self.rule_text_by(rule, |nth, sym| self.spell_in(rule, nth, sym).into_owned())
    }

    /// What tells a rule from those of another grammar: its text, less the case of its words if
    /// that is ignored.
    pub(crate) fn rule_key(&self, rule: RuleId) -> String {
        self.rule_text_by(rule, |_, sym| match sym.word() {
            Some(word) if self.folded => spell_word(&self.word(word).to_lowercase()),
            _ => self.spell(sym).into_owned(),
        })
    }

    fn rule_text_by(&self, rule: RuleId, spell: impl Fn(usize, Sym) -> String) -> String {
        let mut symbols = self
            .symbols(rule)
            .iter()
            .enumerate()
            .map(|(nth, &sym)| spell(nth, sym));
        let rhs = match &self.rules[rule].pattern {
            Some(pattern) => spell_pattern(pattern, &mut symbols),
            None if symbols.len() == 0 => "ε".to_owned(),
            None => symbols.collect::<Vec<_>>().join(" "),
        };
        format!("{} -> {rhs}", self.spell(self.rules[rule].lhs.into()))
    }

    /// A state as a dotted rule. Where several rules share it, what may come next is written as
    /// shorthand.
    pub(crate) fn dotted(&self, state: StateId) -> String {
        self.with_dot(state, 0)
    }

    /// The rules that lead to a state one step from the start, with the dot still before that step.
    pub(crate) fn predicted(&self, state: StateId) -> String {
        self.with_dot(state, 1)
    }

    fn with_dot(&self, state: StateId, steps_back: usize) -> String {
        let automaton = &self.automaton;
        let (rule, path) = (automaton.states[state].rule, automaton.path_to(state));
        let mut parts: Vec<_> = path
            .iter()
            .enumerate()
            .map(|(nth, &sym)| self.spell_in(rule, nth, sym))
            .collect();
        parts.insert(parts.len().saturating_sub(steps_back), "•".into());
        let mut text = format!(
            "{} -> {}",
            self.spell(automaton.states[state].lhs.into()),
            parts.join(" ")
        );
        let (mut at, mut nth) = (state, path.len());
        while let [arc] = automaton.arcs(at)
            && arc.to > at
            && !automaton.states[at].is_final
        {
            _ = write!(text, " {}", self.spell_in(rule, nth, arc.sym));
            (at, nth) = (arc.to, nth + 1);
        }
        let next = automaton.arcs(at);
        let mut rest: Vec<String> = next
            .iter()
            .take(3)
            .map(|arc| {
                let more = if automaton.arcs(arc.to).is_empty() {
                    ""
                } else {
                    " …"
                };
                format!(
                    "{}{more}",
                    self.spell_in(automaton.states[arc.to].rule, nth, arc.sym)
                )
            })
            .collect();
        rest.extend((next.len() > 3).then(|| "…".to_owned()));
        match (rest.len(), automaton.states[at].is_final) {
            (0, _) => {}
            (1, false) => _ = write!(text, " {}", rest[0]),
            (1, true) => _ = write!(text, " ({})", rest[0]),
            (_, may_end) => {
                _ = write!(
                    text,
                    " {{{}}}{}",
                    rest.join(" | "),
                    if may_end { "?" } else { "" }
                )
            }
        }
        text
    }

    /// A symbol of [`Flat`], where a helper is its category's name and `…`.
    pub(crate) fn spell_flat(&self, flat: &Flat, sym: Sym) -> Cow<'_, str> {
        match sym.cat().filter(|&cat| flat.is_helper(cat)) {
            Some(helper) => format!("{}…", self.spell(flat.owner(helper).into())).into(),
            None => self.spell(sym),
        }
    }

    pub(crate) fn production_text(&self, production: &Production) -> String {
        let spell = |sym: Sym| self.spell_flat(self.flat(), sym);
        let daughter = |(nth, &sym): (usize, &Sym)| match sym.word() {
            Some(_) => self.spell_in(production.rule, nth, sym),
            None => spell(sym),
        };
        let rhs: Vec<_> = production.rhs.iter().enumerate().map(daughter).collect();
        format!(
            "{} -> {}",
            spell(production.lhs.into()),
            if rhs.is_empty() {
                "ε".to_owned()
            } else {
                rhs.join(" ")
            }
        )
    }
}

impl Grammar {
    /// The lines that say all but the rules.
    pub(crate) fn directives(&self) -> Vec<String> {
        let conventions = &self.conventions;
        let starts: Vec<Sym> = self.starts.iter().map(|&cat| cat.into()).collect();
        let unknown = match conventions.unknown {
            UnknownModel::None => None,
            UnknownModel::Simple => Some("%unknown simple".to_owned()),
            UnknownModel::Shape => Some("%unknown shape".to_owned()),
        };
        let marked = |directive: &str, mark: &Option<String>| {
            mark.as_ref()
                .map(|mark| format!("%{directive} {}", spell_word(mark)))
        };
        let (start, input) = (
            format!("%start {}", self.spell_all(&starts)),
            conventions.tags.then(|| "%input tags".to_owned()),
        );
        [
            Some(start),
            input,
            unknown,
            marked("annotation", &conventions.annotation),
            marked("hidden", &conventions.hidden),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// A node of a tree and its daughters, as a rule. The mother may be given another name.
pub(crate) fn local_tree(node: Node<'_>, mother: Option<&str>) -> String {
    local_tree_with(node, mother, spell_word)
}

/// The same, as a rule for a grammar. If that ignores case, the words that it has are spelled its
/// way.
pub(crate) fn local_tree_for(grammar: &Grammar, node: Node<'_>, mother: Option<&str>) -> String {
    local_tree_with(node, mother, |text| {
        spell_word(
            grammar
                .word_spelled(text)
                .map_or(text, |word| grammar.word(word)),
        )
    })
}

fn local_tree_with(
    node: Node<'_>,
    mother: Option<&str>,
    spell_word: impl Fn(&str) -> String,
) -> String {
    let spell = |node: Node<'_>| {
        if node.is_word() {
            spell_word(node.label())
        } else {
            spell_category(node.label()).into_owned()
        }
    };
    let daughters: Vec<String> = node.children().map(spell).collect();
    let mother = mother
        .or(Some(node.label()).filter(|label| !label.is_empty()))
        .unwrap_or("ROOT");
    format!(
        "{} -> {}",
        spell_category(mother),
        if daughters.is_empty() {
            "ε".to_owned()
        } else {
            daughters.join(" ")
        }
    )
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.directives()
            .iter()
            .try_for_each(|line| writeln!(f, "{line}"))?;
        for id in self.rule_ids() {
            let rule = &self.rules[id];
            if id.0 == 0 || self.rules[id.index() - 1].lhs != rule.lhs {
                f.write_char('\n')?;
            }
            f.write_str(&self.rule_text(id))?;
            if rule.weighted {
                writeln!(f, " [{:?}]", rule.weight)?
            } else {
                writeln!(f)?
            }
        }
        Ok(())
    }
}
