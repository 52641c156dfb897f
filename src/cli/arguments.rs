//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{bail, ensure};
use clap::{Args, Parser, Subcommand, ValueEnum};
use glob::Pattern;

use crate::study::{Aim, Choice, Goal, Limit, Precision};

const EXAMPLES: &str = "\
Examples:
  devs                                  open the REPL
  devs examples frame                   run a bundled example
  devs model.scm --set rate=2 --seed 7  run a script
  devs run -i model.scm                 run a script, then look around in the REPL
  devs model.scm --report run.html      look at a run in a browser
  devs sweep model.scm --set rate=1,2,3 --replications 30
  devs sweep model.scm --set staff=5:20:1 --minimize staff --subject-to 'wait<=2'
  devs eval '(+ 1 2)'                   print a value";

/// Discrete-event modelling and simulation (DEVS) in Scheme.
#[derive(Parser)]
#[command(name = "devs", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Scripts to load in order. With none, the REPL opens
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Load scripts in order
    Run {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Evaluate forms, and write the last value
    Eval {
        #[arg(value_name = "EXPR", required = true, allow_negative_numbers = true)]
        forms: Vec<String>,
        #[command(flatten)]
        options: Options,
    },
    /// Answer requests of another program, a line of JSON each, on standard input and output
    Serve {
        #[command(flatten)]
        options: Options,
    },
    /// List the bundled examples, or run one
    Examples {
        name: Option<String>,
        /// Write the example, or all of them, into this folder instead
        #[arg(long, value_name = "DIR")]
        copy: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// List, show, draw, count, prune or run the entity structures of a base
    Ses(Ses),
    /// Load a script up to its first run, and report what is wrong with its models
    Check {
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Draw a coupled model, a phase diagram or an entity structure that a script defines
    Draw {
        file: PathBuf,
        /// A variable, the path of a model, or an expression such as "(send m devs-graph)"
        name: String,
        /// An .svg or .dot file
        #[arg(short, long, value_name = "FILE")]
        out: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Run a script for every combination of parameters, many times, and estimate what it records
    Sweep(Box<Sweep>),
    /// Print the script that completes devs commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the reference of every procedure, form, class and method, as Markdown
    Reference,
}

#[derive(Args)]
pub struct Ses {
    /// The folder that holds mbase/ and enbase/ [default: the working folder]
    #[arg(long, global = true, value_name = "DIR", value_parser = existing_folder)]
    pub base: Option<PathBuf>,
    #[command(subcommand)]
    pub action: SesAction,
}

#[derive(Subcommand)]
pub enum SesAction {
    /// List the entity structures of the base
    List,
    /// Print a structure as a tree
    Show { name: String },
    /// Draw a structure, such as shop or shop@big
    Draw {
        name: String,
        /// An .svg or .dot file
        #[arg(short, long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Print how many prunings a structure has
    Count { name: String },
    /// Prune a structure, and save the result
    Prune {
        #[command(flatten)]
        design: Design,
        /// Save it as NAME@TAG
        #[arg(long)]
        tag: Option<String>,
    },
    /// Transform a structure, run it, and print each output as time, port and value
    Run {
        #[command(flatten)]
        design: Design,
        #[command(flatten)]
        options: Box<Options>,
    },
    /// Run every pruning of a structure many times, or search for the best
    Sweep {
        name: String,
        /// Take the total of this attribute as a result, beside those that the constraints total
        #[arg(long = "total", value_name = "ATTRIBUTE,...", value_delimiter = ',')]
        totals: Vec<String>,
        #[command(flatten)]
        options: Box<SweepOptions>,
    },
}

#[derive(Args)]
pub struct Design {
    /// A structure of the base, such as shop or shop@big
    pub name: String,
    /// Such as oven-kind=gas-oven, oven.bake-time=7 or ovens-mult-asp.count=4
    #[arg(value_name = "ITEM=CHOICE", value_parser = assignment)]
    pub choices: Vec<(String, String)>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Dialect {
    /// The empty list is false, as in the programs of 1988
    PcScheme,
}

#[derive(Args)]
pub struct Sweep {
    #[arg(required_unless_present_any = ["merge", "worker", "launcher", "task"])]
    pub script: Option<PathBuf>,
    /// Give (parameter 'choices '()) each pruning of this entity structure of the base
    #[arg(long, value_name = "NAME")]
    pub prunings: Option<String>,
    /// Join the shares in these folders, or in the folders within them
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with = "script")]
    pub merge: Vec<PathBuf>,
    #[arg(long, hide = true)]
    pub worker: bool,
    #[arg(long, hide = true)]
    pub launcher: bool,
    #[arg(long, hide = true, requires_all = ["out", "jobs"])]
    pub task: Option<usize>,
    #[command(flatten)]
    pub options: SweepOptions,
}

/// What `devs sweep` and `devs ses sweep` have in common.
#[derive(Args)]
pub struct SweepOptions {
    /// A parameter and its values: 1,2,3 or FROM:TO:STEP
    #[arg(long = "set", value_name = "NAME=VALUES", value_parser = assignment)]
    pub factors: Vec<(String, String)>,
    /// How many runs, with different seeds, each combination gets [default: 1; a sweep that decides starts with 10]
    #[arg(long, value_name = "N")]
    pub replications: Option<NonZeroUsize>,
    /// The folder for the results [default: results]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many runs go at once, on each machine [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Give up a run that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    pub timeout: Option<f64>,
    /// Run on the machines that this file lists, through GNU parallel and SSH
    #[arg(long, value_name = "FILE")]
    pub hosts: Option<PathBuf>,
    /// Submit the runs to Slurm, as a job array
    #[arg(long, conflicts_with = "hosts")]
    pub slurm: bool,
    /// Pass this option on to sbatch, such as --sbatch=--time=30
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// The most tasks in a job array [default: 20]
    #[arg(long, value_name = "N", requires = "slurm")]
    pub tasks: Option<NonZeroUsize>,
    /// Make only the I-th of N shares of the runs
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(usize, usize)>,
    #[command(flatten)]
    pub semantics: Semantics,
    #[command(flatten)]
    pub deciding: Deciding,
}

#[derive(Args)]
#[command(next_help_heading = "Deciding")]
pub struct Deciding {
    /// Add replications until each 95% interval is within this of its mean, such as 2% or 0.5. With a goal: the
    /// difference that does not matter [default there: 1%]
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    pub precision: Option<Precision>,
    /// The results that are to reach the precision [default: all]
    #[arg(long, value_name = "RESULT,...", value_delimiter = ',', requires = "precision")]
    pub of: Vec<String>,
    /// Find the combination with the least mean of this result, or the least value of this parameter
    #[arg(long, value_name = "RESULT")]
    pub minimize: Vec<String>,
    /// Find the combination with the greatest. With two goals, find all that no other beats in both
    #[arg(long, value_name = "RESULT")]
    pub maximize: Vec<String>,
    /// Only combinations whose mean meets this can win, such as 'wait<=2' or 'served>=80%'
    #[arg(long = "subject-to", value_name = "LIMIT")]
    pub limits: Vec<Limit>,
    /// The most runs to make. If that is too few to try all combinations, search among them [default: 1000 for each]
    #[arg(long, value_name = "RUNS")]
    pub budget: Option<NonZeroUsize>,
    /// Save the best pruning in the base as NAME@TAG
    #[arg(long)]
    pub tag: Option<String>,
}

impl Deciding {
    pub fn aim(&self) -> anyhow::Result<Option<Aim>> {
        let results: Vec<_> = self.of.iter().map(|result| result.trim().to_owned()).collect();
        let goal = |is_maximum| move |result: &String| Goal { result: result.clone(), is_maximum };
        let goals: Vec<_> = self.minimize.iter().map(goal(false)).chain(self.maximize.iter().map(goal(true))).collect();
        if goals.is_empty() {
            ensure!(self.limits.is_empty(), "--subject-to needs a goal: add --minimize or --maximize");
            let has_aim = self.precision.is_some();
            ensure!(has_aim || self.budget.is_none(), "--budget needs --precision, --minimize or --maximize");
            return Ok(has_aim.then_some(Aim::Estimate(results)));
        }
        let is_goal = |result: &String| goals.iter().any(|goal| goal.result.eq_ignore_ascii_case(result));
        ensure!(results.iter().all(is_goal), "beside a goal, --precision is about the goal alone; leave out --of");
        if let [first, second] = &goals[..] {
            ensure!(!first.result.eq_ignore_ascii_case(&second.result), "{} is a goal twice", first.result);
        }
        Ok(Some(Aim::Choose(Choice { goals, limits: self.limits.clone() })))
    }
}

/// Shares may be numbered from 0 or from 1.
fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers.filter(|&(index, count)| count > 0 && index <= count).ok_or("expected I/N, with I from 1 to N")
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Mode {
    Classic,
    Parallel,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Ties {
    Listed,
    Reversed,
}

/// What all the commands that run a program have in common.
#[derive(Args, Clone, Default)]
pub struct Options {
    /// Enter the REPL afterwards
    #[arg(short, long)]
    pub interactive: bool,
    /// What (parameter 'NAME default) returns
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub parameters: Vec<(String, String)>,
    #[command(flatten)]
    pub semantics: Semantics,
    /// Write every event to a .txt, .csv, .jsonl or .vcd file
    #[arg(long = "trace", value_name = "FILE")]
    pub traces: Vec<PathBuf>,
    /// Write a page with the structure, timeline, plots and events of the last run
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write all results to this file
    #[arg(long, value_name = "FILE.json")]
    pub results: Option<PathBuf>,
    /// For the Python package: write the names of the results that are texts, as a JSON array
    #[arg(long, hide = true)]
    pub texts: Option<PathBuf>,
    /// Trace and report only the models whose path or name matches, and those within them
    #[arg(long = "watch", value_name = "GLOB", value_parser = pattern)]
    pub watched: Vec<Pattern>,
    /// Let each unit of time take so many seconds
    #[arg(long, value_name = "SCALE", value_parser = positive)]
    pub realtime: Option<f64>,
    /// Print no summaries and no progress
    #[arg(short, long)]
    pub quiet: bool,
}

/// The options that a sweep passes on to its runs.
#[derive(Args, Clone, Default)]
pub struct Semantics {
    /// The folder that holds mbase/ and enbase/ [default: the first script's, or else the working folder]
    #[arg(long, value_name = "DIR", value_parser = existing_folder)]
    pub base: Option<PathBuf>,
    /// Read all user code in this dialect
    #[arg(long)]
    pub dialect: Option<Dialect>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Let no run go past this time
    #[arg(long, value_name = "T", value_parser = time)]
    pub until: Option<f64>,
    /// Reset all collectors after the events at this time, in runs that do not name their own
    #[arg(long, value_name = "T", value_parser = finite_time)]
    pub warm_up: Option<f64>,
    /// The order of children where no priority or select function decides, in runs that do not name their own
    #[arg(long)]
    pub ties: Option<Ties>,
    /// The mode of runs that do not name their own
    #[arg(long)]
    pub mode: Option<Mode>,
    /// Round event times to multiples of this, in runs that do not name their own
    #[arg(long, value_name = "DT", value_parser = positive)]
    pub resolution: Option<f64>,
}

impl Semantics {
    pub fn check(&self) -> anyhow::Result<()> {
        if let Some((warm_up, until)) = self.warm_up.zip(self.until) {
            ensure!(warm_up < until, "--warm-up {warm_up} leaves no time before --until {until}, a time on the clock");
        }
        Ok(())
    }

    /// All but the base and the seed, as they are typed.
    pub fn flags(&self) -> Vec<String> {
        let flags = [
            self.dialect.map(|_| "--dialect=pc-scheme".to_owned()),
            self.until.map(|time| format!("--until={time}")),
            self.mode.and_then(|mode| mode.to_possible_value()).map(|mode| format!("--mode={}", mode.get_name())),
            self.resolution.map(|step| format!("--resolution={step}")),
            self.warm_up.map(|time| format!("--warm-up={time}")),
            self.ties.and_then(|ties| ties.to_possible_value()).map(|ties| format!("--ties={}", ties.get_name())),
        ];
        flags.into_iter().flatten().collect()
    }
}

/// Names are folded to lower case, so `--set s=20 --set S=40` would lose one value.
pub fn check_spellings(settings: &[(String, String)]) -> anyhow::Result<()> {
    for (index, (name, _)) in settings.iter().enumerate() {
        let is_namesake = |other: &&String| *other != name && other.to_lowercase() == name.to_lowercase();
        if let Some(other) = settings[..index].iter().map(|(other, _)| other).find(is_namesake) {
            bail!("--set {other} and --set {name} are one parameter, since letter case does not count; rename one");
        }
    }
    Ok(())
}

fn pattern(text: &str) -> Result<Pattern, glob::PatternError> {
    Pattern::new(&text.to_lowercase())
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("expected NAME=VALUE"),
    }
}

fn existing_folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|folder| folder.is_dir()).ok_or("there is no such folder")
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&time: &f64| time >= 0.0).ok_or("expected a number from 0 up")
}

fn finite_time(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|time| time.is_finite()).ok_or("expected a finite number from 0 up")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|&step| step > 0.0 && step.is_finite()).ok_or("expected a number above 0")
}
