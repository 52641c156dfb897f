//! The collected heap: the `gc` crate behind plain, copyable references.
//!
//! Counting roots on every copy of a value would cost more than running the program. So the crate never collects on
//! its own; the VM calls [`collect`] between instructions, and a [`Value`] is a bare address. The `&'static` of an
//! object therefore means "while it is reachable", and Rust code keeps one rule:
//!
//! **A value that is used after a call into Scheme must be reachable during that call**: as an argument of the running
//! primitive, through a [`Rooted`], or from an object that is. Code that does not call Scheme has nothing to mind.
//!
//! `DEVS_GC_STRESS=N` collects after every N bytes, which brings a breach of the rule to light.

mod blocks;

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;

use gc::{Finalize, Gc, Trace};

use crate::scheme::data::{Kind, Object, Primitive, Typed, Value, kind, symbol};

/// The least that is allocated between two collections.
const NURSERY_BYTES: usize = 1 << 20;
const MOST_BETWEEN_COLLECTIONS: usize = 512 << 20;
/// What the `gc` crate puts in front of each object.
const HEADER_BYTES: usize = 24;

/// How to treat an address once its kind is known.
#[derive(Clone, Copy)]
struct KindEntry {
    owner: TypeId,
    object: fn(usize) -> &'static dyn Object,
    mark: fn(usize, &mut Tracer),
}

thread_local! {
    static KINDS: [Cell<Option<KindEntry>>; kind::COUNT] = const { [const { Cell::new(None) }; kind::COUNT] };
    /// Bytes that may still be allocated before a collection is due.
    static ALLOWANCE: Cell<isize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
    static IS_MARKING: Cell<bool> = const { Cell::new(false) };
    static PAUSES: Cell<u32> = const { Cell::new(0) };
    /// Whether a collection fell due during the present pauses.
    static IS_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static STRESS: Option<usize> = std::env::var("DEVS_GC_STRESS").ok().and_then(|bytes| bytes.parse().ok());
    /// Set when the crate marks a box that it had not marked yet.
    static IS_NEWLY_KEPT: Cell<bool> = const { Cell::new(false) };
}

/// Takes the values that an object holds. They wait in a list, so that marking deep data needs no deep stack.
pub struct Tracer {
    pending: Vec<(Kind, usize)>,
    bytes: usize,
}

impl Tracer {
    #[inline(always)]
    pub fn visit(&mut self, value: impl Into<Value>) {
        let value = value.into();
        if let Some(location) = value.location() {
            self.pending.push(location);
        } else if let Some(symbol) = value.peek_symbol() {
            symbol.mark();
        }
    }

    pub fn visit_all<V: Into<Value>>(&mut self, values: impl IntoIterator<Item = V>) {
        values.into_iter().for_each(|value| self.visit(value));
    }

    #[inline(always)]
    fn count_and_visit(&mut self, object: &impl Object, own_bytes: usize) {
        self.bytes += own_bytes + object.extra_bytes();
        object.visit(self);
    }
}

#[repr(transparent)]
struct Managed<T>(T);

/// The only objects that the `gc` crate sees as roots.
struct Anchor(Vec<Value>);

/// The crate marks twice in each collection, in case a finalizer revives garbage. Ours never do, so once is enough.
struct EndOfMarking;

impl<T> Finalize for Managed<T> {}
impl Finalize for Anchor {}

impl Finalize for EndOfMarking {
    fn finalize(&self) {
        IS_MARKING.set(false);
    }
}

// SAFETY: it holds nothing.
unsafe impl Trace for EndOfMarking {
    gc::unsafe_empty_trace!();
}

// SAFETY: such a box is never a root. Only an anchor marks it, and goes on to all that the object's `visit` reports.
// Values carry no root counts, and no object reads another one when it is dropped.
unsafe impl<T> Trace for Managed<T> {
    unsafe fn trace(&self) {
        IS_NEWLY_KEPT.set(true);
    }
    unsafe fn root(&self) {}
    unsafe fn unroot(&self) {}
    fn finalize_glue(&self) {}
}

// SAFETY: as above.
unsafe impl Trace for Anchor {
    unsafe fn trace(&self) {
        if !IS_MARKING.get() {
            return;
        }
        let mut tracer = Tracer { pending: Vec::new(), bytes: size_of_val(&self.0[..]) };
        tracer.visit_all(self.0.iter().copied());
        while let Some((kind, address)) = tracer.pending.pop() {
            (entry(kind).mark)(address, &mut tracer);
        }
        LIVE_BYTES.set(LIVE_BYTES.get() + tracer.bytes);
    }
    unsafe fn root(&self) {}
    unsafe fn unroot(&self) {}
    fn finalize_glue(&self) {}
}

/// Returns the address of the object.
fn new_box<T: 'static>(object: T) -> usize {
    Gc::as_ptr(&Gc::new(Managed(object))).expose_provenance()
}

/// Has the crate mark the box of this address. Returns whether that is the first time in this collection.
#[inline(always)]
fn keep_box<T: 'static>(address: usize) -> bool {
    // SAFETY: the address is that of a `Gc<Managed<T>>`, which is only borrowed here, while the crate marks.
    unsafe { ManuallyDrop::new(Gc::<Managed<T>>::from_raw(ptr::with_exposed_provenance(address))).trace() }
    IS_NEWLY_KEPT.take()
}

fn mark<T: Typed>(address: usize, tracer: &mut Tracer) {
    if keep_box::<T>(address) {
        tracer.count_and_visit(at::<T>(address), HEADER_BYTES + size_of::<T>());
    }
}

#[inline]
fn entry(kind: Kind) -> KindEntry {
    KINDS.with(|kinds| kinds[kind as usize].get()).expect("a kind is registered by its first allocation")
}

#[inline(always)]
fn at<T>(address: usize) -> &'static T {
    // SAFETY: the address came from a live `T`, as the kind beside it says, and the module's rule keeps it alive.
    unsafe {
        std::hint::assert_unchecked(address != 0);
        &*ptr::with_exposed_provenance(address)
    }
}

#[cold]
fn register<T: Typed>() {
    let mark = if T::SHARES_BOX { blocks::mark::<T> } else { mark::<T> };
    let entry = KindEntry { owner: TypeId::of::<T>(), object: |address| at::<T>(address), mark };
    KINDS.with(|kinds| kinds[T::KIND as usize].set(Some(entry)));
    forbid_automatic_collection();
}

fn forbid_automatic_collection() {
    gc::configure(|config| (config.threshold, config.leak_on_drop) = (usize::MAX, true));
}

/// Moves an object to the heap. This never collects.
#[inline(always)]
pub fn allocate<T: Typed>(object: T) -> &'static T {
    charge(object.extra_bytes() + if T::SHARES_BOX { blocks::slot_size::<T>() } else { HEADER_BYTES + size_of::<T>() });
    if !T::SHARES_BOX && KINDS.with(|kinds| kinds[T::KIND as usize].get().is_none()) {
        register::<T>();
    }
    let address = if T::SHARES_BOX { blocks::allocate(object) } else { new_box(object) };
    debug_assert!(entry(T::KIND).owner == TypeId::of::<T>(), "two types share the kind {}", T::KIND);
    at(address)
}

/// Starts to bring the first 96 bytes of an object into the cache.
#[inline(always)]
pub fn prefetch<T>(object: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in [0, size_of::<T>().min(96) / 2, size_of::<T>().min(96) - 1] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it is only a hint.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(ptr::from_ref(object).cast::<i8>().wrapping_add(offset)) }
    }
    let _ = object;
}

/// Counts memory that an object has taken since it was allocated.
#[inline]
pub fn charge(bytes: usize) {
    ALLOWANCE.set(ALLOWANCE.get() - bytes as isize);
}

#[inline(always)]
pub fn is_collection_due() -> bool {
    ALLOWANCE.get() < 0
}

/// For work that makes much data and no garbage, which early collections would only mark again and again.
pub fn is_collection_long_overdue() -> bool {
    ALLOWANCE.get() < -(256 << 20)
}

/// Frees what neither `roots` nor a [`Rooted`] reaches, unless paused. Returns the bytes in use.
pub fn collect(roots: impl FnOnce() -> Vec<Value>) -> usize {
    let is_fresh = LIVE_BYTES.get() == 0;
    IS_POSTPONED.set(PAUSES.get() > 0 && !is_fresh);
    let live = if PAUSES.get() > 0 || is_fresh {
        LIVE_BYTES.get() + allowance(LIVE_BYTES.get()) + ALLOWANCE.get().unsigned_abs()
    } else {
        let _roots = Gc::new(Anchor(roots()));
        drop(Gc::new(EndOfMarking));
        IS_MARKING.set(true);
        LIVE_BYTES.set(0);
        blocks::begin_collection();
        gc::force_collect();
        LIVE_BYTES.get() + symbol::sweep()
    };
    LIVE_BYTES.set(live);
    ALLOWANCE.set(allowance(live) as isize);
    live
}

fn allowance(live: usize) -> usize {
    STRESS.with(|stress| *stress).unwrap_or(live.clamp(NURSERY_BYTES, MOST_BETWEEN_COLLECTIONS))
}

/// While one exists nothing is collected, so Rust may hold many values across calls into Scheme.
pub struct Pause(());

pub fn pause() -> Pause {
    PAUSES.set(PAUSES.get() + 1);
    Pause(())
}

impl Drop for Pause {
    fn drop(&mut self) {
        PAUSES.set(PAUSES.get() - 1);
        if PAUSES.get() == 0 && IS_POSTPONED.take() {
            ALLOWANCE.set(-1);
        }
    }
}

/// Keeps a value alive from Rust. One that is stored in a heap object would keep a cycle alive for ever.
#[derive(Clone)]
pub struct Rooted(Gc<Anchor>);

impl Rooted {
    pub fn new(value: impl Into<Value>) -> Rooted {
        forbid_automatic_collection();
        charge(HEADER_BYTES + size_of::<Anchor>());
        Rooted(Gc::new(Anchor(vec![value.into()])))
    }

    pub fn get(&self) -> Value {
        self.0.0[0]
    }
}

impl Value {
    /// The object, if it is a `T`.
    #[inline(always)]
    pub fn get<T: Typed>(self) -> Option<&'static T> {
        self.payload(T::KIND).map(|address| at(address as usize))
    }

    #[inline(always)]
    pub fn is<T: Typed>(self) -> bool {
        self.payload(T::KIND).is_some()
    }

    /// The object, whatever its type.
    #[inline]
    pub fn object(self) -> Option<&'static dyn Object> {
        self.location().map(|(kind, address)| (entry(kind).object)(address))
    }

    #[inline(always)]
    pub fn as_primitive(self) -> Option<&'static Primitive> {
        self.payload(kind::PRIMITIVE).map(|address| at(address as usize))
    }
}

/// The reference must be one that [`allocate`] or [`Value::get`] gave.
impl<T: Typed + Any> From<&T> for Value {
    #[inline(always)]
    fn from(object: &T) -> Value {
        Value::tagged(T::KIND, ptr::from_ref(object).expose_provenance() as u64)
    }
}

impl From<&'static Primitive> for Value {
    fn from(primitive: &'static Primitive) -> Value {
        Value::tagged(kind::PRIMITIVE, ptr::from_ref(primitive).expose_provenance() as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_that_a_pause_has_put_off_is_due_when_that_ends() {
        collect(Vec::new);
        let paused = pause();
        charge(2 * NURSERY_BYTES);
        collect(Vec::new);
        assert!(!is_collection_due());
        drop(paused);
        assert!(is_collection_due());
    }
}
