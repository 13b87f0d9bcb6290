//! Formats grammars, rules, dotted rules and symbols in the native grammar notation. Symbols are
//! quoted and escaped so that a printed grammar loads as the same grammar.
//!
//! *Shorthand* is a right-hand side with regular operators such as `?` and `*`. A *ground* grammar
//! is the context-free expansion of a feature grammar.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N | 'Kim'`.

use std::borrow::{Borrow, Cow};
use std::fmt::{self, Write};

use super::{
    Decoding, FeatureRule, FlatGrammar, Grammar, Pattern, Production, RuleId, StateId, Sym,
    UnknownModel,
};
use crate::features::Vocabulary;
use crate::tree::Node;

/// Formats a category's name, in angle brackets if it would not otherwise be read as one name.
pub(crate) fn format_category(name: &str) -> Cow<'_, str> {
    if super::read::is_plain_name(name) {
        name.into()
    } else {
        format!("<{}>", escape(name, '>')).into()
    }
}

/// Formats a word, in a kind of quotes that the word does not contain. A word with both `'` and `"`
/// goes in backticks.
pub(crate) fn format_word(word: &str) -> String {
    match (word.contains('\''), word.contains('"')) {
        (false, _) => format!("'{word}'"),
        (true, false) => format!("\"{word}\""),
        (true, true) => format!("`{}`", escape(word, '`')),
    }
}

/// Joins formatted daughters with spaces, or returns `ε` if there are none.
fn join_daughters<S: Borrow<str>>(daughters: &[S]) -> String {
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

/// Formats a right-hand side from its formatted symbols and, for shorthand, its pattern.
pub(super) fn format_right_side(pattern: Option<&Pattern>, symbols: Vec<String>) -> String {
    match pattern {
        Some(pattern) => format_pattern(pattern, &mut symbols.into_iter()),
        None => join_daughters(&symbols),
    }
}

/// Formats a pattern. `symbols` yields the pattern's formatted symbols from left to right.
fn format_pattern(pattern: &Pattern, symbols: &mut dyn Iterator<Item = String>) -> String {
    match pattern {
        Pattern::Sym(_) => symbols.next().unwrap_or_default(),
        Pattern::Sequence(parts) => join_daughters(&format_parts(parts, symbols)),
        Pattern::Choice(parts) => format!("{{{}}}", format_parts(parts, symbols).join(" | ")),
        Pattern::Optional(inner) if matches!(**inner, Pattern::Choice(_)) => {
            format_pattern(inner, symbols) + "?"
        }
        Pattern::Optional(inner) => format!("({})", format_pattern(inner, symbols)),
        Pattern::Star(inner) => format_repeated(inner, symbols) + "*",
        Pattern::Plus(inner) => format_repeated(inner, symbols) + "+",
    }
}

fn format_parts(parts: &[Pattern], symbols: &mut dyn Iterator<Item = String>) -> Vec<String> {
    let mut formatted = Vec::with_capacity(parts.len());
    for part in parts {
        formatted.push(format_pattern(part, symbols));
    }
    formatted
}

/// Formats the operand of `*` or `+`, in braces unless it is already a single item.
fn format_repeated(pattern: &Pattern, symbols: &mut dyn Iterator<Item = String>) -> String {
    let formatted = format_pattern(pattern, symbols);
    match pattern {
        Pattern::Sym(_) | Pattern::Choice(_) => formatted,
        _ => format!("{{{formatted}}}"),
    }
}

impl Grammar {
    pub(crate) fn format_symbol(&self, sym: Sym) -> Cow<'_, str> {
        match sym.word() {
            Some(word) => format_word(self.word(word)).into(),
            // A ground category's name already includes its formatted features, and must not be
            // escaped.
            None if self.grounding.is_some() => self.text(sym).into(),
            None => format_category(self.text(sym)),
        }
    }

    pub(crate) fn format_symbols(&self, symbols: &[Sym]) -> String {
        let formatted: Vec<_> = symbols.iter().map(|&sym| self.format_symbol(sym)).collect();
        join_daughters(&formatted)
    }

    /// Formats the `nth` symbol of a rule. A word keeps the rule's spelling, which matters when
    /// case is ignored.
    pub(crate) fn format_symbol_in_rule(&self, rule: RuleId, nth: usize, sym: Sym) -> Cow<'_, str> {
        match sym.word() {
            Some(word) => format_word(self.word_spelling_in_rule(rule, nth, word)).into(),
            None => self.format_symbol(sym),
        }
    }

    /// Formats a sequence of daughters that `rule` matches, with the rule's spellings.
    pub(crate) fn format_daughters(&self, rule: RuleId, symbols: &[Sym]) -> String {
        join_daughters(&self.format_each_in_rule(rule, symbols))
    }

    fn format_each_in_rule(&self, rule: RuleId, symbols: &[Sym]) -> Vec<Cow<'_, str>> {
        let numbered = symbols.iter().enumerate();
        numbered
            .map(|(nth, &sym)| self.format_symbol_in_rule(rule, nth, sym))
            .collect()
    }

    /// Returns a rule's features, if it has any, and the vocabulary that names them.
    fn features_of(&self, rule: RuleId) -> Option<(&FeatureRule, &Vocabulary)> {
        self.rules[rule].features.as_deref().zip(self.vocabulary())
    }

    /// Formats a rule for a report. Long feature structures may be abbreviated.
    pub(crate) fn rule_text(&self, rule: RuleId) -> String {
        match self.features_of(rule) {
            Some((feature_rule, vocabulary)) => {
                feature_rule.abbreviated_text(vocabulary, None, None)
            }
            None => self.full_rule_text(rule),
        }
    }

    /// Formats a rule with all its features, but without its weight.
    pub(crate) fn full_rule_text(&self, rule: RuleId) -> String {
        if let Some((feature_rule, vocabulary)) = self.features_of(rule) {
            return feature_rule.text(vocabulary);
        }
        self.rule_text_with(rule, |nth, sym| {
            self.format_symbol_in_rule(rule, nth, sym).into_owned()
        })
    }

    /// Returns a key for matching a rule with the rules of another grammar: the rule's text, with
    /// its words in lower case if case is ignored.
    pub(crate) fn rule_key(&self, rule: RuleId) -> String {
        if let Some((feature_rule, vocabulary)) = self.features_of(rule) {
            return feature_rule.portable_key(vocabulary, self.ignores_case);
        }
        self.rule_text_with(rule, |_, sym| match sym.word() {
            Some(word) if self.ignores_case => format_word(&self.word(word).to_lowercase()),
            _ => self.format_symbol(sym).into_owned(),
        })
    }

    fn rule_text_with(&self, rule: RuleId, format_nth: impl Fn(usize, Sym) -> String) -> String {
        let numbered = self.symbols(rule).iter().enumerate();
        let symbols = numbered.map(|(nth, &sym)| format_nth(nth, sym)).collect();
        let rhs = format_right_side(self.rules[rule].pattern.as_deref(), symbols);
        format!(
            "{} -> {rhs}",
            self.format_symbol(self.rules[rule].lhs.into())
        )
    }

    /// Formats the rule that is complete in a final state. In a ground grammar, the rule is shown
    /// with its variables bound.
    pub(crate) fn completed_rule_text(&self, state: StateId) -> String {
        let final_state = self.automaton.states[state];
        if self.grounding.is_none() {
            return self.rule_text(final_state.rule);
        }
        let daughters = self.format_symbols(&self.automaton.path_to(state));
        format!(
            "{} -> {daughters}",
            self.format_symbol(final_state.lhs.into())
        )
    }

    /// Formats an automaton state as a dotted rule. If several rules share the state, their
    /// continuations are written as shorthand.
    pub(crate) fn dotted_rule_text(&self, state: StateId) -> String {
        self.text_with_dot(state, 0)
    }

    /// Formats the prediction that leads to `state`, which is one arc from a start state. The dot
    /// is placed before that arc's symbol.
    pub(crate) fn predicted_rule_text(&self, state: StateId) -> String {
        self.text_with_dot(state, 1)
    }

    /// Formats a state as a dotted rule, with the dot moved left over `steps_back` symbols.
    fn text_with_dot(&self, state: StateId, steps_back: usize) -> String {
        let automaton = &self.automaton;
        let rule = automaton.states[state].rule;
        let path = automaton.path_to(state);
        let mut parts = self.format_each_in_rule(rule, &path);
        parts.insert(parts.len().saturating_sub(steps_back), "•".into());
        let mut text = format!(
            "{} -> {}",
            self.format_symbol(automaton.states[state].lhs.into()),
            parts.join(" ")
        );
        // Symbols after the dot are written out for as long as there is only one continuation. An
        // arc to an earlier state may close a loop, so the walk stops there.
        let mut current_state = state;
        let mut nth = path.len();
        while let [arc] = automaton.arcs(current_state)
            && arc.to > current_state
            && !automaton.states[current_state].is_final
        {
            text.push(' ');
            text += &self.format_symbol_in_rule(rule, nth, arc.sym);
            current_state = arc.to;
            nth += 1;
        }
        let continuations = self.continuations_of(current_state, nth);
        let may_end = automaton.states[current_state].is_final;
        match &continuations[..] {
            [] => text,
            [continuation] if may_end => format!("{text} ({continuation})"),
            [continuation] => format!("{text} {continuation}"),
            _ if may_end => format!("{text} {{{}}}?", continuations.join(" | ")),
            _ => format!("{text} {{{}}}", continuations.join(" | ")),
        }
    }

    /// Formats the first few symbols that can follow a state. `nth` is the position of those
    /// symbols in their rules.
    fn continuations_of(&self, state: StateId, nth: usize) -> Vec<String> {
        const MAX_CONTINUATIONS: usize = 3;
        let automaton = &self.automaton;
        let arcs = automaton.arcs(state);
        let mut continuations = Vec::new();
        for arc in arcs.iter().take(MAX_CONTINUATIONS) {
            let rule = automaton.states[arc.to].rule;
            let mut continuation = self.format_symbol_in_rule(rule, nth, arc.sym).into_owned();
            if !automaton.arcs(arc.to).is_empty() {
                continuation += " …";
            }
            continuations.push(continuation);
        }
        if arcs.len() > MAX_CONTINUATIONS {
            continuations.push("…".to_owned());
        }
        continuations
    }

    /// Formats a symbol of a [`FlatGrammar`]. A helper category, which derives the rest of a
    /// shorthand rule, is shown as the rule's left-hand side followed by `…`.
    pub(crate) fn format_flat_symbol(&self, flat: &FlatGrammar, sym: Sym) -> Cow<'_, str> {
        match sym.cat().filter(|&cat| flat.is_helper(cat)) {
            Some(helper) => format!("{}…", self.format_symbol(flat.owner(helper).into())).into(),
            None => self.format_symbol(sym),
        }
    }

    pub(crate) fn production_text(&self, production: &Production) -> String {
        let flat = self.flat();
        let mut rhs = Vec::with_capacity(production.rhs.len());
        for (nth, &sym) in production.rhs.iter().enumerate() {
            rhs.push(match sym.word() {
                Some(_) => self.format_symbol_in_rule(production.rule, nth, sym),
                None => self.format_flat_symbol(flat, sym),
            });
        }
        let lhs = self.format_flat_symbol(flat, production.lhs.into());
        format!("{lhs} -> {}", join_daughters(&rhs))
    }

    /// Returns the grammar's directive lines. The first is always `%start`.
    pub(crate) fn directives(&self) -> Vec<String> {
        let conventions = &self.conventions;
        let starts: Vec<Sym> = self.starts.iter().map(|&cat| cat.into()).collect();
        let starts = match &self.features {
            Some(features) => features.start_text(),
            None => self.format_symbols(&starts),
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
            lines.push(format!("%annotation {}", format_word(mark)));
        }
        if let Some(mark) = &conventions.hidden {
            lines.push(format!("%hidden {}", format_word(mark)));
        }
        if conventions.decode == Decoding::MaxRule {
            lines.push("%decode max-rule".to_owned());
        }
        lines
    }
}

/// Formats a tree node and its daughters as a rule. `mother` overrides the node's label.
pub(crate) fn local_tree_text(node: Node<'_>, mother: Option<&str>) -> String {
    local_tree_text_with(node, mother, format_word)
}

/// Formats a tree node and its daughters as a rule for `grammar`. If the grammar ignores case, the
/// words that it already has keep the grammar's spelling.
pub(crate) fn local_tree_text_for(
    grammar: &Grammar,
    node: Node<'_>,
    mother: Option<&str>,
) -> String {
    local_tree_text_with(node, mother, |text| {
        format_word(
            grammar
                .word_with_spelling(text)
                .map_or(text, |word| grammar.word(word)),
        )
    })
}

fn local_tree_text_with(
    node: Node<'_>,
    mother: Option<&str>,
    quote_word: impl Fn(&str) -> String,
) -> String {
    let mut daughters = Vec::new();
    for child in node.children() {
        if child.is_word() {
            daughters.push(quote_word(child.label()));
        } else {
            daughters.push(format_category(child.label()).into_owned());
        }
    }
    let mother = match mother {
        Some(name) => name,
        None if node.label().is_empty() => "ROOT",
        None => node.label(),
    };
    format!(
        "{} -> {}",
        format_category(mother),
        join_daughters(&daughters)
    )
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |id| {
            let rule = &self.rules[id];
            rule.has_explicit_weight
                .then(|| format!("{:?}", rule.weight))
        })
    }
}

impl Grammar {
    /// Writes the whole grammar. `weight_of` gives the text of each rule's weight, or `None` to
    /// omit the weight.
    pub(super) fn write(
        &self,
        f: &mut impl Write,
        weight_of: impl Fn(RuleId) -> Option<String>,
    ) -> fmt::Result {
        let mut lines = self.directives();
        // Slash categories alone would not mark the text as a feature grammar, so the start
        // category gets empty brackets.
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
            f.write_str(&self.full_rule_text(id))?;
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
