//! What `lib-scm/scheme/scoops.scm` is built on.

use crate::scheme::data::heap::allocate;
use crate::scheme::data::{Class, Error, Instance, Member, Result, Symbol, Value, VariableBox, fail, list, suggestion};
use crate::scheme::program::library::{self, Role};
use crate::scheme::vm::members::selectors;
use crate::scheme::vm::{Transfer, primitives};

fn instance(value: Value) -> Result<&'static Instance> {
    value.as_instance().ok_or_else(|| Error::expected("an object", value))
}

fn class_variable(class: &Class, name: Symbol) -> Result<&'static VariableBox> {
    match class.variables.get(&name) {
        Some(&Member::ClassVariable(variable)) => Ok(variable),
        _ => fail!(
            "the class {} has no class variable {name}{}",
            class.name.get(),
            suggestion(name, class.variables.keys().copied())
        ),
    }
}

fn slot(object: Value, name: Symbol) -> Result<&'static std::cell::Cell<Value>> {
    let instance = instance(object)?;
    match instance.class.variables.get(&name) {
        Some(&Member::Slot(index)) => Ok(instance.slot(index)),
        _ => fail!("the class {} has no instance variable {name}", instance.class.name.get()),
    }
}

primitives! {
    // Each variable is `(name)` for a slot, `(name value)` for a class variable, or `(name getter setter)`.
    "%make-class" [vm] (name: Symbol, is_library: bool, mixins: Value, variables: Value, description: Value) {
        let mut class = Class::new(name, is_library, &mixins.to_list_of()?, description, vm.environment.into());
        for variable in variables.items() {
            let parts = variable.to_list_of::<Value>()?;
            let member = match parts[1..] {
                [value] => Member::ClassVariable(VariableBox::allocate(value)),
                [getter, setter] => Member::Computed { getter, setter },
                _ => {
                    class.slot_count += 1;
                    Member::Slot(class.slot_count - 1)
                }
            };
            vm.environment.declare_member(parts[0].to()?);
            class.variables.insert(parts[0].to()?, member);
        }
        allocate(class)
    }

    "%library-class" [vm] (name: Symbol) {
        let is_class = library::global(&name.name()).is_some_and(|definition| definition.role == Role::Class);
        is_class.then(|| vm.library_value(&name.name())).transpose()?
    }

    // Whether any class has a variable or a method of this name.
    "%member-name?" [vm] (name: Symbol) { vm.environment.is_member_name(name) }

    "%class?" (value: Value) { value.is::<Class>() }
    "%class-name" (class: &Class) { class.name.get() }
    "%set-class-name!" (class: &Class, name: Symbol) { class.name.set(name) }
    "%class-description" (class: &Class) { class.description }
    "%class-lineage" (class: &'static Class) { list(class.lineage()) }
    "%class-selectors" (class: &Class) { list(selectors(class)) }
    "%class-variable" (class: &Class, name: Symbol) { class_variable(class, name)?.0.get() }
    "%set-class-variable!" (class: &Class, name: Symbol, value: Value) { class_variable(class, name)?.0.set(value) }
    "%set-method!" [vm] (class: &'static Class, selector: Symbol, method: Value) {
        vm.set_method(class, selector, method.is_true().then_some(method))?
    }
    "%find-method" [vm] (class: &'static Class, selector: Symbol) { vm.find_method(class, selector)? }

    "%allocate-instance" (class: &'static Class) { Instance::allocate(class) }
    "%instance?" (value: Value) { value.as_instance().is_some() }
    "%class-of" (object: Value) { instance(object)?.class }
    "%is-a?" (value: Value, class: &Class) {
        value.as_instance().is_some_and(|instance| instance.class.lineage().any(|it| it.id == class.id))
    }
    "%slot" (object: Value, name: Symbol) { slot(object, name)?.get() }
    "%set-slot!" (object: Value, name: Symbol, value: Value) { slot(object, name)?.set(value) }

    "%send" [vm] (receiver: Value, selector: Symbol, arguments: &[Value]) {
        let method = vm.method_of(receiver, selector)?;
        vm.transfer(Transfer::Apply(method, [&[receiver], arguments].concat()))
    }
}
