//! Turns a request into a plan. Nothing is written.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::factors;
use super::family::Family;
use super::plan::{CHOICES, Factor, Plan, TOTALS_OPTION, Unlisted};
use super::question::{Aim, Question};
use super::request::{Request, Subject};

/// Within the folder of the results.
const FOLDER_OF_SCRIPT: &str = "ses-sweep";

pub struct Draft {
    pub plan: Plan,
    pub family: Option<Family>,
    /// For a structure, it is still to be written.
    pub script: PathBuf,
    pub base: Option<PathBuf>,
}

impl Draft {
    pub fn of(request: &Request) -> Result<Draft> {
        let mut options = request.run_options.clone();
        let (script, base, mut family) = match &request.subject {
            Subject::Script { path, prunings } => {
                ensure!(path.is_file(), "there is no script {}", path.display());
                let base = request.base.clone().unwrap_or_else(|| path.with_file_name(""));
                let family = prunings.as_ref().map(|name| Family::open(name, &base, request.seed)).transpose()?;
                (path.clone(), request.base.clone(), family)
            }
            Subject::Structure { name, totals } => {
                let mut family = Family::open(name, request.base.as_deref().unwrap_or(Path::new("")), request.seed)?;
                family.check_nothing_open()?;
                let name = family.name()?;
                options
                    .extend([format!("--set=structure={name}"), format!("{TOTALS_OPTION}{}", family.totals(totals)?)]);
                let is_ours = |name: &str| ["structure", "totals"].contains(&name.to_lowercase().as_str());
                if let Some((taken, _)) = request.parameters.iter().find(|(name, _)| is_ours(name)) {
                    anyhow::bail!("the sweep sets the parameter {taken} itself; give yours another name");
                }
                let file = name.split_once(':').map_or(name.as_str(), |(_, rest)| rest).to_owned() + ".scm";
                let base = request.base.clone().unwrap_or_else(|| ".".into());
                (request.out.join(FOLDER_OF_SCRIPT).join(file), Some(base), Some(family))
            }
        };
        if let Some(tag) = &request.tag {
            ensure!(!tag.trim().is_empty(), "--tag needs a name");
            ensure!(family.is_some(), "--tag saves a pruning, so it needs --prunings");
            let has_goal = matches!(request.aim, Some(Aim::Choose(_)));
            ensure!(has_goal, "--tag saves the best pruning, so it needs --minimize or --maximize");
        }
        let plan = plan_of(request, &script, options, family.as_mut())?;
        plan.check()?;
        ensure!(
            request.shard.is_none() || plan.question.is_none(),
            "a sweep that decides cannot be cut into shares, since each round follows from the last; use --hosts or --slurm"
        );
        Ok(Draft { plan, family, script, base })
    }
}

fn plan_of(request: &Request, script: &Path, options: Vec<String>, family: Option<&mut Family>) -> Result<Plan> {
    let default_replications = if request.aim.is_some() { Question::FIRST_REPLICATIONS } else { 1 };
    let factor =
        |(name, list): &(String, String)| factors::of_list(name, list).with_context(|| format!("in --set {name}"));
    let mut plan = Plan {
        script: script.file_name().unwrap_or_default().display().to_string(),
        factors: request.parameters.iter().map(factor).collect::<Result<_>>()?,
        replications: request.replications.map_or(default_replications, NonZeroUsize::get),
        seed: request.seed,
        options,
        question: None,
        unlisted: None,
    };
    let question =
        |plan: &Plan| request.aim.clone().map(|aim| plan.question_for(aim, request.precision, request.budget));
    if let Some(family) = family {
        plan.factors.insert(0, Factor { name: CHOICES.to_owned(), values: Vec::new() });
        plan.unlisted = Some(Unlisted::new(family.name()?, family.count()?));
        if !question(&plan).is_some_and(|it| matches!(it.aim, Aim::Choose(_)) && plan.needs_search(&it)) {
            (plan.factors[0].values, plan.unlisted) = (family.list()?, None);
        }
    }
    plan.question = question(&plan);
    Ok(plan)
}
