//! Calls the Scheme functions of a model, or does what the default does for one that is not set.

use std::hint::cold_path;

use super::streams::seed_of;
use super::{current, notation};
use crate::bridge::model::{Content, Function, Model, activation, content, time};
use crate::scheme::code::ArgumentUses;
use crate::scheme::data::{Duplicator, Error, Result, Symbol, Value, list, printer};
use crate::scheme::vm::Vm;

/// The run that is under way lends a list to a function that is known not to keep it.
#[inline(always)]
fn bag_value(vm: &mut Vm, uses: ArgumentUses, bag: &[Content]) -> Value {
    let list = match current::root() {
        Some(root) if uses.only_counts_last => root.reusable_contents().bag_of_size(bag.len()),
        Some(root) if uses.only_reads_last => root.reusable_contents().bag(bag),
        _ => return content::allocate_bag(bag),
    };
    vm.declare_length(list, bag.len());
    list
}

impl Model {
    /// Adds to an error the function that was running, and when.
    #[cold]
    fn place_error(self, function: Function, error: Error) -> Error {
        let when =
            current::root().map_or_else(String::new, |root| format!(", at time {}", time::to_string(root.clock())));
        let activity = (notation::hooks().activity)(self).unwrap_or_else(|| function.in_words().to_owned());
        error.note(format!("in the {activity} of {}{when}", self.brief_path()))
    }

    #[inline(always)]
    fn call<const COUNT: usize>(
        self,
        vm: &mut Vm,
        function: Function,
        procedure: Value,
        arguments: [Value; COUNT],
    ) -> Result {
        vm.call_within(procedure, arguments).map_err(|error| self.place_error(function, error))
    }

    /// What the output function returns, once that is known to be well formed and has been added to `contents`.
    #[inline(always)]
    pub fn output_value(self, vm: &mut Vm, contents: &mut Vec<Content>) -> Result {
        let Some(procedure) = self.function(Function::Output) else {
            cold_path();
            return Ok(Value::NIL);
        };
        activation::enter(Some(self));
        let output = self.call(vm, Function::Output, procedure, [self.state()?.0.into()])?;
        content::collect_output(output, contents)
            .map_err(|error| self.place_error(Function::Output, error.in_definition_of(procedure)))?;
        Ok(output)
    }

    /// The time advance as Scheme gives it.
    #[inline(always)]
    pub fn time_advance_value(self, vm: &mut Vm) -> Result {
        let state = self.state()?;
        let Some(procedure) = self.function(Function::TimeAdvance) else { return Ok(state.sigma().get()) };
        cold_path();
        activation::enter(Some(self));
        self.call(vm, Function::TimeAdvance, procedure, [state.0.into()])
    }

    /// A phase diagram leaves sigma pending until it is first needed. Whatever else is no time is an error.
    #[cold]
    pub(super) fn pending_advance(self, vm: &mut Vm, advance: Value) -> Result<f64> {
        let take = vm.library_value("%take-pending-advance")?;
        let edits = || current::root().map(|root| root.edit_count());
        let (edits_before, is_resuming) = (edits(), self.state()?.has_flowed());
        activation::enter(Some(self));
        let advance = self.call(vm, Function::TimeAdvance, take, [self.into(), advance])?;
        let advance = time::from_value(advance).ok_or_else(|| self.non_numeric_advance(advance))?;
        // A start that has changed a network cannot be undone, so it counts as a transition.
        if !is_resuming {
            self.set_at_start(edits_before.is_some() && edits() == edits_before);
        }
        Ok(advance)
    }

    /// Has the models that an earlier root has started, and that have made no transition, start again in a run with this
    /// seed. One without `initially` keeps a first hold that it took with the same seed.
    pub(super) fn undo_earlier_starts(vm: &Vm, models: &[Model], seed: u64) {
        let mut duplicator = Duplicator::default();
        for model in models.iter().filter(|model| model.is_at_start()) {
            let Some(state) = model.try_state() else { continue };
            if seed_of(vm, *model) != seed || state.hidden_variable(Symbol::HIDDEN_START).is_some() {
                model.undo_start_in(state, |value| duplicator.copy(value));
                model.set_at_start(false);
            }
        }
    }

    /// The sigma of a phase diagram that enters a run in flight, or within a `hold-until`, was counted on another clock.
    pub(super) fn renew_schedule(self, vm: &mut Vm) -> Result<()> {
        let Some(state) = self.try_state() else { return Ok(()) };
        if state.has_flowed() {
            state.pause();
        } else if state.hidden_variable(Symbol::HIDDEN_UNTIL).is_some_and(|until| until.get() != Value::NIL) {
            let renew = vm.library_value("%renew-hold-until!")?;
            activation::enter(Some(self));
            self.call(vm, Function::TimeAdvance, renew, [state.0.into()])?;
        }
        Ok(())
    }

    fn non_numeric_advance(self, advance: Value) -> Error {
        let error = Error::new(format!(
            "the time advance of {} must be a number or inf, but is {}",
            self.brief_path(),
            printer::brief(advance)
        ));
        self.place_error(Function::TimeAdvance, error)
    }

    #[inline(always)]
    pub fn internal_transition(self, vm: &mut Vm) -> Result<()> {
        self.set_at_start(false);
        let state = self.state()?;
        match self.function(Function::Internal) {
            Some(procedure) => {
                activation::enter(Some(self));
                self.call(vm, Function::Internal, procedure, [state.0.into()])?;
            }
            None => {
                cold_path();
                state.hold_in(Symbol::PASSIVE.into(), time::INFINITY)
            }
        }
        Ok(())
    }

    /// Returns whether the next event stays where it was.
    #[inline(always)]
    pub fn external_transition(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<bool> {
        self.set_at_start(false);
        let Some(procedure) = self.function(Function::External) else {
            cold_path();
            let state = self.state()?;
            activation::enter_with_elapsed(self, state, elapsed);
            return activation::continue_schedule().map(|()| activation::has_continued(state));
        };
        let uses = vm.argument_uses(procedure);
        let input = match bag {
            [_, ..] if self.takes_bags() => bag_value(vm, uses, bag),
            &[content]
                if uses.only_reads_last
                    && let Some(root) = current::root() =>
            {
                root.reusable_contents().content(content)
            }
            &[(port, value)] => content::allocate(port.into(), value),
            _ => return self.take_one_by_one(vm, elapsed, bag),
        };
        let state = self.state()?;
        activation::enter_with_elapsed(self, state, elapsed);
        let elapsed = if uses.ignores_second { Value::UNSPECIFIED } else { time::to_value(elapsed) };
        self.call(vm, Function::External, procedure, [state.0.into(), elapsed, input])?;
        Ok(activation::has_continued(self.state()?))
    }

    /// For a model that takes no bags. Returns whether it continued each time.
    #[inline(never)]
    fn take_one_by_one(self, vm: &mut Vm, mut elapsed: f64, bag: &[Content]) -> Result<bool> {
        let mut has_continued = true;
        for &content in bag {
            has_continued &= self.external_transition(vm, std::mem::take(&mut elapsed), &[content])?;
        }
        Ok(has_continued)
    }

    #[inline(always)]
    pub(super) fn confluent_transition(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<()> {
        let Some(procedure) = self.function(Function::Confluent) else {
            self.internal_transition(vm)?;
            return self.external_transition(vm, 0.0, bag).map(drop);
        };
        cold_path();
        self.set_at_start(false);
        let state = self.state()?;
        activation::enter_with_elapsed(self, state, elapsed);
        let uses = vm.argument_uses(procedure);
        let bag = bag_value(vm, uses, bag);
        if procedure.arity().is_some_and(|arity| !arity.accepts(2)) {
            self.call(vm, Function::Confluent, procedure, [state.0.into(), time::to_value(elapsed), bag])?;
        } else {
            self.call(vm, Function::Confluent, procedure, [state.0.into(), bag])?;
        }
        Ok(())
    }

    pub fn select_child(self, vm: &mut Vm, imminent: &[Model]) -> Result<Model> {
        let Some(procedure) = self.function(Function::Select) else { return Ok(imminent[0]) };
        activation::enter(Some(self));
        let children = list(imminent.iter().copied());
        let chosen = self.with_counterparts(|| self.call(vm, Function::Select, procedure, [children]))?;
        let name = chosen.peek_symbol().filter(|_| procedure.is_period_procedure());
        if let Some(&child) =
            imminent.iter().find(|&&it| chosen == it.into() || name.is_some_and(|name| name == it.name()))
        {
            return Ok(child);
        }
        let offered = printer::brief(list(imminent.iter().map(|child| child.name())));
        let error = Error::new(format!(
            "a select function must return one of the imminent children {offered}, but returned {}",
            printer::brief(chosen)
        ));
        Err(self.place_error(Function::Select, error.in_definition_of(procedure)))
    }
}
