//! Warnings for a run that has ended: of waits that can never end, and of a resolution that has changed the waits.

use super::ResourceRef;
use super::description::{name, position, units};
use super::object::{Processes, World};
use super::resource::units_value;
use crate::bridge::model::Model;
use crate::bridge::run::{Root, warn_of_rounded_time};
use crate::queueing::Obstacle;
use crate::scheme::data::printer;
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::Vm;

/// So many processes of a circle are named.
const MOST_NAMED: usize = 8;

pub fn warn_of_endless_waits(vm: &Vm, root: Root, model: Model) {
    let Some(world) = Processes::of(model).map(Processes::world) else { return };
    warn_of_deadlock(vm, model, &world, root.next_time().is_infinite());
    warn_of_oversized_request(vm, model, &world);
    warn_of_rounded_time(vm, model, world.scheduler.host.asked_time, world.scheduler.host.rounded_time);
}

fn warn_of_deadlock(vm: &Vm, model: Model, world: &World, is_over: bool) {
    let circles = world.scheduler.deadlocks(is_over);
    let Some(circle) = circles.first() else { return };
    let process = |obstacle: &Obstacle<ResourceRef>| world.scheduler.process(obstacle.id);
    let link = |(obstacle, next): (&Obstacle<ResourceRef>, _)| {
        let (waiter, next) = (name(process(obstacle)), name(process(next)));
        match obstacle.resource {
            Some(resource) => format!("{waiter} waits for {}, which {next} holds", resource.name()),
            None => format!("{waiter} waits for the end of {next}"),
        }
    };
    let mut links: Vec<_> = circle.iter().zip(circle.iter().cycle().skip(1)).take(MOST_NAMED).map(link).collect();
    if circle.len() > MOST_NAMED {
        links.push(format!("and so do {} more", circle.len() - MOST_NAMED));
    }
    if circles.len() > 1 {
        links.push(format!("there are {} such circles", circles.len()));
    }
    let path = model.brief_path();
    let remedy = "have all take resources in one order, or give a request 'patience";
    let message = format!("deadlock in {path}: {}; {remedy}", links.join("; "));
    warn_once(vm, &format!("deadlock {path}"), position(world, process(&circle[0])), &message);
}

fn warn_of_oversized_request(vm: &Vm, model: Model, world: &World) {
    let requests = world.scheduler.processes().filter_map(|(_, it)| Some((it, it.awaited_holding()?)));
    let oversized = requests.filter(|(_, it)| u64::from(it.amount) > it.resource.borrow().greatest_capacity);
    let Some((process, request)) = oversized.min_by_key(|(process, _)| process.number) else { return };
    let (path, resource) = (model.brief_path(), request.resource);
    let message = format!(
        "in {path}, {} still waits for {}, which is more than {} ever had: its greatest capacity was {}",
        name(process),
        if request.amount == 1 { format!("1 of {}", resource.name()) } else { units(resource, request.amount) },
        resource.name(),
        printer::write(units_value(resource.borrow().greatest_capacity))
    );
    warn_once(vm, &format!("oversized {path}"), position(world, process), &message);
}
