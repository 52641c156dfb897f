//! What the caller of a sweep gives, and what it gets back.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::question::{Aim, Precision};

pub struct Request {
    /// The `devs` command, which makes the runs.
    pub executable: PathBuf,
    pub subject: Subject,
    /// The folder that holds `mbase` and `enbase`, if it is not the script's.
    pub base: Option<PathBuf>,
    /// The name of each parameter, with its values as they are typed: `1,2,3` or `FROM:TO:STEP`.
    pub parameters: Vec<(String, String)>,
    /// Save the best pruning in the base under this tag.
    pub tag: Option<String>,
    pub replications: Option<NonZeroUsize>,
    /// What the sweep is to decide, if anything; how precisely; and with how many runs at most.
    pub aim: Option<Aim>,
    pub precision: Option<Precision>,
    pub budget: Option<NonZeroUsize>,
    pub seed: u64,
    /// Further options of `devs run`.
    pub run_options: Vec<String>,
    /// The folder for the results.
    pub out: PathBuf,
    /// How many runs go at once on each machine, if not one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// The seconds that one run may take.
    pub timeout: Option<f64>,
    /// A file that lists the machines to run on.
    pub hosts: Option<PathBuf>,
    /// Slurm is to find the machines.
    pub slurm: Option<Slurm>,
    pub shard: Option<Shard>,
}

/// What is run.
pub enum Subject {
    /// The prunings of an entity structure may be the values of one more parameter.
    Script { path: PathBuf, prunings: Option<String> },
    /// Each pruning is transformed and run, and the totals of these attributes are among its results.
    Structure { name: String, totals: Vec<String> },
}

/// One of `count` equal shares of the runs. They may be numbered from 0 or from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

pub struct Slurm {
    /// For `sbatch`, each as one word.
    pub options: Vec<String>,
    /// The most tasks in an array.
    pub tasks: Option<NonZeroUsize>,
}

#[derive(Default)]
pub struct Outcome {
    /// The summary as a table to read. A shard has none, nor has a sweep that was stopped.
    pub summary: Option<String>,
    /// How many runs were wanted and not yet in the folder.
    pub wanted: usize,
    /// How many of them are still not there, as they failed or were never made.
    pub missing: usize,
    /// Whether a stop or a lost run has kept it from answering its question.
    pub is_undecided: bool,
    /// Why the best pruning was not saved under the tag.
    pub unsaved: Option<anyhow::Error>,
}

/// Hears how a sweep goes.
pub trait Observer {
    /// A warning, or the report of a failed run. It may have several lines, and has no final newline.
    fn remark(&mut self, text: &str);
    /// A run has ended. The text says in a few words how far the sweep has come.
    fn progress(&mut self, text: &str);
}
