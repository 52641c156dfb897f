//! Units of the Functional Mock-up Interface, version 2.0, for Co-Simulation.
//!
//! A unit is an `archive` with a `description` and a library of native code. It is unpacked into a `folder`. `native`
//! calls the library, and an `instance` keeps to the order of calls that the standard sets.

mod archive;
mod description;
mod folder;
mod instance;
mod native;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use anyhow::Result;

use self::archive::Archive;
pub use self::description::{Description, Scalar, Variable};
use self::folder::Folder;
pub use self::instance::{Instance, KeptState};
use self::native::{Component, Library};

thread_local! {
    static FOLDERS: RefCell<Vec<Weak<Folder>>> = const { RefCell::new(Vec::new()) };
    static COMPONENTS: RefCell<Vec<Weak<Component>>> = const { RefCell::new(Vec::new()) };
    static HAS_LOADED: Cell<bool> = const { Cell::new(false) };
}

pub struct Unit {
    pub description: Description,
    /// The archive, if each instance needs a library of its own.
    bytes: Option<Vec<u8>>,
    /// Then this one is only for the first.
    loaded: RefCell<Option<Loaded>>,
}

#[derive(Clone)]
struct Loaded {
    library: Library,
    folder: Rc<Folder>,
}

impl Unit {
    /// This runs the unit's code.
    pub fn load(bytes: Vec<u8>) -> Result<Unit> {
        let mut archive = Archive::open(&bytes)?;
        let description = Description::parse(&archive.description()?)?;
        let loaded = Some(Loaded::from(archive, &description)?).into();
        Ok(Unit { bytes: description.is_once_per_process.then_some(bytes), description, loaded })
    }

    fn library_for_instance(&self) -> Result<Loaded> {
        let loaded = if self.bytes.is_some() { self.loaded.take() } else { self.loaded.borrow().clone() };
        loaded.map_or_else(
            || Loaded::from(Archive::open(self.bytes.as_deref().unwrap_or_default())?, &self.description),
            Ok,
        )
    }
}

impl Loaded {
    fn from(mut archive: Archive, description: &Description) -> Result<Loaded> {
        let binary = archive.binary(&description.identifier)?;
        let folder = Rc::new(Folder::new()?);
        FOLDERS.with_borrow_mut(|folders| remember(folders, &folder));
        archive.unpack(folder.path())?;
        HAS_LOADED.set(true);
        Ok(Loaded { library: Library::open(folder.path(), &binary)?, folder })
    }
}

fn remember<T>(all: &mut Vec<Weak<T>>, new: &Rc<T>) {
    if all.len() == all.capacity() {
        all.retain(|known| known.strong_count() > 0);
    }
    all.push(Rc::downgrade(new));
}

/// Whether this thread has run the code of a unit, which may have done anything to the process.
pub fn has_loaded() -> bool {
    HAS_LOADED.get()
}

/// Ends all instances and removes their files, for a process that will exit without dropping them.
pub fn shut_down() {
    COMPONENTS.take().iter().filter_map(Weak::upgrade).for_each(|component| component.end());
    FOLDERS.take().iter().filter_map(Weak::upgrade).for_each(|folder| folder.remove());
}
