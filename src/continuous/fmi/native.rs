//! The calls into a unit's library, with the types of `fmi2FunctionTypes.h`. All the `unsafe` code of FMI is here.
//!
//! A unit is trusted as any library is: to have the functions that the standard declares, and to keep to its memory.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io::Write;
use std::path::Path;
use std::ptr::{null, null_mut};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::Scalar;

type Pointer = *mut c_void;

const STATUSES: [&str; 6] = ["fmi2OK", "fmi2Warning", "fmi2Discard", "fmi2Error", "fmi2Fatal", "fmi2Pending"];
const WARNING: c_int = 1;
const DISCARD: c_int = 2;
const FATAL: c_int = 4;
const CO_SIMULATION: c_int = 1;
const TERMINATED: c_int = 3;

unsafe extern "C" {
    safe fn devs_fmi_logger(sink: extern "C" fn(*const c_char, c_int, *const c_char)) -> Pointer;
    fn calloc(count: usize, size: usize) -> Pointer;
    fn free(memory: Pointer);
}

#[repr(C)]
struct Callbacks {
    logger: Pointer,
    allocate: unsafe extern "C" fn(usize, usize) -> Pointer,
    free: unsafe extern "C" fn(Pointer),
    step_finished: Pointer,
    environment: Pointer,
}

thread_local! {
    /// The last that a unit has logged in the present call, other than as a mere remark.
    static COMPLAINT: RefCell<String> = const { RefCell::new(String::new()) };
}

fn text(pointer: *const c_char) -> String {
    // SAFETY: the unit gives a C string, or none.
    if pointer.is_null() { String::new() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned() }
}

extern "C" fn log(instance: *const c_char, status: c_int, message: *const c_char) {
    let message = text(message).trim_end().to_owned();
    // Nobody may be listening, and the thread may be ending.
    let _ = writeln!(std::io::stderr(), "{}: {message}", text(instance));
    let _ = COMPLAINT.try_with(|complaint| (status != 0).then(|| complaint.replace(format!(": {message}"))));
}

fn complaint() -> String {
    COMPLAINT.try_with(RefCell::take).unwrap_or_default()
}

/// It is never unloaded, since many units leave threads or handlers behind.
#[derive(Clone, Copy)]
pub struct Library(&'static libloading::Library);

impl Library {
    pub fn open(folder: &Path, binary: &str) -> Result<Library> {
        // SAFETY: the program has asked for this unit.
        let library = unsafe { libloading::Library::new(folder.join(binary)) }.map_err(|error| {
            let cause = anyhow::Error::new(error).root_cause().to_string();
            anyhow!("its binary does not load: {}", cause.replace(&format!("{}/", folder.display()), ""))
        })?;
        let library = Library(Box::leak(Box::new(library)));
        ["fmi2Instantiate", "fmi2DoStep"]
            .into_iter()
            .try_for_each(|name| library.function::<Pointer>(name).map(drop))?;
        Ok(library)
    }

    fn function<F: Copy>(self, name: &str) -> Result<F> {
        // SAFETY: each caller gives the type that the standard gives to that name.
        unsafe { self.0.get(name) }.ok().map(|symbol| *symbol).with_context(|| format!("its binary has no {name}"))
    }
}

/// `call!(component, "fmi2Name", argument => Type, ...)` passes the handle first, and gives the status.
macro_rules! call {
    ($component:expr, $name:expr $(, $argument:expr => $type:ty)*) => {{
        let function: unsafe extern "C" fn(Pointer $(, $type)*) -> c_int = $component.library.function($name)?;
        let handle = $component.handle()?;
        // SAFETY: the handle is alive, and each pointer is to as many items as the call is told of.
        $component.judge($name, unsafe { function(handle $(, $argument)*) })
    }};
}

pub struct Component {
    library: Library,
    /// Null once it has ended, or has failed for good.
    handle: Cell<Pointer>,
    status: Cell<c_int>,
    is_initialized: Cell<bool>,
    /// A unit may keep pointers to these.
    _lent: (Box<Callbacks>, [CString; 3]),
}

/// A state that a component has made, which must be given to no other.
pub struct StateHandle(Pointer);

impl Component {
    pub fn new(library: Library, name: &str, guid: &str, resources: &str) -> Result<Component> {
        type Text = *const c_char;
        type Instantiate = unsafe extern "C" fn(Text, c_int, Text, Text, *const Callbacks, c_int, c_int) -> Pointer;
        let (logger, instantiate) = (devs_fmi_logger(log), library.function::<Instantiate>("fmi2Instantiate")?);
        let callbacks =
            Box::new(Callbacks { logger, allocate: calloc, free, step_finished: null_mut(), environment: null_mut() });
        let texts = [CString::new(name)?, CString::new(guid)?, CString::new(resources)?];
        let [name, guid, resources] = texts.each_ref().map(|text| text.as_ptr());
        // SAFETY: what it is lent lives as long as it does.
        let handle = unsafe { instantiate(name, CO_SIMULATION, guid, resources, &*callbacks, 0, 0) };
        ensure!(!handle.is_null(), "fmi2Instantiate failed{}", complaint());
        Ok(Component {
            library,
            handle: handle.into(),
            status: 0.into(),
            is_initialized: false.into(),
            _lent: (callbacks, texts),
        })
    }

    fn handle(&self) -> Result<Pointer> {
        Some(self.handle.get()).filter(|handle| !handle.is_null()).context("it has failed before, and cannot go on")
    }

    fn judge(&self, name: &str, status: c_int) -> Result<()> {
        let complaint = complaint();
        self.status.set(status);
        if status == FATAL {
            self.handle.set(null_mut());
        }
        if !(0..=WARNING).contains(&status) {
            bail!("{name} gave {}{complaint}", STATUSES.get(status as usize).unwrap_or(&"an unknown status"));
        }
        Ok(())
    }

    pub fn set_up(&self, tolerance: Option<f64>, time: f64) -> Result<()> {
        let (has_tolerance, tolerance) = (tolerance.is_some().into(), tolerance.unwrap_or(0.0));
        call!(self, "fmi2SetupExperiment", has_tolerance => c_int, tolerance => f64, time => f64, 0 => c_int, 0.0 => f64)
    }

    pub fn enter_initialization(&self) -> Result<()> {
        call!(self, "fmi2EnterInitializationMode")
    }

    pub fn exit_initialization(&self) -> Result<()> {
        call!(self, "fmi2ExitInitializationMode").map(|()| self.is_initialized.set(true))
    }

    /// Gives false if the unit has ended the simulation instead.
    pub fn step(&self, time: f64, length: f64) -> Result<bool> {
        let outcome = call!(self, "fmi2DoStep", time => f64, length => f64, 0 => c_int);
        let mut has_ended = 0;
        if self.status.get() == DISCARD {
            // If it cannot say, the step has simply failed.
            let _ = call!(self, "fmi2GetBooleanStatus", TERMINATED => c_int, &mut has_ended => *mut c_int);
        }
        if has_ended != 0 { Ok(false) } else { outcome.map(|()| true) }
    }

    /// Gets or sets one value.
    fn transfer<T>(&self, name: &str, reference: u32, mut value: T) -> Result<T> {
        call!(self, name, &reference => *const u32, 1 => usize, &mut value => *mut T).map(|()| value)
    }

    pub fn get(&self, reference: u32, like: &Scalar) -> Result<Scalar> {
        Ok(match like {
            Scalar::Real(_) => Scalar::Real(self.transfer("fmi2GetReal", reference, 0.0)?),
            Scalar::Integer(_) => Scalar::Integer(self.transfer("fmi2GetInteger", reference, 0)?),
            Scalar::Boolean(_) => Scalar::Boolean(self.transfer::<c_int>("fmi2GetBoolean", reference, 0)? != 0),
            Scalar::String(_) => Scalar::String(text(self.transfer("fmi2GetString", reference, null())?)),
        })
    }

    pub fn set(&self, reference: u32, value: &Scalar) -> Result<()> {
        match value {
            Scalar::Real(real) => self.transfer("fmi2SetReal", reference, *real).map(drop),
            Scalar::Integer(integer) => self.transfer("fmi2SetInteger", reference, *integer).map(drop),
            Scalar::Boolean(truth) => self.transfer("fmi2SetBoolean", reference, c_int::from(*truth)).map(drop),
            Scalar::String(text) => {
                self.transfer("fmi2SetString", reference, CString::new(&**text)?.as_ptr()).map(drop)
            }
        }
    }

    pub fn get_state(&self) -> Result<StateHandle> {
        let mut state = null_mut();
        call!(self, "fmi2GetFMUstate", &mut state => *mut Pointer).map(|()| StateHandle(state))
    }

    pub fn set_state(&self, state: &StateHandle) -> Result<()> {
        call!(self, "fmi2SetFMUstate", state.0 => Pointer)
    }

    pub fn free_state(&self, StateHandle(mut state): StateHandle) -> Result<()> {
        let status = self.status.get();
        call!(self, "fmi2FreeFMUstate", &mut state => *mut Pointer).map(|()| self.status.set(status))
    }

    pub fn serialize(&self, state: &StateHandle) -> Result<Vec<u8>> {
        let (mut size, mut bytes) = (0, Vec::new());
        call!(self, "fmi2SerializedFMUstateSize", state.0 => Pointer, &mut size => *mut usize)?;
        bytes.try_reserve_exact(size)?;
        bytes.resize(size, 0);
        call!(self, "fmi2SerializeFMUstate", state.0 => Pointer, bytes.as_mut_ptr() => *mut u8, size => usize)
            .map(|()| bytes)
    }

    pub fn deserialize(&self, bytes: &[u8]) -> Result<StateHandle> {
        let mut state = null_mut();
        call!(self, "fmi2DeSerializeFMUstate", bytes.as_ptr() => *const u8, bytes.len() => usize, &mut state => *mut Pointer)?;
        Ok(StateHandle(state))
    }

    fn terminate(&self) -> Result<()> {
        if self.is_initialized.get() && self.status.get() <= DISCARD { call!(self, "fmi2Terminate") } else { Ok(()) }
    }

    pub fn end(&self) {
        // It is freed all the same, and has logged why it failed.
        let _ = self.terminate();
        if let (Ok(handle), Ok(free)) =
            (self.handle(), self.library.function::<unsafe extern "C" fn(Pointer)>("fmi2FreeInstance"))
        {
            self.handle.set(null_mut());
            // SAFETY: the handle was alive, and is gone from here.
            unsafe { free(handle) }
        }
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        self.end();
    }
}
