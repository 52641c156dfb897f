//! The flow of one model, unpacked for work, and kept so from one event to the next.

use std::borrow::Cow;
use std::cell::Cell;

use super::equations::{Equations, damaged};
use super::evaluator::Evaluator;
use crate::bridge::kinds;
use crate::bridge::model::flow::Flow;
use crate::bridge::model::trial::Trial;
use crate::bridge::model::{Model, State, activation, time};
use crate::continuous::flat::Flat;
use crate::continuous::{Failure, Flight, MOST_DEPENDENCES, Workspace};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Error, Object, Result, Value, fail, typed, vector};
use crate::scheme::vm::Vm;

/// It lies outside the state, and has nothing that could not be made again from that.
#[derive(Default)]
struct Cache {
    /// The value of `%flow` that the work is for.
    source: Cell<Value>,
    equations: Cell<Value>,
    work: Cell<Option<Box<Work>>>,
    is_in_use: Cell<bool>,
}
typed!(Cache, kinds::FLOW_CACHE, "the cache of a flow");

impl Object for Cache {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.source.get(), self.equations.get()]);
    }

    fn label(&self) -> Cow<'static, str> {
        "cache".into()
    }
}

#[derive(Default)]
pub(super) struct Work {
    pub flow: Flow,
    pub equations: Option<Equations>,
    pub workspace: Workspace,
    /// Those of all the variables, in a row.
    pub values: Vec<f64>,
    numbers: Vec<f64>,
}

pub struct Session<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) model: Model,
    pub(super) state: State,
    cache: &'static Cache,
    pub(super) work: Box<Work>,
}

/// All that the solver needs, at once.
pub(super) struct Solving<'a> {
    pub flight: &'a mut Flight,
    pub system: Evaluator<'a>,
    pub workspace: &'a mut Workspace,
    pub values: &'a mut Vec<f64>,
}

impl Session<'_> {
    /// For the model whose function is running.
    pub fn with<T>(vm: &mut Vm, act: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
        let model = activation::model()?;
        let state = model.state()?;
        let source = state.flow().ok_or_else(|| damaged(model))?.get();
        let cache = model.extras().cache.get().and_then(Value::get).unwrap_or_else(|| allocate(Cache::default()));
        model.extras().cache.set(Some(cache.into()));
        if cache.is_in_use.get() {
            fail!("a rate or a comparison of {} cannot change or drive that model", model.brief_path());
        }
        let work = match cache.work.take().filter(|_| cache.source.get() == source) {
            Some(work) => work,
            None if source == Value::NIL => Box::default(),
            None => Box::new(Work { flow: Flow::from_value(source).ok_or_else(|| damaged(model))?, ..Work::default() }),
        };
        work.equations.iter().for_each(|equations| equations.refresh(state));
        cache.source.set(source);
        cache.is_in_use.set(true);
        let result = vm.nested(|vm| {
            let mut session = Session { vm, model, state, cache, work };
            act(&mut session).inspect(|_| cache.work.set(Some(session.work)))
        });
        cache.is_in_use.set(false);
        result
    }

    /// Puts the flow into the state.
    pub(super) fn pack(&mut self) {
        let Work { flow, numbers, .. } = &mut *self.work;
        numbers.clear();
        flow.write(numbers);
        // Many are 0, which takes less time as an integer, and less room in a file.
        let as_value = |&number: &f64| if number.to_bits() == 0 { Value::small(0) } else { number.into() };
        self.cache.source.set(vector(numbers.iter().map(as_value)));
        self.state.flow().inspect(|flow| flow.set(self.cache.source.get()));
    }

    /// Makes the equations anew, for the state as it is.
    pub(super) fn compile(&mut self) -> Result<&Equations> {
        let equations = Equations::of(self.vm, self.model, &self.work.flow)?;
        self.cache.equations.set(equations.kept);
        Ok(self.work.equations.insert(equations))
    }

    pub(super) fn solving(&mut self) -> Result<Solving<'_>> {
        if self.work.equations.is_none() {
            self.compile()?;
            self.check_fit()?;
        }
        let Work { flow, equations, workspace, values, .. } = &mut *self.work;
        let equations = equations.as_ref().expect("compiled above");
        let trial =
            Trial { time: 0.0, was_time_read: false, from: flow.origin, until: flow.horizon, is_probing: false };
        let (vm, model, sent) = (&mut *self.vm, self.model, &flow.sent);
        let system = Evaluator { vm, model, equations, sent, trial, do_rates_read_time: false };
        Ok(Solving { flight: &mut flow.flight, system, workspace, values })
    }

    /// A flow that comes from a file may be of other equations.
    fn check_fit(&self) -> Result<()> {
        let (flow, equations) = (&self.work.flow, self.equations());
        let lengths = equations.publications.iter().map(|publication| equations.ranges[publication.variable].0.len());
        let count = equations.comparisons.len() + 2 * lengths.clone().sum::<usize>();
        let fits = lengths.eq(flow.sent.iter().map(Vec::len))
            && flow.earlier.iter().chain([&flow.flight]).all(|flight| flight.watches.len() == count);
        if fits { Ok(()) } else { Err(damaged(self.model)) }
    }

    /// Once they have been made.
    pub(super) fn equations(&self) -> &Equations {
        self.work.equations.as_ref().expect("the session has compiled them")
    }

    /// Has the solver do something, and puts its failure into words. `time` is where the flight stands.
    pub(super) fn solve<T>(
        &mut self,
        time: f64,
        work: impl FnOnce(Solving) -> std::result::Result<T, Failure<Error>>,
    ) -> Result<T> {
        work(self.solving()?).map_err(|failure| {
            let (name, path) = (|index| self.equations().name_of_value(self.model, index), self.model.brief_path());
            let time = time::to_string(time);
            match failure {
                Failure::System(error) => error,
                Failure::BlowUp(index) => Error::new(format!(
                    "the solution for {} in {path} blows up at time {time}: no step is short enough to follow it",
                    name(index)
                )),
                Failure::Chatter(index) => Error::new(format!(
                    "the rate of {} in {path} jumps back and forth at time {time}, so the solver cannot get on; give \
                     each side of the jump a phase, with a gap between their bounds",
                    name(index)
                )),
                Failure::TooDense => Error::new(format!(
                    "the equations of {path} are stiff at time {time}, and their rates depend on their numbers in more \
                     than the limit of {MOST_DEPENDENCES} ways; let each rate read fewer of them"
                )),
            }
        })
    }
}
