//! Replaces instructions by ones that get further in one go. None moves, so every jump and position stays right.

use crate::scheme::code::{Offset, Op};

pub(super) fn improve(ops: &mut [Op]) {
    for index in (0..ops.len()).rev() {
        shorten_jump(&mut ops[index..]);
        if let Some(op) = checked_step(&ops[index..]).or_else(|| field_comparison(&ops[index..])) {
            ops[index] = op;
        }
    }
}

/// Lets a first instruction that jumps to another jump, or to a return, do what that does.
fn shorten_jump(ops: &mut [Op]) {
    let Some(&mut offset) = ops[0].offset_mut() else { return };
    // A jump that is never reached may lead past the end.
    match (&ops[0], ops.get(1 + offset as usize)) {
        (_, Some(&Op::Jump { offset: further })) => *ops[0].offset_mut().expect("a jump") += further + 1,
        (Op::Jump { .. }, Some(&Op::Return { from })) => ops[0] = Op::Return { from },
        (Op::Jump { .. }, Some(&Op::ReturnConstant { value })) => ops[0] = Op::ReturnConstant { value },
        _ => {}
    }
}

/// For code that adds a constant to a field, checks that the sum is a number, and stores it: a counter that has a type.
fn checked_step(ops: &[Op]) -> Option<Op> {
    let [Op::KnownField { to, record, index }, arithmetic, Op::JumpIfFixnum { a: checked, offset }, ..] = ops else {
        return None;
    };
    let (sum, operand, step) = match *arithmetic {
        Op::AddConstant { to, a, b } => (to, a, b.as_fixnum()?),
        Op::SubtractConstant { to, a, b } => (to, a, -b.as_fixnum()?),
        _ => return None,
    };
    let store: Offset = 3 + offset;
    let Op::SetKnownField { from, record: stored_record, index: stored_index } = ops.get(store as usize)? else {
        return None;
    };
    let is_step = [sum, operand, *checked, *from] == [*to; 4] && (stored_record, stored_index) == (record, index);
    let step = step.try_into().ok().filter(|_| is_step)?;
    Some(Op::StepFixnumField { to: *to, step, record: *record, index: *index, offset: store })
}

/// For code that compares a field with a whole number, as a model does with the length of its queue.
fn field_comparison(ops: &[Op]) -> Option<Op> {
    let [Op::KnownField { to, record, index }, Op::JumpOnOrderToConstant { orders, a, b, offset }, ..] = *ops else {
        return None;
    };
    let b = b.as_fixnum().filter(|_| a == to)?.try_into().ok()?;
    Some(Op::CompareFixnumField { to, record, index, orders, b, offset })
}
