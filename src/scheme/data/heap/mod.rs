//! The collected heap: boxes of the `gc` crate and blocks of small objects, behind plain, copyable references.
//!
//! The heap belongs to its thread, and ends with it. All interpreters and all values of a thread share it.
//!
//! Counting roots on every copy of a value would cost more than running the program. So a [`Value`] is a bare address,
//! and garbage is collected only when the VM, or the embedding API, calls [`collect`]. The `&'static` of an object
//! therefore means "while it is reachable", and Rust code keeps one rule:
//!
//! **A value that is used after a call into Scheme must be reachable during that call**: as an argument of the running
//! primitive, through a [`Rooted`], or from an object that is. Code that does not call Scheme has nothing to mind.
//!
//! `DEVS_GC_STRESS=N` collects after every N bytes, which brings a breach of the rule to light.

mod blocks;
mod boxes;
mod collection;
mod owner;
mod pages;

use std::any::TypeId;
use std::cell::Cell;
use std::{ptr, slice};

use self::blocks::Class;
pub use self::collection::{
    Tracer, charge, collect, collection_number, is_collection_due, is_collection_long_overdue, pause, renew_allowance,
};
pub(super) use self::owner::HEAP;
pub use self::owner::{Rooted, Tenant, dedicate_process, enter, has_ended, keep_until_end};
use super::{Kind, Object, Primitive, Typed, Value, kind};

/// How to treat an address once its kind is known.
#[derive(Clone, Copy)]
struct KindEntry {
    owner: TypeId,
    object: fn(usize) -> &'static dyn Object,
    trace: fn(usize, &mut Tracer),
    is_in_block: bool,
}

thread_local! {
    static KINDS: [Cell<Option<KindEntry>>; kind::COUNT] = const { [const { Cell::new(None) }; kind::COUNT] };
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

#[inline(always)]
fn register<T: Typed>() {
    #[cold]
    fn add_entry<T: Typed>() {
        let entry = KindEntry {
            owner: TypeId::of::<T>(),
            object: |address| at::<T>(address),
            trace: trace::<T>,
            is_in_block: T::IS_IN_BLOCK,
        };
        KINDS.with(|kinds| kinds[T::KIND as usize].set(Some(entry)));
    }
    if KINDS.with(|kinds| kinds[T::KIND as usize].get().is_none()) {
        add_entry::<T>();
    }
    debug_assert!(entry(T::KIND).owner == TypeId::of::<T>(), "two types share the kind {}", T::KIND);
}

/// A bit for each kind.
fn kinds_in_blocks() -> u64 {
    let is_in_block = |&kind: &usize| KINDS.with(|kinds| kinds[kind].get()).is_some_and(|entry| entry.is_in_block);
    (0..kind::COUNT).filter(is_in_block).map(|kind| 1 << kind).sum()
}

/// Visits what an object holds. One in a block has just been marked.
#[inline(always)]
fn trace<T: Typed>(address: usize, tracer: &mut Tracer) {
    if T::IS_IN_BLOCK {
        tracer.count_and_visit(at::<T>(address), blocks::slot_bytes(address));
    } else if boxes::mark::<T>(address) {
        tracer.count_and_visit(at::<T>(address), boxes::size::<T>());
    }
}

/// Moves an object to the heap. This never collects.
#[inline(always)]
pub fn allocate<T: Typed>(object: T) -> &'static T {
    if T::IS_IN_BLOCK {
        return allocate_in(Class::of::<T>(), object);
    }
    register::<T>();
    charge(object.extra_bytes() + boxes::size::<T>());
    at(boxes::allocate(object))
}

#[inline(always)]
fn allocate_in<T: Typed>(class: Class, object: T) -> &'static T {
    register::<T>();
    charge(object.extra_bytes() + class.slot_bytes);
    let slot = class.take_slot();
    if std::mem::needs_drop::<T>() && object.owns_memory() {
        blocks::drop_when_unreached(slot);
    }
    // SAFETY: the slot is free, and its class has room for a `T`.
    unsafe { ptr::with_exposed_provenance_mut::<T>(slot).write(object) };
    at(slot)
}

/// For an object in a block that has come to [own memory](Object::owns_memory).
pub fn note_owner<T: Typed>(object: &T) {
    const { assert!(T::IS_IN_BLOCK && std::mem::needs_drop::<T>()) };
    charge(object.extra_bytes());
    blocks::drop_when_unreached(ptr::from_ref(object).addr());
}

/// Like [`allocate`], for plain data that is followed by a *tail* of so many values. Those not given are unspecified.
#[inline(always)]
pub fn allocate_with_tail<T: Typed>(object: T, length: usize, values: impl IntoIterator<Item = Value>) -> &'static T {
    const { assert!(T::IS_IN_BLOCK && !std::mem::needs_drop::<T>() && align_of::<T>() == align_of::<Value>()) };
    let object = allocate_in(Class::of_plain_data(size_of::<T>() + length * size_of::<Value>()), object);
    let mut values = values.into_iter();
    for index in 0..length {
        // SAFETY: the slot has room for the tail.
        unsafe { tail_start(object).add(index).write(values.next().unwrap_or_default().into()) };
    }
    object
}

#[inline(always)]
fn tail_start<T>(object: &T) -> *mut Cell<Value> {
    ptr::with_exposed_provenance_mut(ptr::from_ref(object).addr() + size_of::<T>())
}

/// Whether an object in a block was made by [`allocate_with_tail`].
#[inline(always)]
pub fn has_tail<T: Typed>(object: &T) -> bool {
    blocks::slot_bytes(ptr::from_ref(object).addr()) > size_of::<T>()
}

/// The first values of an object's tail.
///
/// # Safety
///
/// It must have been allocated with at least so many.
#[inline(always)]
pub unsafe fn tail<T: Typed>(object: &T, length: usize) -> &[Cell<Value>] {
    // SAFETY: `allocate_with_tail` has filled them.
    unsafe { slice::from_raw_parts(tail_start(object), length) }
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

impl Value {
    /// The object, if it is a `T`.
    #[inline(always)]
    pub fn get<T: Typed>(self) -> Option<&'static T> {
        self.payload(T::KIND).map(|address| at(address as usize))
    }

    /// # Safety
    ///
    /// The value must be a `T`.
    #[inline(always)]
    pub unsafe fn get_unchecked<T: Typed>(self) -> &'static T {
        debug_assert!(self.is::<T>());
        at(self.untagged() as usize)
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
impl<T: Typed> From<&T> for Value {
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
