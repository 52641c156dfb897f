//! Gives a model the states and the structure of a file, or leaves it unchanged.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::file::{Entry, File};
use super::forms::{Natural, Time, is_spelled_alike};
use super::origins::variable_value;
use super::pairing::{Pairing, pair};
use super::read_values::ValueReader;
use super::resumption::Resumption;
use super::write_values::is_atom;
use crate::bridge::collectors::Timeline;
use crate::bridge::isomorphism::{Comparison, Traits};
use crate::bridge::model::{Aliases, Function, Model, ModelName, State, kernel, registry};
use crate::engine::{self, Coupled, Node, Status, Timing};
use crate::scheme::data::{Error, Result, Symbol, Value, fail, heap};
use crate::scheme::program::Loader;
use crate::scheme::runtime::random::Stream;
use crate::scheme::vm::Vm;

pub fn resume(vm: &mut Vm, target: Model, name: &str) -> Result<()> {
    let path = vm.singleton::<Loader>().find_data(name)?;
    let _pause = heap::pause();
    vm.compute_all_deferred()?;
    let context = format!("cannot read {name}");
    let unreadable = |error| Error::explained(error, &context);
    let misfit = |error| Error::explained(error, &format!("{name} does not fit {}", target.brief_path()));
    let file = File::read(vm, &path, &context, target)?;
    let mut comparison = Comparison::for_resuming(vm, file.stand_in_traits());
    // The couplings of lost jobs need not agree. Where they do, they help to tell which model is which.
    let pairing = match pair(&mut comparison, &file, target) {
        Ok(pairing) => pairing,
        Err(_) => {
            comparison = comparison.ignoring_losses();
            pair(&mut comparison, &file, target).map_err(misfit)?
        }
    };
    let models = &pairing.models;
    if let Some(&model) = models.iter().find(|it| it.node.run().is_some_and(|root| root.status() == Status::Stepping)) {
        return Err(engine::Error::Busy { model }.into());
    }
    let pairs = || file.entries().zip(models.iter().copied());
    let networks = pairs().filter(|(entry, _)| *entry.traits() == Traits::Network);
    let networks = networks.map(|(entry, network)| NetworkPlan::new(&mut comparison, entry, network));
    let networks = networks.collect::<Result<Vec<_>>>().map_err(misfit)?;
    pairs().try_for_each(|(entry, model)| check_own_procedures(&mut comparison, entry, model)).map_err(misfit)?;
    drop(comparison);

    let mut values = ValueReader::new(vm, models, &file.objects, file.text_length).map_err(unreadable)?;
    values.timeline = file.run.as_ref().map(|run| Timeline::saved(run.state.options.clock));
    for (entry, model) in pairs() {
        let details = read_objects(&mut values, entry, model).and_then(|()| Details::read(&file, entry));
        details.map_err(|error| unreadable(Error::explained(error, &format!("in the saved {}", entry.name))))?;
    }
    let (assignments, root_fields) = values.finish().map_err(unreadable)?;

    // From here on the models change, and nothing is left to refuse. What is quick to read again has not been kept.
    models.iter().for_each(|&model| Node::withdraw(model));
    restructure(vm, &file, &pairing, &networks)?;
    pairs().try_for_each(|(entry, model)| set_atoms(entry, model))?;
    assignments.into_iter().for_each(|(place, value)| place.set(value));
    let mut timings = Vec::new();
    for (entry, model) in pairs() {
        let details = Details::read(&file, entry)?;
        details.apply(vm, model, model == target, models)?;
        if let Some(convert) = model.property("after-resuming") {
            vm.call(convert, &[model.into()])?;
        }
        timings.extend(details.timing.filter(|it| matches!(it, Timing::Saved { .. })).map(|timing| (model, timing)));
    }
    let resumption = file.run.clone().map(|run| Resumption::allocate(run, timings.into(), root_fields));
    target.extras().resumption.set(resumption);
    Ok(())
}

fn own_procedure_digest(form: Value) -> Option<u64> {
    let (_, arguments) = form.split().filter(|&(head, _)| head == Symbol::new("own-procedure").into())?;
    arguments.split()?.0.to().ok().map(|Natural(digest)| digest)
}

/// A variable that held the procedure of its definition keeps the one that it has, which must have the same text.
fn check_own_procedures(comparison: &mut Comparison, entry: Entry, model: Model) -> Result<()> {
    for (name, form) in entry.state() {
        let Some(digest) = own_procedure_digest(form) else { continue };
        let own = model.state()?.variable(name)?.get();
        if !own.is_procedure() || comparison.digest(own)? != digest {
            fail!("the saved {} and {} differ in the procedure in {name}", entry.name, model.brief_path());
        }
    }
    Ok(())
}

/// Gives each variable of the model, with the form of its saved value.
fn each_variable(
    entry: Entry,
    model: Model,
    mut take: impl FnMut(&'static Cell<Value>, Value) -> Result<()>,
) -> Result<()> {
    let (Some(State(state)), saved) = (model.try_state(), entry.state()) else { return Ok(()) };
    for (&name, place) in state.shape.fields.iter().zip(state.fields()) {
        match saved.clone().find(|&(saved_name, _)| saved_name == name) {
            Some((_, form)) => take(place, form)?,
            // A ready model may have gained variables of the library's own, all of which start as `()`.
            None if model.property("ready-name").is_some() && name.name().starts_with('%') => take(place, Value::NIL)?,
            None => fail!("the variable {name} is missing"),
        }
    }
    Ok(())
}

/// Reads the slots, and the variables that [`set_atoms`] leaves out.
fn read_objects(values: &mut ValueReader, entry: Entry, model: Model) -> Result<()> {
    let is_object = |form| !is_atom(form) && own_procedure_digest(form).is_none();
    each_variable(entry, model, |place, form| if is_object(form) { values.assign(place, form) } else { Ok(()) })?;
    values.assign_slots(&model.behaviour().instance, entry.fields.get("slots").unwrap_or_default())
}

fn set_atoms(entry: Entry, model: Model) -> Result<()> {
    each_variable(entry, model, |place, form| {
        if is_atom(form) {
            place.set(form);
        }
        Ok(())
    })
}

/// What a model has beside its state and its structure.
struct Details {
    timing: Option<Timing>,
    stream: Option<Stream>,
    generation: u64,
    join_time: f64,
    stream_name: ModelName,
    stream_stem: Option<Symbol>,
    network_left: Option<usize>,
}

impl Details {
    fn read(file: &File, entry: Entry) -> Result<Details> {
        let fields = entry.fields;
        let timing = match (fields.get("times"), fields.optional("elapsed")?) {
            (Some(_), _) => {
                let [last, advance, next] = fields.exactly("times")?.map(|time| time.to().map(|Time(time)| time));
                let (last, advance, next) = (last?, advance?, next?);
                let clock = file.run.as_ref().map_or(f64::NAN, |run| run.state.options.clock);
                if !(last.is_finite() && last <= clock && clock <= next && advance >= 0.0) {
                    fail!("its last and its next event do not enclose the clock");
                }
                Some(Timing::Saved { last, advance, next })
            }
            (_, elapsed) => elapsed.map(|Time(elapsed)| Timing::Elapsed(elapsed)),
        };
        Ok(Details {
            timing,
            stream: fields.optional("stream")?,
            generation: fields.optional("generation")?.map_or(0, |Natural(generation)| generation),
            join_time: fields.optional("join-time")?.map_or(0.0, |Time(time)| time),
            stream_name: fields.optional::<String>("stream-name")?.map_or(entry.name, |it| Symbol::new(&it).into()),
            stream_stem: fields.optional("stream-stem")?.or(fields.optional("stem")?),
            network_left: fields.optional("left")?.filter(|&network| network < file.entries().len()),
        })
    }

    /// A parent comes before its children, whose stream names may follow from its stem.
    fn apply(&self, vm: &mut Vm, model: Model, is_top: bool, models: &[Model]) -> Result<()> {
        model.set_at_start(false);
        let elapsed = if let Some(Timing::Elapsed(elapsed)) = self.timing { elapsed } else { 0.0 };
        if model.existing_extras().is_some() || self.stream.is_some() || self.generation != 0 || elapsed != 0.0 {
            let extras = model.extras();
            extras.stream.set(self.stream);
            extras.generation.set(self.generation);
            extras.join_time.set(self.join_time);
            extras.elapsed.set(elapsed);
            extras.aliases.take();
            extras.resumption.take();
        }
        let has_own_name = match is_top {
            true => self.stream_name.to_string() == model.stream_path(),
            false => is_spelled_alike(self.stream_name, model.stream_name()),
        };
        let name = (!has_own_name).then(|| self.stream_name.lasting_symbol());
        let stem = self.stream_stem.filter(|&stem| Coupled::of(model).and_then(kernel::stem_of) != Some(stem));
        if name.or(stem).is_some() {
            model.extras().aliases.set(Aliases { name, stem });
        }
        match self.network_left {
            Some(network) => vm.call_library("%let-go!", &[models[network].into(), model.into()]).map(drop),
            None => Ok(()),
        }
    }
}

/// A network, with the select function and the declared ports that it is to get.
struct NetworkPlan<'a> {
    entry: Entry<'a>,
    network: Coupled<Model>,
    select: Option<Value>,
    ports: Value,
}

impl<'a> NetworkPlan<'a> {
    fn new(comparison: &mut Comparison, entry: Entry<'a>, network: Model) -> Result<Self> {
        let mut select = None;
        if let Some(Natural(digest)) = entry.fields.optional("select")? {
            let held = entry.fields.optional("select-variable")?.and_then(|name| variable_value(comparison.vm, name));
            let mut offered = network.function(Function::Select).into_iter().chain(held);
            select =
                offered.find(|&it| Function::Select.fits(it) && comparison.digest(it).is_ok_and(|it| it == digest));
            if select.is_none() {
                fail!("the saved {} and {} differ in their select function", entry.name, network.brief_path());
            }
        }
        let declarations = ["inports", "outports"].map(|side| entry.fields.form(side).into());
        let ports = comparison.vm.call_library("%parse-network-ports", &declarations)?;
        Ok(NetworkPlan { entry, network: Value::from(network).to()?, select, ports })
    }
}

fn rebuild_networks(vm: &mut Vm, models: &[Model], networks: &[NetworkPlan]) -> Result<()> {
    let staying: FxHashSet<_> = models.iter().copied().collect();
    // All networks are emptied first, as a model may move from any to any other.
    for &NetworkPlan { network, .. } in networks {
        let mut components = network.children();
        network.set_children(&components.drain(..components.len().min(1)).collect::<Vec<_>>())?;
        for link in network.couplings() {
            network.unlink(link.source, link.from, link.dest, link.to)?;
        }
        for model in components.into_iter().filter(|model| !staying.contains(model)) {
            vm.call_library("%let-go!", &[network.model().into(), model.into()])?;
        }
    }
    for &NetworkPlan { entry, network, select, ports } in networks {
        if select != network.model().function(Function::Select) {
            vm.call_library("%set-selectfn!", &[network.model().into(), select.into()])?;
        }
        entry.wire(network, entry.children().get(1..).unwrap_or_default(), |number| models[number])?;
        vm.call_library("%set-network-ports!", &[network.model().into(), ports])?;
    }
    Ok(())
}

fn restructure(vm: &mut Vm, file: &File, pairing: &Pairing, networks: &[NetworkPlan]) -> Result<()> {
    let models = &pairing.models;
    if !networks.is_empty() {
        rebuild_networks(vm, models, networks)?;
    }
    for (number, rule) in &pairing.rules {
        let members: Vec<_> = file.entry(*number).children().iter().map(|&child| models[child]).collect();
        kernel::replace_members(vm, Value::from(models[*number]).to()?, &members, rule.clone())?;
    }
    for (entry, model) in file.entries().zip(models) {
        entry.init_cell().inspect(|&cell| model.share_init_cell(models[cell]));
    }
    for &number in &pairing.made {
        let (model, fields) = (models[number], file.entry(number).fields);
        let is_made_in_run = fields.get("made-in-run").is_some();
        model.extras().is_made_in_run.set(is_made_in_run);
        let has_own_variable = fields.optional("variable").ok().flatten() == Some(model.name());
        if has_own_variable && variable_value(vm, model.name()).is_none() {
            vm.call_library("%define-pair!", &[model.into()])?;
        } else if is_made_in_run || registry::get(vm, model.name()).is_none() {
            registry::insert(vm, model.name(), model.into());
        }
    }
    Ok(())
}
