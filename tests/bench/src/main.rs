//! Times the `devs` command beside its peers. Machines are noisy, so the two sides of a row take turns, each in a
//! process of its own, and the figure is the ratio of their medians.

mod example_rows;
mod job;
mod nexosim_ring;
mod peers;
mod plot;
mod rows;
mod saved_rows;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use job::Job;
use rows::Row;

const HERE: &str = env!("CARGO_MANIFEST_DIR");
const COLUMNS: [&str; 2] = ["target", "goal"];

/// Times the devs command beside other simulators, and checks the results.
#[derive(Parser)]
struct Arguments {
    /// Run only the rows whose names contain one of these
    filters: Vec<String>,
    /// How often each side runs
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Time this program, instead of building one
    #[arg(long, value_name = "FILE")]
    devs: Option<PathBuf>,
    /// Draw the growth-* rows into this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Run one built-in peer, and print its fields
    #[arg(long, hide = true, num_args = 1..)]
    peer: Vec<String>,
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    if !arguments.peer.is_empty() {
        println!("{}", peers::run(&arguments.peer)?);
        return Ok(ExitCode::SUCCESS);
    }
    let filters = &arguments.filters;
    let (rows, others): (Vec<_>, Vec<_>) = rows::all()
        .into_iter()
        .chain(saved_rows::all())
        .chain(example_rows::all())
        .partition(|row| filters.is_empty() || filters.iter().any(|filter| row.name.contains(filter)));
    let names: Vec<_> = others.iter().map(|row| row.name).collect();
    ensure!(!rows.is_empty(), "no row matches; the rows are {}", names.join(", "));
    let devs = match arguments.devs {
        Some(file) => file.canonicalize().with_context(|| format!("cannot find {}", file.display()))?,
        None => build_devs()?,
    };

    print_line(["row", "measure", "devs", "peer", "", "figure", COLUMNS[0], COLUMNS[1], "meets"]);
    let mut status = ExitCode::SUCCESS;
    let mut growth = Vec::new();
    for row in rows {
        let stations = row.name.strip_prefix("growth-").and_then(|size| size.parse().ok());
        match compare(&row, &devs, arguments.rounds.into()) {
            Ok(medians) => {
                growth.extend(stations.zip(medians.map(|times| times.map(|ms| 1e6 * ms / rows::GROWTH_HOPS))))
            }
            Err(error) => {
                println!("{:<25} FAILED: {error:#}", row.name);
                status = ExitCode::FAILURE;
            }
        }
    }
    if let Some(file) = arguments.plot {
        std::fs::write(&file, plot::growth(&growth)).with_context(|| format!("cannot write {}", file.display()))?;
    }
    Ok(status)
}

/// Builds the release `devs`, and returns where Cargo put it.
fn build_devs() -> Result<PathBuf> {
    let output = Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--bin", "devs", "--message-format=json-render-diagnostics"])
        .current_dir(Path::new(HERE).join("../.."))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "cannot build devs");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let executable = messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from));
    executable.context("cargo did not say where devs is")
}

/// Prints the row, and returns both medians if there are two.
fn compare(row: &Row, devs: &Path, rounds: usize) -> Result<Option<[f64; 2]>> {
    // A solver also tells how far it is from the known answer.
    let mut errors = Vec::new();
    let mut measure = |job: &Job| {
        let sample = job.run(devs)?;
        errors.extend(sample.as_ref().and_then(|sample| sample.number("error").ok()));
        sample.map(|sample| row.measure.of(&sample)).transpose()
    };
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..row.measure.samples(rounds) {
        ours.push(measure(&row.ours)?.context("devs has gone")?);
        if let Some((_, job)) = &row.peer {
            theirs.extend(measure(job)?);
        }
    }
    let (ours, theirs) = (median(ours), median(theirs));
    let figure = if row.peer.is_some() { ours.zip(theirs).map(|(ours, theirs)| ours / theirs) } else { ours };
    let meets = match (figure, row.targets) {
        (None, _) => "skipped: the peer is not installed",
        (Some(_), None) => "",
        (Some(figure), Some(targets)) => {
            targets.iter().rposition(|&most| figure <= most).map_or("none", |i| COLUMNS[i])
        }
    };
    let unit = row.measure.unit();
    let amount = |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.1} {unit}"));
    let figure = figure.map_or(String::new(), |figure| format!("{figure:.3}"));
    let [target, goal] = row.targets.map_or(Default::default(), |targets| targets.map(|most| most.to_string()));
    let (label, peer) = (row.measure.label(), row.peer.as_ref().map_or("", |(name, _)| name));
    print_line([row.name, label, &amount(ours), &amount(theirs), peer, &figure, &target, &goal, meets]);
    if let [our_error, .., their_error] = errors[..] {
        let their_error = theirs.map_or(String::new(), |_| format!("{their_error:.1e}"));
        print_line(["", "error", &format!("{our_error:.1e}"), &their_error, "", "", "", "", ""]);
    }
    Ok(ours.zip(theirs).map(Into::into))
}

fn print_line([row, measure, ours, theirs, peer, figure, target, goal, meets]: [&str; 9]) {
    println!("{row:<25} {measure:<11} {ours:>10} {theirs:>10} {peer:<9} {figure:>7} {target:>6} {goal:>5}  {meets}");
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some(upper.midpoint(values[(values.len() - 1) / 2]))
}
