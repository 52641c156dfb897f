//! What a file of saved states holds, with the stand-ins for its models.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use super::forms::{Counts, FieldList, Fields, exactly, named_values};
use super::lines::{KNOWN_LINES, Line, Lines};
use super::resumption::SavedRun;
use super::run::read_run;
use super::{HEADING, VERSION, kinds};
use crate::bridge::isomorphism::Traits;
use crate::bridge::model::{Model, ModelName};
use crate::engine::{Coupled, Node, Topology};
use crate::scheme::data::{Error, Result, Symbol, Value, fail, heap};
use crate::scheme::program::pieces::Pieces;
use crate::scheme::vm::Vm;

/// A saved model. Models go by their numbers.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub number: usize,
    pub name: ModelName,
    pub kind: usize,
    /// The field `state` has only the values of these.
    variables: &'a [Symbol],
    pub fields: Fields<'a>,
    file: &'a File,
}

/// What the lines of like models have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Layout {
    kind: usize,
    counts: Counts,
    variables: Vec<Symbol>,
}

/// What is kept for each model. The limit on memory keeps the numbers small.
struct Row {
    name: ModelName,
    layout: u32,
    first_item: u32,
}

/// What is kept for each model but the atomic members of kernel models.
struct Structure {
    stand_in: Model,
    children: Vec<usize>,
    init_cell: Option<usize>,
}

#[derive(Default)]
pub struct File {
    pub run: Option<SavedRun>,
    /// Each with the stand-in that its atomic members of kernel models share.
    kinds: Vec<(Traits, Model)>,
    rows: Vec<Row>,
    layouts: IndexSet<Layout, FxBuildHasher>,
    /// Those of the fields of one model after another.
    items: Vec<Value>,
    structures: FxHashMap<usize, Structure>,
    /// The models that have no parent.
    pub tops: Vec<usize>,
    pub objects: Vec<Value>,
    pub text_length: usize,
}

impl File {
    /// Errors in the text start with `context`. The stand-ins are of the class of `sample`, which is of no account.
    pub fn read(vm: &mut Vm, path: &Path, context: &str, sample: Model) -> Result<File> {
        let mut lines = Lines::new(Pieces::open(path)?, context.to_owned());
        check_heading(lines.heading()?).map_err(|error| lines.in_file(error))?;
        let (mut file, mut fields, mut layout) = (File::default(), FieldList::default(), Layout::default());
        loop {
            let check_number = |lines: &Lines, head: &str, number: Value, expected: usize| {
                let wrong = || Error::expected(&format!("({head} {expected} ...)"), lines.form());
                (number == expected.into()).then_some(()).ok_or_else(wrong)
            };
            let taken = match lines.next(&mut fields)? {
                Line::Run => read_run(vm, fields.fields()).map(|run| file.run = Some(run)),
                Line::Kind(number, sort) => check_number(&lines, "kind", number, file.kinds.len())
                    .and_then(|()| file.add_kind(sort.to()?, fields.fields(), sample)),
                Line::Model(number, name) => check_number(&lines, "model", number, file.rows.len())
                    .and_then(|()| file.add_model(name, fields.fields(), &mut layout, sample)),
                Line::Object(number, form) => {
                    check_number(&lines, "object", number, file.objects.len()).map(|()| file.objects.push(form))
                }
                Line::End if file.rows.is_empty() => Err(Error::expected(KNOWN_LINES, lines.form())),
                Line::End => break,
            };
            taken.map_err(|error| lines.at_line(error))?;
            vm.poll()?;
        }
        lines.finish()?;
        file.text_length = lines.bytes_read;
        file.wire_stand_ins().map_err(|error| lines.in_file(error))?;
        Ok(file)
    }

    fn add_kind(&mut self, sort: Symbol, fields: Fields, sample: Model) -> Result<()> {
        self.kinds.push((kinds::read(sort, fields)?, sample.sibling(sort.into(), None, Node::atomic())));
        Ok(())
    }

    /// `layout` is only room to work in.
    fn add_model(&mut self, name: ModelName, fields: Fields, layout: &mut Layout, sample: Model) -> Result<()> {
        let (kind, parent): (usize, Option<usize>) = (fields.one("kind")?, fields.optional("parent")?);
        let Some((traits, _)) = self.kinds.get(kind) else { fail!("there is no kind {kind}") };
        let number = self.rows.len();
        match parent.map(|parent| (parent, self.structures.get_mut(&parent))) {
            None => self.tops.push(number),
            Some((_, Some(parent))) if !parent.stand_in.node.is_atomic() => parent.children.push(number),
            Some((parent, _)) => fail!("no coupled model {parent} comes before"),
        }
        let is_member = parent.is_some_and(|parent| matches!(self.entry(parent).traits(), Traits::Kernel { .. }));
        let own = match traits {
            Traits::Atomic { .. } if is_member => None,
            Traits::Atomic { .. } => Some((Node::atomic(), None)),
            Traits::Kernel { .. } => Some((Node::kernel(Topology::Custom), fields.optional("init-cell")?)),
            _ => Some((Node::digraph(), None)),
        };
        if let Some((node, init_cell)) = own {
            let stand_in = sample.sibling(name.lasting_symbol().into(), None, node);
            self.structures.insert(number, Structure { stand_in, children: Vec::new(), init_cell });
        }
        layout.kind = kind;
        self.add_row(name, fields, layout)
    }

    fn add_row(&mut self, name: ModelName, fields: Fields, layout: &mut Layout) -> Result<()> {
        let first_item = self.items.len();
        layout.counts.clear();
        layout.variables.clear();
        for (field, items) in fields.iter().filter(|&(field, _)| field != "kind" && field != "parent") {
            let before = self.items.len();
            if field == "state" && layout.variables.is_empty() {
                let state = named_values(items)?;
                layout.variables.extend(state.iter().map(|&(name, _)| name));
                self.items.extend(state.iter().map(|&(_, form)| form));
            } else {
                self.items.extend(items);
            }
            layout.counts.push((field.clone(), self.items.len() - before));
        }
        let layout = self.layouts.get_index_of(layout).unwrap_or_else(|| self.layouts.insert_full(layout.clone()).0);
        self.rows.push(Row { name, layout: layout as u32, first_item: first_item as u32 });
        heap::charge(size_of::<Row>() + size_of_val(&self.items[first_item..]));
        Ok(())
    }

    /// This also refuses links that no model could have. Members of kernel models are left out, as isomorphism does.
    fn wire_stand_ins(&self) -> Result<()> {
        for entry in self.entries().rev() {
            if let Some(cell) = entry.init_cell() {
                if cell <= entry.number || self.tops.binary_search(&cell).is_err() {
                    fail!("the model {cell} cannot be the init-cell of the model {}", entry.number);
                }
                entry.stand_in().share_init_cell(self.entry(cell).stand_in());
            } else if let Some(digraph) = Coupled::of(entry.stand_in()).filter(|_| entry.traits().is_digraph()) {
                entry.wire(digraph, entry.children(), |number| self.entry(number).stand_in())?;
            }
        }
        Ok(())
    }

    pub fn entry(&self, number: usize) -> Entry<'_> {
        let Row { name, layout, first_item } = self.rows[number];
        let Layout { kind, counts, variables } = &self.layouts[layout as usize];
        let fields = Fields { counts, items: &self.items[first_item as usize..] };
        Entry { number, name, kind: *kind, variables, fields, file: self }
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_>> + ExactSizeIterator {
        (0..self.rows.len()).map(|number| self.entry(number))
    }

    pub fn stand_in_traits(&self) -> FxHashMap<Model, &Traits> {
        let own = self.structures.iter().map(|(&number, it)| (it.stand_in, self.entry(number).traits()));
        own.chain(self.kinds.iter().map(|(traits, shared)| (*shared, traits))).collect()
    }
}

fn check_heading(heading: Option<(SmolStr, usize)>) -> Result<()> {
    match heading.filter(|(name, _)| name == HEADING) {
        Some((_, 1..=VERSION)) => Ok(()),
        Some((_, version)) => {
            fail!("it has the format {version}, but this version of devs reads the formats 1 to {VERSION}")
        }
        None => fail!("it is not a file that save-all-state wrote"),
    }
}

impl<'a> Entry<'a> {
    fn structure(self) -> Option<&'a Structure> {
        self.file.structures.get(&self.number)
    }

    pub fn traits(self) -> &'a Traits {
        &self.file.kinds[self.kind].0
    }

    pub fn stand_in(self) -> Model {
        self.structure().map_or(self.file.kinds[self.kind].1, |own| own.stand_in)
    }

    pub fn children(self) -> &'a [usize] {
        self.structure().map_or(&[], |own| &own.children)
    }

    pub fn init_cell(self) -> Option<usize> {
        self.structure()?.init_cell
    }

    /// Each variable with the form of its value.
    pub fn state(self) -> impl Iterator<Item = (Symbol, Value)> + Clone {
        self.variables.iter().copied().zip(self.fields.get("state").unwrap_or_default().iter().copied())
    }

    /// Adds these children to a digraph or a network, with the saved links and priority.
    pub fn wire(self, coupled: Coupled<Model>, children: &[usize], numbered: impl Fn(usize) -> Model) -> Result<()> {
        let model = |number: Value| match number.to::<usize>()? {
            known if known < self.file.rows.len() => Ok(numbered(known)),
            _ => Err(Error::expected("the number of a model", number)),
        };
        coupled.add_children(&children.iter().map(|&child| numbered(child)).collect::<Vec<_>>())?;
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
