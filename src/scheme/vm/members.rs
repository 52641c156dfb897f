//! Finds the methods and variables of an instance, and remembers the answer at each place that asks.

use super::Vm;
use super::stack::Place;
use crate::scheme::data::{Class, Instance, Member, MemberSite, Result, Symbol, Value, fail, printer, suggestion};
use crate::scheme::program::library::{self, DEFINITIONS, Definition, Role};

fn is_method_of(definition: &Definition, class: &Class) -> bool {
    definition.role == Role::Method && class.library_name.is_some_and(|name| *name.name() == *definition.class)
}

/// The names of a class's own methods, loaded or not.
pub fn selectors(class: &Class) -> Vec<Symbol> {
    let indexed = DEFINITIONS.iter().filter(|definition| is_method_of(definition, class));
    let mut selectors: Vec<_> = indexed.map(|definition| Symbol::new(definition.name)).collect();
    selectors.retain(|selector| !class.methods.borrow().contains_key(selector));
    selectors.splice(0..0, class.methods.borrow().keys().copied());
    selectors.retain(|selector| !selector.name().starts_with('%'));
    selectors
}

/// Suggests the method that is spelled most alike or, failing that, those that have a telling word in common.
fn nearest_method(selector: Symbol, class: &'static Class) -> String {
    const MOST_SUGGESTIONS: usize = 3;
    let known: Vec<_> = class.lineage().flat_map(selectors).collect();
    let by_spelling = suggestion(selector, known.iter().copied());
    if !by_spelling.is_empty() {
        return by_spelling;
    }
    let asked = selector.name();
    let shared_words =
        |name: &str| telling_words(name).filter(|word| telling_words(&asked).any(|it| it == *word)).count();
    let mut names: Vec<_> = known.into_iter().map(Symbol::name).collect();
    let most_shared = names.iter().map(|name| shared_words(name)).max().unwrap_or(0).max(1);
    names.retain(|name| shared_words(name) == most_shared);
    names.sort_by_key(|name| (strsim::osa_distance(&asked, name), name.clone()));
    names.dedup();
    names.truncate(MOST_SUGGESTIONS);
    if names.is_empty() { String::new() } else { format!("; did you mean {}?", names.join(" or ")) }
}

/// The words of a selector, in the singular, but for those that any selector may have.
fn telling_words(selector: &str) -> impl Iterator<Item = &str> {
    let words = selector.split('-').map(|word| word.trim_end_matches(['?', '!', 's']));
    words.filter(|word| word.len() > 2 && !["get", "set"].contains(word))
}

impl Vm {
    /// Defines a method or, given none, deletes it.
    pub fn set_method(&mut self, class: &'static Class, selector: Symbol, method: Option<Value>) -> Result<()> {
        // Loaded later, the library's method would undo this.
        self.load_methods(class, selector)?;
        self.environment.declare_member(selector);
        class.set_method(selector, method);
        Ok(())
    }

    fn load_methods(&mut self, class: &Class, selector: Symbol) -> Result<()> {
        let name = selector.name();
        for method in library::methods(&name).filter(|method| is_method_of(method, class)) {
            self.in_environment(class.environment.to()?, |vm| vm.load_library_file(method.file))?;
        }
        Ok(())
    }

    pub fn find_method(&mut self, class: &'static Class, selector: Symbol) -> Result<Option<Value>> {
        for class in class.lineage() {
            self.load_methods(class, selector)?;
            if let Some(&method) = class.methods.borrow().get(&selector) {
                return Ok(Some(method));
            }
        }
        Ok(None)
    }

    /// The method by which a value answers a message, or an error that says why it does not.
    pub fn method_of(&mut self, receiver: Value, selector: Symbol) -> Result {
        let Some(Instance { class, .. }) = receiver.as_instance() else {
            fail!("cannot send {selector} to {}, which is not an object", printer::brief(receiver));
        };
        let Some(method) = self.find_method(class, selector)? else {
            let hint = nearest_method(selector, class);
            fail!("{} has no method {selector}{hint}", printer::brief(receiver));
        };
        Ok(method)
    }

    /// Sends a message from Rust.
    pub fn send(&mut self, receiver: Value, selector: &str, arguments: &[Value]) -> Result {
        let method = self.method_of(receiver, Symbol::new(selector))?;
        self.call(method, &[&[receiver], arguments].concat())
    }

    #[inline(never)]
    pub(super) fn cached_method(&self, receiver: Value, site: &MemberSite) -> Option<Value> {
        match site.member.get() {
            Some(Member::Method(method)) if site.key.get() == receiver.as_instance()?.class.cache_key() => Some(method),
            _ => None,
        }
    }

    #[cold]
    pub(super) fn method_to_send(&mut self, receiver: Value, site: &MemberSite) -> Result {
        let method = self.method_of(receiver, site.name)?;
        site.key.set(receiver.as_instance().expect("it has a method").class.cache_key());
        site.member.set(Some(Member::Method(method)));
        Ok(method)
    }

    /// What the site's name means for an instance. Where a variable and a method share it, a call means the method.
    #[inline(always)]
    fn member(
        &mut self,
        place: Place,
        instance: &Instance,
        site: &MemberSite,
        is_call: bool,
    ) -> Result<Option<Member>> {
        if site.key.get() != instance.class.cache_key() {
            let variable = instance.class.variables.get(&site.name).copied().filter(|_| !is_call);
            let method =
                if variable.is_none() { self.above(place).find_method(instance.class, site.name)? } else { None };
            site.member.set(variable.or(method.map(Member::Method)));
            site.key.set(instance.class.cache_key());
        }
        Ok(site.member.get())
    }

    #[inline(never)]
    pub(super) fn method_at(&mut self, place: Place, receiver: Value, site: &MemberSite) -> Result<Option<Value>> {
        let Some(instance) = receiver.as_instance() else { return Ok(None) };
        Ok(if let Some(Member::Method(method)) = self.member(place, instance, site, true)? {
            Some(method)
        } else {
            None
        })
    }

    #[inline(never)]
    pub(super) fn read_member(&mut self, place: Place, receiver: Value, site: &MemberSite) -> Result<Option<Value>> {
        let Some(instance) = receiver.as_instance() else { return Ok(None) };
        Ok(Some(match self.member(place, instance, site, false)? {
            None => return Ok(None),
            Some(Member::Slot(index)) => instance.slot(index).get(),
            Some(Member::ClassVariable(variable)) => variable.0.get(),
            Some(Member::Computed { getter, .. }) => self.above(place).call(getter, &[receiver])?,
            Some(Member::Method(method)) => self.above(place).call_library("%bind-method", &[method, receiver])?,
        }))
    }

    /// Whether the receiver has such a variable.
    #[inline(never)]
    pub(super) fn write_member(
        &mut self,
        place: Place,
        receiver: Value,
        site: &MemberSite,
        value: Value,
    ) -> Result<bool> {
        let Some(instance) = receiver.as_instance() else { return Ok(false) };
        match self.member(place, instance, site, false)? {
            None | Some(Member::Method(_)) => return Ok(false),
            Some(Member::Slot(index)) => instance.slot(index).set(value),
            Some(Member::ClassVariable(variable)) => variable.0.set(value),
            Some(Member::Computed { setter: Value::FALSE, .. }) => {
                fail!("the instance variable {} cannot be set", site.name)
            }
            Some(Member::Computed { setter, .. }) => drop(self.above(place).call(setter, &[receiver, value])?),
        }
        Ok(true)
    }
}
