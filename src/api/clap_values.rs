//! Implements clap's `ValueEnum` for the enums that a program may want to take as flags.

use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::{Algorithm, CorpusFormat, Described, InputKind, Named, Policy, UnknownModel};

fn possible_value<T: Described>(value: T) -> Option<PossibleValue> {
    let choice = T::choices()
        .into_iter()
        .find(|choice| choice.name == value.name())?;
    let help = Some(choice.help).filter(|help| !help.is_empty());
    let value = PossibleValue::new(choice.name).aliases(choice.aliases);
    Some(help.into_iter().fold(value, PossibleValue::help))
}

macro_rules! impl_value_enum {
    ($($kind:ty),+) => {$(
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                static VALUES: LazyLock<Vec<$kind>> = LazyLock::new(|| <$kind>::values().collect());
                &VALUES
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                possible_value(*self)
            }
        }
    )+};
}

impl_value_enum!(Algorithm, CorpusFormat, InputKind, Policy, UnknownModel);
