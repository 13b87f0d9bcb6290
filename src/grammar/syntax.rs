//! From text to tokens, by pest, and from tokens to rules and directives.

use std::borrow::Cow;
use std::ops::Range;

use pest::Parser;
use pest::iterators::Pair;
use rustc_hash::FxHashMap;

use super::load::Loader;
use super::production::{Alternative, Production};
use super::{Body, Place, Sym};
use crate::source::Diagnostic;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
pub(super) struct Language;

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub place: Place,
}

pub(super) struct Directive<'a> {
    pub name: &'a str,
    pub arguments: Vec<(String, Place)>,
    pub place: Place,
}

/// Every `arrow` of grammar.pest. `-->` is found by its end.
const ARROWS: [&str; 8] = ["->", "::=", "→", "⟶", "⇒", "–>", "—>", "\u{F0E0}"];

/// What stands before a line's first arrow, if it has one.
pub(crate) fn before_arrow(line: &str) -> Option<&str> {
    let at = ARROWS.iter().filter_map(|arrow| line.find(arrow)).min()?;
    Some(line[..at].trim_end_matches('-').trim())
}

/// The kind of token that the text is, if it is exactly one.
fn kind_of(text: &str) -> Option<Rule> {
    Language::parse(Rule::lone_token, text)
        .ok()?
        .next()
        .map(|token| token.as_rule())
}

pub(super) fn is_plain_name(name: &str) -> bool {
    let simple = !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    simple || (!name.contains(['′', '’']) && kind_of(name) == Some(Rule::name))
}

/// Whether most of the first lines are `lhs TAB rhs TAB number`, with no arrow among the three.
pub(crate) fn is_tab_separated(text: &str) -> bool {
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .take(20);
    let is_tab_rule = |line: &str| {
        let fields: Vec<&str> = line.trim().splitn(4, '\t').collect();
        let numeric = |field: &str| field.trim().replace(',', ".").parse::<f64>().is_ok();
        matches!(fields[..], [_, _, weight] if numeric(weight)) && before_arrow(line).is_none()
    };
    let (yes, no): (Vec<&str>, Vec<&str>) = lines.partition(|line| is_tab_rule(line));
    !yes.is_empty() && yes.len() >= no.len()
}

/// Reads one file into the loader.
pub(super) struct Reader<'a, 'b> {
    loader: &'a mut Loader<'b>,
    text: &'a str,
    file: u32,
    alternative: Alternative,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(loader: &'a mut Loader<'b>, text: &'a str, file: u32) -> Self {
        Self {
            loader,
            text,
            file,
            alternative: Alternative::default(),
        }
    }

    /// Where a slice of the file's text is.
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn token(&self, kind: Rule, text: &'a str) -> Token<'a> {
        let start = self.offset(text);
        Token {
            kind,
            text,
            place: Place {
                file: self.file,
                start: start as u32,
                end: (start + text.len()) as u32,
            },
        }
    }

    /// Each line that pest finds in part of the file, and the tokens in it.
    fn lines(
        &mut self,
        rule: Rule,
        part: Range<usize>,
        mut read: impl FnMut(&mut Self, Token<'a>, Vec<Token<'a>>),
    ) {
        let token =
            |reader: &Self, pair: &Pair<'a, Rule>| reader.token(pair.as_rule(), pair.as_str());
        match Language::parse(rule, &self.text[part]) {
            Ok(lines) => lines.for_each(|line| {
                let whole = token(self, &line);
                let inner = line
                    .into_inner()
                    .filter(|pair| pair.as_rule() != Rule::comment)
                    .map(|pair| token(self, &pair))
                    .collect();
                read(self, whole, inner);
            }),
            // The language has a form for any text, so pest can only fail by running out of room.
            Err(error) => {
                let problem = Diagnostic::error(
                    "syntax",
                    format!("the file cannot be read: {}", error.variant.message()),
                );
                self.loader.builder.report(
                    Place {
                        file: self.file,
                        start: 0,
                        end: 0,
                    },
                    problem.help("split it into smaller files"),
                );
            }
        }
    }

    /// A large grammar is a few thousand tokens over and over, and pest goes a character at a time.
    /// So a rule that is only tokens with spaces between is split here, and pest is asked about
    /// each distinct token once. The stretches between such rules go to pest whole.
    pub fn read_rules(&mut self) {
        let mut kinds: FxHashMap<&str, Option<Rule>> = FxHashMap::default();
        let lines = self
            .text
            .split('\n')
            .map(|line| line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{200B}'));
        let mut lines = lines
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .peekable();
        let (mut unread, mut continued, mut tokens) = (None, false, Vec::new());
        while let Some(line) = lines.next() {
            tokens.clear();
            let stands_alone = !continued && lines.peek().is_none_or(|next| !next.starts_with('|'));
            let is_spaced = stands_alone
                && spaced(line).enumerate().all(|(at, text)| {
                    let Some(kind) = *kinds.entry(text).or_insert_with(|| kind_of(text)) else {
                        return false;
                    };
                    tokens.push(self.token(kind, text));
                    match kind {
                        Rule::name | Rule::escaped_name => at != 1,
                        Rule::second_arrow => at == 1,
                        Rule::word | Rule::weight | Rule::bar | Rule::epsilon => at > 1,
                        _ => false,
                    }
                });
            if is_spaced && tokens.len() > 1 {
                unread
                    .take()
                    .into_iter()
                    .for_each(|from| self.read_whole(from..self.offset(line)));
                self.production(tokens[..1].iter().chain(&tokens[2..]).copied());
            } else {
                unread.get_or_insert(self.offset(line));
                continued = line.contains('\\');
            }
        }
        unread
            .into_iter()
            .for_each(|from| self.read_whole(from..self.text.len()));
    }

    fn read_whole(&mut self, part: Range<usize>) {
        self.lines(Rule::file, part, |reader, line, tokens| match line.kind {
            Rule::production => reader.production(tokens.into_iter()),
            Rule::directive => reader.directive(line.place, &tokens),
            Rule::bad_line => reader
                .loader
                .builder
                .report(line.place, bad_line(line.text)),
            _ => {}
        });
    }

    fn production(&mut self, tokens: impl Iterator<Item = Token<'a>>) {
        Production {
            loader: self.loader,
            text: self.text,
            alternative: &mut self.alternative,
        }
        .read(tokens);
    }

    fn directive(&mut self, place: Place, tokens: &[Token<'_>]) {
        let [name, arguments @ ..] = tokens else {
            return;
        };
        let argument = |token: &Token<'_>| {
            (token.kind != Rule::stray).then(|| (token.unquoted().into(), token.place))
        };
        match arguments.iter().map(argument).collect() {
            Some(arguments) => self.loader.directive(&Directive {
                name: name.text,
                arguments,
                place,
            }),
            None => self.loader.bad_directive(name.text, place),
        }
    }

    pub fn read_tabs(&mut self) {
        self.lines(
            Rule::tab_file,
            0..self.text.len(),
            |Self { loader, .. }, line, fields| {
                if line.kind == Rule::bad_line {
                    let problem = Diagnostic::error(
                        "syntax",
                        "this line of a tab-separated grammar is not a rule",
                    );
                    loader.builder.report(
                        line.place,
                        problem.help(
                            "write a category, a tab, the right side, a tab and a probability",
                        ),
                    );
                }
                let [lhs, rhs @ .., weight] = &fields[..] else {
                    return;
                };
                let lhs = loader.builder.lhs_at(lhs.text, lhs.place);
                let rhs: Vec<Sym> = match rhs {
                    [word] => vec![word_of(loader, word.text)],
                    cats => cats
                        .iter()
                        .map(|cat| loader.builder.cat_at(cat.text, cat.place).into())
                        .collect(),
                };
                match weight_of(weight.text) {
                    Ok(weight) => {
                        loader
                            .builder
                            .add(lhs, Body::Plain(&rhs), Some(weight), line.place)
                    }
                    Err(problem) => loader.builder.report(weight.place, problem),
                }
            },
        );
    }
}

fn spaced(line: &str) -> impl Iterator<Item = &str> {
    let mut from = 0;
    let ends = memchr::memchr2_iter(b' ', b'\t', line.as_bytes()).chain([line.len()]);
    ends.map(move |end| &line[std::mem::replace(&mut from, end + 1)..end])
        .filter(|token| !token.is_empty())
}

impl<'a> Token<'a> {
    /// A name or word without its quotes and escapes.
    pub fn unquoted(&self) -> Cow<'a, str> {
        let text = self.text;
        if self.kind == Rule::name {
            let curly_prime = !text.is_ascii() && text.contains(['′', '’']);
            return if curly_prime {
                text.replace(['′', '’'], "'").into()
            } else {
                text.into()
            };
        }
        let mut inner = text.chars();
        let (opener, _) = (inner.next(), inner.next_back());
        if !matches!(opener, Some('<' | '`')) {
            return inner.as_str().into();
        }
        std::iter::from_fn(|| {
            inner
                .next()
                .and_then(|c| if c == '\\' { inner.next() } else { Some(c) })
        })
        .collect()
    }
}

pub(super) fn word_of(loader: &mut Loader<'_>, word: &str) -> Sym {
    if loader.options.ignore_case {
        loader.builder.word_in_any_case(word)
    } else {
        loader.builder.word(word)
    }
    .into()
}

pub(super) fn weight_of(number: &str) -> Result<f64, Diagnostic> {
    let number = number.trim_matches(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let weight = number
        .parse::<f64>()
        .or_else(|_| number.replace(',', ".").parse())
        .unwrap_or(f64::INFINITY);
    let vanished = weight == 0.0
        && number
            .split(['e', 'E'])
            .next()
            .is_some_and(|digits| digits.contains(|c| ('1'..='9').contains(&c)));
    if weight > 1e300 || vanished {
        return Err(
            Diagnostic::error("bad-weight", "this weight is out of range")
                .help("keep weights between 1e-300 and 1e300"),
        );
    }
    Ok(weight)
}

fn bad_line(line: &str) -> Diagnostic {
    let problem = |message: &str, help: &str| Diagnostic::error("syntax", message).help(help);
    match before_arrow(line) {
        Some(lhs) if lhs.contains('[') && !lhs.starts_with('[') => feature_grammar(),
        Some("") => problem(
            "this rule has no left side",
            "put a category before the arrow",
        ),
        Some(lhs)
            if lhs.len() > 1
                && lhs.starts_with(['\'', '"', '‘', '“'])
                && lhs.contains(char::is_alphanumeric) =>
        {
            problem(
                "a word cannot be the left side of a rule",
                "put the category first: N -> 'dog'",
            )
        }
        Some(lhs) if lhs.contains(char::is_whitespace) => problem(
            "a rule has one category on its left side",
            "join the parts with _, or put # before a comment",
        ),
        Some(lhs) => problem(
            &format!("`{lhs}` cannot be the name of a category as it stands"),
            &format!("write it in angle brackets: {}", super::spell_category(lhs)),
        ),
        None if line.starts_with('|') => problem(
            "there is no rule above for this `|` to continue",
            "begin with: CATEGORY ->",
        ),
        None => problem(
            "this line has no arrow",
            "write a rule as `NP -> Det N`; to go on from the line above, begin with | or end that line with \\",
        ),
    }
}

pub(super) fn feature_grammar() -> Diagnostic {
    Diagnostic::error(
        "feature-grammar",
        "grammars with features, such as NP[NUM=?n], are not supported yet",
    )
    .help("spell the values out as categories: NP_sg, NP_pl")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::LoadOptions;
    use crate::source::Source;

    /// The rules, or the problems, by one way of reading.
    fn outcome(text: &str, read: impl Fn(&mut Reader<'_, '_>)) -> String {
        let options = LoadOptions::default();
        let mut loader = Loader::new(&options);
        loader.builder.sources.push(Source::new("g", text).into());
        read(&mut Reader::new(&mut loader, text, 0));
        loader.builder.build(&options).map_or_else(
            |error| error.to_string(),
            |grammar| format!("{grammar}{:?}", grammar.warnings()),
        )
    }

    #[test]
    fn splitting_at_spaces_reads_what_pest_alone_does() {
        let pieces = [
            "S", "A", "N'", "'a'", "'a", "b'", "<,>", "|", "->", "[0.5]", "ε", "(", ")", "*", "\\",
            "#", "‘x’", "%start", "\u{a0}",
        ];
        let breaks = [
            " ", " ", " ", " ", "\t", "", "\n", "\nS -> ", "\n A -> ", "\n\n",
        ];
        let mut loaded = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let parts = (0..rng.usize(..10)).flat_map(|_| {
                [
                    pieces[rng.usize(..pieces.len())],
                    breaks[rng.usize(..breaks.len())],
                ]
            });
            let text = format!("S -> {}", parts.collect::<String>());
            let expected = outcome(&text, |reader| reader.read_whole(0..text.len()));
            assert_eq!(
                outcome(&text, |reader| reader.read_rules()),
                expected,
                "{text}"
            );
            loaded += usize::from(expected.starts_with("%start"));
        }
        assert!(loaded > 300);
    }
}
