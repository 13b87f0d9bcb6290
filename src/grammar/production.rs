//! From the tokens of one production to rules: brackets paired, shorthand built, and each mistake
//! explained.

use super::load::Loader;
use super::syntax::{Rule, Token, feature_grammar, weight_of, word_of};
use super::{Body, CatId, Pattern, Place, Sym};
use crate::source::{Diagnostic, Setting, phrase};

/// A bracket that is still open.
struct Group {
    opener: Rule,
    place: Place,
    choices: Vec<Pattern>,
    /// The sequence that the group interrupted.
    outer: Vec<Pattern>,
}

/// Shorthand that means something else in another notation.
#[derive(Clone, Copy)]
enum Doubt {
    /// A `+` with a space before it or none after it. Between two daughters, a textbook means
    /// "followed by".
    Plus(Place),
    /// Braces with no choice inside. Unless `*`, `+` or `?` follows, they do nothing here, but
    /// repeat in EBNF.
    Braces(Place),
}

/// The alternative being read. One is reused for a whole file.
#[derive(Default)]
pub(super) struct Alternative {
    sequence: Vec<Pattern>,
    groups: Vec<Group>,
    weight: Option<f64>,
    place: Option<Place>,
    previous: Option<Rule>,
    /// The last token, if the next one will tell whether it was meant as we read it.
    doubt: Option<Doubt>,
    warned_of_plus: bool,
    broken: bool,
    plain: Vec<Sym>,
}

pub(super) struct Production<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    /// The whole file.
    pub text: &'a str,
    pub alternative: &'a mut Alternative,
}

fn sequence_of(mut parts: Vec<Pattern>) -> Pattern {
    if parts.len() == 1 {
        parts.swap_remove(0)
    } else {
        Pattern::Sequence(parts)
    }
}

impl Production<'_, '_> {
    /// `tokens` are the left side and then all that follows the arrow.
    pub fn read<'t>(&mut self, mut tokens: impl Iterator<Item = Token<'t>>) {
        let Some(head) = tokens.next() else { return };
        let mut anchor = head.place;
        let lhs = self.loader.builder.lhs_at(&head.unquoted(), anchor);
        for token in tokens {
            let Token { kind, place, .. } = token;
            if kind == Rule::bar && self.alternative.groups.is_empty() {
                self.finish(lhs, anchor);
                anchor = place;
            } else if kind != Rule::comment {
                let start = self
                    .alternative
                    .place
                    .map_or(place.start, |so_far| so_far.start);
                self.alternative.place = Some(Place { start, ..place });
                self.settle_doubt(Some(kind));
                if let Err(problem) = self.token(token) {
                    self.fail(place, problem);
                }
                self.alternative.previous = Some(kind);
            }
        }
        self.finish(lhs, anchor);
    }

    /// Warns of the last token if `next`, or the end of the alternative, shows that it comes from
    /// another notation.
    fn settle_doubt(&mut self, next: Option<Rule>) {
        use Rule::{escaped_name, name, open_group, open_optional, optional, plus, star, word};
        let Some(doubt) = self.alternative.doubt.take() else {
            return;
        };
        if self.alternative.broken {
            return;
        }
        match doubt {
            Doubt::Plus(place) => {
                let is_between = matches!(
                    next,
                    Some(name | escaped_name | word | open_group | open_optional)
                );
                if is_between && !self.alternative.warned_of_plus {
                    self.alternative.warned_of_plus = true;
                    let message = "this + means \"one or more\", but is probably a textbook's \"followed by\"";
                    let help = "for \"followed by\", leave it out: A B; for one or more, write A+ B; for the word, '+'";
                    self.loader.builder.report(
                        place,
                        Diagnostic::warning("textbook-plus", message).help(help),
                    );
                }
            }
            Doubt::Braces(place) => {
                if !matches!(next, Some(optional | star | plus)) {
                    let braces = &self.text[place.start as usize..place.end as usize];
                    let message = "these braces only group, so this occurs exactly once; in EBNF they mean repetition";
                    let help = format!(
                        "write {braces}* for any number, or leave the braces out for exactly one"
                    );
                    self.loader.builder.report(
                        place,
                        Diagnostic::warning("ebnf-braces", message).help(help),
                    );
                }
            }
        }
    }

    /// Reports an alternative's first mistake; what follows from it would be noise.
    fn fail(&mut self, place: Place, problem: Diagnostic) {
        if !std::mem::replace(&mut self.alternative.broken, true)
            || problem.code() == "feature-grammar"
        {
            self.loader.builder.report(place, problem);
        }
    }

    fn token(&mut self, token: Token<'_>) -> Result<(), Diagnostic> {
        let syntax =
            |message: &str, help: &str| Err(Diagnostic::error("syntax", message).help(help));
        let Token { kind, text, place } = token;
        let alternative = &mut *self.alternative;
        match kind {
            Rule::name | Rule::escaped_name => {
                alternative.sequence.push(Pattern::Sym(
                    self.loader.builder.cat_at(&token.unquoted(), place).into(),
                ));
            }
            Rule::word => self.word(&token.unquoted(), place),
            Rule::epsilon => {}
            Rule::weight if !alternative.groups.is_empty() => {
                return syntax(
                    "a weight belongs to a whole alternative",
                    "move it after the closing bracket",
                );
            }
            Rule::weight => {
                if alternative.weight.replace(1.0).is_some() {
                    return syntax(
                        "this alternative has two weights",
                        "put | between alternatives",
                    );
                }
                alternative.weight = Some(weight_of(text)?);
            }
            Rule::open_optional | Rule::open_group => {
                let limit = self.loader.options.read.limits.nesting();
                if alternative.groups.len() >= limit {
                    return Err(Diagnostic::error(
                        "nesting-too-deep",
                        format!("brackets nest more than {limit} deep"),
                    )
                    .help(phrase![
                        "give a part its own category, or raise the limit with ",
                        Setting::MaxNesting
                    ]));
                }
                let outer = std::mem::take(&mut alternative.sequence);
                alternative.groups.push(Group {
                    opener: kind,
                    place,
                    choices: Vec::new(),
                    outer,
                });
            }
            Rule::bar => {
                let choice = sequence_of(std::mem::take(&mut alternative.sequence));
                if let Some(group) = alternative.groups.last_mut() {
                    group.choices.push(choice);
                }
            }
            Rule::close_optional | Rule::close_group => return self.close(kind, text, place),
            Rule::optional | Rule::star | Rule::plus => return self.repeat(kind, text, place),
            Rule::second_arrow => {
                return syntax(
                    "this rule has a second arrow",
                    "put each rule on a line of its own",
                );
            }
            Rule::features => {
                let inside = text
                    .trim_matches(['[', ']'])
                    .trim_start_matches(['-', '+', ' ']);
                let attached =
                    self.text[..place.start as usize].ends_with(|c: char| !c.is_whitespace());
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
            let problem = Diagnostic::warning(
                "empty-word",
                "'' is a word with no letters, not ε, so nothing matches it",
            );
            self.loader.builder.report(
                place,
                problem.help("for no word at all, write ε or leave the alternative empty"),
            );
        } else if word.contains(char::is_whitespace) {
            let parts: Vec<String> = word.split_whitespace().map(super::spell_word).collect();
            let problem = Diagnostic::warning(
                "word-with-space",
                "no token can match a word with a space in it",
            );
            let help = if parts.is_empty() {
                "delete it".to_owned()
            } else {
                format!("write {}", parts.join(" "))
            };
            self.loader.builder.report(place, problem.help(help));
        }
        self.alternative
            .sequence
            .push(Pattern::Sym(word_of(self.loader, word)));
    }

    fn close(&mut self, kind: Rule, text: &str, place: Place) -> Result<(), Diagnostic> {
        let opener = if kind == Rule::close_optional {
            Rule::open_optional
        } else {
            Rule::open_group
        };
        let Some(mut group) = self
            .alternative
            .groups
            .pop()
            .filter(|group| group.opener == opener)
        else {
            return Err(
                Diagnostic::error("syntax", format!("this `{text}` closes nothing")).help(format!(
                    "add its opening bracket, or write the word as '{text}'"
                )),
            );
        };
        group.choices.push(sequence_of(std::mem::replace(
            &mut self.alternative.sequence,
            group.outer,
        )));
        let is_choice = group.choices.len() > 1;
        let mut inner = if is_choice {
            Pattern::Choice(group.choices)
        } else {
            group.choices.swap_remove(0)
        };
        if kind == Rule::close_optional {
            inner = Pattern::Optional(Box::new(inner));
            let repeated = self.text[place.end as usize..]
                .trim_start_matches([' ', '\t'])
                .starts_with(['*', '?', '+']);
            if is_choice && !repeated {
                let inside = &self.text[group.place.end as usize..place.start as usize];
                let problem = Diagnostic::warning(
                    "optional-choice",
                    "round brackets make this whole choice optional",
                )
                .help(format!(
                    "write {{{inside}}} for a required choice, or {{{inside}}}? for an optional one"
                ));
                self.loader.builder.report(
                    Place {
                        end: place.end,
                        ..group.place
                    },
                    problem,
                );
            }
        } else if !is_choice {
            self.alternative.doubt = Some(Doubt::Braces(Place {
                end: place.end,
                ..group.place
            }));
        }
        self.alternative.sequence.push(inner);
        Ok(())
    }

    fn repeat(&mut self, kind: Rule, text: &str, place: Place) -> Result<(), Diagnostic> {
        use Rule::{close_group, close_optional, escaped_name, name, word};
        let previous = self.alternative.previous.filter(|kind| {
            matches!(
                kind,
                name | escaped_name | word | close_group | close_optional
            )
        });
        let Some(mut last) = previous.and_then(|_| self.alternative.sequence.pop()) else {
            return Err(Diagnostic::error(
                "syntax",
                format!("`{text}` must follow a category, a word or a group"),
            )
            .help(format!("for the word itself, write '{text}'")));
        };
        let space_before = self.text[..place.start as usize].ends_with(char::is_whitespace);
        let space_after = self.text[place.end as usize..].starts_with(char::is_whitespace);
        // Nobody joins with + what they have just grouped for it, as in `{A B}+C`.
        if kind == Rule::plus && (space_before || (!space_after && previous != Some(close_group))) {
            self.alternative.doubt = Some(Doubt::Plus(place));
        }
        if previous == Some(close_optional) {
            if kind == Rule::plus {
                let so_far = self.alternative.place.map_or("", |place| {
                    &self.text[place.start as usize..place.end as usize]
                });
                let inside = last_parenthesis(so_far);
                let mut help =
                    format!("write {{{inside}}}+ for one or more, or {{{inside}}}* for any number");
                if space_before {
                    help = format!(
                        "if + is a textbook's \"followed by\", leave it out; otherwise {help}"
                    );
                }
                return Err(Diagnostic::error(
                    "optional-repeated",
                    "round brackets mean optional, and + means at least once",
                )
                .help(help));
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

    /// Adds the alternative, even a broken one, so that its left side is not also reported as
    /// undefined.
    fn finish(&mut self, lhs: CatId, anchor: Place) {
        self.settle_doubt(None);
        self.alternative.warned_of_plus = false;
        if let Some(group) = self.alternative.groups.pop() {
            let problem = Diagnostic::error("syntax", "this bracket is never closed");
            self.fail(
                group.place,
                problem.help("close it; to go on to the next line, end this one with \\"),
            );
            self.alternative.groups.clear();
        }
        let Alternative {
            sequence,
            weight,
            place,
            previous,
            broken,
            plain,
            ..
        } = &mut *self.alternative;
        if std::mem::take(broken) {
            // A word keeps the wreck from passing for an empty or unary rule.
            sequence.push(Pattern::Sym(
                self.loader
                    .builder
                    .word(&format!("\n{}", anchor.start))
                    .into(),
            ));
        }
        plain.clear();
        let body = if flatten(sequence, plain) {
            Body::Plain(plain)
        } else {
            Body::Shorthand(sequence_of(std::mem::take(sequence)))
        };
        self.loader
            .builder
            .add(lhs, body, weight.take(), place.take().unwrap_or(anchor));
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
    text[..end]
        .char_indices()
        .rev()
        .find(opens)
        .map_or("…", |(start, _)| &text[start + 1..end])
}
