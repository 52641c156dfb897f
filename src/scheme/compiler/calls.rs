//! Compiles calls of procedures and methods.

use super::{Compiler, Location, Target};
use crate::scheme::code::{Expr, Form, Op, Register, Variable};
use crate::scheme::data::{MemberSite, Origin, Symbol};

impl Compiler<'_> {
    pub(super) fn call(&mut self, operator: &Expr, operands: &[Expr], target: Target) {
        match &operator.form {
            Form::Local(label) if let Location::Label { start, first } = self.locations[label] => {
                self.repeat(start, first, operands)
            }
            Form::Member { receiver, global } if self.assumptions.is_member_name(global.name) => {
                self.member_call(operator, receiver, global.name, operands, target)
            }
            _ if self.inline(operator, operands, target) => {}
            _ => {
                let window = self.push(operator);
                self.push_all(operands);
                self.call_window(window, operands.len(), target);
                self.deliver(window, target);
            }
        }
    }

    /// Returns the register of the first.
    pub(super) fn push_all(&mut self, operands: &[Expr]) -> Register {
        let first = self.next_register();
        for operand in operands {
            self.push(operand);
        }
        first
    }

    fn call_window(&mut self, window: Register, count: usize, target: Target) {
        let count = count as u16;
        self.emit(match target {
            Target::Return => Op::TailCall { window, count, is_users: self.origin != Origin::Library },
            _ => Op::Call { window, count },
        });
    }

    pub(super) fn send(&mut self, receiver: &Expr, selector: Symbol, operands: &[Expr], target: Target) {
        let window = self.allocate();
        self.push(receiver);
        self.push_all(operands);
        self.emit(Op::Method { window, site: MemberSite::new(selector) });
        self.call_window(window, operands.len() + 1, target);
        self.deliver(window, target);
    }

    /// Sends to the receiver if it has such a method. Otherwise the procedure takes the receiver's place in the window.
    fn member_call(&mut self, operator: &Expr, receiver: &Variable, name: Symbol, operands: &[Expr], target: Target) {
        let window = self.allocate();
        let second = self.push(&Form::Local(receiver.clone()).at(operator.position));
        self.push_all(operands);
        self.emit(Op::MethodOrSkip { window, site: MemberSite::new(name) });
        self.call_window(window, operands.len() + 1, target);
        let to_end = self.emit(Op::Jump { offset: 0 });
        self.expression(operator, Target::Register(second));
        self.call_window(second, operands.len(), target);
        self.deliver(second, Target::Register(window));
        self.land(vec![to_end]);
        self.deliver(window, target);
    }
}
