//! The part of SCOOPS that must be fast: the layout of instances, and finding a member by name.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use indexmap::{IndexMap, IndexSet};

use super::heap::{Tracer, allocate};
use super::{Object, Symbol, Value, VariableBox, Vector, kind, typed, vector};

/// What a name means in a class.
#[derive(Clone, Copy)]
pub enum Member {
    Slot(usize),
    ClassVariable(&'static VariableBox),
    /// An instance variable whose value lives elsewhere. The setter is `#f` if it cannot be set.
    Computed {
        getter: Value,
        setter: Value,
    },
    Method(Value),
}

pub struct Class {
    /// Never 0, and never used again.
    pub id: u32,
    pub name: Cell<Symbol>,
    /// The name under which the library's index lists its methods, for a class of the library.
    pub library_name: Option<Symbol>,
    /// The mixins and theirs, depth first.
    pub ancestors: Vec<&'static Class>,
    /// Own and inherited.
    pub variables: IndexMap<Symbol, Member>,
    pub slot_count: usize,
    /// Its own only.
    pub methods: RefCell<IndexMap<Symbol, Value>>,
    /// What `lib-scm` knows about the class.
    pub description: Value,
    /// Where it was defined, and where the library's methods for it are loaded.
    pub environment: Value,
}
typed!(Class, kind::CLASS, "a class");

thread_local! {
    static LAST_ID: Cell<u32> = const { Cell::new(0) };
    static METHOD_CHANGES: Cell<u32> = const { Cell::new(0) };
}

impl Class {
    /// A class with no variables or methods yet.
    pub fn new(
        name: Symbol,
        is_library: bool,
        mixins: &[&'static Class],
        description: Value,
        environment: Value,
    ) -> Class {
        LAST_ID.set(LAST_ID.get() + 1);
        let mut seen = IndexSet::new();
        let ancestors = mixins.iter().flat_map(|mixin| mixin.lineage()).filter(|class| seen.insert(class.id)).collect();
        Class {
            id: LAST_ID.get(),
            name: name.into(),
            library_name: is_library.then_some(name),
            ancestors,
            variables: IndexMap::new(),
            slot_count: 0,
            methods: RefCell::default(),
            description,
            environment,
        }
    }

    /// Defines a method or, given none, deletes it.
    pub fn set_method(&self, selector: Symbol, method: Option<Value>) {
        METHOD_CHANGES.set(METHOD_CHANGES.get().wrapping_add(1));
        match method {
            Some(method) => self.methods.borrow_mut().insert(selector, method),
            None => self.methods.borrow_mut().shift_remove(&selector),
        };
    }

    /// While this stays the same, so does what each name means in the class.
    #[inline(always)]
    pub fn cache_key(&self) -> (u32, u32) {
        (self.id, METHOD_CHANGES.get())
    }

    /// The class and its ancestors, in the order of look-up.
    pub fn lineage(&'static self) -> impl Iterator<Item = &'static Class> {
        [self].into_iter().chain(self.ancestors.iter().copied())
    }
}

impl Object for Class {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.description, self.environment]);
        tracer.visit_all(self.ancestors.iter().copied());
        tracer.visit_all(self.methods.borrow().values().copied());
        for member in self.variables.values() {
            match *member {
                Member::ClassVariable(variable) => tracer.visit(variable),
                Member::Computed { getter, setter } => tracer.visit_all([getter, setter]),
                Member::Slot(_) | Member::Method(_) => {}
            }
        }
    }

    fn label(&self) -> Cow<'static, str> {
        "class".into()
    }

    fn parts(&self) -> Vec<Value> {
        vec![self.name.get().into()]
    }
}

/// An object that understands `send`, or that part of a larger one.
#[derive(Clone, Copy)]
pub struct Instance {
    pub class: &'static Class,
    /// `None` if the class has no slots.
    pub slots: Option<&'static Vector>,
}
typed!(Instance, kind::INSTANCE, "an instance");

impl Instance {
    /// Every slot starts as `()`.
    pub fn new(class: &'static Class) -> Instance {
        let slots = (class.slot_count > 0).then(|| vector(std::iter::repeat_n(Value::NIL, class.slot_count)));
        Instance { class, slots: slots.and_then(Value::get) }
    }

    pub fn allocate(class: &'static Class) -> Value {
        allocate(Instance::new(class)).into()
    }

    pub fn slot(&self, index: usize) -> &'static Cell<Value> {
        &self.slots.expect("the class has slots").0[index]
    }
}

impl Object for Instance {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.class);
        tracer.visit(self.slots);
    }

    fn label(&self) -> Cow<'static, str> {
        self.class.name.get().to_string().into()
    }

    /// An instance shows its name, if it has one.
    fn parts(&self) -> Vec<Value> {
        match self.class.variables.get(&Symbol::new("name")) {
            Some(&Member::Slot(index)) if self.slot(index).get().peek_symbol().is_some() => {
                vec![self.slot(index).get()]
            }
            _ => Vec::new(),
        }
    }

    fn instance(&self) -> Option<&Instance> {
        Some(self)
    }
}

impl Value {
    #[inline]
    pub fn as_instance(self) -> Option<&'static Instance> {
        self.get().or_else(|| self.object()?.instance())
    }
}

/// A place in compiled code that looks a name up in its receiver, with the answer for the class last seen there.
pub struct MemberSite {
    pub name: Symbol,
    /// That class's [`Class::cache_key`].
    pub key: Cell<(u32, u32)>,
    pub member: Cell<Option<Member>>,
}

impl MemberSite {
    pub fn new(name: Symbol) -> Box<MemberSite> {
        Box::new(MemberSite { name, key: (0, 0).into(), member: None.into() })
    }
}
