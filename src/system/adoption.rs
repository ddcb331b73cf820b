//! Carrying a field over to a finer system, whose cells other ranks may have had before.

use rustc_hash::FxHashMap;

use super::System;
use crate::ranks;
use crate::space::ABSENT;

impl System {
    /// A field of a system that this one refines, on this one's space.
    pub fn adopt(&self, coarser: &Self, field: &[f64]) -> Vec<f64> {
        let before = &coarser.domain;
        let width = field.len() / before.space.unknowns;
        let pieces = before.slice.pieces.iter().zip(&before.space.elements.piece_to_element);
        let name_to_element: FxHashMap<u64, usize> =
            pieces.filter(|own| *own.1 != ABSENT).map(|(piece, &element)| (piece.name, element as usize)).collect();
        let held = |name: u64| {
            let element = *name_to_element.get(&name)?;
            Some((before.site(element).element.cell, before.space.gather(element, width, field)))
        };
        let mut name_to_fetched = FxHashMap::default();
        if let Some(division) = &before.slice.division {
            let roots = self.domain.own_elements().map(|element| self.domain.site(element).root());
            let lacking = roots.filter(|piece| !name_to_element.contains_key(&piece.parent));
            let name_to_rank =
                FxHashMap::from_iter(lacking.map(|piece| (piece.parent, division.stretches.owner(piece.cell))));
            let questions = name_to_rank.iter().map(|(&name, &rank)| (rank, name)).collect();
            let answers = ranks::ask(questions, |names| names.into_iter().map(held).collect());
            name_to_fetched.extend(name_to_rank.into_keys().zip(answers));
        }
        self.domain.space.adopt(width, |element| {
            let name = self.domain.site(element).root().parent;
            held(name).or_else(|| name_to_fetched.get(&name)?.clone())
        })
    }
}
