//! The engine's callbacks: they run a model's Scheme functions, or the defaults of those that are not set.

use std::hint::cold_path;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::content::{self, Content, Loans};
use super::model::{Function, Model};
use super::root::{Observer, Root};
use super::{activation, time};
use crate::engine::{self, Advance, Node};
use crate::scheme::data::{Error, Result, Symbol, Value, heap, list, printer};
use crate::scheme::vm::Vm;

/// The loans of the run that is under way, if the function is known not to keep its input.
#[inline(always)]
fn loans_for(vm: &mut Vm, procedure: Value) -> Option<&'static Loans> {
    activation::root().filter(|_| vm.never_keeps_last_argument(procedure)).map(Root::loans)
}

#[inline(always)]
fn bag_value(loans: Option<&Loans>, bag: &[Content]) -> Value {
    match loans {
        Some(loans) => loans.bag(bag),
        None => content::allocate_bag(bag),
    }
}

impl Model {
    /// Adds to an error the function that was running, and when.
    #[cold]
    pub(super) fn blame(self, function: Function, error: Error) -> Error {
        let when =
            activation::root().map_or_else(String::new, |root| format!(", at time {}", time::to_string(root.clock())));
        error.note(format!("in the {} of {}{when}", function.in_words(), self.brief_path()))
    }

    #[inline(always)]
    fn run<const COUNT: usize>(
        self,
        vm: &mut Vm,
        function: Function,
        procedure: Value,
        arguments: [Value; COUNT],
    ) -> Result {
        vm.call_within(procedure, arguments).map_err(|error| self.blame(function, error))
    }

    /// What the output function returns, once that is known to be well formed and has been added to `contents`.
    #[inline(always)]
    pub(super) fn output_value(self, vm: &mut Vm, contents: &mut Vec<Content>) -> Result {
        let Some(procedure) = self.function(Function::Output) else {
            cold_path();
            return Ok(Value::NIL);
        };
        activation::enter(Some(self));
        let output = self.run(vm, Function::Output, procedure, [self.state()?.0.into()])?;
        content::collect_output(output, contents)
            .map_err(|error| self.blame(Function::Output, error.in_definition_of(procedure)))?;
        Ok(output)
    }

    /// The time advance as Scheme gives it.
    #[inline(always)]
    pub(super) fn time_advance_value(self, vm: &mut Vm) -> Result {
        let state = self.state()?;
        let Some(procedure) = self.function(Function::TimeAdvance) else { return Ok(state.sigma().get()) };
        cold_path();
        activation::enter(Some(self));
        self.run(vm, Function::TimeAdvance, procedure, [state.0.into()])
    }

    /// A phase diagram leaves sigma pending until it is first needed. Whatever else is no time is an error.
    #[cold]
    fn pending_advance(self, vm: &mut Vm, advance: Value) -> Result<f64> {
        let take = vm.library_value("%take-pending-advance")?;
        activation::enter(Some(self));
        let advance = self.run(vm, Function::TimeAdvance, take, [self.into(), advance])?;
        time::from_value(advance).ok_or_else(|| self.non_numeric_advance(advance))
    }

    fn non_numeric_advance(self, advance: Value) -> Error {
        let error = Error::new(format!(
            "the time advance of {} must be a number or inf, but is {}",
            self.brief_path(),
            printer::brief(advance)
        ));
        self.blame(Function::TimeAdvance, error)
    }

    #[inline(always)]
    pub(super) fn change_internally(self, vm: &mut Vm) -> Result<()> {
        let state = self.state()?;
        match self.function(Function::Internal) {
            Some(procedure) => {
                activation::enter(Some(self));
                self.run(vm, Function::Internal, procedure, [state.0.into()])?;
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
    pub(super) fn change_externally(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<bool> {
        let Some(procedure) = self.function(Function::External) else {
            cold_path();
            let state = self.state()?;
            activation::enter_with_elapsed(self, state, elapsed);
            return activation::continue_schedule().map(|()| activation::has_continued(state));
        };
        let loans = loans_for(vm, procedure);
        if self.takes_bags() && !bag.is_empty() {
            return self.take_input(vm, procedure, elapsed, bag_value(loans, bag));
        }
        let (mut elapsed, mut has_continued) = (elapsed, true);
        for &content in bag {
            let input = match loans {
                Some(loans) => loans.content(content),
                None => content::allocate(content.0.into(), content.1),
            };
            has_continued &= self.take_input(vm, procedure, std::mem::take(&mut elapsed), input)?;
        }
        Ok(has_continued)
    }

    /// One call of the external function. Returns whether it continued.
    #[inline(always)]
    fn take_input(self, vm: &mut Vm, procedure: Value, elapsed: f64, input: Value) -> Result<bool> {
        let state = self.state()?;
        activation::enter_with_elapsed(self, state, elapsed);
        self.run(vm, Function::External, procedure, [state.0.into(), time::to_value(elapsed), input])?;
        Ok(activation::has_continued(self.state()?))
    }
}

impl engine::Model for Model {
    type Host = Vm;
    type Name = Symbol;
    type Port = Symbol;
    type Value = Value;
    type Error = Error;
    type Run = Root;
    type Listener = Rc<dyn Observer>;

    #[inline(always)]
    fn node(&self) -> &Node<Model> {
        &self.node
    }

    fn name(self) -> Symbol {
        self.lazy_name().lasting_symbol()
    }

    #[inline(always)]
    fn time_advance(self, vm: &mut Vm) -> Result<f64> {
        let advance = self.time_advance_value(vm)?;
        time::from_value(advance).map_or_else(|| self.pending_advance(vm, advance), Ok)
    }

    #[inline(always)]
    fn output(self, vm: &mut Vm, contents: &mut Vec<Content>) -> Result<()> {
        self.output_value(vm, contents).map(drop)
    }

    #[inline(always)]
    fn internal(self, vm: &mut Vm) -> Result<f64> {
        self.change_internally(vm)?;
        self.time_advance(vm)
    }

    #[inline(always)]
    fn external(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<Advance> {
        let continued = self.change_externally(vm, elapsed, bag)? && self.function(Function::TimeAdvance).is_none();
        Ok(Advance { time: self.time_advance(vm)?, continued })
    }

    #[inline(always)]
    fn confluent(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<f64> {
        let Some(procedure) = self.function(Function::Confluent) else {
            self.change_internally(vm)?;
            self.change_externally(vm, 0.0, bag)?;
            return self.time_advance(vm);
        };
        cold_path();
        let state = self.state()?;
        activation::enter_with_elapsed(self, state, elapsed);
        let (s, e, xs) = (state.0.into(), time::to_value(elapsed), bag_value(loans_for(vm, procedure), bag));
        if procedure.arity().is_some_and(|arity| !arity.accepts(2)) {
            self.run(vm, Function::Confluent, procedure, [s, e, xs])?;
        } else {
            self.run(vm, Function::Confluent, procedure, [s, xs])?;
        }
        self.time_advance(vm)
    }

    fn select(self, vm: &mut Vm, imminent: &[Model]) -> Result<Model> {
        let Some(procedure) = self.function(Function::Select) else { return Ok(imminent[0]) };
        activation::enter(Some(self));
        let chosen =
            self.with_counterparts(|| self.run(vm, Function::Select, procedure, [list(imminent.iter().copied())]))?;
        chosen.to().ok().filter(|chosen| imminent.contains(chosen)).ok_or_else(|| {
            let (chosen, offered) =
                (printer::brief(chosen), printer::brief(list(imminent.iter().map(|child| child.name()))));
            let error = Error::new(format!(
                "a select function must return one of the imminent children {offered}, but returned {chosen}"
            ));
            self.blame(Function::Select, error.in_definition_of(procedure))
        })
    }

    fn top_output(self, vm: &mut Vm, &(port, value): &Content) -> Result<()> {
        activation::root().map_or(Ok(()), |root| root.announce_output(vm, port, value))
    }

    fn make_cell(self, vm: &mut Vm, _position: &[i64]) -> Result<Model> {
        self.next_member(vm)
    }

    fn custom_links(self, vm: &mut Vm, source: Model, port: Symbol) -> Result<Vec<(Model, Symbol)>> {
        let link = |link: Value| {
            let (destination, port) = link.split().ok_or_else(|| Error::expected("a model and a port", link))?;
            Ok((destination.to()?, port.to()?))
        };
        activation::enter(Some(self));
        let links = vm.send(self.into(), "%links", &[source.into(), port.into()]).map_err(|error| {
            error.note(format!("while finding where the port {port} of {} leads", source.brief_path()))
        })?;
        links.items().map(link).collect()
    }

    fn joined(self, vm: &mut Vm) -> Result<()> {
        if let Some(root) = self.node.run() {
            root.welcome(vm, self);
        }
        Ok(())
    }

    #[inline(always)]
    fn prefetch(self) {
        heap::prefetch(&*self);
    }

    #[inline(always)]
    fn prefetch_state(self) {
        self.try_state().inspect(|state| heap::prefetch(state.0));
    }

    #[inline(always)]
    fn interrupted(vm: &mut Vm) -> bool {
        vm.interrupt.load(Ordering::Relaxed)
    }
}
