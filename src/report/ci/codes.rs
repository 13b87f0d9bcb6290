//! The general description and help text for each diagnostic code. Formats such as SARIF describe
//! each code separately from its occurrences.

use crate::option_names::OptionId;
use crate::source::{InterfaceTerm, OptionNames};

/// Each entry is a code, its meaning and its help text. `describe_code` replaces the placeholders
/// `{normalize}`, `{why}` and `{accept}` in the help text with the names that the current interface
/// gives to those options and commands.
const CODES: &[(&str, &str, &str)] = &[
    (
        "undefined-category",
        "A category is used but has no rule.",
        "Add a rule, mend the name, or put a word in quotes.",
    ),
    (
        "unreachable-category",
        "No rule leads to a category from the start.",
        "Use it in a rule, or delete it.",
    ),
    (
        "unproductive-category",
        "No rule of a category can ever be finished.",
        "Give it a rule that ends in words.",
    ),
    (
        "duplicate-rule",
        "The same rule is written twice.",
        "Delete one of the two.",
    ),
    (
        "overlapping-rules",
        "Two rules match the same daughters through shorthand.",
        "Narrow or delete one of the two.",
    ),
    (
        "weight-sum",
        "The weights of a category do not sum to 1.",
        "Mend them, or rescale them with {normalize}.",
    ),
    (
        "cycle",
        "A category can contain itself over the same words.",
        "Change one rule of the chain.",
    ),
    (
        "bad-latent",
        "The latent splits are damaged, or do not fit the rules.",
        "Induce the grammar again.",
    ),
    (
        "empty-repetition",
        "A * or + repeats a category that can be empty.",
        "Take away its empty alternative.",
    ),
    (
        "empty-word",
        "'' is a word with no letters, which nothing matches.",
        "Write ε for no word at all.",
    ),
    (
        "word-with-space",
        "No token can match a word with a space in it.",
        "Write each part in quotes of its own.",
    ),
    (
        "optional-choice",
        "Round brackets make a whole choice optional.",
        "Write {A | B}, or {A | B}? if that is meant.",
    ),
    (
        "textbook-plus",
        "A + may be meant as \"followed by\", but means one or more.",
        "Leave the + out.",
    ),
    (
        "ebnf-braces",
        "Braces may be meant as a repetition, but only group.",
        "Write * after them.",
    ),
    (
        "category-as-word",
        "A category stands alone on the right of a tab-separated rule, and so is a word.",
        "Write the grammar with arrows.",
    ),
    (
        "no-lexicon",
        "Every word of the grammar looks like a tag.",
        "Include a lexicon, or parse tags.",
    ),
    (
        "doubtful-symbol",
        "In a notation that quotes nothing, a symbol may not be meant as it is read.",
        "Mend the symbol, or write the grammar with arrows and quotes.",
    ),
    (
        "lone-variable",
        "A variable stands only once in its rule, and so ties nothing together.",
        "Mend its name, use it a second time, or leave the feature out.",
    ),
    (
        "unbound-variable",
        "A formula or a sequence uses a variable that no daughter gives a value.",
        "Mend its name, or give it to a daughter.",
    ),
    (
        "unsupplied-feature",
        "A daughter is asked for a feature that nothing gives it, so anything passes.",
        "Put the feature on the daughter's own rules, or mend its name.",
    ),
    (
        "unmatchable-daughter",
        "No rule makes anything that unifies with a daughter.",
        "Mend the value, or add a rule or a word that has it.",
    ),
    (
        "feature-spelling",
        "A feature or a value is spelt in two ways, and so is two.",
        "Spell it in one way.",
    ),
    (
        "unused-column",
        "No rule uses a column of a lexicon table, and two entries differ only in that column.",
        "If the column holds notes, put # before its name.",
    ),
    (
        "ambiguous-cell",
        "A cell of a lexicon table looks like a list of words, or has a dash that is read as a value.",
        "Give each word its own row, and leave a cell empty if its feature does not apply.",
    ),
    (
        "features-on-gap",
        "Features after a slash belong to the gap.",
        "Write them before the slash.",
    ),
    (
        "endless-growth",
        "A rule can make a structure larger for ever over the same words.",
        "Have the rule take a word, or keep it from applying to its own result.",
    ),
    (
        "failed-expectation",
        "A sentence does not do what its mark says.",
        "Ask {why} about the sentence.",
    ),
    (
        "parsers-disagree",
        "Complete parsers give a sentence different counts.",
        "Report it as a fault of Parsewright.",
    ),
    (
        "sentence-lost",
        "A sentence parsed in the baseline, and does not parse.",
        FIX_OR_ACCEPT_HELP,
    ),
    (
        "newly-overgenerated",
        "A starred sentence had no parse in the baseline, and has one.",
        FIX_OR_ACCEPT_HELP,
    ),
    (
        "gold-tree-lost",
        "The grammar derived a gold tree in the baseline, and does not derive it.",
        FIX_OR_ACCEPT_HELP,
    ),
    (
        "not-checked",
        "The baseline vouches for a sentence that this run did not check.",
        "Run with the baseline's corpora and options, or keep the change with {accept}.",
    ),
    (
        "sentence-removed",
        "A sentence that the baseline vouches for was deleted.",
        "Put it back unless that was meant.",
    ),
    (
        "loss-excused",
        "A sentence got worse, and its mark was changed to allow that.",
        "Check that this was meant.",
    ),
    (
        "no-longer-tested",
        "A starred sentence now fails because of an unknown word, so it tests no rule.",
        "Put the word back in the grammar, or rewrite the sentence with known words.",
    ),
    (
        "new-failure",
        "A sentence that is not in the baseline fails.",
        "Ask {why} about the sentence.",
    ),
    (
        "now-passes",
        "A known failure has stopped failing.",
        "Remove its TODO mark.",
    ),
    (
        "gate",
        "A figure of the run is past the limit that was set for it.",
        "Mend the grammar, or change the limit.",
    ),
    ("partial-run", "The run was interrupted.", "Run it again."),
    (
        "baseline-options",
        "The baseline was made with other options.",
        "Use its options, or save it again.",
    ),
];

const FIX_OR_ACCEPT_HELP: &str = "Mend the grammar, or keep the change with {accept}.";

/// Returns the meaning and the help text of a code. Codes that are not listed are input errors with
/// self-explanatory messages, and they get a generic description.
pub(super) fn describe_code(code: &str, option_names: OptionNames) -> (String, String) {
    match CODES.iter().find(|(known, ..)| *known == code) {
        Some(&(_, meaning, help)) => {
            let help = help
                .replace("{normalize}", &option_names.name_of(OptionId::Normalize))
                .replace(
                    "{why}",
                    &option_names.name_of(InterfaceTerm::Operation("why")),
                )
                .replace(
                    "{accept}",
                    &option_names.name_of(InterfaceTerm::call("eval", OptionId::Accept)),
                );
            (meaning.to_owned(), help)
        }
        None => (
            format!(
                "Some input cannot be used as it is: {}.",
                code.replace('-', " ")
            ),
            "The message of each result says what is wrong there, and what to try.".to_owned(),
        ),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_warning_about_a_grammar_is_described() {
        for code in crate::grammar::WARNING_CODES {
            assert!(
                super::CODES.iter().any(|(known, ..)| *known == code),
                "{code}"
            );
        }
    }
}
