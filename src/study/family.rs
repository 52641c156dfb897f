//! The entity structure of a sweep over prunings. The work is done in `lib-scm/workbench/ses-sweeps.scm`.

use std::path::Path;

use anyhow::{Result, anyhow};

use super::decision::{Pruning, Prunings};
use super::plan::{Factor, MOST_RUNS};
use crate::Interpreter;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Value, list, printer};
use crate::scheme::program::Loader;
use crate::scheme::runtime::random;

/// What `devs ses sweep` runs. A sweep notes its fingerprint, so a change here would keep stored sweeps from going on.
pub const SCRIPT: &str = include_str!("family.scm");

pub struct Family {
    structure: Rooted,
    interpreter: Interpreter,
}

fn call(interpreter: &mut Interpreter, procedure: &str, arguments: &[Value]) -> Result<Value> {
    let _kept = Rooted::new(list(arguments.iter().copied()));
    interpreter.vm.call_library(procedure, arguments).map_err(|error| anyhow!("{}", error.message))
}

impl Family {
    /// Its random prunings follow from the seed.
    pub fn open(name: &str, base: &Path, seed: u64) -> Result<Family> {
        let mut interpreter = Interpreter::new();
        interpreter.vm.singleton::<Loader>().base.replace(base.to_owned());
        random::set_seed(&interpreter.vm, seed);
        let structure = Rooted::new(call(&mut interpreter, "%structure-to-sweep", &[name.into()])?);
        Ok(Family { structure, interpreter })
    }

    /// The procedure gets the structure first.
    fn ask(&mut self, procedure: &str, arguments: &[Value]) -> Result<Value> {
        call(&mut self.interpreter, procedure, &[&[self.structure.get()], arguments].concat())
    }

    /// Such as `e:shop`.
    pub fn name(&mut self) -> Result<String> {
        self.ask("%ses-name", &[]).map(printer::write)
    }

    /// In decimal digits, since it may be any size.
    pub fn count(&mut self) -> Result<String> {
        self.ask("count-prunings", &[]).map(printer::write)
    }

    /// Refuses a structure in which some design needs a value that is no choice.
    pub fn check_nothing_open(&mut self) -> Result<()> {
        self.ask("%check-nothing-open", &[]).map(drop)
    }

    /// The choices of each pruning, as they are written.
    pub fn list(&mut self) -> Result<Vec<String>> {
        Ok(self.ask("%prunings-to-sweep", &[MOST_RUNS.into()])?.items().map(printer::write).collect())
    }

    /// A written list of the attributes that its constraints total, and of these.
    pub fn totals(&mut self, more: &[String]) -> Result<String> {
        self.ask("%totals-to-sweep", &[list(more.iter().map(String::as_str))]).map(printer::write)
    }

    /// Saves the prunings with these choices in the base, and says so.
    pub fn save(&mut self, winners: &[String], tag: &str) -> Result<String> {
        let winners = list(winners.iter().map(String::as_str));
        self.ask("%save-winners", &[winners, tag.into()]).map(printer::display)
    }
}

/// From `(CHOICES OPTION ...)`.
fn pruning(value: Value) -> Option<Pruning> {
    let (choices, options) = value.split()?;
    Some(Pruning { choices: printer::write(choices), options: options.items().map(|it| it.to().ok()).collect() })
}

impl Prunings for Family {
    fn choice_points(&mut self) -> Result<Vec<Factor>> {
        let factor = |(name, options): (Value, Value)| Factor {
            name: printer::display(name),
            values: options.items().map(printer::write).collect(),
        };
        Ok(self.ask("%choice-points", &[])?.items().filter_map(Value::split).map(factor).collect())
    }

    fn draw(&mut self) -> Result<Pruning> {
        Ok(pruning(self.ask("%random-design", &[])?).expect("it has prunings"))
    }

    fn with_options(&mut self, options: &[usize]) -> Result<Option<Pruning>> {
        self.ask("%design-of-options", &[list(options.iter().copied())]).map(pruning)
    }
}
