//! Renaming a category, a feature or a template in all of a grammar's files.

use super::lexemes::Room;
use super::{Edit, Role, Standing, Symbol};
use crate::grammar::read::{Directive, Kind, has_features, is_plain_name};
use crate::grammar::{Syntax, spell_category};
use crate::source::tidy;

impl Role {
    /// What it is called, if it can be renamed.
    pub fn renamed_as(self) -> Option<&'static str> {
        match self {
            Self::Category => Some("category"),
            Self::Feature => Some("feature"),
            Self::Template => Some("template"),
            _ => None,
        }
    }
}

impl Syntax {
    /// The edits, or why they would break the grammar or change what it means.
    pub(crate) fn rename(&self, symbol: &Symbol, typed: &str) -> Result<Vec<Edit>, String> {
        self.rename_or_merge(symbol, typed, false)
    }

    /// The edits that give the rules and uses of one category to another.
    pub(super) fn merge_category(&self, from: &str, to: &str) -> Result<Vec<Edit>, String> {
        self.rename_or_merge(&Symbol::new(Role::Category, from), to, true)
    }

    fn rename_or_merge(
        &self,
        symbol: &Symbol,
        typed: &str,
        may_merge: bool,
    ) -> Result<Vec<Edit>, String> {
        let kind = (symbol.role.renamed_as())
            .ok_or("only a category, a feature or a template can be renamed")?;
        if let Some((&file, _)) = self.files.lexicons.iter().find(|(_, table)| table.is_err()) {
            return Err(format!(
                "mend the header of {} first",
                self.source(file).name
            ));
        }
        let typed = tidy(typed.trim().to_owned());
        let name = match symbol.role {
            Role::Category => typed
                .strip_prefix('<')
                .and_then(|rest| rest.strip_suffix('>')),
            Role::Template => typed.strip_prefix('@'),
            _ => None,
        };
        let new = Symbol::new(symbol.role, name.unwrap_or(&typed));
        let name = &new.name;
        let is_simple = name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && !name.ends_with('-')
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "_-".contains(c));
        if name.is_empty() || name.contains(char::is_control) || !(is_simple || kind == "category")
        {
            return Err(format!("the name of a {kind} has letters, digits, - and _"));
        }
        if kind == "category" && new != *symbol {
            self.check_conventions(&symbol.name, name)?;
        }
        // `V[ARG=?x] S/?x` makes a category's name a value too.
        let is_also_value =
            kind == "category" && self.sources().any(|source| source.text.contains("/?"));
        let is_gapped = has_features(&self.files) && name.contains('/');
        let is_plain = is_plain_name(name) && !is_gapped;

        let mut edits = Vec::new();
        let mut refusal = None;
        let (mut old_is_defined, mut new_is_defined) = (false, false);
        let bare_word = Symbol::new(Role::Word, name);
        self.lexemes(None, |lexeme| {
            let written = &self.source(lexeme.file).text[lexeme.bytes.clone()];
            if kind == "category"
                && lexeme.is(&bare_word)
                && written == name
                && !self.is_table(lexeme.file)
            {
                refusal = Some(format!(
                    "`{name}` is a word without quotes, and would become a category"
                ));
            }
            new_is_defined |= lexeme.is(&new) && lexeme.standing != Standing::Used;
            let value = Some(lexeme.name).filter(|_| is_also_value && lexeme.role == Role::Value);
            if value == Some(name) && new != *symbol {
                refusal = Some(format!(
                    "`{name}` is the value of a feature, and would match this category's gaps"
                ));
            }
            if !lexeme.is(symbol) && value != Some(&symbol.name) {
                return;
            }
            old_is_defined |= lexeme.standing != Standing::Used && value.is_none();
            let text = match lexeme.room {
                _ if is_plain || kind != "category" => name.clone(),
                Room::Bare if !name.contains(char::is_whitespace) && !name.starts_with('#') => {
                    name.clone()
                }
                Room::Any if is_gapped => format!("<{name}>"),
                Room::Any => spell_category(name).into_owned(),
                _ => {
                    let source = self.source(lexeme.file);
                    let line = source.line_of(lexeme.bytes.start);
                    let place = format!("{}:{line}", source.name);
                    refusal = Some(format!(
                        "`{name}` cannot be written at {place}; use letters, digits, - and _"
                    ));
                    return;
                }
            };
            edits.push(self.edit(lexeme.file, lexeme.bytes, text));
        });
        // A misspelling, which nothing defines, may well take the name that was meant.
        if old_is_defined && new_is_defined && new != *symbol && !may_merge {
            return Err(format!(
                "there is already a {kind} `{name}`, and the two would become one"
            ));
        }
        refusal.map_or(Ok(edits), Err)
    }

    /// Some names mean something in themselves.
    fn check_conventions(&self, old: &str, new: &str) -> Result<(), String> {
        let mut names_start = !self.options.starts.is_empty();
        let statements = self.files.trees.iter().flat_map(|tree| tree.statements());
        for directive in statements
            .filter(|node| node.kind() == Kind::Directive)
            .map(Directive::new)
        {
            names_start |= directive.name == "start";
            let mark = directive
                .arguments
                .first()
                .map(|mark| mark.unquoted())
                .unwrap_or_default();
            let differs = match directive.name {
                "hidden" => old.starts_with(&*mark) != new.starts_with(&*mark),
                "annotation" => old.contains(&*mark) != new.contains(&*mark),
                _ => false,
            };
            if differs {
                return Err(format!(
                    "under `%{}`, the `{mark}` would change how trees show this category",
                    directive.name
                ));
            }
        }
        if self.options.starts.iter().any(|start| start == old) {
            return Err(format!(
                "the project file names `{old}` as its start; use a %start line instead"
            ));
        }
        let mut usual = self
            .files
            .trees
            .iter()
            .flat_map(|tree| tree.notation.usual_starts());
        match usual.find(|start| [old, new].contains(start)) {
            Some(start) if !names_start => Err(format!(
                "in this notation `{start}` is the start by its name; add a %start line first"
            )),
            _ => Ok(()),
        }
    }
}
