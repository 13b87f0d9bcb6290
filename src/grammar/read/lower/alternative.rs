//! Lowers one alternative of a rule (one right side between `|` signs) from its syntax tree to a
//! grammar rule.
//!
//! Each item appends a `Pattern` to the current sequence, or wraps the last pattern in a
//! repetition. A group saves the current sequence while the group's alternatives are lowered. If
//! the result has no *shorthand* (choices, optional parts or repetition), it becomes a plain rule.

use std::mem;
use std::sync::Arc;

use super::features::{RuleVariables, variable_as_category};
use super::{Lowering, messages};
use crate::features::Term;
use crate::grammar::features::{FeatureRule, RuleDaughter};
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::syntax::{
    FeatureLabel, Notation, Siblings, SyntaxKind, SyntaxNode, is_feature_bracket,
};
use crate::grammar::{CatId, Pattern, RightSide, Span, Sym, WordId};

/// The alternative that is being lowered. One value is reused for all alternatives, so that a plain
/// rule needs no allocation.
#[derive(Default)]
pub(super) struct AlternativeDraft {
    /// The items lowered so far. Inside a group, these are the items of the innermost group.
    sequence: Vec<Pattern>,
    weight: Option<f64>,
    /// Whether the alternative has an error.
    is_broken: bool,
    has_warned_about_plus: bool,
    /// A reusable buffer for the symbols of a plain rule.
    symbols: Vec<Sym>,
    pub lhs_span: Span,
    /// In a feature grammar, the left side and its variables. It is `None` if the left side has an
    /// error.
    mother: Option<(Term, RuleVariables)>,
    /// In a feature grammar, the daughters lowered so far.
    daughters: Vec<RuleDaughter>,
    variables: RuleVariables,
}

impl AlternativeDraft {
    fn clear(&mut self) {
        self.sequence.clear();
        self.symbols.clear();
        self.weight = None;
        self.is_broken = false;
        self.has_warned_about_plus = false;
        self.daughters.clear();
        if let Some((_, variables)) = &self.mother {
            self.variables.clone_from(variables);
        }
    }
}

impl Lowering<'_> {
    /// Lowers a left side, consuming its remaining nodes from `nodes`. Returns `None` if the left
    /// side is more than one category.
    pub(super) fn lower_left_side<'n>(
        &mut self,
        name: SyntaxNode<'n>,
        nodes: &mut Siblings<'n>,
    ) -> Option<CatId> {
        let label = self
            .allows_features(name)
            .then(|| FeatureLabel::read(name, nodes));
        if nodes.peek()?.kind() != SyntaxKind::Alternative {
            return None;
        }
        self.alternative.mother = None;
        let Some(label) = label else {
            self.alternative.lhs_span = name.span();
            return Some(self.builder.lhs_at(&name.unquoted(), name.span()));
        };
        let mut variables = RuleVariables::default();
        let mother = self.lower_category(&label, &mut variables);
        self.alternative.mother = mother.map(|mother| (mother, variables));
        self.alternative.lhs_span = label.span;
        Some(self.builder.lhs_at(label.name(), label.name_span()))
    }

    /// Returns whether a category at this node may have features. Only the native notation (`NP ->
    /// Det N`) can express features.
    fn allows_features(&self, node: SyntaxNode<'_>) -> bool {
        self.features.is_some() && node.tree().notation == Notation::Native
    }

    pub(super) fn lower_alternative(&mut self, lhs: CatId, node: SyntaxNode<'_>, span: Span) {
        self.alternative.clear();
        self.lower_items(node, 0);
        self.add_rule(lhs, node, span);
    }

    /// Lowers a rule in a notation that does not quote words. The weight is a child of the rule,
    /// and not of the alternative.
    pub(super) fn lower_unquoted_rule(&mut self, rule: SyntaxNode<'_>) {
        let (Some(left_side), Some(symbols)) = (
            rule.child(SyntaxKind::LeftSide),
            rule.child(SyntaxKind::Alternative),
        ) else {
            unreachable!("a rule has both sides");
        };
        let lhs = self.builder.lhs_at(left_side.text(), left_side.span());
        if rule.tree().notation.has_relative_weights() {
            self.builder.cats_to_normalize.insert(lhs);
        }
        self.alternative.mother = None;
        self.alternative.clear();
        match rule.child(SyntaxKind::Weight) {
            Some(weight) => self.lower_weight(weight, 0),
            None => self.alternative.weight = Some(1.0),
        }
        self.lower_items(symbols, 0);
        self.add_rule(lhs, symbols, rule.span());
    }

    /// Adds the current alternative, which was lowered from `node`, to the grammar.
    fn add_rule(&mut self, lhs: CatId, node: SyntaxNode<'_>, span: Span) {
        let allows_features = self.allows_features(node);
        let draft = &mut self.alternative;
        draft.is_broken |= allows_features && draft.mother.is_none();
        if draft.is_broken {
            if node.tree().notation == Notation::TabSeparated {
                return;
            }
            // Add the broken rule anyway, so that its left side is not also reported as undefined.
            // A unique dummy word prevents the rule from being reported as empty, unary or a
            // duplicate.
            let word = self.builder.word(&format!("\n{span:?}"));
            draft.sequence.push(Pattern::Sym(word.into()));
        }
        let body = if flatten(&draft.sequence, &mut draft.symbols) {
            RightSide::Plain(&draft.symbols)
        } else {
            RightSide::Shorthand(sequence_of(mem::take(&mut draft.sequence)))
        };
        let pattern = match &body {
            RightSide::Shorthand(pattern) if allows_features => Some(Box::new(pattern.clone())),
            _ => None,
        };
        self.builder.add(lhs, body, draft.weight, span);
        if let (Some((mother, _)), false) = (&draft.mother, draft.is_broken) {
            self.builder.set_features(Arc::new(FeatureRule {
                mother: mother.clone(),
                mother_span: draft.lhs_span,
                daughters: draft.daughters.drain(..).collect(),
                pattern,
                variables: draft.variables.iter().cloned().collect(),
            }));
        }
    }

    /// Marks the alternative as broken. Only its first error is reported, because later errors are
    /// usually consequences of the first.
    fn fail(&mut self, span: Span, error: GrammarError) {
        if !self.alternative.is_broken {
            self.report(span, error);
        }
        self.alternative.is_broken = true;
    }

    /// Lowers the items of an alternative that is nested in `depth` groups.
    fn lower_items(&mut self, alternative: SyntaxNode<'_>, depth: usize) {
        let mut items = alternative.children();
        let mut previous = None;
        while let Some(item) = items.next() {
            match item.kind() {
                SyntaxKind::Category if self.allows_features(item) => {
                    self.lower_category_with_features(item, &mut items)
                }
                SyntaxKind::Category | SyntaxKind::Symbol => self.lower_symbol(item),
                SyntaxKind::Word => self.lower_word(item),
                SyntaxKind::Epsilon => {}
                SyntaxKind::Weight => self.lower_weight(item, depth),
                SyntaxKind::RoundGroup | SyntaxKind::CurlyGroup => {
                    self.group(item, items.clone().next(), depth);
                }
                SyntaxKind::Optional if self.allows_features(item) && is_variable(item) => {
                    self.fail(item.span(), variable_as_category());
                    items.next_if_kind(SyntaxKind::Category);
                }
                SyntaxKind::Optional | SyntaxKind::Star | SyntaxKind::Plus => {
                    self.lower_repetition(previous, item, items.clone().next());
                }
                SyntaxKind::Features => self.report_stray_brackets(item),
                SyntaxKind::TooDeep => self.report_too_deep(item),
                _ => self.fail(item.span(), messages::misplaced(item)),
            }
            previous = Some(item);
        }
    }

    fn lower_symbol(&mut self, node: SyntaxNode<'_>) {
        if let Some(word) = self.symbols.word(node) {
            self.add_word(word);
            return;
        }
        let cat = self.builder.cat_at(&node.unquoted(), node.span());
        self.alternative.sequence.push(Pattern::Sym(cat.into()));
    }

    /// Lowers a daughter that may have features and a gap (a category after a slash), such as
    /// `VP[NUM=?n]/NP`.
    fn lower_category_with_features<'n>(&mut self, name: SyntaxNode<'n>, rest: &mut Siblings<'n>) {
        let label = FeatureLabel::read(name, rest);
        if label.is_bare()
            && let Some(word) = self.symbols.word(name)
        {
            return self.add_word(word);
        }
        let cat = self.builder.cat_at(label.name(), label.name_span());
        self.alternative.sequence.push(Pattern::Sym(cat.into()));
        let mut variables = mem::take(&mut self.alternative.variables);
        match self.lower_category(&label, &mut variables) {
            Some(term) => self
                .alternative
                .daughters
                .push(RuleDaughter::Category(term, label.span)),
            None => self.alternative.is_broken = true,
        }
        self.alternative.variables = variables;
    }

    fn lower_word(&mut self, node: SyntaxNode<'_>) {
        let text = node.unquoted();
        if text.is_empty() {
            self.builder.report(node.span(), messages::empty_word());
        } else if text.contains(char::is_whitespace) {
            let warning = messages::word_with_space(&text);
            self.builder.report(node.span(), warning);
        }
        self.add_word(&text);
    }

    fn add_word(&mut self, text: &str) {
        let word = self.word_id(text);
        self.alternative.sequence.push(Pattern::Sym(word.into()));
        if self.alternative.mother.is_some() {
            self.alternative
                .daughters
                .push(RuleDaughter::Word(text.into()));
        }
    }

    pub(super) fn word_id(&mut self, text: &str) -> WordId {
        if self.options.ignore_case {
            self.builder.word_in_any_case(text)
        } else {
            self.builder.word(text)
        }
    }

    fn lower_weight(&mut self, node: SyntaxNode<'_>, depth: usize) {
        if depth > 0 {
            self.fail(node.span(), messages::weight_in_group());
        } else if self.alternative.weight.is_some() {
            self.report_bad_weight(node, messages::two_weights());
        } else if let Some(weight) = parse_weight(node.text()) {
            self.alternative.weight = Some(weight);
        } else {
            self.report_bad_weight(node, messages::weight_out_of_range());
        }
    }

    fn report_bad_weight(&mut self, node: SyntaxNode<'_>, error: GrammarError) {
        // Without a weight, the rule would also be reported for lacking a weight when the
        // category's other rules have weights.
        self.alternative.weight = Some(1.0);
        self.fail(node.span(), error);
    }

    /// Reports square brackets that neither contain a weight nor follow a category that can have
    /// features.
    fn report_stray_brackets(&mut self, node: SyntaxNode<'_>) {
        if is_feature_bracket(node) {
            self.fail(node.span(), messages::features_without_category());
        } else {
            self.report_bad_weight(node, messages::not_a_weight(node.text()));
        }
    }

    /// Lowers a group. Round brackets mean that the group is optional, and braces only group.
    fn group(&mut self, group: SyntaxNode<'_>, next: Option<SyntaxNode<'_>>, depth: usize) {
        if depth >= self.options.read.limits.max_nesting() {
            self.report_too_deep(group);
            return;
        }
        let outer = mem::take(&mut self.alternative.sequence);
        let mut choices = Vec::new();
        let mut closer = None;
        for child in group.children() {
            match child.kind() {
                SyntaxKind::Alternative => self.lower_items(child, depth + 1),
                SyntaxKind::Bar => {
                    choices.push(sequence_of(mem::take(&mut self.alternative.sequence)))
                }
                _ => closer = Some(child),
            }
        }
        let is_round = group.kind() == SyntaxKind::RoundGroup;
        let Some(closer) = closer else {
            let error = messages::unclosed_bracket(if is_round { ')' } else { '}' });
            return self.fail(group.opening_bracket(), error);
        };
        if is_round != (closer.kind() == SyntaxKind::CloseRound) {
            self.fail(closer.span(), messages::misplaced(closer));
            return;
        }

        let last = sequence_of(mem::replace(&mut self.alternative.sequence, outer));
        let is_choice = !choices.is_empty();
        let mut pattern = if is_choice {
            choices.push(last);
            Pattern::Choice(choices)
        } else {
            last
        };
        if is_round {
            pattern = Pattern::Optional(Box::new(pattern));
        }
        self.alternative.sequence.push(pattern);

        // Without a following `?`, `*` or `+`, `(A | B)` and `{A}` mean something different in
        // other notations, so warn about them.
        if is_round {
            let after = group.text_after().trim_start_matches([' ', '\t']);
            if is_choice && !after.starts_with(['?', '*', '+']) {
                let warning = messages::optional_choice(group_contents(group));
                self.builder.report(group.span(), warning);
            }
        } else if !is_choice
            && !next.is_some_and(is_repetition_operator)
            && !self.alternative.is_broken
        {
            let warning = messages::ebnf_braces(group.text());
            self.builder.report(group.span(), warning);
        }
    }

    /// Reports a group that is nested too deeply. Its symbols are still registered, so that they
    /// are not reported as unused.
    fn report_too_deep(&mut self, group: SyntaxNode<'_>) {
        let limit = self.options.read.limits.max_nesting();
        self.fail(group.opening_bracket(), messages::too_deep(limit));
        for node in group.descendants() {
            match node.kind() {
                SyntaxKind::Category => self.lower_symbol(node),
                SyntaxKind::Word => self.lower_word(node),
                _ => {}
            }
        }
    }

    /// Applies `?`, `*` or `+` to the preceding item.
    fn lower_repetition(
        &mut self,
        previous: Option<SyntaxNode<'_>>,
        operator: SyntaxNode<'_>,
        next: Option<SyntaxNode<'_>>,
    ) {
        let Some(previous) = previous.filter(|&node| accepts_repetition_operator(node)) else {
            self.fail(operator.span(), messages::misplaced(operator));
            return;
        };
        let Some(mut repeated) = self.alternative.sequence.pop() else {
            debug_assert!(self.alternative.is_broken);
            return;
        };
        let space_before = operator.text_before().ends_with(char::is_whitespace);
        let last_token = previous.children().last().unwrap_or(previous);
        if last_token.kind() == SyntaxKind::CloseRound {
            if operator.kind() == SyntaxKind::Plus {
                let distance_to_plus = (operator.span().start - previous.span().start) as usize;
                let error = messages::optional_repeated(
                    group_contents(previous),
                    distance_to_plus,
                    space_before,
                );
                self.fail(operator.span(), error);
                return;
            }
            // `(A)*` is equivalent to `A*`.
            if let Pattern::Optional(inner) = repeated {
                repeated = *inner;
            }
        }
        let repeated = Box::new(repeated);
        self.alternative.sequence.push(match operator.kind() {
            SyntaxKind::Optional => Pattern::Optional(repeated),
            SyntaxKind::Star => Pattern::Star(repeated),
            _ => Pattern::Plus(repeated),
        });

        if operator.kind() == SyntaxKind::Plus && next.is_some_and(is_daughter) {
            let space_after = operator.text_after().starts_with(char::is_whitespace);
            // Some textbooks write concatenation as `+`. That meaning is unlikely directly after a
            // group in braces, as in `{A B}+C`.
            let looks_like_concatenation =
                space_before || (!space_after && previous.kind() != SyntaxKind::CurlyGroup);
            if looks_like_concatenation
                && !self.alternative.is_broken
                && !self.alternative.has_warned_about_plus
            {
                self.alternative.has_warned_about_plus = true;
                self.builder
                    .report(operator.span(), messages::textbook_plus(space_before));
            }
        }
    }
}

/// Returns whether a `?` begins a variable such as `?x`, instead of making the preceding item
/// optional.
fn is_variable(operator: SyntaxNode<'_>) -> bool {
    operator.text_before().ends_with(char::is_whitespace)
        && operator.text_after().starts_with(char::is_alphabetic)
}

fn is_repetition_operator(node: SyntaxNode<'_>) -> bool {
    matches!(
        node.kind(),
        SyntaxKind::Optional | SyntaxKind::Star | SyntaxKind::Plus
    )
}

fn is_daughter(node: SyntaxNode<'_>) -> bool {
    matches!(
        node.kind(),
        SyntaxKind::Category | SyntaxKind::Word | SyntaxKind::RoundGroup | SyntaxKind::CurlyGroup
    )
}

/// Returns whether `?`, `*` or `+` may follow the node. An unmatched closing bracket is included,
/// because it already has its own error.
fn accepts_repetition_operator(node: SyntaxNode<'_>) -> bool {
    is_daughter(node) || matches!(node.kind(), SyntaxKind::CloseRound | SyntaxKind::CloseCurly)
}

/// Returns the text between the brackets of a closed group, or an empty string for a lone bracket.
fn group_contents(group: SyntaxNode<'_>) -> &str {
    let text = group.text();
    text.get(1..text.len() - 1).unwrap_or_default()
}

fn sequence_of(mut parts: Vec<Pattern>) -> Pattern {
    if parts.len() == 1 {
        parts.swap_remove(0)
    } else {
        Pattern::Sequence(parts)
    }
}

/// Appends the symbols of a sequence to `symbols`. Returns false if the sequence contains
/// shorthand.
fn flatten(parts: &[Pattern], symbols: &mut Vec<Sym>) -> bool {
    for part in parts {
        match part {
            Pattern::Sym(sym) => symbols.push(*sym),
            Pattern::Sequence(inner) => {
                if !flatten(inner, symbols) {
                    return false;
                }
            }
            _ => return false,
        }
    }
    true
}

/// Parses the number in a weight's text. Returns `None` if the number is too large, or so small
/// that it rounds to zero.
fn parse_weight(text: &str) -> Option<f64> {
    // Brackets are stripped, and a decimal comma is accepted.
    let number = text.trim_matches(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let weight: f64 = match number.parse() {
        Ok(weight) => weight,
        Err(_) => number.replace(',', ".").parse().ok()?,
    };
    if weight == 0.0 {
        let mantissa = number.split(['e', 'E']).next().unwrap_or(number);
        if mantissa.contains(|c| ('1'..='9').contains(&c)) {
            return None;
        }
    }
    (weight <= 1e300).then_some(weight)
}
