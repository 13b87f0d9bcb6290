//! The table of options. Each option is declared here, and nowhere else.
//!
//! The table is a macro, because it is expanded in two layers. This layer expands the table into the
//! identifiers by which messages name options. The `project` module expands the table into the
//! fields of `Options`, their defaults and their validation. Command-line flags, keys of the project
//! file, Python keywords and the options in a saved run are all derived from that second expansion.
//!
//! An entry of `options` has these parts:
//!
//! - The identifier and the name. The name is the flag, the key and the keyword.
//! - The field of `Options`, with its documentation and its default.
//! - `group`: the heading under which help lists the option. Operations take whole groups.
//! - `value`: how text is validated and converted. The functions are in `project::options::values`.
//! - `saved_as`, only if the option changes results: how a saved run records the value.
//! - `help`: one line for the user.
//!
//! An entry of `gates` sets a field of `Gates`, which holds the thresholds that an evaluation must
//! meet. An entry of `arguments` is not a project option, but a field of one request that a message
//! needs to name.

/// Calls the macro `$expand` with the whole table.
macro_rules! with_option_table {
    ($expand:ident) => {
        $expand! {
            options {
                Start = "start" {
                    /// Start categories that replace the grammar's own.
                    start: Vec<String> = Vec::new(),
                    group: Grammar,
                    value: repeated("CAT"),
                    saved_as: saved_list,
                    help: "Start from this category instead; may be repeated",
                }
                Normalize = "normalize" {
                    /// Rescales each category's weights so that they sum to 1.
                    normalize: bool = false,
                    group: Grammar,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Rescale each category's weights to sum to 1",
                }
                IgnoreCase = "ignore-case" {
                    /// Matches words regardless of their case.
                    ignore_case: bool = false,
                    group: Grammar,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Match words whatever their case",
                }
                Input = "input" {
                    /// Whether words or part-of-speech tags are parsed. With `None`, the grammar
                    /// decides.
                    input: Option<InputKind> = None,
                    group: Grammar,
                    value: choice("KIND").optional(),
                    saved_as: saved_choice,
                    help: "Parse words, or their tags: gold tags, or those of word/TAG tokens \
[default: as the grammar says, else words]",
                }
                Unknown = "unknown" {
                    /// How an unknown word is replaced. With `None`, the grammar decides.
                    unknown: Option<UnknownModel> = None,
                    group: Grammar,
                    value: choice("MODEL").optional(),
                    saved_as: saved_choice,
                    help: "Replace unknown words by the grammar's <unk> words \
[default: as the grammar says]",
                }
                BareWords = "bare-words" {
                    /// Treats a name that has no rule as a word, as `%words bare` does.
                    bare_words: bool = false,
                    group: Grammar,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Take a name with no rule for a word, as %words bare does",
                }
                IgnoreFeatures = "ignore-features" {
                    /// Uses only the context-free backbone of a feature grammar.
                    ignore_features: bool = false,
                    group: Grammar,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Use the bare rules of a grammar that has features",
                }
                Features = "features" {
                    /// The features that trees show: their names, or `all` or `none`. An empty list
                    /// shows the first few.
                    features: Vec<String> = Vec::new(),
                    group: Grammar,
                    value: names("NAMES"),
                    help: "Show these features in trees, such as NUM,CASE; or all, or none \
[default: the first few]",
                }
                GrammarFormat = "grammar-format" {
                    /// The notation of the grammar's main file. With `None`, the notation is
                    /// detected.
                    grammar_format: Option<Notation> = None,
                    group: Grammar,
                    value: choice("NOTATION").optional(),
                    help: "The notation of the grammar's main file [default: found by content]",
                }
                Decode = "decode" {
                    /// How the best tree is chosen. With `None`, the grammar decides.
                    decode: Option<Decoding> = None,
                    group: Grammar,
                    value: choice("METHOD").optional(),
                    saved_as: saved_choice,
                    help: "Choose the best tree exactly, or by the likeliest rules, with pruning \
[default: as the grammar says, else viterbi]",
                }
                Tokenize = "tokenize" {
                    /// Splits punctuation from words.
                    tokenize: bool = false,
                    group: Sentences,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Split punctuation off words",
                }
                IgnorePunctuation = "ignore-punctuation" {
                    /// Splits punctuation from words, and ignores the punctuation marks that are
                    /// not in the grammar.
                    ignore_punctuation: bool = false,
                    group: Sentences,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Split punctuation off words, and pass over the marks that the \
grammar lacks",
                }
                UnknownAs = "unknown-as" {
                    /// The categories that an unknown word may have.
                    unknown_as: Vec<String> = Vec::new(),
                    group: Sentences,
                    value: names("CATS"),
                    saved_as: saved_list,
                    help: "Let an unknown word try these categories, such as N,V,Adj",
                }
                KeepTags = "keep-tags" {
                    /// Keeps function tags and indices on the labels of gold trees.
                    keep_tags: bool = false,
                    group: Corpus,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Keep function tags and indices on labels, as in NP-SBJ-1",
                }
                KeepTraces = "keep-traces" {
                    /// Keeps `-NONE-` leaves and the phrases above them.
                    keep_traces: bool = false,
                    group: Corpus,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Keep traces, such as -NONE- leaves, and the phrases above them",
                }
                CorpusFormat = "corpus-format" {
                    /// The format of the corpus files. With `None`, the format is detected.
                    corpus_format: Option<Format> = None,
                    group: Corpus,
                    value: choice("FORMAT").optional(),
                    help: "The format of the corpus files [default: found by content]",
                }
                LeafFormat = "leaf-format" {
                    /// How the trees of a treebank write their words. With `None`, this is detected
                    /// in each file.
                    leaves: Option<LeafFormat> = None,
                    group: Corpus,
                    value: choice("KIND").optional(),
                    saved_as: saved_choice,
                    help: "How trees write their words [default: found by content]",
                }
                SkipBad = "skip-bad" {
                    /// Skips trees and rows that cannot be read, instead of failing.
                    skip_bad: bool = false,
                    group: Corpus,
                    value: switch(),
                    help: "Go on past trees and rows that cannot be read, and count them",
                }
                Timeout = "timeout" {
                    /// The time limit for each sentence and parser. Zero means no limit, and `None`
                    /// means 60 seconds.
                    timeout: Option<Duration> = None,
                    group: Budget,
                    value: single("SECONDS", seconds).optional(),
                    help: message![
                        "Seconds allowed; 0 for no limit [default: 60, or 10 with ",
                        OptionId::Parsers,
                        "]"
                    ],
                }
                MaxSteps = "max-steps" {
                    /// The maximum number of parser steps for each sentence and parser.
                    max_steps: Option<u64> = None,
                    group: Budget,
                    value: single("N", whole_number).optional(),
                    saved_as: saved_number,
                    help: "Steps allowed; unlike time, the same on every machine",
                }
                MaxLength = "max-length" {
                    /// Sentences with more words than this are not parsed, and are left out of
                    /// every figure.
                    max_length: Option<usize> = None,
                    group: Budget,
                    value: single("N", whole_number).optional(),
                    saved_as: saved_number,
                    help: "Do not parse sentences of more words [default: 50000]",
                }
                MaxChartMb = "max-chart-mb" {
                    /// The memory limit for the chart of one sentence, in megabytes.
                    max_chart_mb: usize = Budget::default().memory_mb,
                    group: Budget,
                    value: single("MB", whole_number).showing_default(),
                    help: "Memory allowed for the chart",
                }
                Parsers = "parsers" {
                    /// The parsers to time against each other.
                    parsers: Vec<Algorithm> = Vec::new(),
                    group: Timing,
                    value: parser_list("NAMES"),
                    help: "Time these parsers against each other, on one thread",
                }
                Repeat = "repeat" {
                    /// The number of timing rounds. With `None`, as many are run as fit in
                    /// `time_budget`.
                    repeat: Option<usize> = None,
                    group: Timing,
                    value: single("N", |text| number_in(text, 1..=65_535)).optional(),
                    help: message![
                        "Time exactly this many rounds [default: as many as fit ",
                        OptionId::TimeBudget,
                        "]"
                    ],
                }
                TimeBudget = "time-budget" {
                    /// The approximate total time to spend on timing rounds.
                    time_budget: Duration = TimingOptions::DEFAULT_TIME_BUDGET,
                    group: Timing,
                    value: single("SECONDS", seconds),
                    help: format!(
                        "Time rounds for about this long [default: {}]",
                        TimingOptions::DEFAULT_TIME_BUDGET.as_secs_f64()
                    ),
                }
                GiveUpAfter = "give-up-after" {
                    /// After this many timeouts, a timed parser is given only shorter sentences.
                    /// Zero disables this.
                    give_up_after: usize = 3,
                    group: Timing,
                    value: single("N", whole_number).showing_default(),
                    help: "After this many timeouts, give a parser only shorter sentences; \
0 never gives up",
                }
                Policy = "policy" {
                    /// How the shift-reduce parser resolves a conflict.
                    policy: Policy = Policy::default(),
                    group: Timing,
                    value: choice("POLICY"),
                    help: "How shift-reduce settles a conflict [default: first]",
                }
                Encoding = "encoding" {
                    /// The encoding of files that are not UTF-8 or UTF-16. With `None`, the
                    /// encoding is detected.
                    encoding: Option<String> = None,
                    group: Files,
                    value: single("NAME", text).optional(),
                    help: "The encoding of files that are not UTF-8 or UTF-16, such as cp1251 \
[default: found from the bytes]",
                }
                MaxFileMb = "max-file-mb" {
                    /// The maximum size of a file, in megabytes.
                    max_file_mb: u64 = Limits::default().file_mb,
                    group: Files,
                    value: single("MB", whole_number).showing_default(),
                    help: "The largest file to read",
                }
                MaxNesting = "max-nesting" {
                    /// The maximum nesting depth of shorthand, includes and search patterns.
                    max_nesting: usize = Limits::default().nesting,
                    group: Files,
                    value: single("N", whole_number).showing_default(),
                    help: "The deepest nesting of shorthand, includes and search patterns",
                }
                MaxExpansion = "max-expansion" {
                    /// The maximum size to which shorthand or a conversion may expand.
                    max_expansion: usize = Limits::default().expansion,
                    group: Files,
                    value: single("N", whole_number).showing_default(),
                    help: "The size that shorthand, or a conversion, may expand to",
                }
                MaxDepth = "max-depth" {
                    /// The maximum depth of a tree that is read from a file.
                    max_depth: usize = Limits::default().tree_depth,
                    group: Files,
                    value: single("N", whole_number).showing_default(),
                    help: "The deepest tree to read",
                }
                Exact = "exact" {
                    /// Computes every digit of a large count.
                    exact: bool = false,
                    group: General,
                    value: switch(),
                    saved_as: saved_switch,
                    help: "Give every digit of a large count",
                }
                Explain = "explain" {
                    /// Also finds what to fix first, the rules that cause ambiguity, and rule
                    /// coverage.
                    explain: bool = false,
                    group: General,
                    value: switch(),
                    help: "Also find what to mend first, the rules that cause ambiguity, and \
rule coverage",
                }
                All = "all" {
                    /// Lists every item in reports, instead of the first few.
                    all: bool = false,
                    group: General,
                    value: switch(),
                    help: "Cut no list short",
                }
                DenyWarnings = "deny-warnings" {
                    /// Makes a check fail if the grammar has a warning.
                    deny_warnings: bool = false,
                    group: General,
                    value: switch(),
                    help: "Exit with 1 if there is a warning",
                }
                Allow = "allow" {
                    /// The codes of the warnings to ignore.
                    allow: Vec<String> = Vec::new(),
                    group: General,
                    value: warning_codes("CODES"),
                    help: "Pass over warnings with these codes",
                }
                Jobs = "jobs" {
                    /// The number of threads. With `None`, there is one for each core.
                    jobs: Option<usize> = None,
                    group: General,
                    value: single("N", |text| number_in(text, 1..=1024)).optional(),
                    help: "Threads to use [default: one for each core]",
                }
            }
            gates {
                MinCoverage = "min-coverage" {
                    field: min_coverage,
                    value: single("PERCENT", percent).optional(),
                    help: "Fail if fewer of the grammatical sentences parse",
                }
                MaxOvergeneration = "max-overgeneration" {
                    field: max_overgeneration,
                    value: single("PERCENT", percent).optional(),
                    help: "Fail if more of the starred sentences parse, rather than if any does",
                }
                MaxParses = "max-parses" {
                    field: max_parses,
                    value: single("N", exact_count).optional(),
                    help: "Fail if a sentence has more parses",
                }
                MinF1 = "min-f1" {
                    field: min_f1,
                    value: single("PERCENT", percent).optional(),
                    help: "Fail if labelled F1 is lower",
                }
                MinRuleCoverage = "min-rule-coverage" {
                    field: min_rule_coverage,
                    value: single("PERCENT", percent).optional(),
                    help: "Fail if fewer of the usable rules take part in a parse",
                }
                MaxStepsGrowth = "max-steps-growth" {
                    field: max_steps_growth,
                    value: single("PERCENT", growth).optional(),
                    help: "Fail if parsing takes this much more steps than in the baseline",
                }
            }
            arguments {
                Accept = "accept"
                Baseline = "baseline"
                Count = "count"
                Forbid = "forbid"
                Format = "format"
                Gold = "gold"
                MaxTrees = "max-trees"
                MinCount = "min-count"
                Params = "params"
                Parser = "parser"
                Random = "random"
                Require = "require"
                Rounds = "rounds"
                Save = "save"
                Shard = "shard"
                To = "to"
                Trace = "trace"
                Tree = "tree"
                Used = "used"
                Wheels = "wheels"
            }
        }
    };
}
pub(crate) use with_option_table;
