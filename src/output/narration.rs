//! Tells what single steps do, for someone at the REPL.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::event::{change_value, gauges, transition_name};
use crate::bridge::debug::run_undoably;
use crate::bridge::model::{Content, Model, time};
use crate::bridge::processes::description;
use crate::bridge::run::{Observer, Root};
use crate::engine::{Change, Listener, Transition, preorder};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Duplicator, Record, Result, Symbol, Value, printer};
use crate::scheme::runtime::port;
use crate::scheme::vm::{Vm, primitives};

const MOST_LINES: usize = 40;
/// Values that take more room are left for `,state` to show.
const MOST_CHARACTERS: usize = 120;

#[derive(Default)]
struct Narrator {
    /// A copy of each state, as it was after the model's last transition.
    states: RefCell<FxHashMap<Model, Value>>,
    lines: RefCell<Vec<String>>,
}

impl Narrator {
    /// Returns the copy that it had.
    fn remember(&self, model: Model) -> Option<&'static Record> {
        self.states.borrow_mut().insert(model, Duplicator::default().copy(model.present_state()?.0.into()))?.get()
    }

    fn say(&self, model: Model, what: String) -> Result<()> {
        self.lines.borrow_mut().push(format!("  {} {what}\n", model.brief_path()));
        Ok(())
    }

    fn print_step(&self, vm: &Vm, root: Root) -> Result<()> {
        let mut lines = self.lines.take();
        if lines.len() > MOST_LINES {
            lines[MOST_LINES] = format!("  and {} more\n", lines.len() - MOST_LINES);
            lines.truncate(MOST_LINES + 1);
        }
        port::print(
            vm,
            &format!("step {} at time {}\n{}", root.counts().steps, time::to_string(root.clock()), lines.concat()),
        )
    }
}

fn change_text(name: Symbol, old: Value, new: Value) -> Option<String> {
    // The processes have told what they did to these.
    if gauges(new).is_some() {
        return None;
    }
    let (old, new) = (printer::write(old), printer::write(new));
    let text = if old.len() + new.len() > MOST_CHARACTERS {
        format!("{name} changes")
    } else {
        format!("{name} {old} -> {new}")
    };
    (old != new && !name.name().starts_with('%')).then_some(text)
}

impl Listener<Model> for Narrator {
    fn init(&self, _: &mut Vm, _: f64, model: Model) -> Result<()> {
        self.remember(model);
        Ok(())
    }

    fn output(&self, _: &mut Vm, _: f64, model: Model, &(port, value): &Content) -> Result<()> {
        self.say(model, format!("sends {} on {port}", printer::brief(value)))
    }

    fn input(&self, _: &mut Vm, _: f64, model: Model, &(port, value): &Content) -> Result<()> {
        self.say(model, format!("gets {} on {port}", printer::brief(value)))
    }

    fn transition(&self, _: &mut Vm, _: f64, model: Model, kind: Transition) -> Result<()> {
        description::actions(model).into_iter().try_for_each(|action| self.say(model, format!("process {action}")))?;
        let (old, new) = (self.remember(model), model.state()?.0);
        let variables = new.shape.fields.iter().zip(old.into_iter().flat_map(Record::values).zip(new.values()));
        let changes: Vec<_> = variables.filter_map(|(&name, (old, new))| change_text(name, old, new)).collect();
        let changes = if changes.is_empty() { "no change".to_owned() } else { changes.join(", ") };
        self.say(model, format!("{}: {changes}", transition_name(kind)))
    }

    fn structure(&self, _: &mut Vm, _: f64, coupled: Model, change: Change<Model, Symbol>) -> Result<()> {
        self.say(coupled, format!("changes: {}", printer::brief(change_value(change))))
    }
}

impl Observer for Narrator {
    fn visit(&self, tracer: &mut Tracer) {
        self.states.borrow().iter().for_each(|(&model, &state)| tracer.visit_all([model.into(), state]));
    }
}

primitives! {
    "%step-aloud!" [vm] (root: Root, steps: usize) {
        let narrator = Rc::new(Narrator::default());
        root.top().map(preorder).transpose()?.into_iter().flatten().for_each(|model| _ = narrator.remember(model));
        root.observers().borrow_mut().push(narrator.clone());
        let outcome = run_undoably(vm, root, f64::INFINITY, steps as u64, |vm| narrator.print_step(vm, root));
        root.observers().borrow_mut().retain(|it| !std::ptr::addr_eq(Rc::as_ptr(it), Rc::as_ptr(&narrator)));
        outcome.map(drop)?
    }
}
