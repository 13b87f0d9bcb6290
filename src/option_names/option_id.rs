//! Identifiers for options, so that a message can name an option without knowing the front end.

use super::{Named, with_option_table};

macro_rules! declare_option_ids {
    (
        options { $($option:ident = $option_name:literal $_option_details:tt)* }
        gates { $($gate:ident = $gate_name:literal $_gate_details:tt)* }
        arguments { $($argument:ident = $argument_name:literal)* }
    ) => {
        declare_option_ids! {
            $($option = $option_name)* $($gate = $gate_name)* $($argument = $argument_name)*
        }
    };
    ($($id:ident = $name:literal)*) => {
        /// Identifies an option of a project, or an argument of a request. Its [name](Named::name) is
        /// its key in a project file and in a saved run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
        #[non_exhaustive]
        pub enum OptionId {
            $(
                #[doc = concat!("`", $name, "`")]
                #[serde(rename = $name)]
                $id,
            )*
        }

        impl Named for OptionId {
            const NAMES: &'static [(Self, &'static str)] = &[$((Self::$id, $name),)*];
        }
    };
}

with_option_table!(declare_option_ids);
