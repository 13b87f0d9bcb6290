//! `parsewright trees`

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum};
use serde_json::json;

use super::args::{self, CorpusFormatArgs, PlainFormat, ReportFormat};
use super::{Passed, output};
use crate::corpus::{Corpus, Sentence};
use crate::render::draw::{self, Picture};
use crate::render::{self};
use crate::source::{Diagnostic, Error, ReadOptions, Result, plural, tidy};
use crate::tree::{Normalize, Pattern, Tree};
use crate::treebank::{self, Frames, Stats};

/// Draw, count, convert and search the trees of a treebank
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees search 'VP < (NP $. PP)' treebank/")]
pub(super) struct Args {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Args)]
struct Input {
    /// Files or folders, or - for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// Cut function tags and drop traces, as eval and induce do
    #[arg(long, alias = "normalise", alias = "normalize")]
    normalize_trees: bool,
    #[command(flatten)]
    format: CorpusFormatArgs,
}

#[derive(Subcommand)]
enum Tool {
    /// Draw trees
    #[command(
        after_help = "Example:\n  parsewright trees draw gold.ptb --tree 3 --against parsed.ptb --format svg > tree.svg"
    )]
    Draw {
        /// Draw only the Nth tree; may be repeated, and then they stand side by side
        #[arg(long, value_name = "N", value_delimiter = ',')]
        tree: Vec<usize>,
        /// Put each tree beside its counterpart in another corpus, with their differences marked
        #[arg(long, value_name = "CORPUS")]
        against: Option<PathBuf>,
        /// How to write the result
        #[arg(long, default_value = "text")]
        format: DrawFormat,
        #[command(flatten)]
        input: Input,
    },
    /// Count trees, tokens, labels and rules
    #[command(after_help = "Example:\n  parsewright trees stats treebank/")]
    Stats {
        /// How to write the result
        #[arg(long, default_value = "text")]
        format: ReportFormat,
        /// Cut no list short
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        input: Input,
    },
    /// Write trees in another notation or shape
    #[command(after_help = "Example:\n  parsewright trees convert treebank/ --to sentences --normalize-trees")]
    Convert {
        /// The form to write
        #[arg(long, alias = "format", value_name = "FORM", default_value = "penn")]
        to: Notation,
        /// Give each phrase at most two daughters, under nodes labelled @X
        #[arg(long, alias = "binarise")]
        binarize: bool,
        /// Reverse --binarize
        #[arg(long, alias = "unbinarise", conflicts_with = "binarize")]
        unbinarize: bool,
        /// Join chains of phrases with one daughter, as S+VP
        #[arg(long)]
        collapse_unary: bool,
        /// Reverse --collapse-unary
        #[arg(long, conflicts_with = "collapse_unary")]
        expand_unary: bool,
        /// Write the result to a file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        input: Input,
    },
    /// Find the nodes that match a Tregex or tgrep2 pattern
    #[command(after_help = "Example:\n  parsewright trees search '/^NP/ < (PP < (IN < of)) !>> VP' treebank/ --count")]
    Search {
        /// A node and its relations to others: < > << >> $ . .. and more
        #[arg(allow_hyphen_values = true)]
        pattern: String,
        /// Print only the number of matches
        #[arg(long)]
        count: bool,
        /// How to write the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        #[command(flatten)]
        input: Input,
    },
    /// List the complements that a verb occurs with, as rules
    #[command(after_help = "Example:\n  parsewright trees frames give,gives,gave,given treebank/")]
    Frames {
        /// The verb, or its forms with commas between
        word: String,
        /// How to write the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        #[command(flatten)]
        input: Input,
    },
    /// List verb, noun, preposition, noun and attachment, from trees or from such a list
    #[command(after_help = "Example:\n  parsewright trees attachments treebank/ --by preposition")]
    Attachments {
        /// Tabulate instead
        #[arg(long)]
        by: Option<By>,
        /// How to write the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        /// Cut no list short
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        input: Input,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum DrawFormat {
    Text,
    Svg,
    /// For LaTeX's forest package
    Latex,
    /// For Graphviz
    Dot,
    /// The text drawings, with their places
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Notation {
    /// A tree a line
    Penn,
    /// Trees over several lines
    Indented,
    /// A sentence a line
    Sentences,
    /// A sentence a line, as word/TAG
    Tagged,
    /// An object a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum By {
    Preposition,
    Verb,
}

impl Input {
    fn open(&self, paths: &[PathBuf], normalize: bool, read: &ReadOptions) -> Result<Corpus> {
        args::open_corpus(
            paths,
            self.format.options(
                if normalize || self.normalize_trees { Normalize::default() } else { Normalize::NOTHING },
                read,
            ),
        )
    }

    fn sentences(&self, paths: &[PathBuf], needs_trees: bool, read: &ReadOptions) -> Result<Vec<Sentence>> {
        let (corpus, mut sentences) = (self.open(paths, false, read)?, Vec::new());
        if needs_trees {
            corpus.demand(|format| format.has_phrases() || format == crate::corpus::Format::Conll)?;
        }
        args::mention_skipped(&corpus.survey(None, |sentence| sentences.push(sentence))?.skipped);
        Ok(sentences)
    }
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    match &args.tool {
        Tool::Draw { tree, against, format, input } => {
            output::deliver(&draw(input, tree, against.as_ref(), *format, read)?, None)?
        }
        Tool::Stats { format, all, input } => {
            let (stats, survey) = Stats::new(&input.open(&input.corpus, false, read)?)?;
            args::mention_skipped(&survey.skipped);
            format.show(&stats, || render::treebank::stats(&stats, args::rows(*all)))?;
        }
        Tool::Convert { to, binarize, unbinarize, collapse_unary, expand_unary, output, input } => {
            // Undoing comes first and in the reverse order, so that both pairs together also reverse exactly.
            type Reshape = fn(&Tree) -> Tree;
            let steps: [(bool, Reshape); 4] = [
                (*unbinarize, Tree::unbinarize),
                (*expand_unary, Tree::expand_unary),
                (*collapse_unary, Tree::collapse_unary),
                (*binarize, Tree::binarize),
            ];
            let reshape =
                |tree: &Tree| steps.iter().filter(|step| step.0).fold(tree.clone(), |tree, step| step.1(&tree));
            let sentences = input.sentences(&input.corpus, *to != Notation::Sentences, read)?;
            output::deliver(
                &sentences
                    .iter()
                    .map(|sentence| convert(sentence, sentence.tree().map(reshape), *to))
                    .collect::<String>(),
                output.as_deref(),
            )?;
        }
        Tool::Search { pattern, count, format, input } => {
            output::deliver(&search(input, &Pattern::new(pattern, &read.limits)?, *count, *format, read)?, None)?
        }
        Tool::Frames { word, format, input } => {
            let forms: Vec<String> = tidy(word.to_lowercase()).split(',').map(|form| form.trim().to_owned()).collect();
            let mut frames = Frames::default();
            args::mention_skipped(
                &input.open(&input.corpus, true, read)?.survey_trees(|_, tree| frames.add(&tree, &forms))?.skipped,
            );
            let frames = frames.finish();
            if frames.is_empty() {
                output::say(&format!("`{word}` is in none of the trees; give each of its forms, with commas between"));
            }
            output::deliver(
                &if *format == PlainFormat::Json {
                    render::json(&json!({"frames": frames}))
                } else {
                    render::treebank::frames(&frames)
                },
                None,
            )?;
        }
        Tool::Attachments { by, format, all, input } => {
            output::deliver(&attachments(input, *by, *format, *all, read)?, None)?
        }
    }
    Ok(true)
}

fn draw(
    input: &Input,
    chosen: &[usize],
    against: Option<&PathBuf>,
    format: DrawFormat,
    read: &ReadOptions,
) -> Result<String> {
    let own = input.sentences(&input.corpus, true, read)?;
    let other = against.map(|path| input.sentences(std::slice::from_ref(path), true, read)).transpose()?;
    if let Some(other) = other.as_ref().filter(|other| other.len() != own.len()) {
        return Err(Diagnostic::error(
            "tree-counts-differ",
            format!("{} against {}", plural(own.len(), "tree"), other.len()),
        )
        .help("write (()) for a sentence with no parse")
        .into());
    }
    if let Some(beyond) = chosen.iter().find(|&&nth| nth == 0 || nth > own.len()) {
        return Err(Diagnostic::usage(format!("--tree {beyond}: the corpus has {}", plural(own.len(), "tree")))
            .help("trees are counted from 1")
            .into());
    }
    let numbers = if chosen.is_empty() { (1..=own.len()).collect() } else { chosen.to_vec() };
    let captioned = numbers.len() > 1 || other.is_some();
    let pictures = |nth: &usize| {
        let sentences = std::iter::once(&own).chain(&other).map(|sentences| &sentences[nth - 1]);
        let picture = |sentence: &'_ Sentence| {
            if captioned { format!("{}:{}", sentence.file, sentence.line) } else { String::new() }
        };
        sentences
            .filter_map(move |sentence| {
                Some(Picture::new(sentence.tree()?, picture(sentence)).with_words_level(sentence.gold.is_some()))
            })
            .collect::<Vec<_>>()
    };
    let mut groups: Vec<Vec<Picture<'_>>> = if other.is_none() && !chosen.is_empty() {
        vec![numbers.iter().flat_map(pictures).collect()]
    } else {
        numbers.iter().map(pictures).collect()
    };
    groups.iter_mut().for_each(|group| draw::mark_differences(group));
    let text = |group: &Vec<Picture<'_>>| draw::side_by_side(group, output::width());
    Ok(match format {
        DrawFormat::Text => groups.iter().map(text).collect::<Vec<_>>().join("\n\n") + "\n",
        DrawFormat::Json => render::json(&json!({"drawings": groups.iter().map(text).collect::<Vec<_>>()})),
        DrawFormat::Svg => draw::svg(&groups, true),
        DrawFormat::Latex => groups.iter().map(|group| draw::latex(group)).collect::<Vec<_>>().join("\n"),
        DrawFormat::Dot => draw::dot(&groups.into_iter().flatten().collect::<Vec<_>>()),
    })
}

fn convert(sentence: &Sentence, tree: Option<Tree>, to: Notation) -> String {
    let words = || sentence.words.iter().map(|word| word.replace(char::is_whitespace, "_"));
    let tags = || {
        sentence.gold.as_ref().map_or_else(
            || sentence.tags.iter().flatten().map(String::as_str).collect(),
            |gold| gold.tagged_words().into_iter().map(|(_, tag)| tag).collect::<Vec<_>>(),
        )
    };
    match (to, tree) {
        (Notation::Sentences, _) | (_, None) => words().collect::<Vec<_>>().join(" ") + "\n",
        (Notation::Tagged, _) => {
            words().zip(tags()).map(|(word, tag)| format!("{word}/{tag}")).collect::<Vec<_>>().join(" ") + "\n"
        }
        (Notation::Penn, Some(tree)) => format!("{tree}\n"),
        (Notation::Indented, Some(tree)) => tree.indented(80) + "\n\n",
        (Notation::Json, Some(tree)) => {
            let head = json!({"file": sentence.file, "line": sentence.line, "words": sentence.words, "tags": tags(), "penn": tree}).to_string();
            format!("{},\"tree\":{}}}\n", &head[..head.len() - 1], render::treebank::tree_json(&tree))
        }
    }
}

fn search(input: &Input, pattern: &Pattern, count: bool, format: PlainFormat, read: &ReadOptions) -> Result<String> {
    let sentences = input.sentences(&input.corpus, true, read)?;
    let found = sentences.iter().filter_map(|sentence| Some((sentence, pattern.find(sentence.tree()?))));
    let found: Vec<_> = found.filter(|(_, nodes)| !nodes.is_empty()).collect();
    let matches = || found.iter().flat_map(|(sentence, nodes)| nodes.iter().map(move |node| (sentence, node)));
    if format == PlainFormat::Json {
        let listed = matches()
            .filter(|_| !count)
            .map(|(sentence, node)| json!({"file": sentence.file, "line": sentence.line, "penn": node.to_string()}));
        return Ok(render::json(
            &json!({"count": matches().count(), "trees": found.len(), "matches": listed.collect::<Vec<_>>()}),
        ));
    }
    Ok(if count {
        format!("{}\n", matches().count())
    } else {
        matches().map(|(sentence, node)| format!("{}:{}: {node}\n", sentence.file, sentence.line)).collect()
    })
}

fn attachments(
    input: &Input,
    by: Option<By>,
    format: PlainFormat,
    all_rows: bool,
    read: &ReadOptions,
) -> Result<String> {
    let mut corpus = input.open(&input.corpus, true, read)?;
    let lists: Vec<_> = corpus.files.extract_if(.., |file| treebank::is_attachment_file(file)).collect();
    let (mut all, mut skipped) = (Vec::new(), Vec::new());
    lists
        .iter()
        .flat_map(treebank::read_attachments)
        .for_each(|row| row.map_or_else(|problem| skipped.push(problem), |row| all.push(row)));
    if !skipped.is_empty() && !corpus.options.skip_bad {
        return Err(Error(skipped));
    }
    if !corpus.files.is_empty() {
        skipped.extend(
            corpus
                .survey_trees(|sentence, tree| {
                    all.extend(treebank::attachments(&tree, &(sentence.index + 1).to_string()))
                })?
                .skipped,
        );
    }
    args::mention_skipped(&skipped);
    if all.is_empty() {
        output::say("no verb here has an object with a prepositional phrase after it, under the labels VP, NP and PP");
    }
    let table = by.map(|by| match by {
        By::Preposition => ("Preposition", treebank::tabulate(&all, |found| &found.preposition)),
        By::Verb => ("Verb", treebank::tabulate(&all, |found| &found.verb)),
    });
    Ok(match (table, format) {
        (Some((_, rows)), PlainFormat::Json) => render::json(&json!({"table": rows})),
        (Some((name, rows)), PlainFormat::Text) => {
            render::treebank::tabulated(name, &rows, args::rows(all_rows).saturating_mul(2)).text(output::width())
        }
        (None, PlainFormat::Json) => render::json(&json!({"attachments": all})),
        (None, PlainFormat::Text) => render::treebank::attachments(&all),
    })
}
