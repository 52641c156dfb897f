//! `devs ses`: the entity structure base from the shell. The work is done in `lib-scm/workbench/ses-commands.scm`.

use anyhow::Result;

use super::arguments::{Design, Options, Semantics, Ses, SesAction as Action};
use super::inspection::check_picture_path;
use super::session::Session;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Value, cons, list};
use crate::study::Subject;

impl Design {
    fn arguments(&self) -> Vec<Value> {
        let choices = self.choices.iter().map(|(item, choice)| cons(item.as_str().into(), choice.as_str().into()));
        vec![self.name.as_str().into(), list(choices)]
    }
}

pub fn perform(Ses { base, action }: Ses) -> Result<u8> {
    if let Action::Sweep { name, totals, mut options } = action {
        options.semantics.base = options.semantics.base.or(base);
        return super::sweep::sweep(Subject::Structure { name, totals }, *options);
    }
    if let Action::Draw { out, .. } = &action {
        check_picture_path(out)?;
    }
    let options = if let Action::Run { options, .. } = &action { Options::clone(options) } else { Options::default() };
    let semantics = Semantics { base: options.semantics.base.clone().or(base), ..options.semantics.clone() };
    let session = Session::new(Options { semantics, ..options }, None)?;
    Ok(session.run(|interpreter| {
        let (procedure, arguments) = match &action {
            Action::List => ("show-all-ens", Vec::new()),
            Action::Show { name } => ("%ses-show", vec![name.as_str().into()]),
            Action::Draw { name, out } => ("%ses-draw", vec![name.as_str().into(), out.display().to_string().into()]),
            Action::Count { name } => ("%ses-count", vec![name.as_str().into()]),
            Action::Prune { design, tag } => ("%ses-prune", [design.arguments(), vec![tag.as_deref().into()]].concat()),
            Action::Run { design, .. } => ("%ses-run", design.arguments()),
            Action::Sweep { .. } => unreachable!("it needs no session"),
        };
        let _kept = Rooted::new(list(arguments.iter().copied()));
        interpreter.vm.call_library(procedure, &arguments).map(drop)
    }))
}
