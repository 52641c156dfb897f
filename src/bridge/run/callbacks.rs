//! What the engine asks of a model, answered for models that are written in Scheme.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::{Observer, Root, current};
use crate::bridge::model::{Content, Function, Model, activation, content, time};
use crate::engine::{self, Advance, Node, Visitor};
use crate::scheme::data::heap::{self, Tracer};
use crate::scheme::data::{Error, Result, Symbol, Value};
use crate::scheme::vm::Vm;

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
    fn foreseen_output(self, vm: &Vm) -> Option<Content> {
        let procedure = self.behaviour().functions[Function::Output as usize];
        vm.foreseen_result(procedure, self.try_state()?.0, content::shape())
    }

    #[inline(always)]
    fn internal(self, vm: &mut Vm) -> Result<f64> {
        self.internal_transition(vm)?;
        self.time_advance(vm)
    }

    #[inline(always)]
    fn external(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<Advance> {
        let continued = self.external_transition(vm, elapsed, bag)?;
        if self.function(Function::TimeAdvance).is_some() {
            std::hint::cold_path();
            return Ok(Advance { time: self.time_advance(vm)?, continued: false });
        }
        Ok(Advance { time: self.time_advance(vm)?, continued })
    }

    #[inline(always)]
    fn confluent(self, vm: &mut Vm, elapsed: f64, bag: &[Content]) -> Result<f64> {
        self.confluent_transition(vm, elapsed, bag)?;
        self.time_advance(vm)
    }

    fn select(self, vm: &mut Vm, imminent: &[Model]) -> Result<Model> {
        self.select_child(vm, imminent)
    }

    fn top_output(self, vm: &mut Vm, &(port, value): &Content) -> Result<()> {
        current::root().map_or(Ok(()), |root| root.call_output_handlers(vm, port, value))
    }

    fn make_cell(self, vm: &mut Vm, _position: &[i64]) -> Result<Model> {
        self.next_member(vm)
    }

    fn custom_links(self, vm: &mut Vm, source: Model, port: Symbol) -> Result<Vec<(Model, Symbol)>> {
        let link = |link: Value| {
            let (destination, port) = link.split().ok_or_else(|| Error::expected("a model and a port", link))?;
            Ok((destination.to()?, port.to()?))
        };
        // The engine remembers the answer under this port.
        port.pin();
        activation::enter(Some(self));
        let links = vm.send(self.into(), "%links", &[source.into(), port.into()]).map_err(|error| {
            error.note(format!("while finding where the port {port} of {} leads", source.brief_path()))
        })?;
        links.items().map(link).collect()
    }

    fn joined(self, vm: &mut Vm) -> Result<()> {
        if let Some(root) = self.node.run() {
            root.model_joined(vm, self);
        }
        Ok(())
    }

    fn starting(self, vm: &mut Vm) -> Result<()> {
        self.renew_schedule(vm)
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

impl Visitor<Model> for Tracer {
    fn model(&mut self, model: Model) {
        self.visit(model);
    }

    fn run(&mut self, root: Root) {
        self.visit(root);
    }

    fn value(&mut self, value: &Value) {
        self.visit(*value);
    }

    fn port(&mut self, port: Symbol) {
        self.visit(port);
    }

    fn listener(&mut self, observer: &Rc<dyn Observer>) {
        observer.visit(self);
    }
}
