//! Lowers the syntax nodes of a category or a feature value to a `Term`, expanding templates and
//! checking `%feature` declarations. Lowering stops at the first error.
//!
//! A category such as `VP[NUM=sg]/NP` consists of *segments* that are separated by slashes. Each
//! segment is the *gap* of the preceding segment. A *tag* such as `(1)` marks a reentrant value.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::atoms::lower_atom;
use super::declarations::Declarations;
use super::negation::{Negation, may_be_negation};
use super::{merge, messages};
use crate::features::{
    Atom, Feature, Formula, FormulaError, MAX_PARTS, SequenceKind, Term, TermNotation, TermWriter,
    Variable, Vocabulary,
};
use crate::grammar::Span;
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::lower::messages::too_deep;
use crate::grammar::read::syntax::{FeatureLabel, LabelSegment, Siblings, SyntaxKind, SyntaxNode};

/// The variable names of one alternative of a rule, including the `?`, by variable number.
pub(in crate::grammar::read::lower) type RuleVariables = IndexSet<Box<str>, FxBuildHasher>;

pub(super) struct LocatedError {
    pub span: Span,
    pub error: GrammarError,
}

pub(super) type TermError = Box<LocatedError>;
/// The features of a structure, with their values.
type Arcs = Vec<(Feature, Term)>;

pub(super) fn error_at(span: Span, error: GrammarError) -> TermError {
    Box::new(LocatedError { span, error })
}

pub(super) struct TermReader<'r, 'a> {
    pub vocabulary: &'r mut Vocabulary,
    pub declarations: &'r Declarations<'a>,
    variables: &'r mut RuleVariables,
    /// The tags that are in scope, each with its number.
    tags: Vec<(String, u32)>,
    /// The number of tags defined so far, including the tags inside templates.
    tag_count: u32,
    /// The templates that are being expanded, outermost first, for detecting cycles.
    template_stack: Vec<&'a str>,
    depth: usize,
    max_depth: usize,
    /// The number of features and template uses so far, which bounds the expansion of templates.
    part_count: usize,
}

impl<'r, 'a> TermReader<'r, 'a> {
    pub fn new(
        vocabulary: &'r mut Vocabulary,
        declarations: &'r Declarations<'a>,
        variables: &'r mut RuleVariables,
        max_depth: usize,
    ) -> Self {
        Self {
            vocabulary,
            declarations,
            variables,
            tags: Vec::new(),
            tag_count: 0,
            template_stack: Vec::new(),
            depth: 0,
            max_depth,
            part_count: 0,
        }
    }

    pub fn category(&mut self, label: &FeatureLabel<'_>) -> Result<Term, TermError> {
        if !label.is_well_formed {
            return Err(error_at(label.span, messages::bad_slash()));
        }
        let mut segments = Vec::with_capacity(label.segments.len());
        for segment in &label.segments {
            segments.push((None, self.segment(segment, false)?));
            self.enter_nested(segment.span)?;
        }
        self.depth -= segments.len();
        Ok(nest_gaps(segments))
    }

    /// Lowers one segment to its features. If `may_be_list` is set, brackets without a name may
    /// hold a list of values, such as `[a, b]`.
    fn segment(
        &mut self,
        segment: &LabelSegment<'_>,
        may_be_list: bool,
    ) -> Result<Arcs, TermError> {
        let mut arcs = Vec::new();
        if segment.is_variable {
            let variable = self.variable(&format!("?{}", segment.name));
            arcs.push((Feature::TYPE, Term::Variable(variable)));
        } else if !segment.name.is_empty() {
            let name = self.vocabulary.add_text(&segment.name);
            arcs.push((Feature::TYPE, Term::Atom(name)));
        }
        if let Some(brackets) = segment.features {
            self.brackets(brackets, may_be_list && arcs.is_empty(), &mut arcs)?;
        }
        Ok(arcs)
    }

    /// Increments the nesting depth, and fails if the depth exceeds the limit.
    fn enter_nested(&mut self, span: Span) -> Result<(), TermError> {
        self.depth += 1;
        if self.depth > self.max_depth {
            return Err(error_at(span, too_deep(self.max_depth)));
        }
        Ok(())
    }

    fn variable(&mut self, name: &str) -> Variable {
        let known = self.variables.get_index_of(name);
        let number = known.unwrap_or_else(|| self.variables.insert_full(name.into()).0);
        Variable::Named(number as u32)
    }

    /// Lowers the contents of a pair of square brackets, and adds them to `arcs`.
    fn brackets(
        &mut self,
        node: SyntaxNode<'_>,
        may_be_list: bool,
        arcs: &mut Arcs,
    ) -> Result<(), TermError> {
        self.enter_nested(node.opening_bracket())?;
        let mut children = node.children();
        let is_list = may_be_list
            && children.peek().is_some_and(|first| {
                !matches!(
                    first.kind(),
                    SyntaxKind::Feature
                        | SyntaxKind::Template
                        | SyntaxKind::CloseSquare
                        | SyntaxKind::Junk
                )
            });
        let mut written_features: Vec<Feature> = Vec::new();
        let mut previous: Option<SyntaxNode<'_>> = None;
        // The first value that has no feature name, with the element that precedes the value.
        let mut stray_value = None;
        loop {
            let Some(child) = children.peek() else {
                return Err(error_at(node.opening_bracket(), messages::unclosed(']')));
            };
            self.reject_negation(node, child)?;
            match child.kind() {
                SyntaxKind::CloseSquare => break,
                SyntaxKind::Junk => {
                    let before = &node.text()[..(child.span().start - node.span().start) as usize];
                    return Err(error_at(
                        child.span(),
                        messages::unexpected_text(child.text(), before),
                    ));
                }
                SyntaxKind::Feature | SyntaxKind::Template if !is_list => {
                    children.next();
                    if previous.is_some_and(|previous| !has_comma_between(previous, child)) {
                        return Err(error_at(child.span(), messages::missing_comma()));
                    }
                    self.element(child, children.peek(), &mut written_features, arcs)?;
                    previous = Some(child);
                }
                SyntaxKind::Feature => {
                    return Err(error_at(
                        node.opening_bracket(),
                        messages::missing_feature_name(&first_element_text(node), None),
                    ));
                }
                _ => {
                    let value = self.value(&mut children, None)?;
                    arcs.push((Feature::element(arcs.len()), value));
                    stray_value = stray_value.or(Some((child, previous)).filter(|_| !is_list));
                    previous = None;
                }
            }
        }
        if let Some((value, before)) = stray_value {
            let error = messages::missing_feature_name(value.text(), before.map(SyntaxNode::text));
            return Err(error_at(value.span(), error));
        }
        // A list is stored as a structure with a length and one feature for each element.
        if is_list {
            let length = self.vocabulary.add_integer(arcs.len() as i64);
            arcs.insert(0, (Feature::LENGTH, Term::Atom(length)));
        }
        self.depth -= 1;
        Ok(())
    }

    /// Fails if a child of some square brackets is part of an attempt to negate a feature.
    fn reject_negation(
        &self,
        brackets: SyntaxNode<'_>,
        child: SyntaxNode<'_>,
    ) -> Result<(), TermError> {
        let is_suspect = match child.kind() {
            SyntaxKind::Junk => true,
            SyntaxKind::Feature => may_be_negation(child.text()),
            _ => false,
        };
        if !is_suspect {
            return Ok(());
        }
        let offset = (child.span().start - brackets.span().start) as usize;
        match Negation::at(brackets.text(), offset) {
            Some(negation) => Err(error_at(child.span(), self.negation_error(&negation))),
            None => Ok(()),
        }
    }

    pub fn negation_error(&self, negation: &Negation<'_>) -> GrammarError {
        let feature = self.vocabulary.feature(negation.feature);
        let declared = feature.map(|feature| self.declarations.values_of(feature, self.vocabulary));
        messages::negation(negation, &declared.unwrap_or_default())
    }

    /// Adds a feature or a template to `arcs`. `written_features` lists the features that are
    /// already written directly in the same brackets.
    fn element(
        &mut self,
        node: SyntaxNode<'_>,
        next: Option<SyntaxNode<'_>>,
        written_features: &mut Vec<Feature>,
        arcs: &mut Arcs,
    ) -> Result<(), TermError> {
        if node.kind() == SyntaxKind::Template {
            for (feature, value) in self.template(node)? {
                self.add(arcs, feature, value, node.span())?;
            }
            return Ok(());
        }
        let mut parts = node.children();
        let sign = parts.next_if_kind(SyntaxKind::Sign);
        let name = parts.next().expect("a feature has a name");
        let feature = self.feature(name.text(), name.span())?;
        let value = match (sign, next) {
            (Some(sign), _) => Term::Atom(self.atom(sign, Some(feature))?),
            _ if parts.peek().is_some() => self.value(&mut parts, Some(feature))?,
            // The unexpected text that follows will be reported instead.
            (_, Some(next)) if next.kind() == SyntaxKind::Junk => return Ok(()),
            _ => return Err(error_at(node.span(), messages::missing_value(name.text()))),
        };
        if written_features.contains(&feature)
            && let Some((_, earlier)) = arcs.iter().find(|(other, _)| *other == feature)
        {
            let variables: Vec<Box<str>> = self.variables.iter().cloned().collect();
            let writer = TermWriter {
                vocabulary: self.vocabulary,
                variables: &variables,
                notation: TermNotation::Native,
            };
            let error = messages::duplicate_feature(name.text(), [earlier.clone(), value], writer);
            return Err(error_at(name.span(), error));
        }
        written_features.push(feature);
        self.add(arcs, feature, value, node.span())
    }

    pub fn feature(&mut self, name: &str, span: Span) -> Result<Feature, TermError> {
        let feature = self.declarations.feature(name, self.vocabulary);
        feature.map_err(|error| error_at(span, error))
    }

    pub fn add(
        &mut self,
        arcs: &mut Arcs,
        feature: Feature,
        value: Term,
        span: Span,
    ) -> Result<(), TermError> {
        self.part_count += 1;
        if self.part_count > MAX_PARTS {
            return Err(error_at(span, messages::too_large()));
        }
        merge::add_feature(arcs, feature, value)
            .map_err(|conflict| error_at(span, messages::conflict(&conflict, self.vocabulary)))
    }

    /// Expands the template that a node names. The template's variables are shared with the rule,
    /// but its tags are local.
    pub fn template(&mut self, name: SyntaxNode<'_>) -> Result<Arcs, TermError> {
        let templates = &self.declarations.templates;
        let text = name.text().trim_start_matches('@');
        let Some((&text, &brackets)) = templates.get_key_value(text) else {
            let known = templates.keys().copied();
            return Err(error_at(
                name.span(),
                messages::unknown_template(text, known),
            ));
        };
        if let Some(first) = self
            .template_stack
            .iter()
            .position(|active| *active == text)
        {
            return Err(error_at(
                name.span(),
                messages::template_cycle(&self.template_stack[first..]),
            ));
        }
        self.template_stack.push(text);
        let outer_tags = std::mem::take(&mut self.tags);
        let mut arcs = Vec::new();
        self.part_count += 1;
        if self.part_count > MAX_PARTS {
            return Err(error_at(name.span(), messages::too_large()));
        }
        self.brackets(brackets, false, &mut arcs)?;
        self.tags = outer_tags;
        self.template_stack.pop();
        Ok(arcs)
    }

    /// Lowers one value, consuming its nodes. `feature` is the feature that has this value, for
    /// checking declarations.
    pub fn value(
        &mut self,
        nodes: &mut Siblings<'_>,
        feature: Option<Feature>,
    ) -> Result<Term, TermError> {
        let node = nodes.next().expect("a value has a node");
        Ok(match node.kind() {
            SyntaxKind::Atom | SyntaxKind::String | SyntaxKind::Sign => {
                let first = self.atom(node, feature)?;
                let mut atoms = Vec::new();
                while let Some(other) = nodes
                    .next_if_kind(SyntaxKind::OrElse)
                    .and_then(|it| it.children().next())
                {
                    atoms.extend([first, self.atom(other, feature)?]);
                }
                Term::disjunction(atoms).unwrap_or(Term::Atom(first))
            }
            SyntaxKind::Variable => Term::Variable(self.variable(node.text())),
            SyntaxKind::Bound => {
                let name = node.children().next().expect("it has a variable");
                let variable = self.variable(name.text());
                self.enter_nested(node.span())?;
                let value = self.value(nodes, feature)?;
                self.depth -= 1;
                Term::Bound(variable, Box::new(value))
            }
            SyntaxKind::Reference => {
                let tag = node.children().next().expect("it has a tag").text();
                let Some((_, number)) = self.tags.iter().find(|(existing, _)| existing == tag)
                else {
                    return Err(error_at(node.span(), messages::unknown_tag(tag)));
                };
                Term::Variable(Variable::Tag(*number))
            }
            SyntaxKind::Structure => self.structure(node)?,
            SyntaxKind::Template => Term::Structure(self.template(node)?.into()),
            SyntaxKind::Tuple | SyntaxKind::Set => self.sequence(node)?,
            SyntaxKind::Formula => self.formula(node)?,
            SyntaxKind::UnclosedFormula => {
                return Err(error_at(
                    node.opening_bracket(),
                    messages::unclosed_formula(),
                ));
            }
            // The only remaining kind of value node is `TooDeep`.
            _ => return Err(error_at(node.span(), too_deep(self.max_depth))),
        })
    }

    fn atom(&mut self, node: SyntaxNode<'_>, feature: Option<Feature>) -> Result<Atom, TermError> {
        let atom = lower_atom(node, self.vocabulary);
        self.check_declared(atom, feature, node.span())
    }

    /// Returns `atom`, or an error if the feature's declaration does not allow that value.
    pub fn check_declared(
        &self,
        atom: Atom,
        feature: Option<Feature>,
        span: Span,
    ) -> Result<Atom, TermError> {
        if let Some(feature) = feature {
            let checked = self
                .declarations
                .check_value(feature, atom, self.vocabulary);
            checked.map_err(|error| error_at(span, error))?;
        }
        Ok(atom)
    }

    fn structure(&mut self, node: SyntaxNode<'_>) -> Result<Term, TermError> {
        let mut nodes = node.children();
        let mut segments = Vec::new();
        let outer_depth = self.depth;
        loop {
            let tag = nodes
                .next_if_kind(SyntaxKind::Tag)
                .map(|tag| self.new_tag(tag))
                .transpose()?;
            let variable = nodes.next_if_kind(SyntaxKind::Variable);
            let name = variable.or_else(|| nodes.next_if_kind(SyntaxKind::TypeName));
            if let Some(bracket) = nodes.next_if_kind(SyntaxKind::TooDeep) {
                return Err(error_at(bracket.span(), too_deep(self.max_depth)));
            }
            let segment = LabelSegment {
                name: name
                    .map_or("", |name| name.text().trim_start_matches('?'))
                    .into(),
                is_variable: variable.is_some(),
                span: node.span(),
                features: nodes.next_if_kind(SyntaxKind::Features),
            };
            segments.push((tag, self.segment(&segment, true)?));
            let Some(slash) = nodes.next_if_kind(SyntaxKind::Slash) else {
                break;
            };
            self.enter_nested(slash.span())?;
        }
        self.depth = outer_depth;
        Ok(nest_gaps(segments))
    }

    fn new_tag(&mut self, node: SyntaxNode<'_>) -> Result<Variable, TermError> {
        if self
            .tags
            .iter()
            .any(|(existing, _)| existing == node.text())
        {
            return Err(error_at(node.span(), messages::duplicate_tag(node.text())));
        }
        self.tags.push((node.text().to_owned(), self.tag_count));
        self.tag_count += 1;
        Ok(Variable::Tag(self.tag_count - 1))
    }

    fn sequence(&mut self, node: SyntaxNode<'_>) -> Result<Term, TermError> {
        self.enter_nested(node.opening_bracket())?;
        let is_tuple = node.kind() == SyntaxKind::Tuple;
        let mut nodes = node.children();
        let mut parts = Vec::new();
        let mut has_plus = false;
        loop {
            has_plus |= nodes.next_if_kind(SyntaxKind::Plus).is_some();
            match nodes.peek().map(SyntaxNode::kind) {
                Some(SyntaxKind::CloseRound | SyntaxKind::CloseCurly) => break,
                Some(_) => parts.push(self.value(&mut nodes, None)?),
                None => {
                    let closer = if is_tuple { ')' } else { '}' };
                    return Err(error_at(node.opening_bracket(), messages::unclosed(closer)));
                }
            }
        }
        self.depth -= 1;
        let kind = match (is_tuple, has_plus) {
            (true, false) => SequenceKind::Tuple,
            (true, true) => SequenceKind::Concatenation,
            (false, false) => SequenceKind::Set,
            (false, true) => SequenceKind::Union,
        };
        Ok(Term::sequence(kind, parts))
    }

    fn formula(&mut self, node: SyntaxNode<'_>) -> Result<Term, TermError> {
        let written = &node.text()[1..node.text().len() - 1];
        let rewritten = as_application(written);
        let text = rewritten.as_deref().unwrap_or(written);
        // The slots are the feature variables, such as `?x`, that occur in the formula.
        let (formula, slots) = Formula::read(text).map_err(|error| formula_error(node, error))?;
        let slots = slots
            .into_iter()
            .map(|name| Term::Variable(self.variable(name)));
        Ok(Term::Formula(formula, slots.collect()))
    }
}

/// Nests the segments, so that each segment is the gap of the preceding segment.
fn nest_gaps(segments: Vec<(Option<Variable>, Arcs)>) -> Term {
    let mut inner = None;
    for (tag, mut arcs) in segments.into_iter().rev() {
        arcs.extend(inner.map(|gap| (Feature::GAP, gap)));
        let structure = Term::Structure(arcs.into());
        inner = Some(match tag {
            Some(tag) => Term::Bound(tag, Box::new(structure)),
            None => structure,
        });
    }
    inner.expect("a structure has a segment")
}

fn has_comma_between(first: SyntaxNode<'_>, second: SyntaxNode<'_>) -> bool {
    let length = (second.span().start - first.span().end) as usize;
    first.text_after()[..length].contains(',')
}

/// Returns the text of the first element inside the brackets.
fn first_element_text(brackets: SyntaxNode<'_>) -> String {
    brackets
        .children()
        .next()
        .map_or("", SyntaxNode::text)
        .to_owned()
}

/// Rewrites `app(?f,?x)` as `?f(?x)`. NLTK does this when the application is the whole formula and
/// the variable names are lowercase letters.
fn as_application(formula: &str) -> Option<String> {
    let (function, argument) = formula
        .strip_prefix("app(")?
        .strip_suffix(')')?
        .split_once(',')?;
    let (function, argument) = (function.trim_end(), argument.trim_start());
    let is_plain = |variable: &str| {
        let name = variable.strip_prefix('?').unwrap_or_default();
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase())
    };
    (is_plain(function) && is_plain(argument)).then(|| format!("{function}({argument})"))
}

fn formula_error(node: SyntaxNode<'_>, error: FormulaError) -> TermError {
    // A formula that lacks its `>` extends to the end of the next formula.
    let text = node.text();
    if text.matches(']').count() > text.matches('[').count() || text[1..].contains("=<") {
        return error_at(node.opening_bracket(), messages::unclosed_formula());
    }
    let start = node.span().start + 1;
    let span = Span {
        start: start + error.bytes.start as u32,
        end: start + error.bytes.end.max(error.bytes.start + 1) as u32,
        ..node.span()
    };
    error_at(span, messages::bad_formula(error.message, error.help))
}
