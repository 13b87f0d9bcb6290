//! Grammars and rules as text that reads back as itself.

use std::borrow::{Borrow, Cow};
use std::fmt::{self, Write};

use super::{
    Decoding, FeatureRule, Flat, Grammar, Pattern, Production, RuleId, StateId, Sym, UnknownModel,
};
use crate::features::Vocabulary;
use crate::tree::Node;

/// A category's name, in angle brackets if it needs them.
pub(crate) fn spell_category(name: &str) -> Cow<'_, str> {
    if super::read::is_plain_name(name) {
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

/// Daughters that are already spelled.
fn right_side<S: Borrow<str>>(daughters: &[S]) -> String {
    if daughters.is_empty() {
        "ε".to_owned()
    } else {
        daughters.join(" ")
    }
}

fn escape(text: &str, closer: char) -> String {
    text.replace('\\', "\\\\")
        .replace(closer, &format!("\\{closer}"))
}

/// A right side, from its symbols as they are spelled.
pub(super) fn spell_right_side(pattern: Option<&Pattern>, symbols: Vec<String>) -> String {
    match pattern {
        Some(pattern) => spell_pattern(pattern, &mut symbols.into_iter()),
        None => right_side(&symbols),
    }
}

/// `symbols` are those that the pattern mentions, spelled, from left to right.
fn spell_pattern(pattern: &Pattern, symbols: &mut dyn Iterator<Item = String>) -> String {
    match pattern {
        Pattern::Sym(_) => symbols.next().unwrap_or_default(),
        Pattern::Sequence(parts) => right_side(&spell_parts(parts, symbols)),
        Pattern::Choice(parts) => format!("{{{}}}", spell_parts(parts, symbols).join(" | ")),
        Pattern::Optional(inner) if matches!(**inner, Pattern::Choice(_)) => {
            spell_pattern(inner, symbols) + "?"
        }
        Pattern::Optional(inner) => format!("({})", spell_pattern(inner, symbols)),
        Pattern::Star(inner) => spell_repeated(inner, symbols) + "*",
        Pattern::Plus(inner) => spell_repeated(inner, symbols) + "+",
    }
}

fn spell_parts(parts: &[Pattern], symbols: &mut dyn Iterator<Item = String>) -> Vec<String> {
    let mut spelled = Vec::with_capacity(parts.len());
    for part in parts {
        spelled.push(spell_pattern(part, symbols));
    }
    spelled
}

/// A pattern as one item, which a mark can follow.
fn spell_repeated(pattern: &Pattern, symbols: &mut dyn Iterator<Item = String>) -> String {
    let spelled = spell_pattern(pattern, symbols);
    match pattern {
        Pattern::Sym(_) | Pattern::Choice(_) => spelled,
        _ => format!("{{{spelled}}}"),
    }
}

impl Grammar {
    pub(crate) fn spell(&self, sym: Sym) -> Cow<'_, str> {
        match sym.word() {
            Some(word) => spell_word(self.word(word)).into(),
            None if self.grounding.is_some() => self.text(sym).into(),
            None => spell_category(self.text(sym)),
        }
    }

    pub(crate) fn spell_all(&self, symbols: &[Sym]) -> String {
        let spelled: Vec<_> = symbols.iter().map(|&sym| self.spell(sym)).collect();
        right_side(&spelled)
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
        right_side(&self.spell_each_in(rule, symbols))
    }

    fn spell_each_in(&self, rule: RuleId, symbols: &[Sym]) -> Vec<Cow<'_, str>> {
        let numbered = symbols.iter().enumerate();
        numbered
            .map(|(nth, &sym)| self.spell_in(rule, nth, sym))
            .collect()
    }

    /// A rule's features, if it has any, with their names.
    fn features_of(&self, rule: RuleId) -> Option<(&FeatureRule, &Vocabulary)> {
        self.rules[rule].features.as_deref().zip(self.vocabulary())
    }

    /// A rule for a report, which may cut its features short.
    pub(crate) fn rule_text(&self, rule: RuleId) -> String {
        match self.features_of(rule) {
            Some((written, vocabulary)) => written.brief(vocabulary, None, None),
            None => self.whole_rule_text(rule),
        }
    }

    /// A rule without its weight.
    pub(crate) fn whole_rule_text(&self, rule: RuleId) -> String {
        if let Some((written, vocabulary)) = self.features_of(rule) {
            return written.text(vocabulary);
        }
        self.rule_text_by(rule, |nth, sym| self.spell_in(rule, nth, sym).into_owned())
    }

    /// What tells a rule from those of another grammar: its text, less the case of its words if
    /// that is ignored.
    pub(crate) fn rule_key(&self, rule: RuleId) -> String {
        if let Some((written, vocabulary)) = self.features_of(rule) {
            return written.portable_key(vocabulary, self.folded);
        }
        self.rule_text_by(rule, |_, sym| match sym.word() {
            Some(word) if self.folded => spell_word(&self.word(word).to_lowercase()),
            _ => self.spell(sym).into_owned(),
        })
    }

    fn rule_text_by(&self, rule: RuleId, spell: impl Fn(usize, Sym) -> String) -> String {
        let numbered = self.symbols(rule).iter().enumerate();
        let symbols = numbered.map(|(nth, &sym)| spell(nth, sym)).collect();
        let rhs = spell_right_side(self.rules[rule].pattern.as_deref(), symbols);
        format!("{} -> {rhs}", self.spell(self.rules[rule].lhs.into()))
    }

    /// The rule that ends in a final state. A ground grammar has it with its bindings.
    pub(crate) fn applied_rule(&self, state: StateId) -> String {
        let own = self.automaton.states[state];
        if self.grounding.is_none() {
            return self.rule_text(own.rule);
        }
        let daughters = self.spell_all(&self.automaton.path_to(state));
        format!("{} -> {daughters}", self.spell(own.lhs.into()))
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
        let rule = automaton.states[state].rule;
        let path = automaton.path_to(state);
        let mut parts = self.spell_each_in(rule, &path);
        parts.insert(parts.len().saturating_sub(steps_back), "•".into());
        let mut text = format!(
            "{} -> {}",
            self.spell(automaton.states[state].lhs.into()),
            parts.join(" ")
        );
        // As far as there is only one way on, that way is written out.
        let mut at = state;
        let mut nth = path.len();
        while let [arc] = automaton.arcs(at)
            && arc.to > at
            && !automaton.states[at].is_final
        {
            text.push(' ');
            text += &self.spell_in(rule, nth, arc.sym);
            at = arc.to;
            nth += 1;
        }
        let ways = self.ways_on(at, nth);
        let may_end = automaton.states[at].is_final;
        match &ways[..] {
            [] => text,
            [way] if may_end => format!("{text} ({way})"),
            [way] => format!("{text} {way}"),
            _ if may_end => format!("{text} {{{}}}?", ways.join(" | ")),
            _ => format!("{text} {{{}}}", ways.join(" | ")),
        }
    }

    /// The first few symbols that may follow a state, as the `nth` of their rules.
    fn ways_on(&self, state: StateId, nth: usize) -> Vec<String> {
        const MOST: usize = 3;
        let automaton = &self.automaton;
        let arcs = automaton.arcs(state);
        let mut ways = Vec::new();
        for arc in arcs.iter().take(MOST) {
            let rule = automaton.states[arc.to].rule;
            let mut way = self.spell_in(rule, nth, arc.sym).into_owned();
            if !automaton.arcs(arc.to).is_empty() {
                way += " …";
            }
            ways.push(way);
        }
        if arcs.len() > MOST {
            ways.push("…".to_owned());
        }
        ways
    }

    /// A symbol of [`Flat`], where a helper is its category's name and `…`.
    pub(crate) fn spell_flat(&self, flat: &Flat, sym: Sym) -> Cow<'_, str> {
        match sym.cat().filter(|&cat| flat.is_helper(cat)) {
            Some(helper) => format!("{}…", self.spell(flat.owner(helper).into())).into(),
            None => self.spell(sym),
        }
    }

    pub(crate) fn production_text(&self, production: &Production) -> String {
        let flat = self.flat();
        let mut rhs = Vec::with_capacity(production.rhs.len());
        for (nth, &sym) in production.rhs.iter().enumerate() {
            rhs.push(match sym.word() {
                Some(_) => self.spell_in(production.rule, nth, sym),
                None => self.spell_flat(flat, sym),
            });
        }
        let lhs = self.spell_flat(flat, production.lhs.into());
        format!("{lhs} -> {}", right_side(&rhs))
    }

    /// The lines that say all but the rules.
    pub(crate) fn directives(&self) -> Vec<String> {
        let conventions = &self.conventions;
        let starts: Vec<Sym> = self.starts.iter().map(|&cat| cat.into()).collect();
        let starts = match &self.features {
            Some(features) => features.start_text(),
            None => self.spell_all(&starts),
        };
        let mut lines = vec![format!("%start {starts}")];
        if conventions.tags {
            lines.push("%input tags".to_owned());
        }
        match conventions.unknown {
            UnknownModel::None => {}
            UnknownModel::Simple => lines.push("%unknown simple".to_owned()),
            UnknownModel::Shape => lines.push("%unknown shape".to_owned()),
        }
        if let Some(mark) = &conventions.annotation {
            lines.push(format!("%annotation {}", spell_word(mark)));
        }
        if let Some(mark) = &conventions.hidden {
            lines.push(format!("%hidden {}", spell_word(mark)));
        }
        if conventions.decode == Decoding::MaxRule {
            lines.push("%decode max-rule".to_owned());
        }
        lines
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
    let mut daughters = Vec::new();
    for child in node.children() {
        if child.is_word() {
            daughters.push(spell_word(child.label()));
        } else {
            daughters.push(spell_category(child.label()).into_owned());
        }
    }
    let mother = match mother {
        Some(name) => name,
        None if node.label().is_empty() => "ROOT",
        None => node.label(),
    };
    format!("{} -> {}", spell_category(mother), right_side(&daughters))
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |id| {
            let rule = &self.rules[id];
            rule.weighted.then(|| format!("{:?}", rule.weight))
        })
    }
}

impl Grammar {
    pub(super) fn write(
        &self,
        f: &mut impl Write,
        weight_of: impl Fn(RuleId) -> Option<String>,
    ) -> fmt::Result {
        let mut lines = self.directives();
        // Slashes alone would not show that it has features.
        if let Some(features) = &self.features
            && !features.has_brackets()
        {
            lines[0] += "[]";
        }
        if let Some(latent) = &self.latent {
            latent.write_first_line(f)?;
        }
        for line in lines {
            writeln!(f, "{line}")?;
        }
        for id in self.rule_ids() {
            let rule = &self.rules[id];
            if id.0 == 0 || self.rules[id.index() - 1].lhs != rule.lhs {
                f.write_char('\n')?;
            }
            f.write_str(&self.whole_rule_text(id))?;
            if let Some(weight) = weight_of(id) {
                write!(f, " [{weight}]")?;
            }
            f.write_char('\n')?;
        }
        match &self.latent {
            Some(latent) => latent.write_sections(f),
            None => Ok(()),
        }
    }
}
