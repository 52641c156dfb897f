//! The rule of a kernel model as named settings, whose values are plain Scheme data.

use crate::engine::{Cells, ExtCoup, PortPair, Rule, RuleError, Topology};
use crate::scheme::data::{Error, Result, Symbol, Value, fail, from_value, list};

/// A position or an offset.
pub struct Point(pub Vec<i64>);

from_value!(Point, "a list of exact integers, such as (0 1)", |value| value.to_list_of().ok().map(Point));

/// The least and the greatest coordinate on each axis.
pub struct Bounds(Vec<(i64, i64)>);

from_value!(Bounds, "a box with the least and greatest exact integer of each axis, such as ((0 9) (0 9))", |value| {
    let axis = |Point(ends)| <[i64; 2]>::try_from(ends).ok().map(Into::into);
    value.to_list_of().ok()?.into_iter().map(axis).collect::<Option<_>>().map(Bounds)
});

impl Bounds {
    pub fn cells(&self) -> Result<Cells> {
        Ok(Cells::in_box(&self.0)?)
    }
}

impl From<RuleError> for Error {
    fn from(error: RuleError) -> Error {
        Error::new(error.to_string())
    }
}

from_value!(PortPair<Symbol>, "an output port and an input port, with or without an offset before them", |value| {
    let parts = value.to_vec().or_else(|| value.split().map(|(from, to)| vec![from, to]))?;
    let (offset, &[from, to]) = parts.split_last_chunk()?;
    let offset = match offset {
        [] => None,
        [offset] => Some(offset.to::<Point>().ok()?.0),
        _ => return None,
    };
    Some(PortPair { offset, from: from.as_symbol()?, to: to.as_symbol()? })
});

const EXT_COUPS: [&str; 2] = ["broadcast", "origin-only"];
const STRUCTURES: [&str; 2] = ["fixed", "variable"];

fn is_second_of([first, second]: [&str; 2], value: Value) -> Result<bool> {
    match value.peek_symbol().map(Symbol::name).as_deref() {
        Some(name) if name == first || name == second => Ok(name == second),
        _ => Err(Error::expected(&format!("{first} or {second}"), value)),
    }
}

fn points(value: Value) -> Result<Vec<Vec<i64>>> {
    Ok(value.to_list_of()?.into_iter().map(|Point(point)| point).collect())
}

pub fn topology_name(topology: &Topology) -> &'static str {
    match topology {
        Topology::Broadcast => "broadcast",
        Topology::Hypercube(_) => "hypercube",
        Topology::Cellular(_) => "cellular",
        Topology::Custom => "custom",
        Topology::Controlled { .. } => "controlled",
    }
}

/// `None` if the topology has no such setting.
pub fn setting(rule: &Rule<Symbol>, name: &str) -> Option<Value> {
    let point = |point: &Vec<i64>| list(point.iter().copied());
    let pair = |it: &PortPair<Symbol>| list(it.offset.iter().map(point).chain([it.from.into(), it.to.into()]));
    Some(match (name, &rule.topology) {
        ("ext-coup", _) => Symbol::new(EXT_COUPS[usize::from(rule.ext_coup == ExtCoup::OriginOnly)]).into(),
        ("out-in-coup", _) => list(rule.pairs().iter().map(pair)),
        ("dimension", Topology::Hypercube(_) | Topology::Cellular(_)) => rule.dimension().into(),
        ("num-infl", Topology::Hypercube(cube)) => cube.influencees.or(cube.dimension).unwrap_or(0).into(),
        ("infl-origin", Topology::Cellular(space)) => list(space.offsets.iter().map(point)),
        ("structure", Topology::Cellular(space)) => Symbol::new(STRUCTURES[usize::from(space.variable)]).into(),
        ("wrap", Topology::Cellular(space)) => space.wrap.into(),
        ("box", Topology::Cellular(space)) => {
            list(space.cells.bounds().into_iter().map(|(low, high)| list([low, high])))
        }
        _ => return None,
    })
}

/// Applies `name value ...`. Whether the result holds together is left to [`Rule::check`].
pub fn change(rule: &mut Rule<Symbol>, settings: &[Value]) -> Result<()> {
    for setting in settings.chunks(2) {
        let name = setting[0].to::<Symbol>()?.name();
        let Some(&value) = setting.get(1) else { fail!("no value follows {name}") };
        match (&*name, &mut rule.topology) {
            ("ext-coup", _) if is_second_of(EXT_COUPS, value)? => rule.ext_coup = ExtCoup::OriginOnly,
            ("ext-coup", _) => rule.ext_coup = ExtCoup::Broadcast,
            ("port-pair", _) => rule.add_pair(value.to()?),
            ("out-in-coup", _) => {
                rule.clear_pairs();
                value.to_list_of()?.into_iter().for_each(|pair| rule.add_pair(pair));
            }
            ("overridden", _) => rule.overridden = value.is_true(),
            ("dimension", Topology::Hypercube(cube)) => cube.dimension = Some(value.to()?),
            ("num-infl", Topology::Hypercube(cube)) => cube.influencees = Some(value.to()?),
            ("infl-origin", Topology::Cellular(space)) => space.offsets = points(value)?,
            ("structure", Topology::Cellular(space)) => space.variable = is_second_of(STRUCTURES, value)?,
            ("wrap", Topology::Cellular(space)) => space.wrap = !value.is_false_or_nil(),
            ("box", Topology::Cellular(space)) => space.cells = value.to::<Bounds>()?.cells()?,
            ("positions", Topology::Cellular(space)) => space.cells = Cells::at(&points(value)?)?,
            (_, topology) => fail!("a {} model has no setting {name}", topology_name(topology)),
        }
    }
    Ok(())
}
