//! Mirror images among shapes.
//!
//! When two strands of a point of view can trade places, a shape that treats them differently has
//! a twin that treats them the other way round. The two are one skeleton with two maps into it.

use crate::model::{Run, StrandId};
use crate::search::{Derivation, Label};
use crate::skeleton::Context;

/// Past this many symmetries some mirror images go unnoticed, and are listed separately.
const MAX_SYMMETRIES: usize = 120;

pub struct Mirror {
    pub shape: Label,
    /// The earlier shape that it mirrors.
    pub original: Label,
    /// The original, with the map from the point of view that makes it this shape.
    pub view: Run,
}

pub(super) fn mirrors(context: &Context, derivation: &Derivation) -> Vec<Mirror> {
    let shapes: Vec<_> = derivation.shapes().collect();
    let mut mirrors: Vec<Mirror> = Vec::new();
    if shapes.len() < 2 || context.problem.strands.len() < 2 {
        return mirrors;
    }
    let mut symmetries = derivation.vertex(0).skeleton.symmetries(context, MAX_SYMMETRIES);
    symmetries.retain(|(map, _)| !map.is_sorted());
    for (position, &(original, vertex)) in
        shapes.iter().enumerate().take_while(|_| !context.halted())
    {
        if mirrors.iter().any(|mirror| mirror.shape == original) {
            continue;
        }
        let skeleton = &vertex.skeleton;
        for (map, values) in &symmetries {
            let strands =
                map.iter().map(|id: &StrandId| skeleton.point_of_view[id.number()]).collect();
            let view = skeleton.viewed_from(
                strands,
                values.iter().map(|&v| skeleton.value_of(context, v)).collect(),
            );
            let mut later = shapes[position + 1..]
                .iter()
                .filter(|(label, _)| mirrors.iter().all(|m| m.shape != *label));
            if let Some(&(shape, _)) =
                later.find(|(_, other)| view.is_isomorphic_to(context, &other.skeleton))
            {
                mirrors.push(Mirror { shape, original, view: view.to_run() });
            }
        }
    }
    mirrors
}
