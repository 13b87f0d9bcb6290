//! From one alternative's nodes to a rule.
//!
//! Each item adds a [`Pattern`] to a sequence, or wraps the last one there. A group sets the
//! sequence aside while its own alternatives are read. If the result has no shorthand after all, it
//! is a plain rule.

use std::mem;
use std::sync::Arc;

use super::features::{Variables, variable_as_category};
use super::{Lowering, messages};
use crate::features::Term;
use crate::grammar::features::{Daughter, FeatureRule};
use crate::grammar::read::error::Mistake;
use crate::grammar::read::syntax::{Kind, Label, Node, Notation, Siblings, is_feature_bracket};
use crate::grammar::{Body, CatId, Pattern, Place, Sym, WordId};

/// The alternative being lowered. One serves for them all, so that a plain rule allocates nothing.
#[derive(Default)]
pub(super) struct Draft {
    /// The items so far, of the innermost group if one is open.
    sequence: Vec<Pattern>,
    weight: Option<f64>,
    is_broken: bool,
    warned_of_plus: bool,
    /// Room for the symbols of a plain rule.
    symbols: Vec<Sym>,
    pub left_place: Place,
    /// In a feature grammar: the left side with its variables, unless it has a mistake, and the
    /// daughters and variables so far.
    mother: Option<(Term, Variables)>,
    daughters: Vec<Daughter>,
    variables: Variables,
}

impl Draft {
    fn clear(&mut self) {
        self.sequence.clear();
        self.symbols.clear();
        self.weight = None;
        self.is_broken = false;
        self.warned_of_plus = false;
        self.daughters.clear();
        if let Some((_, variables)) = &self.mother {
            self.variables.clone_from(variables);
        }
    }
}

impl Lowering<'_> {
    /// Takes the rest of a left side from `nodes`. `None` if that is more than one category.
    pub(super) fn left_side<'n>(
        &mut self,
        name: Node<'n>,
        nodes: &mut Siblings<'n>,
    ) -> Option<CatId> {
        let label = self.has_labels(name).then(|| Label::read(name, nodes));
        if nodes.peek()?.kind() != Kind::Alternative {
            return None;
        }
        self.alternative.mother = None;
        let Some(label) = label else {
            self.alternative.left_place = name.place();
            return Some(self.builder.lhs_at(&name.unquoted(), name.place()));
        };
        let mut variables = Variables::default();
        let mother = self.category(&label, &mut variables);
        self.alternative.mother = mother.map(|mother| (mother, variables));
        self.alternative.left_place = label.place;
        Some(self.builder.lhs_at(label.name(), label.name_place()))
    }

    /// Whether a category at this node may have features.
    fn has_labels(&self, node: Node<'_>) -> bool {
        self.features.is_some() && node.tree().notation == Notation::Native
    }

    pub(super) fn alternative(&mut self, lhs: CatId, node: Node<'_>, place: Place) {
        self.alternative.clear();
        self.items(node, 0);
        self.add_rule(lhs, node, place);
    }

    /// A rule of a notation that quotes nothing, whose weight stands outside its alternative.
    pub(super) fn bare_rule(&mut self, rule: Node<'_>) {
        let (Some(left_side), Some(symbols)) =
            (rule.child(Kind::LeftSide), rule.child(Kind::Alternative))
        else {
            unreachable!("a rule has both sides");
        };
        let lhs = self.builder.lhs_at(left_side.text(), left_side.place());
        if rule.tree().notation.has_relative_weights() {
            self.builder.rescaled.insert(lhs);
        }
        self.alternative.mother = None;
        self.alternative.clear();
        match rule.child(Kind::Weight) {
            Some(weight) => self.weight(weight, 0),
            None => self.alternative.weight = Some(1.0),
        }
        self.items(symbols, 0);
        self.add_rule(lhs, symbols, rule.place());
    }

    /// Adds the draft, which was made of `node`.
    fn add_rule(&mut self, lhs: CatId, node: Node<'_>, place: Place) {
        let has_labels = self.has_labels(node);
        let draft = &mut self.alternative;
        draft.is_broken |= has_labels && draft.mother.is_none();
        if draft.is_broken {
            if node.tree().notation == Notation::TabSeparated {
                return;
            }
            // It is added all the same, so that its left side is not also reported as undefined. A
            // word of its own keeps it from passing for an empty, unary or duplicate rule.
            let word = self.builder.word(&format!("\n{place:?}"));
            draft.sequence.push(Pattern::Sym(word.into()));
        }
        let body = if flatten(&draft.sequence, &mut draft.symbols) {
            Body::Plain(&draft.symbols)
        } else {
            Body::Shorthand(sequence_of(mem::take(&mut draft.sequence)))
        };
        let pattern = match &body {
            Body::Shorthand(pattern) if has_labels => Some(Box::new(pattern.clone())),
            _ => None,
        };
        self.builder.add(lhs, body, draft.weight, place);
        if let (Some((mother, _)), false) = (&draft.mother, draft.is_broken) {
            self.builder.set_features(Arc::new(FeatureRule {
                mother: mother.clone(),
                mother_place: draft.left_place,
                daughters: draft.daughters.drain(..).collect(),
                pattern,
                variables: draft.variables.iter().cloned().collect(),
            }));
        }
    }

    /// Reports an alternative's first mistake; what follows from it would be noise.
    fn fail(&mut self, place: Place, mistake: Mistake) {
        if !self.alternative.is_broken {
            self.report(place, mistake);
        }
        self.alternative.is_broken = true;
    }

    /// Lowers the items of an alternative that has `depth` groups around it.
    fn items(&mut self, alternative: Node<'_>, depth: usize) {
        let mut items = alternative.children();
        let mut previous = None;
        while let Some(item) = items.next() {
            match item.kind() {
                Kind::Category if self.has_labels(item) => self.label(item, &mut items),
                Kind::Category | Kind::Symbol => self.symbol(item),
                Kind::Word => self.word(item),
                Kind::Epsilon => {}
                Kind::Weight => self.weight(item, depth),
                Kind::RoundGroup | Kind::CurlyGroup => {
                    self.group(item, items.clone().next(), depth);
                }
                Kind::Optional if self.has_labels(item) && is_variable(item) => {
                    self.fail(item.place(), variable_as_category());
                    items.next_of(Kind::Category);
                }
                Kind::Optional | Kind::Star | Kind::Plus => {
                    self.repetition(previous, item, items.clone().next());
                }
                Kind::Features => self.features(item),
                Kind::TooDeep => self.too_deep(item),
                _ => self.fail(item.place(), messages::misplaced(item)),
            }
            previous = Some(item);
        }
    }

    fn symbol(&mut self, node: Node<'_>) {
        if let Some(word) = self.symbols.word(node) {
            self.add_word(word);
            return;
        }
        let cat = self.builder.cat_at(&node.unquoted(), node.place());
        self.alternative.sequence.push(Pattern::Sym(cat.into()));
    }

    /// A category with its features and its gap.
    fn label<'n>(&mut self, name: Node<'n>, rest: &mut Siblings<'n>) {
        let label = Label::read(name, rest);
        if label.is_bare()
            && let Some(word) = self.symbols.word(name)
        {
            return self.add_word(word);
        }
        let cat = self.builder.cat_at(label.name(), label.name_place());
        self.alternative.sequence.push(Pattern::Sym(cat.into()));
        let mut variables = mem::take(&mut self.alternative.variables);
        match self.category(&label, &mut variables) {
            Some(term) => self
                .alternative
                .daughters
                .push(Daughter::Category(term, label.place)),
            None => self.alternative.is_broken = true,
        }
        self.alternative.variables = variables;
    }

    fn word(&mut self, node: Node<'_>) {
        let text = node.unquoted();
        if text.is_empty() {
            self.builder.report(node.place(), messages::empty_word());
        } else if text.contains(char::is_whitespace) {
            let warning = messages::word_with_space(&text);
            self.builder.report(node.place(), warning);
        }
        self.add_word(&text);
    }

    fn add_word(&mut self, text: &str) {
        let word = self.word_id(text);
        self.alternative.sequence.push(Pattern::Sym(word.into()));
        if self.alternative.mother.is_some() {
            self.alternative.daughters.push(Daughter::Word(text.into()));
        }
    }

    pub(super) fn word_id(&mut self, text: &str) -> WordId {
        if self.options.ignore_case {
            self.builder.word_in_any_case(text)
        } else {
            self.builder.word(text)
        }
    }

    fn weight(&mut self, node: Node<'_>, depth: usize) {
        if depth > 0 {
            self.fail(node.place(), messages::weight_in_group());
        } else if self.alternative.weight.is_some() {
            self.bad_weight(node, messages::two_weights());
        } else if let Some(weight) = weight_of(node.text()) {
            self.alternative.weight = Some(weight);
        } else {
            self.bad_weight(node, messages::weight_out_of_range());
        }
    }

    fn bad_weight(&mut self, node: Node<'_>, mistake: Mistake) {
        // With none, the rule would also be reported for lacking the weight that its sisters have.
        self.alternative.weight = Some(1.0);
        self.fail(node.place(), mistake);
    }

    /// Square brackets that hold no weight, and follow no category that could have them.
    fn features(&mut self, node: Node<'_>) {
        if is_feature_bracket(node) {
            self.fail(node.place(), messages::features_of_nothing());
        } else {
            self.bad_weight(node, messages::not_a_weight(node.text()));
        }
    }

    fn group(&mut self, group: Node<'_>, next: Option<Node<'_>>, depth: usize) {
        if depth >= self.options.read.limits.nesting() {
            self.too_deep(group);
            return;
        }
        let outer = mem::take(&mut self.alternative.sequence);
        let mut choices = Vec::new();
        let mut closer = None;
        for child in group.children() {
            match child.kind() {
                Kind::Alternative => self.items(child, depth + 1),
                Kind::Bar => choices.push(sequence_of(mem::take(&mut self.alternative.sequence))),
                _ => closer = Some(child),
            }
        }
        let is_round = group.kind() == Kind::RoundGroup;
        let Some(closer) = closer else {
            let mistake = messages::unclosed_bracket(if is_round { ')' } else { '}' });
            return self.fail(opening_bracket(group), mistake);
        };
        if is_round != (closer.kind() == Kind::CloseRound) {
            self.fail(closer.place(), messages::misplaced(closer));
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

        // Without a mark after them, `(A | B)` and `{A}` mean something else in other notations.
        if is_round {
            let after = group.text_after().trim_start_matches([' ', '\t']);
            if is_choice && !after.starts_with(['?', '*', '+']) {
                let warning = messages::optional_choice(inside(group));
                self.builder.report(group.place(), warning);
            }
        } else if !is_choice && !next.is_some_and(is_mark) && !self.alternative.is_broken {
            let warning = messages::ebnf_braces(group.text());
            self.builder.report(group.place(), warning);
        }
    }

    /// The symbols of a group that is too deep still count as used.
    fn too_deep(&mut self, group: Node<'_>) {
        let limit = self.options.read.limits.nesting();
        self.fail(opening_bracket(group), messages::too_deep(limit));
        for node in group.descendants() {
            match node.kind() {
                Kind::Category => self.symbol(node),
                Kind::Word => self.word(node),
                _ => {}
            }
        }
    }

    /// Applies `?`, `*` or `+` to the item before it.
    fn repetition(&mut self, previous: Option<Node<'_>>, mark: Node<'_>, next: Option<Node<'_>>) {
        let Some(previous) = previous.filter(|&node| takes_mark(node)) else {
            self.fail(mark.place(), messages::misplaced(mark));
            return;
        };
        let Some(mut repeated) = self.alternative.sequence.pop() else {
            debug_assert!(self.alternative.is_broken);
            return;
        };
        let space_before = mark.text_before().ends_with(char::is_whitespace);
        let last_token = previous.children().last().unwrap_or(previous);
        if last_token.kind() == Kind::CloseRound {
            if mark.kind() == Kind::Plus {
                let before = (mark.place().start - previous.place().start) as usize;
                let mistake = messages::optional_repeated(inside(previous), before, space_before);
                self.fail(mark.place(), mistake);
                return;
            }
            // `(A)*` is `A*`.
            if let Pattern::Optional(inner) = repeated {
                repeated = *inner;
            }
        }
        let repeated = Box::new(repeated);
        self.alternative.sequence.push(match mark.kind() {
            Kind::Optional => Pattern::Optional(repeated),
            Kind::Star => Pattern::Star(repeated),
            _ => Pattern::Plus(repeated),
        });

        if mark.kind() == Kind::Plus && next.is_some_and(is_daughter) {
            let space_after = mark.text_after().starts_with(char::is_whitespace);
            // Nobody joins with + what they have just grouped for it, as in `{A B}+C`.
            let joins = space_before || (!space_after && previous.kind() != Kind::CurlyGroup);
            if joins && !self.alternative.is_broken && !self.alternative.warned_of_plus {
                self.alternative.warned_of_plus = true;
                self.builder
                    .report(mark.place(), messages::textbook_plus(space_before));
            }
        }
    }
}

/// Whether a `?` goes with the name after it, and not with what is before it.
fn is_variable(mark: Node<'_>) -> bool {
    mark.text_before().ends_with(char::is_whitespace)
        && mark.text_after().starts_with(char::is_alphabetic)
}

fn is_mark(node: Node<'_>) -> bool {
    matches!(node.kind(), Kind::Optional | Kind::Star | Kind::Plus)
}

fn is_daughter(node: Node<'_>) -> bool {
    matches!(
        node.kind(),
        Kind::Category | Kind::Word | Kind::RoundGroup | Kind::CurlyGroup
    )
}

/// A bracket that closes nothing is reported itself, so the mark after it is not.
fn takes_mark(node: Node<'_>) -> bool {
    is_daughter(node) || matches!(node.kind(), Kind::CloseRound | Kind::CloseCurly)
}

fn opening_bracket(group: Node<'_>) -> Place {
    let place = group.place();
    Place {
        end: place.start + 1,
        ..place
    }
}

/// The text between the brackets of a closed group. A lone bracket has none.
fn inside(group: Node<'_>) -> &str {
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

/// Collects the symbols of a sequence, and is false if it holds any shorthand.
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

/// The number in a weight's text, unless it is too large or too small.
fn weight_of(text: &str) -> Option<f64> {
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
