//! Writes a JSON report whose last field is a long array, one item at a time, so that the array
//! does not have to be held in memory.

use serde::Serialize;

#[derive(Default)]
pub(crate) struct JsonList {
    has_items: bool,
}

impl JsonList {
    /// The text that follows the last item.
    pub const CLOSING: &str = "]}\n";

    /// Returns the text that precedes the first item: the fields of `head`, and then the array's
    /// key `name`.
    pub fn opening(head: &impl Serialize, name: &str) -> String {
        let report = crate::report::json(head);
        format!(
            "{},\"{name}\":[",
            report.strip_suffix("}\n").unwrap_or(&report)
        )
    }

    /// Returns the text of the next item, with a leading comma if it is not the first item.
    pub fn item(&mut self, item: &impl Serialize) -> String {
        let mut text = crate::report::json_line(item);
        text.pop();
        if self.has_items {
            text.insert(0, ',');
        }
        self.has_items = true;
        text
    }
}
