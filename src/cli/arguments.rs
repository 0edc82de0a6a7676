//! The command line's grammar and its help text.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueHint, value_parser};

use super::choices::{Layout, MessageFormat, ReportFormat, Syntax};
use super::running::time_limit;
use crate::core::System;
use crate::emit::Target;
use crate::session::Feature;
use crate::sexp::{Datum, read_data};

const EXAMPLES: &str = "\
Examples:
  letstar check queue.eopl                 print the program's type
  letstar run queue.eopl --scheme racket   print its value
  letstar emit queue.eopl -o queue.scm     write it as plain Scheme
  letstar explain queue.eopl               see each module beside its Scheme
  letstar help E0006                       learn what a message means

Exit status: 0 success; 1 the program is rejected; 2 wrong usage, an unreadable
file or a missing host; 3 the program failed as it ran.";

/// Checks programs made of modules, and erases the modules into plain Scheme
#[derive(Parser)]
#[command(name = "letstar", version, after_help = EXAMPLES, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How to write errors and warnings
    #[arg(
        long,
        global = true,
        value_name = "FORMAT",
        default_value = "human",
        help_heading = "Messages"
    )]
    pub message_format: MessageFormat,
    /// When to use colour; auto follows the terminal and NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Messages"
    )]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a program, and print the type of its final expression; or each library under a folder
    #[command(after_help = "Examples:
  letstar check queue.eopl
  letstar check --interfaces queue.eopl
  letstar check --lint queue.eopl")]
    Check(Check),
    /// Write a program or a library as one self-contained Scheme file
    #[command(after_help = "Examples:
  letstar emit queue.eopl -o queue.scm
  letstar emit queue.eopl --library queue --target racket -o queue.rkt")]
    Emit(Emit),
    /// Check a program and run it
    #[command(after_help = "Examples:
  letstar run queue.eopl
  letstar run queue.eopl --scheme builtin -O")]
    Run(Run),
    /// Show each module beside the Scheme that it becomes, or why it has its type
    #[command(after_help = "Examples:
  letstar explain queue.eopl --module queue
  letstar explain queue.eopl --html queue.html
  letstar explain queue.eopl --derivation --module queue")]
    Explain(Explain),
    /// Run a project's tests; or suites of cases, alone or against each submission
    #[command(after_help = "Examples:
  letstar test
  letstar test money --scheme racket       those with `money` in their names
  letstar test queue.cases
  letstar test queue.cases --with queue-interface.eopl --each handed-in/*.eopl --format csv")]
    Test(Test),
    /// What `test` starts on each core
    #[command(hide = true)]
    TestWorker,
    /// Compile part of a program into a fragment
    #[command(after_help = "Example:
  letstar compile queue.eopl -o queue.lso")]
    Compile(Compile),
    /// Bind fragments into a larger one
    #[command(after_help = "Example:
  letstar link queue.lso -o all.lso")]
    Link(Link),
    /// Read, check and run one entry at a time
    #[command(after_help = "Example:
  letstar repl queue.eopl")]
    Repl(Repl),
    /// Serve an editor, on standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain a message code or a command
    Help {
        /// A code such as E0006, a command, or `codes` for the list of codes
        topic: Option<String>,
    },
    /// Print a script that completes letstar's commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

/// The files of a program, and how to read them.
#[derive(Args, Clone, Default)]
pub struct Program {
    /// Source files and fragments, in order; - is standard input [default: those of letstar.toml]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Read source files in this syntax, whatever their names
    #[arg(long, help_heading = "Language")]
    pub syntax: Option<Syntax>,
    /// Let a typed body define its members in any order
    #[arg(long, help_heading = "Language")]
    pub any_order: bool,
    /// Let every typed `let` of a value be used at several types
    #[arg(long, help_heading = "Language")]
    pub polymorphic_let: bool,
    /// Read Scheme names as if they were in lower case
    #[arg(long, help_heading = "Language")]
    pub fold_case: bool,
    /// Give a Scheme program that has no `import` this one, such as '(chezscheme)'
    #[arg(long, value_name = "SET", value_parser = import_set, help_heading = "Language")]
    pub import: Vec<Datum>,
    /// Refuse a program that uses one of these features
    #[arg(long, value_name = "FEATURE,...", value_delimiter = ',', help_heading = "Language")]
    pub without: Vec<Feature>,
    /// Look for libraries under this folder too, before those of LETSTAR_PATH
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Language")]
    pub search: Vec<PathBuf>,

    /// Make this feature hold for cond-expand
    #[arg(short = 'D', value_name = "NAME", help_heading = "Language")]
    pub features: Vec<String>,

    /// Give macros N times the usual steps, memory and depth
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1_000_000), help_heading = "Language")]
    pub macro_budget: u32,
    /// Take the files and settings of this program of letstar.toml
    #[arg(long = "program", value_name = "NAME", conflicts_with = "files")]
    pub name: Option<String>,
    /// Warn of libraries found on the search path too
    #[arg(long, help_heading = "Messages")]
    pub all_warnings: bool,
    /// Reject a program that has warnings
    #[arg(long, help_heading = "Messages")]
    pub deny_warnings: bool,
    /// The folders that the project adds, which come after all others.
    #[arg(skip)]
    pub project_search: Vec<PathBuf>,
    /// Those of them that are inside the project.
    #[arg(skip)]
    pub own_folders: Vec<PathBuf>,
    /// The letstar.toml that has been read.
    #[arg(skip)]
    pub project: Option<PathBuf>,
    /// What its `tests` key lists.
    #[arg(skip)]
    pub tests: Vec<PathBuf>,
    /// Whether the files are the project's, since the command names none.
    #[arg(skip)]
    pub is_implied: bool,
}

#[derive(Args)]
pub struct Check {
    /// Print the inferred interface of each typed module too
    #[arg(long)]
    pub interfaces: bool,
    /// Warn too of what is never used, and of what can never work
    #[arg(long)]
    pub lint: bool,
    #[command(flatten)]
    pub program: Program,
}

/// How to shape the Scheme.
#[derive(Args)]
pub struct Shaping {
    /// Specialise module procedures, integrate constants, drop unused definitions
    #[arg(short = 'O', long)]
    pub optimise: bool,
    /// How to arrange the program's modules
    #[arg(long, default_value = "auto")]
    pub layout: Layout,
}

#[derive(Args)]
pub struct Emit {
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The dialect to write [default: racket if OUT ends in .rkt, else scheme]
    #[arg(long)]
    pub target: Option<Target>,
    #[command(flatten)]
    pub shaping: Shaping,
    /// Write a library of this name, for plain Scheme programs to import
    #[arg(long, value_name = "NAME")]
    pub library: Option<String>,
    /// Export only this module, interface or library; for just one, names have no prefix
    #[arg(long, value_name = "MODULE", requires = "library")]
    pub export: Vec<String>,
    /// Import this library, emitted by itself, and hold no copy; NAME=FILE for modules
    #[arg(long, value_name = "NAME", requires = "library")]
    pub shared: Vec<String>,

    /// Write a rule for make, which lists the files that were read
    #[arg(long, value_name = "OUT.d", requires = "output")]
    pub depfile: Option<PathBuf>,

    /// Put the helpers, and the libraries that you did not write, in this file
    #[arg(long, value_name = "FILE")]
    pub support: Option<PathBuf>,

    /// Write a source map to this file too
    #[arg(long, value_name = "OUT")]
    pub source_map: Option<PathBuf>,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Run {
    /// The Scheme to run on [default: the first of these that is installed]
    #[arg(long, value_name = "HOST")]
    pub scheme: Option<System>,
    #[command(flatten)]
    pub shaping: Shaping,
    /// Stop the program after this long, with status 3
    #[arg(long, value_name = "SECONDS", value_parser = time_limit)]
    pub time_limit: Option<Duration>,
    /// Have the host compile the support code afresh, and keep nothing
    #[arg(long)]
    pub no_cache: bool,
    #[command(flatten)]
    pub program: Program,

    /// What the program's `command-line` gives, after its name
    #[arg(last = true, value_name = "ARGUMENT")]
    pub arguments: Vec<String>,
}

#[derive(Args)]
pub struct Test {
    /// Suites, test programs, folders of them, or part of a test's name [default: the project's]
    #[arg(value_name = "TEST", value_hint = ValueHint::AnyPath)]
    pub tests: Vec<PathBuf>,
    /// Run every case against each of these files, folders or zips
    #[arg(long, value_name = "SUBMISSION", num_args = 1.., requires = "tests", value_hint = ValueHint::AnyPath)]
    pub each: Vec<PathBuf>,
    /// Put this file before the submission; its declarations seal the submission's modules
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Vec<PathBuf>,
    /// Refuse a submission that uses one of these features
    #[arg(long, value_name = "FEATURE,...", value_delimiter = ',')]
    pub without: Vec<Feature>,
    /// Let a definition that does not check cost only the cases that run it
    #[arg(long, requires = "each")]
    pub partial: bool,
    /// Write a text file for each submission here, safe to hand to its author
    #[arg(long, value_name = "DIR", requires = "each", value_hint = ValueHint::DirPath)]
    pub feedback: Option<PathBuf>,
    /// How to write the results
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// The Scheme to run on; on any but builtin, a submission can reach your files [default: builtin
    /// for cases, and as for `run` for programs]
    #[arg(long, value_name = "HOST")]
    pub scheme: Option<System>,
    /// The time for one case or program [default for a case: 5, or 30 on a host]
    #[arg(long, value_name = "SECONDS", value_parser = time_limit)]
    pub time_limit: Option<Duration>,
}

#[derive(Args)]
pub struct Repl {
    /// The Scheme to run on [default: the first of these that is installed]
    #[arg(long, value_name = "HOST")]
    pub scheme: Option<System>,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Explain {
    /// Write a self-contained web page to this file
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Show only this module, or the Scheme modules that export this interface
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// Show why the program has its type, rule by rule, or which premise fails
    #[arg(long)]
    pub derivation: bool,
    /// Show only the derivation of what starts on this line
    #[arg(long, value_name = "[FILE:]N", requires = "derivation", conflicts_with = "module")]
    pub line: Option<String>,
    /// Show only so many levels of premises
    #[arg(long, value_name = "N", requires = "derivation")]
    pub depth: Option<usize>,
    /// Show only the rules of modules and interfaces, and not those of expressions
    #[arg(long, requires = "derivation")]
    pub only_modules: bool,
    /// Write the derivation as slides, in LaTeX
    #[arg(long, requires = "derivation", conflicts_with = "html")]
    pub latex: bool,
    /// Columns to fill [default: COLUMNS, or the terminal's width, or 120]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(20..))]
    pub width: Option<u16>,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Compile {
    /// The fragment to write
    #[arg(short, long, value_name = "OUT.lso")]
    pub output: PathBuf,
    /// Let the compiler see this file or fragment, and include none of it
    #[arg(long, value_name = "FILE")]
    pub expose: Vec<PathBuf>,
    /// Write a rule for make, which lists the files that were read
    #[arg(long, value_name = "OUT.d", requires = "output")]
    pub depfile: Option<PathBuf>,

    /// Integrate the constants and small procedures of exposed modules
    #[arg(short = 'O', long)]
    pub optimise: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Link {
    /// Fragments, in the order that they run
    #[arg(required = true, value_name = "FILE.lso", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The fragment to write
    #[arg(short, long, value_name = "OUT.lso")]
    pub output: PathBuf,
    /// Put the fragments inside a module or meta-module: '(module ((exports I)))'
    #[arg(long, value_name = "HEADER")]
    pub wrap: Option<String>,
}

pub fn import_set(text: &str) -> Result<Datum, String> {
    match read_data(text)?.as_slice() {
        [set @ Datum::List(parts)] if !parts.is_empty() => Ok(set.clone()),
        _ => Err("an import set is one list, such as (chezscheme)".into()),
    }
}
