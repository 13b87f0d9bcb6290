//! Builds the diagnostics for syntax errors in the lines and rules of a grammar, and the warnings
//! for notation that is legal but probably misunderstood. Each diagnostic has a message, a hint and
//! sometimes automatic fixes.

use crate::grammar::read::error::GrammarError;
use crate::grammar::read::syntax::{Notation, SyntaxKind, SyntaxNode, before_arrow, is_plain_name};
use crate::grammar::{format_category, format_word};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Fix, abbreviated_list, message};

pub(super) fn unreadable_file(reason: &str) -> GrammarError {
    GrammarError::syntax(
        &format!("the file cannot be read: {reason}"),
        "split it into smaller files",
    )
}

/// Returns the error for a line that is neither a rule nor a directive in the file's notation.
pub(super) fn bad_line(line: &str, notation: Notation) -> GrammarError {
    let description_and_help = match notation {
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
    if let Some((grammar, help)) = description_and_help {
        return GrammarError::syntax(&format!("this line of {grammar} is not a rule"), help);
    }
    match before_arrow(line) {
        Some(lhs) => bad_left_side(lhs, line),
        None if line.starts_with('|') => GrammarError::syntax(
            "there is no rule above for this `|` to continue",
            "begin with: CATEGORY ->",
        ),
        None => GrammarError::syntax(
            "this line has no arrow",
            "write a rule as `NP -> Det N`; to go on from the line above, begin with | or end \
             that line with \\",
        )
        .fix(arrow_fix(line)),
    }
}

/// Returns a fix that replaces the separator in a line such as `NP = Det N` or `NP: Det N` with an
/// arrow.
fn arrow_fix(line: &str) -> Option<Fix> {
    const SIGNS: [char; 4] = ['=', ':', '>', '-'];
    let (lhs, rest) = line.split_at(line.find(|c: char| c.is_whitespace() || "=:[".contains(c))?);
    let rest = rest.trim_start();
    let rhs = rest.trim_start_matches(SIGNS);
    (is_plain_name(lhs) && rhs.len() < rest.len())
        .then(|| Fix::replace(format!("{lhs} -> {}", rhs.trim_start())))
}

fn bad_left_side(lhs: &str, line: &str) -> GrammarError {
    let is_quoted = lhs.starts_with(['\'', '"', '‘', '“']) && lhs.contains(char::is_alphanumeric);
    if lhs.starts_with('?') && lhs[1..].starts_with(char::is_alphabetic) {
        super::features::variable_as_category()
    } else if lhs.contains('[') && !lhs.starts_with('[') {
        GrammarError::syntax(
            "the left side of this rule cannot be read",
            "write one category with its features, as in NP[NUM=?n, +DEF] or VP[NUM=?n]/?x",
        )
    } else if lhs.contains('=') && lhs.contains(['(', '{', '（', '［', '【']) {
        GrammarError::syntax(
            "the left side of this rule cannot be read",
            "features go in plain square brackets, as in NP[NUM=sg]",
        )
    } else if lhs.is_empty() {
        GrammarError::syntax(
            "this rule has no left side",
            "put a category before the arrow",
        )
    } else if is_quoted {
        GrammarError::syntax(
            "a word cannot be the left side of a rule",
            "put the category first: N -> 'dog'",
        )
    } else if lhs.contains(char::is_whitespace) {
        GrammarError::syntax(
            "a rule has one category on its left side",
            "join the parts with _, or put # before a comment",
        )
    } else {
        GrammarError::syntax(
            &format!("`{lhs}` cannot be the name of a category as it stands"),
            &format!("write it in angle brackets: {}", format_category(lhs)),
        )
        .fix(Fix::replace(line.replacen(lhs, &format_category(lhs), 1)))
    }
}

/// Returns the error for a token that is not allowed in its position.
pub(super) fn misplaced(token: SyntaxNode<'_>) -> GrammarError {
    let text = token.text();
    match token.kind() {
        SyntaxKind::CloseRound | SyntaxKind::CloseCurly => GrammarError::syntax(
            &format!("this `{text}` closes nothing"),
            &format!("add its opening bracket, or write the word as '{text}'"),
        )
        .fix(Fix::replace(""))
        .fix(Fix::replace(format_word(text))),
        SyntaxKind::Optional | SyntaxKind::Star | SyntaxKind::Plus => GrammarError::syntax(
            &format!("`{text}` must follow a category, a word or a group"),
            &format!("for the word itself, write '{text}'"),
        )
        .fix(Fix::replace(format_word(text))),
        SyntaxKind::Arrow => GrammarError::syntax(
            "this rule has a second arrow",
            "put each rule on a line of its own",
        ),
        SyntaxKind::UnclosedWord => GrammarError::syntax(
            "this quote is never closed",
            "close it on the same line; write a word with ' in it as \"o'clock\"",
        )
        .fix(text.chars().next().map(|quote| match quote {
            '‘' => Fix::Close('’'),
            '“' => Fix::Close('”'),
            _ => Fix::Close(quote),
        })),
        _ if text == "," => GrammarError::syntax(
            "`,` means nothing here",
            "put | between alternatives, and only a space between daughters; write a word in \
             quotes, ',', and a category in angle brackets, <,>",
        )
        .fix(Fix::replace(" |"))
        .fix(Fix::replace(""))
        .fix(Fix::replace(" ','")),
        _ => GrammarError::syntax(
            &format!("`{text}` means nothing here"),
            &format!(
                "write a word in quotes, {}, and a category in angle brackets, <{text}>",
                format_word(text)
            ),
        )
        .fix(Fix::replace(format_word(text)))
        .fix(Fix::replace("")),
    }
}

pub(super) fn unclosed_bracket(closer: char) -> GrammarError {
    GrammarError::syntax(
        "this bracket is never closed",
        "close it; to go on to the next line, end this one with \\",
    )
    .fix(Fix::Close(closer))
}

pub(super) fn too_deep(limit: usize) -> GrammarError {
    let message = format!("brackets nest more than {limit} deep");
    let help = message![
        "give a part its own category, or raise the limit with ",
        OptionId::MaxNesting
    ];
    GrammarError::local(Diagnostic::error("nesting-too-deep", message).help(help))
}

/// Returns the error for `(A)+`. `inside` is `A`, and `before` is the distance in bytes from the
/// start of the group to the plus.
pub(super) fn optional_repeated(
    inside: &str,
    before: usize,
    space_before_plus: bool,
) -> GrammarError {
    let message = "round brackets mean optional, and + means at least once";
    let mut help = format!("write {{{inside}}}+ for one or more, or {{{inside}}}* for any number");
    if space_before_plus {
        help = format!("if + is a textbook's \"followed by\", leave it out; otherwise {help}");
    }
    let fix_with_operator = |mark| Fix::Replace {
        before,
        text: format!("{{{inside}}}{mark}"),
    };
    let problem = Diagnostic::error("optional-repeated", message).help(help);
    GrammarError::local(
        problem
            .fix(fix_with_operator('+'))
            .fix(fix_with_operator('*')),
    )
}

pub(super) fn weight_in_group() -> GrammarError {
    GrammarError::syntax(
        "a weight belongs to a whole alternative",
        "move it after the closing bracket",
    )
}

pub(super) fn two_weights() -> GrammarError {
    GrammarError::syntax(
        "this alternative has two weights",
        "put | between alternatives",
    )
}

pub(super) fn weight_out_of_range() -> GrammarError {
    let help = "keep weights between 1e-300 and 1e300";
    GrammarError::local(Diagnostic::error("bad-weight", "this weight is out of range").help(help))
}

pub(super) fn not_a_weight(text: &str) -> GrammarError {
    let help = "a weight is a number, 0 or more, such as [0.4] or [1e-5]; an optional part goes \
                in ( )";
    GrammarError::local(
        Diagnostic::error("bad-weight", format!("`{text}` is not a weight")).help(help),
    )
}

pub(super) fn features_without_category() -> GrammarError {
    GrammarError::syntax(
        "these features follow no category",
        "put all of a category's features in one pair of brackets after its name: \
         N[NUM=sg, PER=3] -> 'dog'",
    )
}

pub(super) fn empty_word() -> Diagnostic {
    let message = "'' is a word with no letters, not ε, so nothing matches it";
    Diagnostic::warning("empty-word", message)
        .help("for no word at all, write ε or leave the alternative empty")
        .fix(Fix::replace("ε"))
}

pub(super) fn word_with_space(word: &str) -> Diagnostic {
    let parts: Vec<String> = word.split_whitespace().map(format_word).collect();
    let help = if parts.is_empty() {
        "delete it".to_owned()
    } else {
        format!("write {}", parts.join(" "))
    };
    let message = "no token can match a word with a space in it";
    Diagnostic::warning("word-with-space", message)
        .help(help)
        .fix(Fix::replace(parts.join(" ")))
}

/// Returns the warning for `(A | B)`, where `inside` is `A | B`.
pub(super) fn optional_choice(inside: &str) -> Diagnostic {
    let message = "round brackets make this whole choice optional";
    let help =
        format!("write {{{inside}}} for a required choice, or {{{inside}}}? for an optional one");
    Diagnostic::warning("optional-choice", message)
        .help(help)
        .fix(Fix::replace(format!("{{{inside}}}")))
        .fix(Fix::replace(format!("{{{inside}}}?")))
}

/// Returns the warning for braces with no choice inside and no operator after, such as `{A B}`.
pub(super) fn ebnf_braces(braces: &str) -> Diagnostic {
    let message =
        "these braces only group, so this occurs exactly once; in EBNF they mean repetition";
    let help = format!("write {braces}* for any number, or leave the braces out for exactly one");
    Diagnostic::warning("ebnf-braces", message)
        .help(help)
        .fix(Fix::Append("*"))
        .fix(Fix::replace(&braces[1..braces.len() - 1]))
}

/// Returns the warning for a `+` that is probably meant as concatenation, as in `NP + VP`.
pub(super) fn textbook_plus(space_before: bool) -> Diagnostic {
    let message = "this + means \"one or more\", but is probably a textbook's \"followed by\"";
    let help =
        "for \"followed by\", leave it out: A B; for one or more, write A+ B; for the word, '+'";
    let removal_fix = Fix::replace(if space_before { "" } else { " " });
    Diagnostic::warning("textbook-plus", message)
        .help(help)
        .fix(removal_fix)
}

/// Returns the warning for a grammar whose words all look like part-of-speech tags. `tags` lists
/// such words.
pub(super) fn no_lexicon(tags: &[&str]) -> Diagnostic {
    let message = format!(
        "this looks like the rule file of a rule and lexicon pair: its only words are tags, such \
         as {}",
        abbreviated_list(tags, 3)
    );
    let help = message![
        format!(
            "add a rule for each word of the lexicon, as in `{} -> 'dog' [1]`",
            format_category(tags[0])
        ),
        ", in a file of its own, and %include it; or parse tags, with ",
        OptionId::Input.with_value("tags")
    ];
    Diagnostic::warning("no-lexicon", message).help(help)
}
