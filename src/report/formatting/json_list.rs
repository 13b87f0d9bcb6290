//! A JSON report that ends in a long list, made an item at a time.

use serde::Serialize;

#[derive(Default)]
pub(crate) struct JsonList {
    has_items: bool,
}

impl JsonList {
    /// What follows the last item.
    pub const CLOSING: &str = "]}\n";

    /// What goes before the first item: the fields of `head`, and then the list's name.
    pub fn opening(head: &impl Serialize, name: &str) -> String {
        let report = crate::report::json(head);
        format!(
            "{},\"{name}\":[",
            report.strip_suffix("}\n").unwrap_or(&report)
        )
    }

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
