//! A topology with its port pairs, and where they lead the output of a member.

use super::cellular::Cellular;
use super::error::RuleError;
use super::hypercube::Hypercube;
use super::reach::Reach;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Topology {
    /// Each member influences all the others.
    Broadcast,
    Hypercube(Hypercube),
    Cellular(Cellular),
    /// [`Model::custom_links`](crate::engine::Model::custom_links) decides.
    Custom,
    /// Like `Custom`, but the child with this index, the last, is the only receiver, and picks its addressees at run
    /// time. So the host is asked for each of its contents.
    Controlled {
        controller: Option<usize>,
    },
}

/// Which members are receivers: they get the kernel model's input, and their output leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExtCoup {
    Broadcast,
    OriginOnly,
}

/// Couples a member's port `from` to the port `to` of the influencee at `offset`, or of every influencee.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortPair<P> {
    pub offset: Option<Vec<i64>>,
    pub from: P,
    pub to: P,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<P> {
    pub topology: Topology,
    pub ext_coup: ExtCoup,
    /// The topology only places the members, and contents are routed as for [`Topology::Custom`].
    pub overridden: bool,
    pairs: Vec<PortPair<P>>,
}

/// The direction from a member to one of its influencees.
#[derive(Clone, Copy)]
enum Direction<'a> {
    Direct,
    Axis(usize),
    Offset(&'a [i64]),
}

impl<P> PortPair<P> {
    #[inline]
    fn serves(&self, direction: Direction<'_>) -> bool {
        match (&self.offset, direction) {
            (None, _) => true,
            (Some(offset), Direction::Axis(axis)) => offset.get(axis) == Some(&1),
            (Some(offset), Direction::Offset(taken)) => offset == taken,
            (Some(_), Direction::Direct) => false,
        }
    }
}

impl<P: Copy + Eq> Rule<P> {
    pub fn new(topology: Topology) -> Self {
        Self { topology, ext_coup: ExtCoup::Broadcast, overridden: false, pairs: Vec::new() }
    }

    /// Whether [`Model::custom_links`](crate::engine::Model::custom_links) says where contents go.
    #[inline]
    pub fn asks_host(&self) -> bool {
        self.overridden || matches!(self.topology, Topology::Custom | Topology::Controlled { .. })
    }

    /// The index of the child that is no member.
    #[inline]
    pub fn controller(&self) -> Option<usize> {
        if let Topology::Controlled { controller } = self.topology { controller } else { None }
    }

    /// In the order of declaration.
    pub fn pairs(&self) -> &[PortPair<P>] {
        &self.pairs
    }

    /// A pair for every influencee covers the same pair for one, so that no coupling is there twice.
    pub fn add_pair(&mut self, pair: PortPair<P>) {
        let covers = |wide: &PortPair<P>, narrow: &PortPair<P>| {
            (wide.from, wide.to) == (narrow.from, narrow.to) && (wide.offset.is_none() || wide.offset == narrow.offset)
        };
        if !self.pairs.iter().any(|old| covers(old, &pair)) {
            self.pairs.retain(|old| !covers(&pair, old));
            self.pairs.push(pair);
        }
    }

    pub fn clear_pairs(&mut self) {
        self.pairs.clear();
    }

    /// How many coordinates a position has, once that is known.
    pub fn dimension(&self) -> Option<usize> {
        match &self.topology {
            Topology::Hypercube(cube) => cube.dimension,
            Topology::Cellular(space) => space.dimension(),
            Topology::Broadcast | Topology::Custom | Topology::Controlled { .. } => None,
        }
    }

    /// How many members the topology has places for, if it says.
    pub fn places(&self) -> Option<usize> {
        match &self.topology {
            Topology::Hypercube(cube) => Some(cube.places()),
            Topology::Cellular(space) => Some(space.cells.len()),
            Topology::Broadcast | Topology::Custom | Topology::Controlled { .. } => None,
        }
    }

    /// Checks that the parts agree. A host can ask this before it makes the members.
    pub fn check(&self) -> Result<(), RuleError> {
        let mut offsets = self.pairs.iter().filter_map(|pair| pair.offset.as_deref());
        match &self.topology {
            Topology::Hypercube(cube) => cube.check(offsets),
            Topology::Cellular(space) => space.check(offsets),
            Topology::Broadcast | Topology::Custom | Topology::Controlled { .. } => {
                offsets.next().map_or(Ok(()), |_| Err(RuleError::NoOffsets))
            }
        }
    }

    pub fn position(&self, member: usize) -> Option<Vec<i64>> {
        match &self.topology {
            Topology::Hypercube(cube) => Some(cube.position(member)),
            Topology::Cellular(space) => Some(space.cells.position(member).to_vec()),
            Topology::Broadcast | Topology::Custom | Topology::Controlled { .. } => None,
        }
    }

    pub(in crate::engine) fn member_at(&self, position: &[i64]) -> Result<Option<usize>, RuleError> {
        match &self.topology {
            Topology::Hypercube(cube) => cube.member_at(position),
            Topology::Cellular(space) => space.check_position(position).map(|()| space.cells.index(position)),
            Topology::Broadcast | Topology::Custom | Topology::Controlled { .. } => Err(RuleError::NotCellular),
        }
    }

    #[inline]
    pub(in crate::engine) fn is_receiver(&self, member: usize) -> bool {
        match (self.ext_coup, &self.topology) {
            (_, &Topology::Controlled { controller }) => controller == Some(member),
            (ExtCoup::Broadcast, _) => true,
            (ExtCoup::OriginOnly, Topology::Cellular(space)) => space.cells.position(member).iter().all(|&x| x == 0),
            (ExtCoup::OriginOnly, _) => member == 0,
        }
    }

    pub(in crate::engine) fn each_receiver(&self, members: usize, mut visit: impl FnMut(Reach<'_>)) {
        match (self.ext_coup, &self.topology) {
            (_, Topology::Controlled { controller }) => controller.map(Reach::Member).into_iter().for_each(visit),
            (ExtCoup::Broadcast, _) => (0..members).map(Reach::Member).for_each(visit),
            (ExtCoup::OriginOnly, Topology::Cellular(space)) => space.origin(&mut visit),
            (ExtCoup::OriginOnly, _) => (0..members.min(1)).map(Reach::Member).for_each(visit),
        }
    }

    pub(in crate::engine) fn each_influencee(&self, members: usize, source: usize, mut visit: impl FnMut(Reach<'_>)) {
        self.each_direction(members, source, |reach, _| visit(reach));
    }

    /// Where a member's output on `port` arrives among the members: by influencee, and then by port pair.
    #[inline]
    pub(in crate::engine) fn each_destination(
        &self,
        members: usize,
        source: usize,
        port: P,
        mut visit: impl FnMut(Reach<'_>, P),
    ) {
        if self.pairs.iter().any(|pair| pair.from == port) {
            self.each_direction(members, source, |reach, direction| {
                let pairs = self.pairs.iter().filter(|pair| pair.from == port && pair.serves(direction));
                pairs.for_each(|pair| visit(reach, pair.to));
            });
        }
    }

    /// The first port of `dest` that output of `source` on `port` reaches.
    pub(in crate::engine) fn first_port(&self, members: usize, source: usize, dest: usize, port: P) -> Option<P> {
        let for_all = self.pairs.iter().find(|pair| pair.from == port && pair.offset.is_none() && source != dest);
        if matches!(self.topology, Topology::Broadcast | Topology::Custom) {
            return for_all.map(|pair| pair.to);
        }
        let mut first = None;
        self.each_destination(members, source, port, |reach, to| {
            first = first.or(matches!(reach, Reach::Member(member) if member == dest).then_some(to));
        });
        first.or(for_all.filter(|_| self.overridden).map(|pair| pair.to))
    }

    #[inline]
    fn each_direction(&self, members: usize, source: usize, mut visit: impl FnMut(Reach<'_>, Direction<'_>)) {
        match &self.topology {
            Topology::Broadcast => (0..members)
                .filter(|&other| other != source)
                .for_each(|other| visit(Reach::Member(other), Direction::Direct)),
            Topology::Hypercube(cube) => {
                cube.neighbours(source).for_each(|(axis, other)| visit(Reach::Member(other), Direction::Axis(axis)))
            }
            Topology::Cellular(space) => space.each_neighbour(source, |reach, by| visit(reach, Direction::Offset(by))),
            Topology::Custom | Topology::Controlled { .. } => {}
        }
    }
}
