//! A trait for enums whose values the user selects by name, for example in a command-line flag or a
//! project file.

/// An enum whose values a user can choose by name.
///
/// ```
/// use parsewright::{Algorithm, Named};
///
/// assert_eq!(Algorithm::from_name("cky"), Ok(Algorithm::Cky));
/// assert_eq!(Algorithm::LeftCorner.name(), "left-corner");
/// ```
pub trait Named: Copy + PartialEq + 'static {
    /// Each value with a name. The first entry for a value gives its canonical name, and later
    /// entries give aliases.
    const NAMES: &'static [(Self, &'static str)];

    /// Returns the value's main name.
    fn name(self) -> &'static str {
        let entry = Self::NAMES.iter().find(|(value, _)| *value == self);
        entry.expect("every value has a name").1
    }

    /// Returns each value once, in the order of `NAMES`.
    fn values() -> impl Iterator<Item = Self> + Clone {
        Self::NAMES
            .iter()
            .filter(|(value, name)| value.name() == *name)
            .map(|&(value, _)| value)
    }

    /// Returns the value with this name or alias. The error message lists the canonical names.
    fn from_name(name: &str) -> Result<Self, String> {
        if let Some(&(value, _)) = Self::NAMES.iter().find(|(_, known)| *known == name) {
            return Ok(value);
        }
        let names: Vec<&str> = Self::values().map(Self::name).collect();
        Err(format!("write one of {}", names.join(", ")))
    }
}
