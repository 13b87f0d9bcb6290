//! Operations on sentences: parse, why, chart, step and generate.

mod ambiguity;
mod chart;
mod chart_listing;
mod explanation;
mod generation;
mod parse;
mod parse_result;
mod parse_stream;
mod parse_writer;
mod preformatted;
mod stepper;
mod stepper_state;

pub use ambiguity::{AmbiguityRequest, AmbiguitySearch};
pub use chart::{ChartDaughter, ChartDerivation, ChartEdge, ChartRequest, ParseChart};
pub use chart_listing::{ChartFormat, ChartListing};
pub use explanation::{ExplainRequest, Explanation};
pub use generation::{
    GenerateRequest, GenerationFormat, GenerationLimit, GenerationOrder, GenerationSummary,
};
pub use parse::{ParseOptions, ParseRequest, TraceLevel};
pub use parse_result::{ParseFormat, ParseOutcome, ParseResult, ParsedTree, TraceMove};
pub use parse_stream::{ParseStream, ParseStreamRequest, ParseStreamSource, ParseStreamSummary};
pub use stepper::{Stepper, StepperGrammarChange, StepperMove, StepperRequest, StepperSearch};
pub use stepper_state::{StepperRule, StepperState, StepperStatus};

pub use crate::project::StepperKind;
