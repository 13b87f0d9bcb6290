//! What is said of each mistake in a rule or a line, and of each doubtful piece of shorthand.

use crate::grammar::read::error::Mistake;
use crate::grammar::read::syntax::{Kind, Node, Notation, before_arrow, is_plain_name};
use crate::grammar::{spell_category, spell_word};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Mend, phrase, some_of};

pub(super) fn unreadable_file(reason: &str) -> Mistake {
    Mistake::syntax(
        &format!("the file cannot be read: {reason}"),
        "split it into smaller files",
    )
}

pub(super) fn bad_line(line: &str, notation: Notation) -> Mistake {
    let other = match notation {
        Notation::Native => None,
        Notation::TabSeparated => Some((
            "a tab-separated grammar",
            "write a category, a tab, the right side, a tab and a probability, which is no \
             logarithm; put # before a header",
        )),
        Notation::Eisner => Some((
            "a grammar in Eisner's notation",
            "write a weight, a category and the right side, with no arrow: 1 NP Det N",
        )),
        Notation::Johnson => Some((
            "a grammar in Johnson's notation",
            "write a weight, a category, an arrow and the right side: 0.5 NP --> Det N",
        )),
        Notation::WeightLast => Some((
            "a grammar with its weights last",
            "end each rule with a semicolon and a weight: NP -> Det N ; 0.5",
        )),
    };
    if let Some((grammar, help)) = other {
        return Mistake::syntax(&format!("this line of {grammar} is not a rule"), help);
    }
    match before_arrow(line) {
        Some(lhs) => bad_left_side(lhs, line),
        None if line.starts_with('|') => Mistake::syntax(
            "there is no rule above for this `|` to continue",
            "begin with: CATEGORY ->",
        ),
        None => Mistake::syntax(
            "this line has no arrow",
            "write a rule as `NP -> Det N`; to go on from the line above, begin with | or end \
             that line with \\",
        )
        .mend(with_arrow(line)),
    }
}

/// `NP = Det N` or `NP: Det N`, with an arrow for that sign.
fn with_arrow(line: &str) -> Option<Mend> {
    const SIGNS: [char; 4] = ['=', ':', '>', '-'];
    let (lhs, rest) = line.split_at(line.find(|c: char| c.is_whitespace() || "=:[".contains(c))?);
    let rest = rest.trim_start();
    let rhs = rest.trim_start_matches(SIGNS);
    (is_plain_name(lhs) && rhs.len() < rest.len())
        .then(|| Mend::write(format!("{lhs} -> {}", rhs.trim_start())))
}

fn bad_left_side(lhs: &str, line: &str) -> Mistake {
    let is_quoted = lhs.starts_with(['\'', '"', '‘', '“']) && lhs.contains(char::is_alphanumeric);
    if lhs.starts_with('?') && lhs[1..].starts_with(char::is_alphabetic) {
        super::features::variable_as_category()
    } else if lhs.contains('[') && !lhs.starts_with('[') {
        Mistake::syntax(
            "the left side of this rule cannot be read",
            "write one category with its features, as in NP[NUM=?n, +DEF] or VP[NUM=?n]/?x",
        )
    } else if lhs.contains('=') && lhs.contains(['(', '{', '（', '［', '【']) {
        Mistake::syntax(
            "the left side of this rule cannot be read",
            "features go in plain square brackets, as in NP[NUM=sg]",
        )
    } else if lhs.is_empty() {
        Mistake::syntax(
            "this rule has no left side",
            "put a category before the arrow",
        )
    } else if is_quoted {
        Mistake::syntax(
            "a word cannot be the left side of a rule",
            "put the category first: N -> 'dog'",
        )
    } else if lhs.contains(char::is_whitespace) {
        Mistake::syntax(
            "a rule has one category on its left side",
            "join the parts with _, or put # before a comment",
        )
    } else {
        Mistake::syntax(
            &format!("`{lhs}` cannot be the name of a category as it stands"),
            &format!("write it in angle brackets: {}", spell_category(lhs)),
        )
        .mend(Mend::write(line.replacen(lhs, &spell_category(lhs), 1)))
    }
}

/// A token that cannot stand where it does.
pub(super) fn misplaced(token: Node<'_>) -> Mistake {
    let text = token.text();
    match token.kind() {
        Kind::CloseRound | Kind::CloseCurly => Mistake::syntax(
            &format!("this `{text}` closes nothing"),
            &format!("add its opening bracket, or write the word as '{text}'"),
        )
        .mend(Mend::write(""))
        .mend(Mend::write(spell_word(text))),
        Kind::Optional | Kind::Star | Kind::Plus => Mistake::syntax(
            &format!("`{text}` must follow a category, a word or a group"),
            &format!("for the word itself, write '{text}'"),
        )
        .mend(Mend::write(spell_word(text))),
        Kind::Arrow => Mistake::syntax(
            "this rule has a second arrow",
            "put each rule on a line of its own",
        ),
        Kind::UnclosedWord => Mistake::syntax(
            "this quote is never closed",
            "close it on the same line; write a word with ' in it as \"o'clock\"",
        )
        .mend(text.chars().next().map(|quote| match quote {
            '‘' => Mend::Close('’'),
            '“' => Mend::Close('”'),
            _ => Mend::Close(quote),
        })),
        _ if text == "," => Mistake::syntax(
            "`,` means nothing here",
            "put | between alternatives, and only a space between daughters; write a word in \
             quotes, ',', and a category in angle brackets, <,>",
        )
        .mend(Mend::write(" |"))
        .mend(Mend::write(""))
        .mend(Mend::write(" ','")),
        _ => Mistake::syntax(
            &format!("`{text}` means nothing here"),
            &format!(
                "write a word in quotes, {}, and a category in angle brackets, <{text}>",
                spell_word(text)
            ),
        )
        .mend(Mend::write(spell_word(text)))
        .mend(Mend::write("")),
    }
}

pub(super) fn unclosed_bracket(closer: char) -> Mistake {
    Mistake::syntax(
        "this bracket is never closed",
        "close it; to go on to the next line, end this one with \\",
    )
    .mend(Mend::Close(closer))
}

pub(super) fn too_deep(limit: usize) -> Mistake {
    let message = format!("brackets nest more than {limit} deep");
    let help = phrase![
        "give a part its own category, or raise the limit with ",
        Setting::MaxNesting
    ];
    Mistake::local(Diagnostic::error("nesting-too-deep", message).help(help))
}

/// `(A)+`, where `inside` is `A`, and the group begins so many bytes `before` the plus.
pub(super) fn optional_repeated(inside: &str, before: usize, space_before_plus: bool) -> Mistake {
    let message = "round brackets mean optional, and + means at least once";
    let mut help = format!("write {{{inside}}}+ for one or more, or {{{inside}}}* for any number");
    if space_before_plus {
        help = format!("if + is a textbook's \"followed by\", leave it out; otherwise {help}");
    }
    let repeated = |mark| Mend::Write {
        before,
        text: format!("{{{inside}}}{mark}"),
    };
    let problem = Diagnostic::error("optional-repeated", message).help(help);
    Mistake::local(problem.mend(repeated('+')).mend(repeated('*')))
}

pub(super) fn weight_in_group() -> Mistake {
    Mistake::syntax(
        "a weight belongs to a whole alternative",
        "move it after the closing bracket",
    )
}

pub(super) fn two_weights() -> Mistake {
    Mistake::syntax(
        "this alternative has two weights",
        "put | between alternatives",
    )
}

pub(super) fn weight_out_of_range() -> Mistake {
    let help = "keep weights between 1e-300 and 1e300";
    Mistake::local(Diagnostic::error("bad-weight", "this weight is out of range").help(help))
}

pub(super) fn not_a_weight(text: &str) -> Mistake {
    let help = "a weight is a number, 0 or more, such as [0.4] or [1e-5]; an optional part goes \
                in ( )";
    Mistake::local(Diagnostic::error("bad-weight", format!("`{text}` is not a weight")).help(help))
}

pub(super) fn features_of_nothing() -> Mistake {
    Mistake::syntax(
        "these features follow no category",
        "put all of a category's features in one pair of brackets after its name: \
         N[NUM=sg, PER=3] -> 'dog'",
    )
}

pub(super) fn empty_word() -> Diagnostic {
    let message = "'' is a word with no letters, not ε, so nothing matches it";
    Diagnostic::warning("empty-word", message)
        .help("for no word at all, write ε or leave the alternative empty")
        .mend(Mend::write("ε"))
}

pub(super) fn word_with_space(word: &str) -> Diagnostic {
    let parts: Vec<String> = word.split_whitespace().map(spell_word).collect();
    let help = if parts.is_empty() {
        "delete it".to_owned()
    } else {
        format!("write {}", parts.join(" "))
    };
    let message = "no token can match a word with a space in it";
    Diagnostic::warning("word-with-space", message)
        .help(help)
        .mend(Mend::write(parts.join(" ")))
}

/// `(A | B)`, where `inside` is `A | B`.
pub(super) fn optional_choice(inside: &str) -> Diagnostic {
    let message = "round brackets make this whole choice optional";
    let help =
        format!("write {{{inside}}} for a required choice, or {{{inside}}}? for an optional one");
    Diagnostic::warning("optional-choice", message)
        .help(help)
        .mend(Mend::write(format!("{{{inside}}}")))
        .mend(Mend::write(format!("{{{inside}}}?")))
}

pub(super) fn ebnf_braces(braces: &str) -> Diagnostic {
    let message =
        "these braces only group, so this occurs exactly once; in EBNF they mean repetition";
    let help = format!("write {braces}* for any number, or leave the braces out for exactly one");
    Diagnostic::warning("ebnf-braces", message)
        .help(help)
        .mend(Mend::Append("*"))
        .mend(Mend::write(&braces[1..braces.len() - 1]))
}

pub(super) fn textbook_plus(space_before: bool) -> Diagnostic {
    let message = "this + means \"one or more\", but is probably a textbook's \"followed by\"";
    let help =
        "for \"followed by\", leave it out: A B; for one or more, write A+ B; for the word, '+'";
    let without = Mend::write(if space_before { "" } else { " " });
    Diagnostic::warning("textbook-plus", message)
        .help(help)
        .mend(without)
}

/// `tags` are the words of a grammar, none of which looks like one.
pub(super) fn no_lexicon(tags: &[&str]) -> Diagnostic {
    let message = format!(
        "this looks like the rule file of a rule and lexicon pair: its only words are tags, such \
         as {}",
        some_of(tags, 3)
    );
    let help = phrase![
        format!(
            "add a rule for each word of the lexicon, as in `{} -> 'dog' [1]`",
            spell_category(tags[0])
        ),
        ", in a file of its own, and %include it; or parse tags, with ",
        Setting::Input.given("tags")
    ];
    Diagnostic::warning("no-lexicon", message).help(help)
}
