//! What a model shares with its copies, until one of them is changed.

use std::borrow::Cow;

use crate::bridge::kinds;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Instance, Object, Value, typed};

/// A function of a model.
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    External,
    Internal,
    Confluent,
    Output,
    TimeAdvance,
    Select,
}

impl Function {
    /// Each with the name of its instance variable, its name in words, and its parameters.
    const ALL: [(Function, &str, &str, &str); 6] = [
        (Function::External, "ext-transfn", "external transition function", "(s e x)"),
        (Function::Internal, "int-transfn", "internal transition function", "(s)"),
        (Function::Confluent, "confluentfn", "confluent function", "(s xs) or (s e xs)"),
        (Function::Output, "outputfn", "output function", "(s)"),
        (Function::TimeAdvance, "time-advancefn", "time-advance function", "(s)"),
        (Function::Select, "selectfn", "select function", "(imminent-children)"),
    ];

    pub fn named(variable: &str) -> Option<Function> {
        Function::ALL.iter().find(|entry| entry.1 == variable).map(|entry| entry.0)
    }

    pub fn all() -> impl Iterator<Item = Function> {
        Function::ALL.iter().map(|entry| entry.0)
    }

    pub fn variable(self) -> &'static str {
        Function::ALL[self as usize].1
    }

    pub fn in_words(self) -> &'static str {
        Function::ALL[self as usize].2
    }

    pub fn parameters(self) -> &'static str {
        Function::ALL[self as usize].3
    }

    pub fn fits(self, procedure: Value) -> bool {
        procedure.arity().is_some_and(|arity| match self {
            Function::External => arity.accepts(3),
            Function::Confluent => arity.accepts(2) || arity.accepts(3),
            _ => arity.accepts(1),
        })
    }
}

#[derive(Clone)]
pub struct Behaviour {
    /// A model whose class has slots does not share its behaviour.
    pub instance: Instance,
    /// By [`Function`]. One that is not set is `#f`.
    pub functions: [Value; 6],
    /// Whether the external function takes a list of contents.
    pub takes_bags: bool,
    /// An association list for `lib-scm`, which is never changed in place.
    pub properties: Value,
}
typed!(Behaviour, kinds::BEHAVIOUR, "a behaviour", IS_IN_BLOCK);

impl Behaviour {
    #[inline(always)]
    pub fn function(&self, function: Function) -> Option<Value> {
        Some(self.functions[function as usize]).filter(|procedure| procedure.is_true())
    }
}

impl Object for Behaviour {
    fn visit(&self, tracer: &mut Tracer) {
        self.instance.visit(tracer);
        tracer.visit_all(self.functions);
        tracer.visit(self.properties);
    }

    fn label(&self) -> Cow<'static, str> {
        "behaviour".into()
    }
}
