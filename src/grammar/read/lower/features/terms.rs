//! From the nodes of a category or a value to a [`Term`]. The first mistake ends the reading.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::atoms::constant;
use super::declarations::Declarations;
use super::negation::{Negation, may_be_negation};
use super::{merge, messages};
use crate::features::{
    Atom, Dialect, Feature, Formula, FormulaError, Joint, MOST_PARTS, Term, TermWriter, Variable,
    Vocabulary,
};
use crate::grammar::Place;
use crate::grammar::read::error::Mistake;
use crate::grammar::read::lower::messages::too_deep;
use crate::grammar::read::syntax::{Kind, Label, Node, Segment, Siblings};

/// The variables of one alternative, with their `?`, by number.
pub(in crate::grammar::read::lower) type Variables = IndexSet<Box<str>, FxBuildHasher>;

pub(super) struct Located {
    pub place: Place,
    pub mistake: Mistake,
}

pub(super) type Problem = Box<Located>;
type Arcs = Vec<(Feature, Term)>;

pub(super) fn at(place: Place, mistake: Mistake) -> Problem {
    Box::new(Located { place, mistake })
}

fn first_character(node: Node<'_>) -> Place {
    let place = node.place();
    Place {
        end: place.start + 1,
        ..place
    }
}

pub(super) struct TermReader<'r, 'a> {
    pub vocabulary: &'r mut Vocabulary,
    pub declarations: &'r Declarations<'a>,
    variables: &'r mut Variables,
    /// The tags that can be referred to, each with its number, and how many there have been.
    tags: Vec<(String, u32)>,
    tag_count: u32,
    /// The templates being read, outermost first.
    open: Vec<&'a str>,
    depth: usize,
    most_depth: usize,
    size: usize,
}

impl<'r, 'a> TermReader<'r, 'a> {
    pub fn new(
        vocabulary: &'r mut Vocabulary,
        declarations: &'r Declarations<'a>,
        variables: &'r mut Variables,
        most_depth: usize,
    ) -> Self {
        Self {
            vocabulary,
            declarations,
            variables,
            tags: Vec::new(),
            tag_count: 0,
            open: Vec::new(),
            depth: 0,
            most_depth,
            size: 0,
        }
    }

    pub fn category(&mut self, label: &Label<'_>) -> Result<Term, Problem> {
        if !label.is_whole {
            return Err(at(label.place, messages::bad_slash()));
        }
        let mut segments = Vec::with_capacity(label.segments.len());
        for segment in &label.segments {
            segments.push((None, self.segment(segment, false)?));
            self.enter(segment.place)?;
        }
        self.depth -= segments.len();
        Ok(with_gaps(segments))
    }

    fn segment(&mut self, segment: &Segment<'_>, may_be_list: bool) -> Result<Arcs, Problem> {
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

    /// Goes one level deeper.
    fn enter(&mut self, place: Place) -> Result<(), Problem> {
        self.depth += 1;
        if self.depth > self.most_depth {
            return Err(at(place, too_deep(self.most_depth)));
        }
        Ok(())
    }

    fn variable(&mut self, name: &str) -> Variable {
        let known = self.variables.get_index_of(name);
        let number = known.unwrap_or_else(|| self.variables.insert_full(name.into()).0);
        Variable::Named(number as u32)
    }

    /// Adds what some square brackets hold.
    fn brackets(
        &mut self,
        node: Node<'_>,
        may_be_list: bool,
        arcs: &mut Arcs,
    ) -> Result<(), Problem> {
        self.enter(first_character(node))?;
        let mut children = node.children();
        let is_list = may_be_list
            && children.peek().is_some_and(|first| {
                !matches!(
                    first.kind(),
                    Kind::Feature | Kind::Template | Kind::CloseSquare | Kind::Junk
                )
            });
        let mut own: Vec<Feature> = Vec::new();
        let mut previous: Option<Node<'_>> = None;
        let mut stray_value = None;
        loop {
            let Some(child) = children.peek() else {
                return Err(at(first_character(node), messages::unclosed(']')));
            };
            self.refuse_negation(node, child)?;
            match child.kind() {
                Kind::CloseSquare => break,
                Kind::Junk => {
                    let before =
                        &node.text()[..(child.place().start - node.place().start) as usize];
                    return Err(at(child.place(), messages::junk(child.text(), before)));
                }
                Kind::Feature | Kind::Template if !is_list => {
                    children.next();
                    if previous.is_some_and(|previous| !has_comma_between(previous, child)) {
                        return Err(at(child.place(), messages::no_comma()));
                    }
                    self.element(child, children.peek(), &mut own, arcs)?;
                    previous = Some(child);
                }
                Kind::Feature => {
                    return Err(at(
                        first_character(node),
                        messages::no_name(&stray_text(node), None),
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
            let mistake = messages::no_name(value.text(), before.map(Node::text));
            return Err(at(value.place(), mistake));
        }
        if is_list {
            let length = self.vocabulary.add_integer(arcs.len() as i64);
            arcs.insert(0, (Feature::LENGTH, Term::Atom(length)));
        }
        self.depth -= 1;
        Ok(())
    }

    /// Fails if a child of some square brackets is part of an attempt to negate a feature.
    fn refuse_negation(&self, brackets: Node<'_>, child: Node<'_>) -> Result<(), Problem> {
        let is_suspect = match child.kind() {
            Kind::Junk => true,
            Kind::Feature => may_be_negation(child.text()),
            _ => false,
        };
        if !is_suspect {
            return Ok(());
        }
        let offset = (child.place().start - brackets.place().start) as usize;
        match Negation::at(brackets.text(), offset) {
            Some(negation) => Err(at(child.place(), self.negation_mistake(&negation))),
            None => Ok(()),
        }
    }

    pub fn negation_mistake(&self, negation: &Negation<'_>) -> Mistake {
        let feature = self.vocabulary.feature(negation.feature);
        let declared = feature.map(|feature| self.declarations.values_of(feature, self.vocabulary));
        messages::negation(negation, &declared.unwrap_or_default())
    }

    /// Adds a feature or a template. `own` are the features that its brackets have had.
    fn element(
        &mut self,
        node: Node<'_>,
        next: Option<Node<'_>>,
        own: &mut Vec<Feature>,
        arcs: &mut Arcs,
    ) -> Result<(), Problem> {
        if node.kind() == Kind::Template {
            for (feature, value) in self.template(node)? {
                self.add(arcs, feature, value, node.place())?;
            }
            return Ok(());
        }
        let mut parts = node.children();
        let sign = parts.next_of(Kind::Sign);
        let name = parts.next().expect("a feature has a name");
        let feature = self.feature(name.text(), name.place())?;
        let value = match (sign, next) {
            (Some(sign), _) => Term::Atom(self.atom(sign, Some(feature))?),
            _ if parts.peek().is_some() => self.value(&mut parts, Some(feature))?,
            // The junk is reported next.
            (_, Some(next)) if next.kind() == Kind::Junk => return Ok(()),
            _ => return Err(at(node.place(), messages::no_value(name.text()))),
        };
        if own.contains(&feature)
            && let Some((_, earlier)) = arcs.iter().find(|(other, _)| *other == feature)
        {
            let variables: Vec<Box<str>> = self.variables.iter().cloned().collect();
            let writer = TermWriter {
                vocabulary: self.vocabulary,
                variables: &variables,
                dialect: Dialect::Native,
            };
            let mistake = messages::feature_twice(name.text(), [earlier.clone(), value], writer);
            return Err(at(name.place(), mistake));
        }
        own.push(feature);
        self.add(arcs, feature, value, node.place())
    }

    pub fn feature(&mut self, name: &str, place: Place) -> Result<Feature, Problem> {
        let feature = self.declarations.feature(name, self.vocabulary);
        feature.map_err(|mistake| at(place, mistake))
    }

    pub fn add(
        &mut self,
        arcs: &mut Arcs,
        feature: Feature,
        value: Term,
        place: Place,
    ) -> Result<(), Problem> {
        self.size += 1;
        if self.size > MOST_PARTS {
            return Err(at(place, messages::too_large()));
        }
        merge::add(arcs, feature, value)
            .map_err(|conflict| at(place, messages::conflict(&conflict, self.vocabulary)))
    }

    /// The features of the template that a node names. Its variables are those of the rule.
    pub fn template(&mut self, name: Node<'_>) -> Result<Arcs, Problem> {
        let templates = &self.declarations.templates;
        let text = name.text().trim_start_matches('@');
        let Some((&text, &brackets)) = templates.get_key_value(text) else {
            let known = templates.keys().copied();
            return Err(at(name.place(), messages::unknown_template(text, known)));
        };
        if let Some(first) = self.open.iter().position(|open| *open == text) {
            return Err(at(
                name.place(),
                messages::template_cycle(&self.open[first..]),
            ));
        }
        self.open.push(text);
        let outer_tags = std::mem::take(&mut self.tags);
        let mut arcs = Vec::new();
        self.size += 1;
        if self.size > MOST_PARTS {
            return Err(at(name.place(), messages::too_large()));
        }
        self.brackets(brackets, false, &mut arcs)?;
        self.tags = outer_tags;
        self.open.pop();
        Ok(arcs)
    }

    /// Takes the nodes of one value. `feature` is the one that it is the value of.
    pub fn value(
        &mut self,
        nodes: &mut Siblings<'_>,
        feature: Option<Feature>,
    ) -> Result<Term, Problem> {
        let node = nodes.next().expect("a value has a node");
        Ok(match node.kind() {
            Kind::Atom | Kind::String | Kind::Sign => {
                let first = self.atom(node, feature)?;
                let mut atoms = Vec::new();
                while let Some(other) = nodes
                    .next_of(Kind::OrElse)
                    .and_then(|it| it.children().next())
                {
                    atoms.extend([first, self.atom(other, feature)?]);
                }
                Term::one_of(atoms).unwrap_or(Term::Atom(first))
            }
            Kind::Variable => Term::Variable(self.variable(node.text())),
            Kind::Bound => {
                let name = node.children().next().expect("it has a variable");
                let variable = self.variable(name.text());
                self.enter(node.place())?;
                let value = self.value(nodes, feature)?;
                self.depth -= 1;
                Term::Bound(variable, Box::new(value))
            }
            Kind::Reference => {
                let tag = node.children().next().expect("it has a tag").text();
                let Some((_, number)) = self.tags.iter().find(|(own, _)| own == tag) else {
                    return Err(at(node.place(), messages::unknown_tag(tag)));
                };
                Term::Variable(Variable::Tag(*number))
            }
            Kind::Structure => self.structure(node)?,
            Kind::Template => Term::Structure(self.template(node)?.into()),
            Kind::Tuple | Kind::Set => self.sequence(node)?,
            Kind::Formula => self.formula(node)?,
            Kind::UnclosedFormula => {
                return Err(at(first_character(node), messages::unclosed_formula()));
            }
            _ => return Err(at(node.place(), too_deep(self.most_depth))),
        })
    }

    fn atom(&mut self, node: Node<'_>, feature: Option<Feature>) -> Result<Atom, Problem> {
        let atom = constant(node, self.vocabulary);
        self.checked(atom, feature, node.place())
    }

    pub fn checked(
        &self,
        atom: Atom,
        feature: Option<Feature>,
        place: Place,
    ) -> Result<Atom, Problem> {
        if let Some(feature) = feature {
            let checked = self
                .declarations
                .check_value(feature, atom, self.vocabulary);
            checked.map_err(|mistake| at(place, mistake))?;
        }
        Ok(atom)
    }

    fn structure(&mut self, node: Node<'_>) -> Result<Term, Problem> {
        let mut nodes = node.children();
        let mut segments = Vec::new();
        let outer_depth = self.depth;
        loop {
            let tag = nodes
                .next_of(Kind::Tag)
                .map(|tag| self.new_tag(tag))
                .transpose()?;
            let variable = nodes.next_of(Kind::Variable);
            let name = variable.or_else(|| nodes.next_of(Kind::TypeName));
            if let Some(bracket) = nodes.next_of(Kind::TooDeep) {
                return Err(at(bracket.place(), too_deep(self.most_depth)));
            }
            let segment = Segment {
                name: name
                    .map_or("", |name| name.text().trim_start_matches('?'))
                    .into(),
                is_variable: variable.is_some(),
                place: node.place(),
                features: nodes.next_of(Kind::Features),
            };
            segments.push((tag, self.segment(&segment, true)?));
            let Some(slash) = nodes.next_of(Kind::Slash) else {
                break;
            };
            self.enter(slash.place())?;
        }
        self.depth = outer_depth;
        Ok(with_gaps(segments))
    }

    fn new_tag(&mut self, node: Node<'_>) -> Result<Variable, Problem> {
        if self.tags.iter().any(|(own, _)| own == node.text()) {
            return Err(at(node.place(), messages::tag_twice(node.text())));
        }
        self.tags.push((node.text().to_owned(), self.tag_count));
        self.tag_count += 1;
        Ok(Variable::Tag(self.tag_count - 1))
    }

    fn sequence(&mut self, node: Node<'_>) -> Result<Term, Problem> {
        self.enter(first_character(node))?;
        let is_tuple = node.kind() == Kind::Tuple;
        let mut nodes = node.children();
        let mut parts = Vec::new();
        let mut is_sum = false;
        loop {
            is_sum |= nodes.next_of(Kind::Plus).is_some();
            match nodes.peek().map(Node::kind) {
                Some(Kind::CloseRound | Kind::CloseCurly) => break,
                Some(_) => parts.push(self.value(&mut nodes, None)?),
                None => {
                    let closer = if is_tuple { ')' } else { '}' };
                    return Err(at(first_character(node), messages::unclosed(closer)));
                }
            }
        }
        self.depth -= 1;
        let joint = match (is_tuple, is_sum) {
            (true, false) => Joint::Tuple,
            (true, true) => Joint::Concatenation,
            (false, false) => Joint::Set,
            (false, true) => Joint::Union,
        };
        Ok(Term::sequence(joint, parts))
    }

    fn formula(&mut self, node: Node<'_>) -> Result<Term, Problem> {
        let written = &node.text()[1..node.text().len() - 1];
        let applied = as_application(written);
        let text = applied.as_deref().unwrap_or(written);
        let (formula, slots) = Formula::read(text).map_err(|error| formula_problem(node, error))?;
        let slots = slots
            .into_iter()
            .map(|name| Term::Variable(self.variable(name)));
        Ok(Term::Formula(formula, slots.collect()))
    }
}

/// Each segment as the gap of the one before.
fn with_gaps(segments: Vec<(Option<Variable>, Arcs)>) -> Term {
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

fn has_comma_between(first: Node<'_>, second: Node<'_>) -> bool {
    let length = (second.place().start - first.place().end) as usize;
    first.text_after()[..length].contains(',')
}

/// The first thing in some brackets.
fn stray_text(brackets: Node<'_>) -> String {
    brackets.children().next().map_or("", Node::text).to_owned()
}

/// NLTK reads `app(?f,?x)` as `?f(?x)`, when that is the whole formula and the names are small
/// letters.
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

fn formula_problem(node: Node<'_>, error: FormulaError) -> Problem {
    // A formula that lacks its `>` runs on to the end of the next one.
    let text = node.text();
    if text.matches(']').count() > text.matches('[').count() || text[1..].contains("=<") {
        return at(first_character(node), messages::unclosed_formula());
    }
    let start = node.place().start + 1;
    let place = Place {
        start: start + error.bytes.start as u32,
        end: start + error.bytes.end.max(error.bytes.start + 1) as u32,
        ..node.place()
    };
    at(place, messages::bad_formula(error.message, error.help))
}
