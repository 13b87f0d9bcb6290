//! The error type of the editor operations, and the spelling of options in their messages.

use std::fmt;

use crate::option_names::Named;
use crate::project::PROJECT_FILE_NAME;
use crate::source::{Error, InterfaceTerm, OptionNames};

/// The maximum number of errors that the workbench page in the browser lists for one file or
/// project.
pub(super) const MAX_LISTED_ERRORS: usize = 5;

/// An editor has no command-line flags, so its messages name each option by its key in the project
/// file.
pub(super) const PROJECT_FILE_KEYS: OptionNames = OptionNames(spell_as_key);

fn spell_as_key(term: &InterfaceTerm) -> String {
    match term {
        InterfaceTerm::Option(option) => format!("`{}` in {PROJECT_FILE_NAME}", option.name()),
        InterfaceTerm::WithValue(option, value) => {
            format!("`{} = \"{value}\"` in {PROJECT_FILE_NAME}", option.name())
        }
        InterfaceTerm::Operation(command) => format!("`parsewright {command}`"),
        InterfaceTerm::Call(command, argument) => match &**argument {
            InterfaceTerm::WithValue(option, value) => {
                format!("`parsewright {command} --{} {value}`", option.name())
            }
            InterfaceTerm::Option(option) => {
                format!("`parsewright {command} --{}`", option.name())
            }
            _ => format!("`parsewright {command}`"),
        },
    }
}

/// The reason why an operation failed, as a message for the user.
#[derive(Clone, Debug)]
pub struct EditorError(pub(super) String);

/// The result of an editor operation that can fail.
pub type EditorResult<T> = Result<T, EditorError>;

impl EditorError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Keeps only the first diagnostic, with its suggestion.
impl From<Error> for EditorError {
    fn from(error: Error) -> Self {
        let Some(first) = error.diagnostics().first() else {
            return Self::new("it could not be done");
        };
        let first = first.with_option_names(PROJECT_FILE_KEYS);
        Self(match first.suggestion() {
            Some(suggestion) => format!("{}; {suggestion}", first.message()),
            None => first.message().to_owned(),
        })
    }
}

impl fmt::Display for EditorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for EditorError {}
