//! Selects one parse of a sentence, either by its index in the list of parses or by a gold tree.

use super::{ConstraintSpec, ParsePlan, Workbench};
use crate::eval::ReportedTree;
use crate::grammar::Input;
use crate::parse::Algorithm;
use crate::source::Result;
use crate::tree::Tree;

/// The maximum number of parses that are compared with a gold tree, among the parses that contain
/// the gold tree's constituents.
const MAX_CANDIDATES: usize = 200;

impl Workbench {
    fn list_parses(
        &self,
        input: &Input,
        constraint_spec: ConstraintSpec,
        max_trees: usize,
    ) -> Result<Vec<ReportedTree>> {
        let plan = ParsePlan {
            parser: Algorithm::Auto,
            count: false,
            max_trees,
            best: false,
            derivations: false,
            constraint_spec,
        };
        let parser = self.prepare_parser(&plan, Some(input))?;
        Ok(parser.parse(&mut *parser.engine()?, input, None).trees)
    }

    /// Returns the parse at index `nth`, or the last parse if there are fewer.
    pub(crate) fn nth_parse(
        &self,
        input: &Input,
        constraint_spec: ConstraintSpec,
        nth: usize,
    ) -> Result<Option<ReportedTree>> {
        Ok(self.list_parses(input, constraint_spec, nth + 1)?.pop())
    }

    /// Returns a parse that matches a gold tree under a feature grammar. The parse has the features
    /// and formulas that the labels of the gold tree omit.
    pub(crate) fn parse_matching(&self, input: &Input, gold: &Tree) -> Option<Tree> {
        if !self.grammar.has_features() {
            return None;
        }
        let spans = gold.spans();
        let shape = self.grammar.without_features(gold);
        let is_category = |index: usize| {
            !self
                .grammar
                .cats_with_label(shape.node(index).label())
                .is_empty()
        };
        let constituents = gold.nodes().filter_map(|node| {
            let (start, end) = spans[node.index()];
            let can_be_required = !node.is_word() && start < end && is_category(node.index());
            can_be_required.then(|| format!("{} {start} {end}", node.label()))
        });
        let constraint_spec = ConstraintSpec {
            require: constituents.take(ConstraintSpec::MAX_REQUIRED).collect(),
            ..ConstraintSpec::default()
        };
        let candidates = self
            .list_parses(input, constraint_spec, MAX_CANDIDATES)
            .ok()?;
        candidates
            .into_iter()
            .map(|candidate| candidate.penn)
            .find(|parse| {
                let shape = shape.unwrapped_to_match(parse);
                shape.to_string() == parse.to_string() && self.grammar.has_labels_of(parse, gold)
            })
    }
}
