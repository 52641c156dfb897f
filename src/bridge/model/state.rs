//! States: records whose first two fields are always `sigma` and `phase`.

use std::cell::Cell;

use super::time::INFINITY;
use crate::scheme::data::{Error, Record, Result, Shape, Symbol, Value, fail};

#[derive(Clone, Copy)]
pub struct State(pub &'static Record);

/// The shape of a state with these variables beside the two that all have.
pub fn shape(variables: impl IntoIterator<Item = Symbol>) -> &'static Shape {
    let mut fields = vec![Symbol::SIGMA, Symbol::PHASE];
    for variable in variables {
        if !fields.contains(&variable) {
            fields.push(variable);
        }
    }
    Shape::new(Symbol::STATE, &fields)
}

impl State {
    /// Every variable is `()`.
    fn blank(shape: &'static Shape) -> State {
        State(Record::allocate(shape, shape.fields.iter().map(|_| Value::NIL)))
    }

    pub fn passive() -> State {
        State(Record::allocate(shape([]), [INFINITY, Symbol::PASSIVE.into()]))
    }

    /// From `'name value ...`.
    pub fn from_keywords(arguments: &[Value]) -> Result<State> {
        let name = |pair: &[Value]| match (pair[0].as_symbol(), pair.len()) {
            (Some(name), 2) => Ok(name),
            (Some(name), _) => fail!("the state variable {name} is given no value"),
            (None, _) => Err(Error::expected("the quoted name of a state variable", pair[0])),
        };
        let names = arguments.chunks(2).map(name).collect::<Result<Vec<_>>>()?;
        let state = State::blank(shape(names.iter().copied()));
        for (name, pair) in names.into_iter().zip(arguments.chunks(2)) {
            state.variable(name)?.set(pair[1]);
        }
        Ok(state)
    }

    #[inline(always)]
    pub fn sigma(self) -> &'static Cell<Value> {
        self.0.field(0)
    }

    #[inline(always)]
    pub fn phase(self) -> &'static Cell<Value> {
        self.0.field(1)
    }

    #[inline(always)]
    pub fn hold_in(self, phase: Value, sigma: Value) {
        self.phase().set(phase);
        self.sigma().set(sigma);
    }

    pub fn variable(self, name: Symbol) -> Result<&'static Cell<Value>> {
        self.0.named_field(name)
    }

    /// A state of another shape, with the values of the variables that both have.
    pub fn reshaped(self, shape: &'static Shape) -> State {
        let state = State::blank(shape);
        state.fill(self.0.shape, |index| self.0.field(index).get());
        state
    }

    /// Takes values by name from a record of some shape. A variable which that lacks becomes `()`.
    pub fn fill(self, shape: &Shape, mut value_at: impl FnMut(usize) -> Value) {
        let is_same = std::ptr::eq(shape, self.0.shape);
        for (index, (field, &name)) in self.0.fields().zip(&self.0.shape.fields).enumerate() {
            let source = if is_same { Some(index) } else { shape.index_of(name) };
            field.set(source.map_or(Value::NIL, &mut value_at));
        }
    }
}
