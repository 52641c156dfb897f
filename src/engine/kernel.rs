//! The queries and edits that only kernel models have.

use std::cell::Ref;
use std::rc::Rc;

use indexmap::IndexSet;

use super::component::Slot;
use super::control::Phase;
use super::coupled::Coupled;
use super::error::Error;
use super::events::{Change, Coupling};
use super::model::Model;
use super::topology::{MAX_MEMBERS, Reach, Rule, RuleError, Topology};
use super::wiring::{Layout, Ties, Wiring};

impl<M: Model> Coupled<M> {
    /// The rule of a kernel model. Let go of it before any edit or step.
    pub fn rule(&self) -> Result<Ref<'_, Rule<M::Port>>, Error<M>> {
        let rule = Ref::filter_map(self.wiring(), |wiring| match &wiring.layout {
            Layout::Kernel { rule, .. } => Some(rule),
            Layout::Digraph(_) => None,
        });
        rule.map_err(|_| Error::NotAKernel { coupled: self.0 })
    }

    /// Changes the rule, and keeps the members.
    pub fn edit_rule(self, edit: impl FnOnce(&mut Rule<M::Port>)) -> Result<(), Error<M>> {
        let mut new = self.rule()?.clone();
        edit(&mut new);
        self.check_rule(&new, self.child_count())?;
        self.edit(|wiring| {
            if let Layout::Kernel { rule, .. } = &mut wiring.layout {
                *rule = new;
            }
        });
        self.rewire();
        Ok(())
    }

    /// Replaces all the members, and with them the rule, which says where they are. Priorities are dropped.
    pub fn set_members(self, members: &[M], rule: Rule<M::Port>) -> Result<(), Error<M>> {
        self.rule()?;
        self.check_rule(&rule, members.len())?;
        // Routing may yet make cells, and needs the members to stay for that.
        if self.0.node().run().is_some_and(|run| run.phase.get() == Phase::Routing) {
            return Err(Error::Busy { model: self.0 });
        }
        self.swap_children(&self.children(), members, || {
            self.edit(|wiring| {
                wiring.layout = Layout::Kernel { members: members.to_vec(), rule };
                if wiring.ties != Ties::Select {
                    wiring.ties = Ties::ChildOrder;
                }
            });
            0
        })?;
        self.request_relabel();
        self.rewire();
        Ok(())
    }

    /// Forgets what the host has said of a custom topology.
    pub fn rewire(self) {
        // Contents that are being routed still travel the old way, so then the run forgets when the step ends.
        if !self.freeze() {
            self.interior().custom_links.take();
        }
        self.record_change(Change::Rewired);
    }

    /// The member of a kernel model with this index in child order.
    pub fn member(self, index: usize) -> Option<M> {
        match &self.wiring().layout {
            Layout::Kernel { members, .. } => members.get(index).copied(),
            Layout::Digraph(_) => None,
        }
    }

    /// The last child of a controlled model, which [`Self::member`] counts like any other.
    pub fn controller(self) -> Option<M> {
        self.member(self.rule().ok()?.controller()?)
    }

    pub fn index_of(self, member: M) -> Result<usize, Error<M>> {
        self.rule()?;
        Ok(self.slot(member)? as usize)
    }

    /// `None` unless the model is a hypercube or a cell space.
    pub fn position_of(self, member: M) -> Result<Option<Vec<i64>>, Error<M>> {
        Ok(self.rule()?.position(self.index_of(member)?))
    }

    pub fn cell_at(self, position: &[i64]) -> Result<Option<M>, Error<M>> {
        let index = self.rule()?.member_at(position).map_err(|error| self.rule_error(error))?;
        Ok(index.and_then(|index| self.member(index)))
    }

    /// Finds the cell at a position of a cell space, or has [`Model::make_cell`] make it, last in child order.
    pub fn make_cell(self, host: &mut M::Host, position: &[i64]) -> Result<M, Error<M>> {
        if let Some(cell) = self.existing_cell(position)? {
            return Ok(cell);
        }
        let cell = self.0.make_cell(host, position).map_err(Error::of(self.0))?;
        // The host may have done anything meanwhile.
        if let Some(cell) = self.existing_cell(position)? {
            return Ok(cell);
        }
        let interior = self.interior();
        let grow = |wiring: &mut Rc<Wiring<M>>| {
            if let Layout::Kernel { members, rule } = &mut Rc::make_mut(wiring).layout
                && let Topology::Cellular(space) = &mut rule.topology
            {
                space.cells.push(position);
                members.push(cell);
            }
        };
        // A step that is routing sees the new cell too, since it would make the same one.
        self.swap_children(&[], &[cell], || {
            grow(&mut interior.wiring.borrow_mut());
            interior.frozen.borrow_mut().iter_mut().for_each(grow);
            (self.child_count() - 1) as Slot
        })?;
        interior.has_new_cells.set(true);
        interior.custom_links.take();
        Ok(cell)
    }

    /// Like [`Self::influencees`], but a variable cell space first makes those that are missing.
    pub fn make_influencees(self, host: &mut M::Host, source: M) -> Result<Vec<M>, Error<M>> {
        let mut missing = Vec::new();
        if let Ok(rule) = self.rule()
            && source != self.0
        {
            rule.each_influencee(self.child_count(), self.index_of(source)?, |reach| {
                if let Reach::Missing(position) = reach {
                    missing.push(position.to_vec());
                }
            });
        }
        for position in missing {
            self.make_cell(host, &position)?;
        }
        self.influencees(source)
    }

    /// The couplings between members that the rule stands for.
    pub fn spelled_out(self) -> Result<Vec<Coupling<M, M::Port>>, Error<M>> {
        let (rule, members) = (self.rule()?, self.children());
        let ports: IndexSet<_> = rule.pairs().iter().map(|pair| pair.from).collect();
        let mut couplings = Vec::new();
        for (index, &source) in members.iter().enumerate() {
            for &from in &ports {
                rule.each_destination(members.len(), index, from, |reach, to| {
                    if let Reach::Member(other) = reach {
                        couplings.push(Coupling { source, from, dest: members[other], to });
                    }
                });
            }
        }
        Ok(couplings)
    }

    /// The cell at `position`, or `None` if one can be made there.
    fn existing_cell(self, position: &[i64]) -> Result<Option<M>, Error<M>> {
        match self.cell_at(position)? {
            None if !matches!(self.rule()?.topology, Topology::Cellular(_)) => {
                Err(self.rule_error(RuleError::NotCellular))
            }
            None if self.child_count() >= MAX_MEMBERS => Err(self.rule_error(RuleError::TooManyMembers)),
            cell => Ok(cell),
        }
    }

    /// Whether the rule is sound, and has places for so many members.
    pub fn check_rule(self, rule: &Rule<M::Port>, given: usize) -> Result<(), Error<M>> {
        rule.check().map_err(|error| self.rule_error(error))?;
        match rule.places() {
            _ if given > MAX_MEMBERS => Err(self.rule_error(RuleError::TooManyMembers)),
            Some(needed) if needed != given => Err(self.rule_error(RuleError::WrongMemberCount { given, needed })),
            _ => Ok(()),
        }
    }

    fn rule_error(self, error: RuleError) -> Error<M> {
        Error::Rule { coupled: self.0, error }
    }
}
