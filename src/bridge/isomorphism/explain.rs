//! Says in words where two models differ.

use rustc_hash::{FxHashMap, FxHashSet};

use super::traits::{Texts, Traits};
use super::{Comparison, Type, parts};
use crate::bridge::model::Model;
use crate::engine::Coupling;
use crate::scheme::data::{Result, Symbol};

impl Comparison<'_> {
    /// The first difference that is found on the way down, if there is any.
    pub fn difference(&mut self, a: Model, b: Model) -> Result<Option<String>> {
        let paths = [a, b].map(|model| model.name().to_string());
        (!self.are_isomorphic(a, b)?).then(|| self.difference_between([a, b], paths)).transpose()
    }

    /// For two models that have been found to differ, and what to call them.
    pub fn difference_between(&mut self, mut models: [Model; 2], mut paths: [String; 2]) -> Result<String> {
        loop {
            let traits = [self.traits(models[0])?, self.traits(models[1])?];
            if traits[0] != traits[1] {
                return Ok(difference_in_traits(&traits, &paths));
            }
            let [ours, theirs] = models.map(|model| self.parts(model));
            if ours.len() != theirs.len() {
                let ([a, b], parts) =
                    (paths, if traits[0].is_digraph() { "children" } else { "init-cells and controllers" });
                return Ok(format!("the number of {parts} is {} in {a}, but {} in {b}", ours.len(), theirs.len()));
            }
            let (ours, theirs) = (self.unmatched(&ours, &theirs), self.unmatched(&theirs, &ours));
            let Some(&first) = ours.first() else { return Ok(difference_in_couplings(self, models, &paths)) };
            let namesakes: FxHashMap<_, _> = theirs.iter().map(|&other| (other.name(), other)).collect();
            let with_namesake = ours.iter().find_map(|&child| Some([child, *namesakes.get(&child.name())?]));
            models = with_namesake.unwrap_or([first, theirs[0]]);
            paths.iter_mut().zip(models).for_each(|(path, model)| *path += &format!(".{}", model.name()));
        }
    }

    /// Those of a type that is more common among `ours` than among `theirs`.
    fn unmatched(&self, ours: &[Model], theirs: &[Model]) -> Vec<Model> {
        let mut surplus = FxHashMap::<Type, isize>::default();
        ours.iter().for_each(|model| *surplus.entry(self.types[model]).or_default() += 1);
        theirs.iter().for_each(|model| *surplus.entry(self.types[model]).or_default() -= 1);
        ours.iter().copied().filter(|model| surplus[&self.types[model]] > 0).collect()
    }
}

fn differing_text(ours: &Texts, theirs: &Texts) -> Option<&'static str> {
    let digest = |texts: &Texts, index: usize| texts.get(index)?.1;
    let (longer, other) = if ours.len() < theirs.len() { (theirs, ours) } else { (ours, theirs) };
    (0..longer.len()).find(|&index| digest(longer, index) != digest(other, index)).map(|index| longer[index].0)
}

fn difference_in_traits(traits: &[Traits; 2], [a, b]: &[String; 2]) -> String {
    match traits {
        [Traits::Atomic { library: ours, .. }, Traits::Atomic { library: theirs, .. }] if ours != theirs => {
            let [ours, theirs] =
                [ours, theirs].map(|name| name.map_or("no ready model".into(), |name| format!("a ready {name}")));
            format!("{a} is {ours}, but {b} is {theirs}")
        }
        [
            Traits::Atomic { variables: ours, texts, .. },
            Traits::Atomic { variables: theirs, texts: other_texts, .. },
        ] => {
            let lacking = |ours: &[Symbol], theirs: &[Symbol], a, b| {
                let variable = ours.iter().filter(|it| !theirs.contains(it)).map(|it| it.name()).min()?;
                Some(format!("{a} has the state variable {variable}, but {b} does not"))
            };
            let in_texts =
                || differing_text(texts, other_texts).map(|text| format!("{a} and {b} differ in their {text}"));
            (lacking(ours, theirs, a, b).or_else(|| lacking(theirs, ours, b, a)).or_else(in_texts))
                .unwrap_or_else(|| format!("only one of {a} and {b} is a parallel model"))
        }
        [Traits::Kernel { topology: ours, .. }, Traits::Kernel { topology: theirs, .. }] if ours != theirs => {
            format!("{a} is a {ours} model, but {b} is a {theirs} model")
        }
        [Traits::Kernel { settings, texts, .. }, Traits::Kernel { settings: others, texts: other_texts, .. }] => {
            match settings.iter().zip(others).find(|(ours, theirs)| ours != theirs) {
                Some(((name, ours), (_, theirs))) => {
                    format!("the {name} of {a} is {ours}, but that of {b} is {theirs}")
                }
                None if settings.len() != others.len() => format!("only one of {a} and {b} is a tree model"),
                None => {
                    format!("{a} and {b} differ in their method {}", differing_text(texts, other_texts).unwrap_or(""))
                }
            }
        }
        [ours, theirs] => format!("{a} is {}, but {b} is {}", ours.kind(), theirs.kind()),
    }
}

/// Names a coupling that one lacks, with the children paired by name if they can be, and else in order.
fn difference_in_couplings(comparison: &Comparison, digraphs: [Model; 2], paths: &[String; 2]) -> String {
    let names = |digraph| parts(digraph).into_iter().map(Model::name).collect::<FxHashSet<_>>();
    let by_name = names(digraphs[0]) == names(digraphs[1]);
    let [ours, theirs] = digraphs.map(|digraph| {
        let mut children = parts(digraph);
        if by_name {
            children.sort_by_key(|child| child.name());
        }
        let places: FxHashMap<_, _> = children.into_iter().chain([digraph]).zip(0_usize..).collect();
        let placed = |it: Coupling<Model, Symbol>| ((places[&it.source], it.from, places[&it.dest], it.to), it);
        comparison.couplings(digraph).into_iter().map(placed).collect::<Vec<_>>()
    });
    let example = [(&ours, &theirs), (&theirs, &ours)].into_iter().zip(paths).find_map(|((own, other), path)| {
        let other: FxHashSet<_> = other.iter().map(|(place, _)| place).collect();
        let (_, Coupling { source, from, dest, to }) = own.iter().find(|(place, _)| !other.contains(place))?;
        let pairing = if by_name { "by name" } else { "in order" };
        Some(format!(
            "; with the children paired {pairing}, only {path} has {}.{from} -> {}.{to}",
            source.name(),
            dest.name()
        ))
    });
    let ([a, b], example) = (paths, example.unwrap_or_default());
    if ours.len() == theirs.len() {
        format!("no pairing of isomorphic children makes the couplings of {a} and {b} agree{example}")
    } else {
        format!("the number of couplings is {} in {a}, but {} in {b}{example}", ours.len(), theirs.len())
    }
}
