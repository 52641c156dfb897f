//! The register stack, and unchecked access to it and to the instructions.
//!
//! Two facts make that sound. The compiler ends every path through its code in a return, and jumps only within it.
//! And the stack always extends past the current frame by as many registers as an instruction can name.

use crate::scheme::code::{Offset, Op, Register};
use crate::scheme::data::Value;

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
    next: *const Op,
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
        Cursor { next: place.next, registers: self.values.as_mut_ptr().wrapping_add(place.base) }
    }

    #[inline(always)]
    pub fn place(&self, cursor: Cursor) -> Place {
        Place { next: cursor.next, base: (cursor.registers.addr() - self.values.as_ptr().addr()) / size_of::<Value>() }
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
        // SAFETY: `next` is within bytecode that the closure in register 0 keeps alive.
        let op = unsafe { &*self.next };
        self.jump(1);
        op
    }

    #[inline(always)]
    pub fn moved_to(self, next: *const Op) -> Cursor {
        Cursor { next, ..self }
    }

    #[inline(always)]
    pub fn jump(&mut self, offset: Offset) {
        self.next = self.next.wrapping_offset(offset as isize);
    }

    #[inline(always)]
    pub fn jump_if(&mut self, is_taken: bool, offset: Offset) {
        if is_taken {
            self.jump(offset);
            // Keeps this a branch, which the processor predicts, rather than a conditional move, which it waits for.
            std::hint::black_box(());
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

    /// For use before any register is written.
    #[inline(always)]
    pub fn slice(&self, first: Register, count: u16) -> &[Value] {
        // SAFETY: the compiler allocated these registers, so they are within `REACH`.
        unsafe { std::slice::from_raw_parts(self.registers.add(first as usize), count as usize) }
    }

    /// Moves into a callee, for which the stack has room, and gives the way back.
    #[inline(always)]
    pub fn enter(&mut self, window: Register, entry: *const Op) -> Frame {
        let frame = Frame { next: self.next, window: window as usize };
        *self = Cursor { next: entry, registers: self.registers.wrapping_add(frame.window) };
        frame
    }

    /// Replaces the frame by the call in the window.
    #[inline(always)]
    pub fn replace(&mut self, window: Register, count: u16, entry: *const Op) {
        for register in 0..count as usize + 1 {
            // SAFETY: the compiler allocated the window. Volatile, or these few moves become a call of `memmove`.
            unsafe { *self.registers.add(register) = self.registers.add(window as usize + register).read_volatile() }
        }
        self.next = entry;
    }

    #[inline(always)]
    pub fn leave(&mut self, frame: Frame, result: Value) {
        self.set(0, result);
        *self = Cursor { next: frame.next, registers: self.registers.wrapping_sub(frame.window) };
    }
}
