//! What the box of a model says in the replay, as lines for the page to fill in.

use serde::Serialize;

use super::readings::{Place, Quantity};
use super::tracks::{Track, Tracks};

/// Plain numbers fill a box up to so many lines.
const ENOUGH_LINES: usize = 4;
const MOST_LINES: usize = 9;

#[derive(Serialize)]
#[serde(untagged)]
pub enum Piece {
    Text(String),
    /// The value of the track's series with this index.
    Number(usize),
    Phase,
}

pub type Line = Vec<Piece>;

fn text(text: &str) -> Piece {
    Piece::Text(text.to_owned())
}

/// `None` for what is not worth a line, or is part of another.
fn reading(track: &Track, index: usize) -> Option<(Place, Quantity, Line)> {
    let (&(place, quantity), series) = track.series.get_index(index)?;
    let beside = |quantity| track.series.get_full(&(place, quantity)).filter(|it| it.2.latest.is_some()).map(|it| it.0);
    let line = match quantity {
        Quantity::Busy => {
            let mut line = vec![Piece::Number(index)];
            line.extend(beside(Quantity::Capacity).into_iter().flat_map(|it| [text(" of "), Piece::Number(it)]));
            line.push(text(" busy"));
            line.extend(
                beside(Quantity::Waiting).into_iter().flat_map(|it| [text(", "), Piece::Number(it), text(" waiting")]),
            );
            line
        }
        Quantity::Stored => vec![text("holds "), Piece::Number(index)],
        Quantity::QueueLength => vec![text("length "), Piece::Number(index)],
        Quantity::ListLength if series.has_fallen => vec![text("length "), Piece::Number(index)],
        // A list that only grows says no more than a count.
        Quantity::ListLength if series.has_risen => {
            return Some((place, Quantity::Number, vec![text("length "), Piece::Number(index)]));
        }
        Quantity::Level | Quantity::Processes => vec![Piece::Number(index)],
        Quantity::Number if series.has_risen || series.has_fallen => vec![Piece::Number(index)],
        _ => return None,
    };
    Some((place, quantity, line))
}

fn readings(track: &Track) -> Vec<(Place, Quantity, Line)> {
    let mut readings: Vec<_> = (0..track.series.len()).filter_map(|index| reading(track, index)).collect();
    readings.sort_by_key(|&(_, quantity, _)| quantity);
    readings
}

/// The phase, and then the resources, the queues, the levels and the numbers that change.
pub fn of_model(track: &Track, is_brief: bool) -> Vec<Line> {
    let mut lines = Vec::from_iter((!track.is_of_processes).then(|| vec![Piece::Phase]));
    for (place, quantity, line) in readings(track) {
        if !(is_brief && quantity == Quantity::Number && lines.len() >= ENOUGH_LINES) {
            lines.push([text(&format!("{place}: "))].into_iter().chain(line).collect());
        }
    }
    if is_brief && lines.len() > MOST_LINES {
        let more = lines.split_off(MOST_LINES - 1).len();
        lines.push(vec![text(&format!("and {more} more"))]);
    }
    lines
}

/// For the box of a resource, a store or a stock.
pub fn of_variable(track: &Track, name: &str) -> Vec<Line> {
    let is_meant = |&(place, quantity, _): &(Place, Quantity, Line)| {
        matches!(quantity, Quantity::Busy | Quantity::Stored) && place.to_string() == name
    };
    readings(track).into_iter().filter(is_meant).map(|(_, _, line)| line).collect()
}

/// A text that is as wide as the line gets.
pub fn widest(line: &Line, track: &Track, tracks: &Tracks) -> String {
    let phases = tracks.phase_names.iter().enumerate().filter(|(index, _)| track.phases_seen >> index & 1 == 1);
    let longest_phase = phases.map(|(_, name)| name).max_by_key(|name| name.len());
    let widest = |piece: &Piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Number(index) => "0".repeat(track.series[*index].width + 1),
        Piece::Phase => longest_phase.cloned().unwrap_or_default(),
    };
    line.iter().map(widest).collect()
}
