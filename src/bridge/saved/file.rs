//! Reads the lines of a file of saved states, and builds the stand-ins for its models.

use rustc_hash::FxHashMap;

use super::forms::{Fields, exactly, headed};
use super::resumption::SavedRun;
use super::run::read_run;
use super::{HEADING, VERSION, kinds};
use crate::bridge::isomorphism::Traits;
use crate::bridge::model::Model;
use crate::engine::{Coupled, Node, Topology};
use crate::scheme::data::{Error, Result, Symbol, Value, fail};
use crate::scheme::reader::Reader;
use crate::scheme::vm::Vm;

/// A saved model. Models go by their numbers.
pub struct Entry {
    pub stand_in: Model,
    pub kind: usize,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub init_cell: Option<usize>,
    pub fields: Fields,
}

#[derive(Default)]
pub struct File {
    pub run: Option<SavedRun>,
    pub kinds: Vec<Traits>,
    pub entries: Vec<Entry>,
    pub objects: Vec<Value>,
}

impl File {
    /// The stand-ins are of the class of `sample`, which is of no account.
    pub fn read(vm: &Vm, text: &str, sample: Model) -> Result<File> {
        let mut reader = Reader::new(text, 0);
        let heading = reader.datum().ok().flatten().and_then(|(form, _)| headed(form).ok());
        match heading.filter(|(head, _)| &**head == HEADING).and_then(|(_, rest)| rest.split()?.0.to::<usize>().ok()) {
            Some(1..=VERSION) => {}
            Some(version) => {
                fail!("it has the format {version}, but this version of devs reads the formats 1 to {VERSION}")
            }
            None => fail!("it is not a file that save-all-state wrote"),
        }
        let mut file = File::default();
        loop {
            let (form, offset) = match reader.datum() {
                Ok(Some(datum)) => datum,
                Err(fault) if !fault.is_unfinished => return Err(fault.locate_in(text)),
                _ => fail!("it is cut short"),
            };
            let line = || format!("line {}", text[..offset].matches('\n').count() + 1);
            if !file.take(vm, form, sample).map_err(|error| Error::explained(error, &line()))? {
                return file.wire_stand_ins().map(|()| file);
            }
        }
    }

    /// Returns whether more lines follow.
    fn take(&mut self, vm: &Vm, form: Value, sample: Model) -> Result<bool> {
        let (head, rest) = headed(form)?;
        let after_number = |expected: usize| match rest.split().and_then(|(number, rest)| Some((number, rest.split()?)))
        {
            Some((number, (first, fields))) if number == expected.into() => Ok((first, Fields(fields))),
            _ => Err(Error::expected(&format!("({head} {expected} ...)"), form)),
        };
        match &*head {
            "run" => self.run = Some(read_run(vm, Fields(rest))?),
            "kind" => {
                let (sort, fields) = after_number(self.kinds.len())?;
                self.kinds.push(kinds::read(sort.to()?, fields)?);
            }
            "model" => {
                let (name, fields) = after_number(self.entries.len())?;
                self.add_entry(name.to()?, fields, sample)?;
            }
            "object" => self.objects.push(after_number(self.objects.len())?.0),
            "end" if !self.entries.is_empty() => return Ok(false),
            _ => return Err(Error::expected("a run, a kind, a model or an object", form)),
        }
        Ok(true)
    }

    fn add_entry(&mut self, name: Symbol, fields: Fields, sample: Model) -> Result<()> {
        let (kind, parent): (usize, Option<usize>) = (fields.one("kind")?, fields.optional("parent")?);
        let (node, init_cell) = match self.kinds.get(kind) {
            Some(Traits::Atomic { .. }) => (Node::atomic(), None),
            Some(Traits::Kernel { .. }) => (Node::kernel(Topology::Custom), fields.optional("init-cell")?),
            Some(_) => (Node::digraph(), None),
            None => fail!("there is no kind {kind}"),
        };
        let number = self.entries.len();
        if let Some(parent) = parent {
            match self.entries.get_mut(parent).filter(|entry| !entry.stand_in.node.is_atomic()) {
                Some(entry) => entry.children.push(number),
                None => fail!("no coupled model {parent} comes before"),
            }
        }
        let stand_in = sample.sibling(name.into(), None, node);
        self.entries.push(Entry { stand_in, kind, parent, children: Vec::new(), init_cell, fields });
        Ok(())
    }

    /// This also refuses links that no model could have. Members of kernel models are left out, as isomorphism does.
    fn wire_stand_ins(&self) -> Result<()> {
        let stand_ins: Vec<_> = self.entries.iter().map(|entry| entry.stand_in).collect();
        for (number, entry) in self.entries.iter().enumerate().rev() {
            if let Some(cell) = entry.init_cell {
                match self.entries.get(cell).filter(|it| cell > number && it.parent.is_none()) {
                    Some(cell) => entry.stand_in.share_init_cell(cell.stand_in),
                    None => fail!("the model {cell} cannot be the init-cell of the model {number}"),
                }
            } else if let Some(digraph) = Coupled::of(entry.stand_in).filter(|_| self.traits(number).is_digraph()) {
                entry.wire(digraph, &entry.children, &stand_ins)?;
            }
        }
        Ok(())
    }

    pub fn traits(&self, number: usize) -> &Traits {
        &self.kinds[self.entries[number].kind]
    }

    pub fn stand_in_traits(&self) -> FxHashMap<Model, &Traits> {
        self.entries.iter().map(|entry| (entry.stand_in, &self.kinds[entry.kind])).collect()
    }
}

impl Entry {
    pub fn name(&self) -> Symbol {
        self.stand_in.name()
    }

    /// Adds these children to a digraph or a network, with the saved links and priority. `models` go by number.
    pub fn wire(&self, coupled: Coupled<Model>, children: &[usize], models: &[Model]) -> Result<()> {
        let model = |number: Value| -> Result<Model> {
            models.get(number.to::<usize>()?).copied().ok_or_else(|| Error::expected("the number of a model", number))
        };
        coupled.add_children(&children.iter().map(|&child| models[child]).collect::<Vec<_>>())?;
        for link in self.fields.list("links")? {
            let [source, from, dest, to] = exactly(link)?;
            coupled.link(model(source)?, from.to()?, model(dest)?, to.to()?)?;
        }
        let ranked = self.fields.list("priority")?.into_iter().map(model).collect::<Result<Vec<_>>>()?;
        if self.fields.get("select").is_none() {
            coupled.set_priority(&ranked)?;
        }
        Ok(())
    }
}
