//! The thread's heap as one owner of all that values point to, and how Rust code shares in it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ptr;
use std::rc::{Rc, Weak};

use super::blocks::Blocks;
use super::boxes::Handle;
use super::{Tracer, at, collect};
use crate::scheme::data::Value;
use crate::scheme::data::record::RecordTypes;
use crate::scheme::data::source::Sources;
use crate::scheme::data::symbol::SymbolTable;

pub struct Heap {
    pub(super) boxes: RefCell<Vec<Handle>>,
    pub(super) blocks: RefCell<Blocks>,
    roots: RefCell<Vec<Weak<Cell<Value>>>>,
    permanent: RefCell<Vec<Rc<dyn Any>>>,
    pub symbols: RefCell<SymbolTable>,
    pub sources: RefCell<Sources>,
    pub record_types: RefCell<RecordTypes>,
}

thread_local! {
    pub static HEAP: Heap = Heap::new();
    static HAS_ENDED: Cell<bool> = const { Cell::new(false) };
    static TENANTS: Cell<usize> = const { Cell::new(0) };
}

impl Heap {
    fn new() -> Heap {
        // Thread-local values end in the reverse order of their first use. So the `gc` crate's collector outlives the
        // heap, and frees its boxes.
        gc::configure(|_| ());
        Heap {
            boxes: RefCell::default(),
            blocks: Blocks::new().into(),
            roots: RefCell::default(),
            permanent: RefCell::default(),
            symbols: RefCell::default(),
            sources: RefCell::default(),
            record_types: RefCell::default(),
        }
    }

    fn add_root(&self, root: &Rc<Cell<Value>>) {
        let mut roots = self.roots.borrow_mut();
        // A host may make any number of them between two collections, so the list is weeded before it grows.
        if roots.len() == roots.capacity() {
            roots.retain(|root| root.strong_count() > 0);
            let in_use = roots.len();
            roots.reserve(in_use);
        }
        roots.push(Rc::downgrade(root));
    }

    pub(super) fn visit_roots(&self, tracer: &mut Tracer) {
        let mut roots = self.roots.borrow_mut();
        roots.retain(|root| root.strong_count() > 0);
        tracer.visit_all(roots.iter().filter_map(Weak::upgrade).map(|root| root.get()));
    }
}

impl Drop for Heap {
    /// The host's own thread-local values may still hold roots. They lose what is about to be freed.
    fn drop(&mut self) {
        HAS_ENDED.set(true);
        for root in self.roots.get_mut().iter().filter_map(Weak::upgrade) {
            let value = root.get();
            if value.is_object() || value.peek_symbol().is_some() || value.as_accessor().is_some() {
                root.set(Value::UNSPECIFIED);
            }
        }
    }
}

/// Whether the thread is ending, and its heap has gone.
pub fn has_ended() -> bool {
    HAS_ENDED.get()
}

/// For what no collection frees.
pub fn keep_until_end<T: 'static>(item: T) -> &'static T {
    let item = Rc::new(item);
    HEAP.with(|heap| heap.permanent.borrow_mut().push(item.clone()));
    at(ptr::from_ref(&*item).expose_provenance())
}

/// Keeps a value alive from Rust. One that is stored in a heap object would keep a cycle alive for ever.
#[derive(Clone)]
pub struct Rooted(Rc<Cell<Value>>);

impl Rooted {
    pub fn new(value: impl Into<Value>) -> Rooted {
        let root = Rc::new(Cell::new(value.into()));
        HEAP.with(|heap| heap.add_root(&root));
        Rooted(root)
    }

    pub fn get(&self) -> Value {
        self.0.get()
    }
}

/// An interpreter's share in the heap. When the last one is dropped, all that no root holds is freed at once.
pub struct Tenant(());

impl Tenant {
    pub fn new() -> Tenant {
        TENANTS.set(TENANTS.get() + 1);
        Tenant(())
    }
}

impl Drop for Tenant {
    fn drop(&mut self) {
        TENANTS.set(TENANTS.get() - 1);
        // The host may have kept the interpreter in a `Gc`, which the crate is freeing.
        if TENANTS.get() == 0 && !has_ended() && gc::finalizer_safe() && !std::thread::panicking() {
            collect(Vec::new);
        }
    }
}

/// While it exists, the `gc` crate starts no collection of its own. That would be slow, and run the host's finalizers
/// in the middle of our work.
pub struct Entered {
    hosts_threshold: usize,
}

pub fn enter() -> Entered {
    let mut hosts_threshold = usize::MAX;
    gc::configure(|config| std::mem::swap(&mut config.threshold, &mut hosts_threshold));
    Entered { hosts_threshold }
}

impl Drop for Entered {
    fn drop(&mut self) {
        gc::configure(|config| config.threshold = self.hosts_threshold);
    }
}

/// For the command, which has no host, and whose end frees the heap faster than any collection.
pub fn dedicate_process() {
    gc::configure(|config| (config.threshold, config.leak_on_drop) = (usize::MAX, true));
    std::mem::forget(Tenant::new());
}
