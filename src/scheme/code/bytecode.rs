//! The instructions of the VM.
//!
//! A call has a window of registers: the procedure, then its arguments. The window becomes the bottom of the callee's
//! frame, so register 0 is always the running closure, and the result comes back in its place.

use std::cell::Cell;
use std::cmp::Ordering;

use super::{Code, Global};
use crate::scheme::data::{Accessor, MemberSite, Position, Primitive, Shape, Symbol, Value};

pub type Register = u16;
/// Counted from the next instruction.
pub type Offset = i32;

#[rustfmt::skip]
pub enum Op {
    Move { to: Register, from: Register },
    Constant { to: Register, value: Value },
    Captured { to: Register, index: u16 },
    Global { to: Register, global: &'static Global },
    SetGlobal { from: Register, global: &'static Global },
    DefineGlobal { from: Register, global: &'static Global },
    Box { register: Register },
    Unbox { to: Register, from: Register, name: Symbol },
    SetBox { target: Register, from: Register },
    /// The captured values are in the registers from `first` on.
    Closure { to: Register, first: Register, count: u16, code: &'static Code },

    Jump { offset: Offset },
    /// `count` jumps follow. It takes the one that the register numbers, or else skips them all.
    Switch { a: Register, count: u16 },
    /// Jumps back. Registers from `live` on hold nothing.
    Repeat { live: Register, offset: Offset },
    JumpIfIs { a: Register, value: Value, offset: Offset },
    JumpUnlessIs { a: Register, value: Value, offset: Offset },
    JumpIfFixnum { a: Register, offset: Offset },
    JumpOnEq { when: bool, a: Register, b: Register, offset: Offset },
    JumpOnPair { when: bool, a: Register, offset: Offset },
    JumpOnFalseOrNil { when: bool, a: Register, offset: Offset },
    /// For a primitive like that of `Primitive1`.
    JumpOnPredicate { when: bool, a: Register, primitive: &'static Primitive, offset: Offset },
    JumpOnOrder { orders: Orders, a: Register, b: Register, offset: Offset },
    JumpOnOrderToConstant { orders: Orders, a: Register, b: Value, offset: Offset },

    Add { to: Register, a: Register, b: Register },
    AddConstant { to: Register, a: Register, b: Value },
    Subtract { to: Register, a: Register, b: Register },
    SubtractConstant { to: Register, a: Register, b: Value },
    Multiply { to: Register, a: Register, b: Register },
    MultiplyConstant { to: Register, a: Register, b: Value },
    Divide { to: Register, a: Register, b: Register },
    DivideConstant { to: Register, a: Register, b: Value },
    Quotient { to: Register, a: Register, b: Register },
    QuotientConstant { to: Register, a: Register, b: Value },
    Modulo { to: Register, a: Register, b: Register },
    ModuloConstant { to: Register, a: Register, b: Value },
    Car { to: Register, a: Register },
    Cdr { to: Register, a: Register },
    Length { to: Register, a: Register },
    Cons { to: Register, a: Register, b: Register },
    VectorRef { to: Register, a: Register, b: Register },
    /// For the `for-each` that is compiled as a loop.
    CheckList { a: Register },
    /// The fields are in the registers from `first` on.
    Record { to: Register, first: Register, shape: &'static Shape },
    /// `shape` and `index` remember where the field was last found.
    Field { to: Register, record: Register, index: Cell<u16>, shape: Cell<u32>, accessor: Accessor },
    /// Adds to a field: the counter, which most models have.
    StepField { step: i16, record: Register, index: Cell<u16>, shape: Cell<u32>, accessor: Accessor },
    SetField { from: Register, record: Register, index: Cell<u16>, shape: Cell<u32>, accessor: Accessor },
    /// Only at the start. For any other value, the code is compiled again with no such instruction.
    ExpectShape { a: Register, shape: &'static Shape },
    /// These eight are for a register that has passed that check.
    KnownField { to: Register, record: Register, index: u8 },
    StepKnownField { step: i16, record: Register, index: u8 },
    /// If the sum is a small integer, it goes into the field and the register, and this jumps. Else it is `KnownField`.
    StepFixnumField { to: Register, step: i16, record: Register, index: u8, offset: Offset },
    /// `KnownField`. If the field is a small integer, this also does the `JumpOnOrderToConstant` that follows.
    CompareFixnumField { to: Register, record: Register, index: u8, orders: Orders, b: i32, offset: Offset },
    SetKnownField { from: Register, record: Register, index: u8 },
    SetKnownFieldToConstant { value: Value, record: Register, index: u8 },
    JumpIfFieldIs { record: Register, index: u8, value: Value, offset: Offset },
    JumpUnlessFieldIs { record: Register, index: u8, value: Value, offset: Offset },

    /// These three call a primitive that has no use for the VM, and whose arity has been checked.
    Primitive1 { to: Register, a: Register, primitive: &'static Primitive },
    Primitive2 { to: Register, a: Register, b: Register, primitive: &'static Primitive },
    Primitive { to: Register, first: Register, count: u16, primitive: &'static Primitive },
    Call { window: Register, count: u16 },
    /// Falls through, with the result in the window, if the callee does not replace the frame.
    TailCall { window: Register, count: u16, is_users: bool },
    Return { from: Register },
    ReturnConstant { value: Value },
    /// Allocates nothing if the caller is Rust, and has given a record to reuse.
    ReturnRecord { first: Register, shape: &'static Shape },
    /// The same for a record of two fields, the first of them a symbol, as an output mostly is.
    ReturnTaggedRecord { tag: Symbol, from: Register, shape: &'static Shape },
    ReturnPrimitive { first: Register, count: u16, primitive: &'static Primitive },
    /// Where a call from Rust returns to.
    Halt,

    /// Puts in the window the method of the receiver that follows it.
    Method { window: Register, site: Box<MemberSite> },
    /// The same, but skips two instructions if there is no such method.
    MethodOrSkip { window: Register, site: Box<MemberSite> },
    /// These two skip the next instruction, which tries the global, if the receiver has the member.
    Member { to: Register, receiver: Register, site: Box<MemberSite> },
    SetMember { from: Register, receiver: Register, site: Box<MemberSite> },
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    pub fn offset_mut(&mut self) -> Option<&mut Offset> {
        match self {
            Op::Jump { offset }
            | Op::JumpIfIs { offset, .. }
            | Op::JumpUnlessIs { offset, .. }
            | Op::JumpIfFieldIs { offset, .. }
            | Op::JumpUnlessFieldIs { offset, .. }
            | Op::JumpIfFixnum { offset, .. }
            | Op::JumpOnEq { offset, .. }
            | Op::JumpOnPair { offset, .. }
            | Op::JumpOnFalseOrNil { offset, .. }
            | Op::JumpOnPredicate { offset, .. }
            | Op::JumpOnOrder { offset, .. }
            | Op::JumpOnOrderToConstant { offset, .. } => Some(offset),
            _ => None,
        }
    }
}

/// A set of outcomes of comparing two numbers: less, equal, greater and unordered, from the lowest bit up.
#[derive(Clone, Copy, PartialEq)]
pub struct Orders(u8);

impl Orders {
    const NAMED: [(&str, Orders); 5] =
        [("<", Orders(1)), ("=", Orders(2)), ("<=", Orders(3)), (">", Orders(4)), (">=", Orders(6))];

    pub fn named(name: &str) -> Option<Orders> {
        Orders::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, orders)| orders)
    }

    pub fn name(self) -> &'static str {
        let is_it = |orders: Orders| orders == self || orders == self.negated();
        Orders::NAMED.iter().find(|(_, orders)| is_it(*orders)).map_or("=", |&(name, _)| name)
    }

    pub fn negated(self) -> Orders {
        Orders(self.0 ^ 15)
    }

    #[inline(always)]
    pub fn contains(self, order: Option<Ordering>) -> bool {
        self.0 >> order.map_or(3, |order| order as i8 + 1) & 1 == 1
    }

    /// For two numbers that are ordered.
    #[inline(always)]
    pub fn holds_between<T: PartialOrd>(self, a: T, b: T) -> bool {
        u32::from(self.0) >> (u32::from(a >= b) + u32::from(a > b)) & 1 == 1
    }
}

pub struct Bytecode {
    pub ops: Box<[Op]>,
    pub positions: Box<[Position]>,
    /// Objects that the instructions hold, beyond those of the tree.
    pub constants: Vec<Value>,
    pub registers: usize,
    /// The environment's epoch when this was compiled.
    pub epoch: u64,
}

impl Bytecode {
    pub fn position_before(&self, next: *const Op) -> Option<Position> {
        let index = next.addr().checked_sub(self.ops.as_ptr().addr())? / size_of::<Op>();
        self.positions.get(index.checked_sub(1)?).copied()
    }
}
