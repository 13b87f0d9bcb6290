//! From pest's tokens to rules: brackets paired, quotes and escapes removed, and each mistake explained.

use std::borrow::Cow;

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::load::Loader;
use super::{Body, CatId, Pattern, Place, Sym};
use crate::source::Diagnostic;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Language;

pub(super) struct Directive<'a> {
    pub name: &'a str,
    pub arguments: Vec<(String, Place)>,
    pub place: Place,
}

pub(super) fn is_plain_name(name: &str) -> bool {
    let simple = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    simple || (!name.contains(['′', '’']) && Language::parse(Rule::plain_name, name).is_ok())
}

/// Whether most of the first lines are `lhs TAB rhs TAB number`, with no arrow among the three.
pub(crate) fn is_tab_separated(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#')).take(20);
    let is_tab_rule = |line: &str| {
        let fields: Vec<&str> = line.trim().splitn(4, '\t').collect();
        let numeric = |field: &str| field.trim().replace(',', ".").parse::<f64>().is_ok();
        matches!(fields[..], [_, _, weight] if numeric(weight))
            && !["->", "→", "::="].iter().any(|arrow| line.contains(arrow))
    };
    let (yes, no): (Vec<&str>, Vec<&str>) = lines.partition(|line| is_tab_rule(line));
    !yes.is_empty() && yes.len() >= no.len()
}

fn place_of(pair: &Pair<'_, Rule>, file: u32) -> Place {
    let span = pair.as_span();
    Place { file, start: span.start() as u32, end: span.end() as u32 }
}

fn lines<'a>(
    loader: &mut Loader<'_>,
    rule: Rule,
    text: &'a str,
    file: u32,
) -> impl Iterator<Item = Pair<'a, Rule>> + use<'a> {
    // The language has a form for any text, so pest can only fail by running out of room.
    let parsed = Language::parse(rule, text).map_err(|error| {
        let problem = Diagnostic::error("syntax", format!("the file cannot be read: {}", error.variant.message()));
        loader.builder.report(Place { file, start: 0, end: 0 }, problem.help("split it into smaller files"));
    });
    parsed.into_iter().flatten()
}

pub(super) fn read_rules(loader: &mut Loader<'_>, text: &str, file: u32) {
    let mut alternative = Alternative::default();
    for line in lines(loader, Rule::file, text, file) {
        match line.as_rule() {
            Rule::production => {
                Production { loader, text, file, alternative: &mut alternative }.read(line.into_inner())
            }
            Rule::directive => read_directive(loader, line, file),
            Rule::bad_line => loader.builder.report(place_of(&line, file), bad_line(line.as_str())),
            _ => {}
        }
    }
}

pub(super) fn read_tabs(loader: &mut Loader<'_>, text: &str, file: u32) {
    for line in lines(loader, Rule::tab_file, text, file) {
        let place = place_of(&line, file);
        if line.as_rule() == Rule::bad_line {
            let problem = Diagnostic::error("syntax", "this line of a tab-separated grammar is not a rule");
            loader
                .builder
                .report(place, problem.help("write a category, a tab, the right side, a tab and a probability"));
        }
        let fields: Vec<Pair<'_, Rule>> = line.into_inner().collect();
        let [lhs, rhs @ .., weight] = &fields[..] else { continue };
        let lhs = loader.builder.lhs_at(lhs.as_str(), place_of(lhs, file));
        let rhs: Vec<Sym> = match rhs {
            [word] => vec![word_of(loader, word.as_str())],
            cats => cats.iter().map(|cat| loader.builder.cat_at(cat.as_str(), place_of(cat, file)).into()).collect(),
        };
        match weight_of(weight.as_str()) {
            Ok(weight) => loader.builder.add(lhs, Body::Plain(&rhs), Some(weight), place),
            Err(problem) => loader.builder.report(place_of(weight, file), problem),
        }
    }
}

fn read_directive(loader: &mut Loader<'_>, line: Pair<'_, Rule>, file: u32) {
    let place = place_of(&line, file);
    let mut tokens = line.into_inner().filter(|token| token.as_rule() != Rule::comment);
    let name = tokens.next().map_or("", |name| name.as_str());
    let argument = |token: Pair<'_, Rule>| {
        (token.as_rule() != Rule::stray).then(|| (text_of(&token).into(), place_of(&token, file)))
    };
    match tokens.map(argument).collect() {
        Some(arguments) => loader.directive(&Directive { name, arguments, place }),
        None => loader.bad_directive(name, place),
    }
}

/// A name or word without its quotes and escapes.
fn text_of<'a>(token: &Pair<'a, Rule>) -> Cow<'a, str> {
    let text = token.as_str();
    if token.as_rule() == Rule::name {
        let curly_prime = !text.is_ascii() && text.contains(['′', '’']);
        return if curly_prime { text.replace(['′', '’'], "'").into() } else { text.into() };
    }
    let mut inner = text.chars();
    let (opener, _) = (inner.next(), inner.next_back());
    if !matches!(opener, Some('<' | '`')) {
        return inner.as_str().into();
    }
    std::iter::from_fn(|| inner.next().and_then(|c| if c == '\\' { inner.next() } else { Some(c) })).collect()
}

fn word_of(loader: &mut Loader<'_>, word: &str) -> Sym {
    if loader.options.ignore_case { loader.builder.word(&word.to_lowercase()) } else { loader.builder.word(word) }
        .into()
}

fn weight_of(number: &str) -> Result<f64, Diagnostic> {
    let number = number.trim_matches(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let weight = number.parse::<f64>().or_else(|_| number.replace(',', ".").parse()).unwrap_or(f64::INFINITY);
    let vanished = weight == 0.0
        && number.split(['e', 'E']).next().is_some_and(|digits| digits.contains(|c| ('1'..='9').contains(&c)));
    if weight > 1e300 || vanished {
        return Err(Diagnostic::error("bad-weight", "this weight is out of range")
            .help("keep weights between 1e-300 and 1e300"));
    }
    Ok(weight)
}

fn bad_line(line: &str) -> Diagnostic {
    let problem = |message: &str, help: &str| Diagnostic::error("syntax", message).help(help);
    let arrow = ["->", "→", "::="].iter().filter_map(|arrow| line.find(arrow)).min();
    match arrow.map(|at| line[..at].trim_end_matches('-').trim()) {
        Some(lhs) if lhs.contains('[') && !lhs.starts_with('[') => feature_grammar(),
        Some("") => problem("this rule has no left side", "put a category before the arrow"),
        Some(lhs) if lhs.len() > 1 && lhs.starts_with(['\'', '"', '‘', '“']) && lhs.contains(char::is_alphanumeric) => {
            problem("a word cannot be the left side of a rule", "put the category first: N -> 'dog'")
        }
        Some(lhs) if lhs.contains(char::is_whitespace) => {
            problem("a rule has one category on its left side", "join the parts with _, or put # before a comment")
        }
        Some(lhs) => problem(
            &format!("`{lhs}` cannot be the name of a category as it stands"),
            &format!("write it in angle brackets: {}", super::spell_category(lhs)),
        ),
        None if line.starts_with('|') => {
            problem("there is no rule above for this `|` to continue", "begin with: CATEGORY ->")
        }
        None => problem(
            "this line has no arrow",
            "write a rule as `NP -> Det N`; to go on from the line above, begin with | or end that line with \\",
        ),
    }
}

fn feature_grammar() -> Diagnostic {
    Diagnostic::error("feature-grammar", "grammars with features, such as NP[NUM=?n], are not supported yet")
        .help("spell the values out as categories: NP_sg, NP_pl")
}

/// A bracket that is still open.
struct Group {
    opener: Rule,
    place: Place,
    choices: Vec<Pattern>,
    /// The sequence that the group interrupted.
    outer: Vec<Pattern>,
}

/// The alternative being read. One is reused for a whole file.
#[derive(Default)]
struct Alternative {
    sequence: Vec<Pattern>,
    groups: Vec<Group>,
    weight: Option<f64>,
    place: Option<Place>,
    previous: Option<Rule>,
    broken: bool,
    plain: Vec<Sym>,
}

struct Production<'a, 'b> {
    loader: &'a mut Loader<'b>,
    text: &'a str,
    file: u32,
    alternative: &'a mut Alternative,
}

fn sequence_of(mut parts: Vec<Pattern>) -> Pattern {
    if parts.len() == 1 { parts.swap_remove(0) } else { Pattern::Sequence(parts) }
}

impl Production<'_, '_> {
    fn read(&mut self, mut tokens: Pairs<'_, Rule>) {
        let Some(head) = tokens.next() else { return };
        let mut anchor = place_of(&head, self.file);
        let lhs = self.loader.builder.lhs_at(&text_of(&head), anchor);
        for token in tokens {
            let (kind, place) = (token.as_rule(), place_of(&token, self.file));
            if kind == Rule::bar && self.alternative.groups.is_empty() {
                self.finish(lhs, anchor);
                anchor = place;
            } else if kind != Rule::comment {
                let start = self.alternative.place.map_or(place.start, |so_far| so_far.start);
                self.alternative.place = Some(Place { start, ..place });
                if let Err(problem) = self.token(&token, place) {
                    self.fail(place, problem);
                }
                self.alternative.previous = Some(kind);
            }
        }
        self.finish(lhs, anchor);
    }

    /// Reports an alternative's first mistake; what follows from it would be noise.
    fn fail(&mut self, place: Place, problem: Diagnostic) {
        if !std::mem::replace(&mut self.alternative.broken, true) || problem.code() == "feature-grammar" {
            self.loader.builder.report(place, problem);
        }
    }

    fn token(&mut self, token: &Pair<'_, Rule>, place: Place) -> Result<(), Diagnostic> {
        let syntax = |message: &str, help: &str| Err(Diagnostic::error("syntax", message).help(help));
        let (kind, text) = (token.as_rule(), token.as_str());
        let alternative = &mut *self.alternative;
        match kind {
            Rule::name | Rule::escaped_name => {
                alternative.sequence.push(Pattern::Sym(self.loader.builder.cat_at(&text_of(token), place).into()));
            }
            Rule::word => self.word(&text_of(token), place),
            Rule::epsilon => {}
            Rule::weight if !alternative.groups.is_empty() => {
                return syntax("a weight belongs to a whole alternative", "move it after the closing bracket");
            }
            Rule::weight => {
                if alternative.weight.replace(1.0).is_some() {
                    return syntax("this alternative has two weights", "put | between alternatives");
                }
                alternative.weight = Some(weight_of(text)?);
            }
            Rule::open_optional | Rule::open_group => {
                let limit = self.loader.options.read.limits.nesting();
                if alternative.groups.len() >= limit {
                    return Err(Diagnostic::error("nesting-too-deep", format!("brackets nest more than {limit} deep"))
                        .help("give a part its own category, or raise the limit with --max-nesting"));
                }
                let outer = std::mem::take(&mut alternative.sequence);
                alternative.groups.push(Group { opener: kind, place, choices: Vec::new(), outer });
            }
            Rule::bar => {
                let choice = sequence_of(std::mem::take(&mut alternative.sequence));
                alternative
                    .groups
                    .last_mut()
                    .into_iter()
                    .zip([choice])
                    .for_each(|(group, choice)| group.choices.push(choice));
            }
            Rule::close_optional | Rule::close_group => return self.close(kind, text, place),
            Rule::optional | Rule::star | Rule::plus => return self.repeat(kind, text),
            Rule::second_arrow => return syntax("this rule has a second arrow", "put each rule on a line of its own"),
            Rule::features => {
                let inside = text.trim_matches(['[', ']']).trim_start_matches(['-', '+', ' ']);
                let attached = self.text[..place.start as usize].ends_with(|c: char| !c.is_whitespace());
                if text.contains('=') || (attached && inside.starts_with(char::is_alphabetic)) {
                    return Err(feature_grammar());
                }
                alternative.weight = Some(1.0);
                return Err(Diagnostic::error("bad-weight", format!("`{text}` is not a weight"))
                    .help("a weight is a number, 0 or more, such as [0.4] or [1e-5]; an optional part goes in ( )"));
            }
            Rule::unclosed_word => {
                return syntax(
                    "this quote is never closed",
                    "close it on the same line; write a word with ' in it as \"o'clock\"",
                );
            }
            _ => {
                let help = format!(
                    "write a word in quotes, {}, and a category in angle brackets, <{text}>",
                    super::spell_word(text)
                );
                return syntax(&format!("`{text}` means nothing here"), &help);
            }
        }
        Ok(())
    }

    fn word(&mut self, word: &str, place: Place) {
        if word.is_empty() {
            let problem =
                Diagnostic::warning("empty-word", "'' is a word with no letters, not ε, so nothing matches it");
            self.loader
                .builder
                .report(place, problem.help("for no word at all, write ε or leave the alternative empty"));
        } else if word.contains(char::is_whitespace) {
            let parts: Vec<String> = word.split_whitespace().map(super::spell_word).collect();
            let problem = Diagnostic::warning("word-with-space", "no token can match a word with a space in it");
            let help = if parts.is_empty() { "delete it".to_owned() } else { format!("write {}", parts.join(" ")) };
            self.loader.builder.report(place, problem.help(help));
        }
        self.alternative.sequence.push(Pattern::Sym(word_of(self.loader, word)));
    }

    fn close(&mut self, kind: Rule, text: &str, place: Place) -> Result<(), Diagnostic> {
        let opener = if kind == Rule::close_optional { Rule::open_optional } else { Rule::open_group };
        let Some(mut group) = self.alternative.groups.pop().filter(|group| group.opener == opener) else {
            return Err(Diagnostic::error("syntax", format!("this `{text}` closes nothing"))
                .help(format!("add its opening bracket, or write the word as '{text}'")));
        };
        group.choices.push(sequence_of(std::mem::replace(&mut self.alternative.sequence, group.outer)));
        let is_choice = group.choices.len() > 1;
        let mut inner = if is_choice { Pattern::Choice(group.choices) } else { group.choices.swap_remove(0) };
        if kind == Rule::close_optional {
            inner = Pattern::Optional(Box::new(inner));
            let repeated = self.text[place.end as usize..].trim_start_matches([' ', '\t']).starts_with(['*', '?', '+']);
            if is_choice && !repeated {
                let inside = &self.text[group.place.end as usize..place.start as usize];
                let problem = Diagnostic::warning("optional-choice", "round brackets make this whole choice optional")
                    .help(format!("write {{{inside}}} for a required choice, or {{{inside}}}? for an optional one"));
                self.loader.builder.report(Place { end: place.end, ..group.place }, problem);
            }
        }
        self.alternative.sequence.push(inner);
        Ok(())
    }

    fn repeat(&mut self, kind: Rule, text: &str) -> Result<(), Diagnostic> {
        use Rule::{close_group, close_optional, escaped_name, name, word};
        let previous = self
            .alternative
            .previous
            .filter(|kind| matches!(kind, name | escaped_name | word | close_group | close_optional));
        let Some(mut last) = previous.and_then(|_| self.alternative.sequence.pop()) else {
            return Err(Diagnostic::error("syntax", format!("`{text}` must follow a category, a word or a group"))
                .help(format!("for the word itself, write '{text}'")));
        };
        if previous == Some(close_optional) {
            if kind == Rule::plus {
                let so_far =
                    self.alternative.place.map_or("", |place| &self.text[place.start as usize..place.end as usize]);
                let inside = last_parenthesis(so_far);
                return Err(Diagnostic::error(
                    "optional-repeated",
                    "round brackets mean optional, and + means at least once",
                )
                .help(format!("write {{{inside}}}+ for one or more, or {{{inside}}}* for any number")));
            }
            if let Pattern::Optional(inner) = last {
                last = *inner;
            }
        }
        let wrap = match kind {
            Rule::optional => Pattern::Optional,
            Rule::star => Pattern::Star,
            _ => Pattern::Plus,
        };
        self.alternative.sequence.push(wrap(Box::new(last)));
        Ok(())
    }

    /// Adds the alternative, even a broken one, so that its left side is not also reported as undefined.
    fn finish(&mut self, lhs: CatId, anchor: Place) {
        if let Some(group) = self.alternative.groups.pop() {
            let problem = Diagnostic::error("syntax", "this bracket is never closed");
            self.fail(group.place, problem.help("close it; to go on to the next line, end this one with \\"));
            self.alternative.groups.clear();
        }
        let Alternative { sequence, weight, place, previous, broken, plain, .. } = &mut *self.alternative;
        if std::mem::take(broken) {
            // A word keeps the wreck from passing for an empty or unary rule.
            sequence.push(Pattern::Sym(self.loader.builder.word(&format!("\n{}", anchor.start)).into()));
        }
        plain.clear();
        let body = if flatten(sequence, plain) {
            Body::Plain(plain)
        } else {
            Body::Shorthand(sequence_of(std::mem::take(sequence)))
        };
        self.loader.builder.add(lhs, body, weight.take(), place.take().unwrap_or(anchor));
        sequence.clear();
        *previous = None;
    }
}

/// Collects the symbols of a sequence, and is false if it holds any shorthand.
fn flatten(parts: &[Pattern], out: &mut Vec<Sym>) -> bool {
    parts.iter().all(|part| match part {
        Pattern::Sym(sym) => {
            out.push(*sym);
            true
        }
        Pattern::Sequence(parts) => flatten(parts, out),
        _ => false,
    })
}

/// What stands inside the last pair of round brackets.
fn last_parenthesis(text: &str) -> &str {
    let end = text.rfind(')').unwrap_or(0);
    let mut depth = 0;
    let opens = |&(_, c): &(usize, char)| {
        depth += i32::from(c == ')') - i32::from(c == '(');
        depth < 0
    };
    text[..end].char_indices().rev().find(opens).map_or("…", |(start, _)| &text[start + 1..end])
}
