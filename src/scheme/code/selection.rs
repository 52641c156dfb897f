//! What a procedure of one record returns, as far as that can be told without running it.
//!
//! Most output functions only look at the phase, and then put a constant or a state variable on a port. Picking that
//! from a table takes a third of the time of a call.

use super::Op;
use crate::scheme::data::{Record, Shape, Symbol, Value};

/// The register of the only argument.
const ARGUMENT: u16 = 1;

pub struct Selection {
    argument: &'static Shape,
    result: &'static Shape,
    /// The first whose condition holds decides.
    cases: Vec<Case>,
    otherwise: Option<Tagged>,
}

struct Case {
    /// The index of a field, and the value that it must have.
    condition: (u8, Value),
    /// `None` if the code must run.
    result: Option<Tagged>,
}

/// A new record of two fields, the first of them a symbol.
#[derive(Clone, Copy)]
enum Tagged {
    Constant(Symbol, Value),
    Field(Symbol, usize),
}

impl Selection {
    /// For the code of a procedure that takes a record of this shape. Its values live as long as those instructions.
    pub fn of(mut ops: &[Op], argument: &'static Shape) -> Option<Selection> {
        let mut result = None;
        let mut result_of = |ops: &[Op]| {
            let (shape, tagged) = tagged(ops, argument)?;
            std::ptr::eq(*result.get_or_insert(shape), shape).then_some(tagged)
        };
        if let [Op::ExpectShape { .. }, rest @ ..] = ops {
            ops = rest;
        }
        let mut cases = Vec::new();
        while let [Op::JumpUnlessFieldIs { record: ARGUMENT, index, value, offset }, rest @ ..] = ops {
            cases.push(Case { condition: (*index, *value), result: result_of(rest) });
            ops = rest.get(usize::try_from(*offset).ok()?..)?;
        }
        let otherwise = result_of(ops);
        Some(Selection { argument, result: result?, cases, otherwise })
    }

    /// The two fields of the result, if that is known to be a new record of the `wanted` shape.
    #[inline(always)]
    pub fn pick(&self, argument: &Record, wanted: &Shape) -> Option<(Symbol, Value)> {
        if !(std::ptr::eq(argument.shape, self.argument) && std::ptr::eq(wanted, self.result)) {
            return None;
        }
        let mut result = &self.otherwise;
        for case @ Case { condition: (index, value), .. } in &self.cases {
            if argument.field(usize::from(*index)).get() == *value {
                result = &case.result;
                break;
            }
        }
        Some(match (*result)? {
            Tagged::Constant(tag, value) => (tag, value),
            Tagged::Field(tag, index) => (tag, argument.field(index).get()),
        })
    }
}

/// What the instructions return, with its shape, if they do nothing else.
fn tagged(ops: &[Op], argument: &Shape) -> Option<(&'static Shape, Tagged)> {
    let [load, Op::ReturnTaggedRecord { tag, from, shape }, ..] = ops else { return None };
    let (to, tagged) = match *load {
        Op::Constant { to, value } => (to, Tagged::Constant(*tag, value)),
        Op::KnownField { to, record: ARGUMENT, index } => (to, Tagged::Field(*tag, index.into())),
        Op::Field { to, record: ARGUMENT, accessor, .. } => (to, Tagged::Field(*tag, accessor.index_in(argument)?)),
        _ => return None,
    };
    (to == *from).then_some((shape, tagged))
}
