//! The register stack, and unchecked access to it and to the instructions.
//!
//! Three facts make that sound. The compiler ends every path through its code in a return, and jumps only within it.
//! It reads a field by its index only once the record's shape has been checked. And the stack always extends past the
//! current frame by as many registers as an instruction can name.

use std::cell::Cell;
use std::sync::atomic::{Ordering, compiler_fence};

use crate::scheme::code::{Offset, Op, Register};
use crate::scheme::data::{Record, Value};

const REACH: usize = Register::MAX as usize + 1;
const SPARE: usize = 1024;

pub struct Stack {
    values: Vec<Value>,
    /// The highest address at which a frame may start.
    last_base: usize,
}

/// A point of execution that stays valid when the stack moves.
#[derive(Clone, Copy)]
pub struct Place {
    pub next: *const Op,
    pub base: usize,
}

/// Where a call returns to. Its window is relative, so a continuation can move frames.
#[derive(Clone, Copy)]
pub struct Frame {
    pub next: *const Op,
    pub window: usize,
}

/// A [`Place`] as two pointers. It must be made anew after any other use of the stack.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The instruction before the next, which is mostly the one that is running. So one pointer serves for both.
    current: *const Op,
    registers: *mut Value,
}

impl Stack {
    pub fn new() -> Stack {
        let mut stack = Stack { values: Vec::new(), last_base: 0 };
        stack.resize(SPARE);
        stack
    }

    fn resize(&mut self, last_base: usize) {
        self.values.resize(last_base + REACH, Value::UNSPECIFIED);
        self.values.shrink_to_fit();
        self.last_base = self.values[last_base..].as_ptr().addr();
    }

    /// Makes room for a frame at `base`.
    #[inline]
    pub fn reserve(&mut self, base: usize) {
        if base + REACH > self.values.len() {
            self.resize(base + base / 2 + SPARE);
        }
    }

    /// Forgets what lies above `top`, which a collection is about to free, and returns the rest.
    pub fn live_values(&mut self, top: usize) -> &[Value] {
        if self.values.len() > 4 * (top + REACH) {
            self.resize(2 * top + SPARE);
        }
        self.values[top..].fill(Value::UNSPECIFIED);
        &self.values[..top]
    }

    #[inline(always)]
    pub fn cursor(&mut self, place: Place) -> Cursor {
        assert!(place.base + REACH <= self.values.len());
        Cursor { current: place.next.wrapping_sub(1), registers: self.values.as_mut_ptr().wrapping_add(place.base) }
    }

    #[inline(always)]
    pub fn place(&self, cursor: Cursor) -> Place {
        let base = (cursor.registers.addr() - self.values.as_ptr().addr()) / size_of::<Value>();
        Place { next: cursor.current.wrapping_add(1), base }
    }

    #[inline(always)]
    pub fn has_room(&self, cursor: Cursor, window: Register) -> bool {
        cursor.registers.wrapping_add(window as usize).addr() <= self.last_base
    }
}

impl std::ops::Deref for Stack {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.values
    }
}

impl std::ops::DerefMut for Stack {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.values
    }
}

impl Cursor {
    /// The next instruction, which the cursor moves past.
    #[inline(always)]
    pub fn advance(&mut self) -> &'static Op {
        self.jump(1);
        // This hides the step from LLVM, which would else keep the old pointer too, at the cost of a move and a register.
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        // SAFETY: it is no instruction.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) self.current, options(pure, readonly, nostack, preserves_flags));
        }
        // SAFETY: the next one is within bytecode that the closure in register 0 keeps alive.
        unsafe { &*self.current }
    }

    #[inline(always)]
    pub fn peek(mut self) -> &'static Op {
        self.jump(1);
        // SAFETY: as for `advance`.
        unsafe { &*self.current }
    }

    #[inline(always)]
    pub fn moved_to(self, next: *const Op) -> Cursor {
        Cursor { current: next.wrapping_sub(1), ..self }
    }

    #[inline(always)]
    pub fn jump(&mut self, offset: Offset) {
        self.current = self.current.wrapping_offset(offset as isize);
    }

    #[inline(always)]
    pub fn jump_if(&mut self, is_taken: bool, offset: Offset) {
        if is_taken {
            self.jump(offset);
            // Keeps this a branch, which the processor predicts, rather than a conditional move, which it waits for.
            std::hint::black_box(());
        } else {
            // Gives this way its own jump to the next instruction too. It makes no code.
            compiler_fence(Ordering::SeqCst);
        }
    }

    #[inline(always)]
    pub fn get(self, register: Register) -> Value {
        // SAFETY: any register is within `REACH`.
        unsafe { *self.registers.add(register as usize) }
    }

    #[inline(always)]
    pub fn set(self, register: Register, value: Value) {
        // SAFETY: any register is within `REACH`.
        unsafe { *self.registers.add(register as usize) = value }
    }

    /// For a register that is known to hold a record with this field.
    #[inline(always)]
    pub fn field(self, record: Register, index: impl Into<usize>) -> &'static Cell<Value> {
        // SAFETY: an instruction has checked the shape, and the index is from that.
        unsafe { self.get(record).get_unchecked::<Record>().field_unchecked(index.into()) }
    }

    /// For use before any register is written.
    #[inline(always)]
    pub fn slice(&self, first: Register, count: u16) -> &[Value] {
        // SAFETY: the compiler allocated these registers, so they are within `REACH`.
        unsafe { std::slice::from_raw_parts(self.registers.add(first as usize), count as usize) }
    }

    /// Moves into a callee, for which the stack has room, and gives the way back.
    #[inline(always)]
    pub fn enter(&mut self, window: Register, entry: *const Op) -> Frame {
        let frame = Frame { next: self.current.wrapping_add(1), window: window as usize };
        *self = Cursor { current: entry.wrapping_sub(1), registers: self.registers.wrapping_add(frame.window) };
        frame
    }

    /// Replaces the frame by the call in the window.
    #[inline(always)]
    pub fn replace(&mut self, window: Register, count: u16, entry: *const Op) {
        // SAFETY: the window is within `REACH`, and so are the two registers after its start. Volatile, or these few
        // moves become a call of `memmove`.
        let shift = |register: usize| unsafe {
            *self.registers.add(register) = self.registers.add(window as usize + register).read_volatile()
        };
        // Most calls have at most two arguments, and moving one too many is quicker than a loop.
        (0..3).for_each(shift);
        if count > 2 {
            (3..count as usize + 1).for_each(shift);
        }
        *self = self.moved_to(entry);
    }

    #[inline(always)]
    pub fn leave(&mut self, frame: Frame, result: Value) {
        self.set(0, result);
        *self = Cursor { current: frame.next.wrapping_sub(1), registers: self.registers.wrapping_sub(frame.window) };
    }
}
