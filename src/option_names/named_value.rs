//! Choices that a user makes by name, in whichever front end.

/// An enum whose values a user can choose by name.
///
/// ```
/// use parsewright::{Algorithm, Named};
///
/// assert_eq!(Algorithm::from_name("cky"), Ok(Algorithm::Cky));
/// assert_eq!(Algorithm::LeftCorner.name(), "left-corner");
/// ```
pub trait Named: Copy + PartialEq + 'static {
    /// A value's first name is its own; any later one is an alias.
    const NAMES: &'static [(Self, &'static str)];

    /// Returns the value's main name.
    fn name(self) -> &'static str {
        let own = Self::NAMES.iter().find(|(value, _)| *value == self);
        own.expect("every value has a name").1
    }

    /// Each value once, in order.
    fn values() -> impl Iterator<Item = Self> + Clone {
        Self::NAMES
            .iter()
            .filter(|(value, name)| value.name() == *name)
            .map(|&(value, _)| value)
    }

    /// The error lists the names.
    fn from_name(name: &str) -> Result<Self, String> {
        if let Some(&(value, _)) = Self::NAMES.iter().find(|(_, known)| *known == name) {
            return Ok(value);
        }
        let names: Vec<&str> = Self::values().map(Self::name).collect();
        Err(format!("write one of {}", names.join(", ")))
    }
}
