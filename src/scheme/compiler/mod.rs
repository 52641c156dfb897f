//! Turns the tree of one lambda into register bytecode.
//!
//! A procedure is compiled at its first call, when the globals that it uses are known. Calls of built-ins and field
//! accessors become instructions; if such a global is later given another value, the procedure is compiled again.

mod calls;
mod conditions;
mod constants;
pub mod escape;
mod fields;
mod inline;
mod peephole;

use rustc_hash::FxHashMap;

use crate::scheme::code::{Bytecode, Closure, Code, Entry, Expr, Form, Loop, Offset, Op, Register, Variable};
use crate::scheme::data::{Accessor, Error, MemberSite, Origin, Position, Primitive, Result, Shape, Symbol, Value};
use crate::scheme::limits::with_stack;

/// An operator whose meaning the compiler can rely on.
#[derive(Clone, Copy)]
pub enum Known {
    Primitive(&'static Primitive),
    Accessor(Accessor),
    /// The library's procedure of this name.
    Library(&'static str),
}

/// What the compiler may take for granted. Whoever answers must have the code compiled again if an answer changes.
pub trait Assumptions {
    fn know(&mut self, operator: &Expr) -> Option<Known>;
    /// The value of an operator that is a global variable of the user's.
    fn users_procedure(&mut self, operator: &Expr) -> Option<Value>;
    /// Whether any class has a variable or method of this name.
    fn is_member_name(&mut self, name: Symbol) -> bool;
    /// The records that a primitive makes of `'field value ...`, with `()` in the other fields.
    fn shape_made_by(&self, primitive: &Primitive) -> Option<&'static Shape>;
}

#[derive(Clone, Copy)]
enum Location {
    Register(Register),
    Captured(u16),
    Constant(Value),
    /// A loop: its first instruction, and the register of its first variable.
    Label {
        start: usize,
        first: Register,
    },
}

/// What to do with the value of an expression. A register is written only once the rest is evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Register(Register),
    Return,
    Discard,
}

/// The jumps that wait for one destination.
type Jumps = Vec<usize>;

struct Compiler<'a> {
    assumptions: &'a mut dyn Assumptions,
    origin: Origin,
    ops: Vec<Op>,
    positions: Vec<Position>,
    constants: Vec<Value>,
    locations: FxHashMap<Variable, Location>,
    /// The parameters that are known to hold records, by their registers.
    shapes: Vec<(Register, &'static Shape)>,
    /// Whether the code only ever goes from its start, so that a variable needs no register to be saved from.
    has_one_entry: bool,
    /// The first of the jumps that follow the `Switch`.
    entry_jumps: usize,
    /// Of the expression being compiled.
    position: Position,
    /// The first free register.
    top: usize,
    most_registers: usize,
}

/// `arguments` are those of a call that later ones are expected to be like, or none.
pub fn compile(code: &Code, arguments: &[Value], assumptions: &mut dyn Assumptions, epoch: u64) -> Result<Bytecode> {
    let lambda = &code.lambda;
    let mut compiler = Compiler {
        assumptions,
        origin: lambda.origin,
        ops: Vec::new(),
        positions: Vec::new(),
        constants: Vec::new(),
        locations: FxHashMap::default(),
        shapes: Vec::new(),
        has_one_entry: true,
        entry_jumps: 0,
        position: lambda.body.position,
        top: 1,
        most_registers: 1,
    };
    compiler.locations.extend(lambda.own_variable.clone().map(|own| (own, Location::Register(0))));
    for (index, variable) in code.free_variables().iter().enumerate() {
        compiler.locations.insert(variable.clone(), Location::Captured(index as u16));
    }
    compiler.expect_shapes(lambda, arguments);
    for parameter in &lambda.parameters {
        let register = compiler.allocate();
        compiler.settle(parameter, register);
    }
    compiler.expression(&lambda.body, Target::Return);
    peephole::improve(&mut compiler.ops);
    let Compiler { ops, positions, constants, most_registers: registers, .. } = compiler;
    if registers > Register::MAX as usize {
        let message = format!("a procedure may hold at most {} variables and arguments at once", Register::MAX);
        return Err(Error::new(message).at(lambda.body.position));
    }
    Ok(Bytecode { ops: ops.into(), positions: positions.into(), constants, registers, epoch })
}

impl Compiler<'_> {
    fn emit(&mut self, op: Op) -> usize {
        self.ops.push(op);
        self.positions.push(self.position);
        self.ops.len() - 1
    }

    /// Points the jumps at the next instruction.
    fn land(&mut self, jumps: Jumps) {
        for jump in jumps {
            *self.ops[jump].offset_mut().expect("a jump") = (self.positions.len() - jump - 1) as Offset;
        }
    }

    /// The first free register. Code that runs out of them is refused in the end.
    fn next_register(&self) -> Register {
        self.top.min(Register::MAX as usize - 2) as Register
    }

    fn allocate(&mut self) -> Register {
        let register = self.next_register();
        self.top += 1;
        self.most_registers = self.most_registers.max(self.top + 2);
        register
    }

    /// Compiles a part of the program, and frees the registers that it took.
    fn scoped<T>(&mut self, position: Position, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.top, self.position);
        self.position = position;
        let result = with_stack(|| compile(self));
        (self.top, self.position) = outer;
        result
    }

    /// Makes a register that holds a variable's first value its home.
    fn settle(&mut self, variable: &Variable, register: Register) {
        self.locations.insert(variable.clone(), Location::Register(register));
        if variable.is_boxed() {
            self.emit(Op::Box { register });
        }
    }

    /// Emits an instruction that writes a register, and sends the value on to its target.
    fn produce(&mut self, target: Target, op: impl FnOnce(Register) -> Op) {
        let to = if let Target::Register(to) = target { to } else { self.allocate() };
        self.emit(op(to));
        self.deliver(to, target);
    }

    fn deliver(&mut self, from: Register, target: Target) {
        match target {
            Target::Register(to) if to != from => self.emit(Op::Move { to, from }),
            Target::Return => self.emit(Op::Return { from }),
            _ => return,
        };
    }

    fn constant(&mut self, value: Value, target: Target) {
        match target {
            Target::Register(to) => self.emit(Op::Constant { to, value }),
            Target::Return => self.emit(Op::ReturnConstant { value }),
            Target::Discard => return,
        };
    }

    /// Evaluates into the next free register.
    fn push(&mut self, expr: &Expr) -> Register {
        // The register is still free meanwhile, so that a call can have its window there.
        let to = self.next_register();
        self.expression(expr, Target::Register(to));
        self.allocate()
    }

    /// A register that holds the value, and must not be written.
    fn operand(&mut self, expr: &Expr) -> Register {
        match &expr.form {
            Form::Local(variable) if !variable.is_boxed() => self.home(variable),
            _ => self.push(expr),
        }
    }

    /// A register that holds the variable, or its box.
    fn home(&mut self, variable: &Variable) -> Register {
        match self.locations[variable] {
            Location::Register(register) => register,
            Location::Captured(index) => {
                let to = self.allocate();
                self.emit(Op::Captured { to, index });
                to
            }
            Location::Constant(value) => self.push(&Form::Constant(value).at(self.position)),
            Location::Label { .. } => unreachable!("a loop's label is only called"),
        }
    }

    fn expression(&mut self, expr: &Expr, target: Target) {
        self.scoped(expr.position, |compiler| match &expr.form {
            Form::Constant(value) => compiler.constant(*value, target),
            Form::Local(_) | Form::Call(_) if let Some(value) = compiler.constant_value(expr) => {
                compiler.constant(value, target)
            }
            Form::Local(variable) => compiler.local(variable, target),
            &Form::Member { ref receiver, global } if compiler.assumptions.is_member_name(global.name) => {
                let receiver = compiler.value_of(receiver);
                let to = if let Target::Register(to) = target { to } else { compiler.allocate() };
                compiler.emit(Op::Member { to, receiver, site: MemberSite::new(global.name) });
                compiler.emit(Op::Global { to, global });
                compiler.deliver(to, target);
            }
            &Form::Global(global) | &Form::Member { global, .. } => {
                compiler.produce(target, |to| Op::Global { to, global })
            }
            Form::Assign(parts) => compiler.assignment(&parts[0], &parts[1], target),
            Form::Define(global, value) => {
                let from = compiler.operand(value);
                compiler.emit(Op::DefineGlobal { from, global });
                compiler.constant(Value::UNSPECIFIED, target);
            }
            Form::If(parts)
                if target == Target::Discard
                    && let Some(idle) = parts[1..].iter().position(|part| matches!(part.form, Form::Constant(_))) =>
            {
                let past_other = compiler.jump_on(idle == 0, &parts[0]);
                compiler.expression(&parts[2 - idle], target);
                compiler.land(past_other);
            }
            Form::If(parts) => {
                let otherwise = compiler.jump_on(false, &parts[0]);
                compiler.alternatives(
                    otherwise,
                    target,
                    |it| it.expression(&parts[1], target),
                    |it| it.expression(&parts[2], target),
                );
            }
            Form::Or(parts) => {
                let first = compiler.operand(&parts[0]);
                let otherwise = compiler.jump_on_register(false, first);
                compiler.alternatives(
                    otherwise,
                    target,
                    |it| it.deliver(first, target),
                    |it| it.expression(&parts[1], target),
                );
            }
            Form::Lambda(code) => compiler.closure(code, target),
            Form::Block(steps) => {
                let last = compiler.all_but_last(steps);
                compiler.expression(last, target);
            }
            Form::Loop(inner) => compiler.repetition(inner, target),
            Form::Call(parts) => compiler.call(&parts[0], &parts[1..], target),
            Form::Home(variable) => {
                let from = compiler.home(variable);
                compiler.deliver(from, target);
            }
            Form::Declare(_) | Form::Bind(..) | Form::Switch(..) | Form::Entry(_) => {
                unreachable!("a block ends in a value")
            }
        });
    }

    /// Compiles `first` here, and `second` where the jumps lead.
    fn alternatives(
        &mut self,
        to_second: Jumps,
        target: Target,
        first: impl FnOnce(&mut Self),
        second: impl FnOnce(&mut Self),
    ) {
        first(self);
        let falls_through = target != Target::Return;
        let to_end = if falls_through { vec![self.emit(Op::Jump { offset: 0 })] } else { Jumps::new() };
        self.land(to_second);
        second(self);
        self.land(to_end);
    }

    fn local(&mut self, variable: &Variable, target: Target) {
        if variable.is_boxed() {
            let from = self.home(variable);
            self.produce(target, |to| Op::Unbox { to, from, name: variable.name });
        } else if let Location::Captured(index) = self.locations[variable] {
            self.produce(target, |to| Op::Captured { to, index });
        } else {
            let from = self.home(variable);
            self.deliver(from, target);
        }
    }

    fn value_of(&mut self, variable: &Variable) -> Register {
        self.operand(&Form::Local(variable.clone()).at(self.position))
    }

    fn assignment(&mut self, place: &Expr, value: &Expr, target: Target) {
        let from = self.operand(value);
        match place.form {
            Form::Local(ref variable) => {
                let target = self.home(variable);
                self.emit(Op::SetBox { target, from });
            }
            Form::Member { ref receiver, global } => {
                let receiver = self.value_of(receiver);
                self.emit(Op::SetMember { from, receiver, site: MemberSite::new(global.name) });
                self.emit(Op::SetGlobal { from, global });
            }
            Form::Global(global) => drop(self.emit(Op::SetGlobal { from, global })),
            _ => unreachable!("only a name is assigned"),
        }
        self.constant(Value::UNSPECIFIED, target);
    }

    /// Compiles the steps of a block before the last, which is returned. The variables bound keep their registers.
    fn all_but_last<'e>(&mut self, steps: &'e [Expr]) -> &'e Expr {
        let (last, steps) = steps.split_last().expect("a block is not empty");
        for step in steps {
            match &step.form {
                Form::Declare(variable) => {
                    let register = self.push(&Form::Constant(Value::UNBOUND).at(step.position));
                    self.settle(variable, register);
                }
                Form::Bind(variable, value) if variable.is_used_early.get() => self.scoped(step.position, |compiler| {
                    let (from, target) = (compiler.operand(value), compiler.home(variable));
                    compiler.emit(Op::SetBox { target, from });
                }),
                Form::Bind(variable, value)
                    if self.has_one_entry
                        && !variable.is_boxed()
                        && let Some(value) = self.constant_value(value) =>
                {
                    self.locations.insert(variable.clone(), Location::Constant(value));
                }
                Form::Bind(variable, value) => {
                    let register = if variable.is_boxed() { self.push(value) } else { self.operand(value) };
                    self.settle(variable, register);
                }
                &Form::Switch(ref variable, count) => self.switch(variable, count),
                Form::Entry(entry) => self.entry(entry),
                _ => self.expression(step, Target::Discard),
            }
        }
        last
    }

    fn switch(&mut self, variable: &Variable, count: u16) {
        let a = self.home(variable);
        self.has_one_entry = false;
        self.entry_jumps = self.emit(Op::Switch { a, count }) + 1;
        (0..count).for_each(|_| _ = self.emit(Op::Jump { offset: 0 }));
    }

    fn entry(&mut self, Entry { number, homes }: &Entry) {
        self.land(vec![self.entry_jumps + usize::from(*number)]);
        for (variable, value) in homes {
            let home = self.home(variable);
            self.expression(value, Target::Register(home));
        }
    }

    fn closure(&mut self, code: &'static Code, target: Target) {
        let captured = code.free_variables();
        if captured.is_empty() {
            let closure = Closure::allocate(code, &[]);
            self.constants.push(closure);
            return self.constant(closure, target);
        }
        let first = self.next_register();
        for variable in captured {
            let (to, from) = (self.next_register(), self.home(variable));
            if to != from {
                self.allocate();
                self.emit(Op::Move { to, from });
            }
        }
        self.produce(target, |to| Op::Closure { to, first, count: captured.len() as u16, code });
    }

    fn repetition(&mut self, Loop { label, variables, initial_values, body }: &Loop, target: Target) {
        let first = self.next_register();
        let registers: Vec<_> = initial_values.iter().map(|value| self.push(value)).collect();
        self.locations.insert(label.clone(), Location::Label { start: self.ops.len(), first });
        variables.iter().zip(registers).for_each(|(variable, register)| self.settle(variable, register));
        self.expression(body, target);
    }

    /// Gives a loop's variables their next values, all at once, and goes back to its start.
    fn repeat(&mut self, start: usize, first: Register, values: &[Expr]) {
        let mut changes: Vec<_> = (first..=Register::MAX).zip(values).collect();
        changes.retain(|(to, value)| match &value.form {
            Form::Local(same) => {
                same.is_boxed() || !matches!(self.locations[same], Location::Register(at) if at == *to)
            }
            _ => true,
        });
        let last = changes.pop();
        let waiting: Vec<_> = changes.into_iter().map(|(to, value)| (to, self.push(value))).collect();
        if let Some((to, value)) = last {
            self.expression(value, Target::Register(to));
        }
        waiting.into_iter().for_each(|(to, from)| self.deliver(from, Target::Register(to)));
        self.jump_back(start, first.saturating_add(values.len() as u16));
    }

    fn jump_back(&mut self, start: usize, live: Register) {
        self.emit(Op::Repeat { live, offset: start as Offset - self.ops.len() as Offset - 1 });
    }
}
