//! The operators of all elements, shared among full cells and kept from one step of refinement to the next.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::model::Model;
use super::pipeline::Clock;
use crate::Result;
use crate::moments::Table;
use crate::physics::{Operators, Setting, Supports};

/// Integrates and assembles each element, unless an earlier model has the same one.
pub(super) fn operators(
    setting: Setting,
    supports: &Supports,
    earlier: Option<&Model>,
    clock: &mut Clock,
) -> Result<Vec<Operators>> {
    let count = setting.space.elements.list.len();
    let known = earlier.map_or_else(|| vec![None; count], |earlier| survivors(setting, supports, earlier));
    let shares = |index: usize| setting.element(index).full && setting.equation.uniform_law.is_some();

    clock.begin("integrate");
    let is_needed = |index: usize| known[index].is_none() && !setting.element(index).full;
    let tables: Vec<Option<Box<Table>>> = (0..count)
        .into_par_iter()
        .with_max_len(16)
        .map(|index| is_needed(index).then(|| Box::new(setting.table(index))))
        .collect();

    clock.begin("assemble");
    let from_scratch = |index: usize| match &tables[index] {
        Some(table) => setting.volume_terms(index, table),
        None => setting.volume_terms(index, &setting.table(index)),
    };
    // A known cell without faces makes the best pattern, since its matrix is then shared across steps too.
    let mut shape_to_example = FxHashMap::default();
    for index in (0..count).filter(|&index| shares(index)) {
        let plain = known[index].filter(|operators| operators.samples.is_empty());
        let example = shape_to_example.entry(setting.space.shape(index)).or_insert((index, plain));
        example.1 = example.1.or(plain);
    }
    let pattern = |(&shape, &(index, plain)): (&[u8; 4], &(usize, Option<&Operators>))| {
        Ok((shape, plain.map_or_else(|| from_scratch(index), |plain| Ok(plain.clone()))?))
    };
    let shape_to_pattern: FxHashMap<[u8; 4], Operators> =
        shape_to_example.par_iter().map(pattern).collect::<Result<_>>()?;

    let assemble = |index: usize| {
        if let Some(operators) = known[index] {
            return Ok(operators.clone());
        }
        let mut operators = match shares(index) {
            true => setting.volume_terms_like(index, &shape_to_pattern[&setting.space.shape(index)])?,
            false => from_scratch(index)?,
        };
        setting.set_face_terms(index, &supports.element_to_weak[index], &mut operators)?;
        Ok(operators)
    };
    // Collecting in two stages reports the first fault, whichever thread meets one first.
    let all: Vec<Result<Operators>> = (0..count).into_par_iter().with_max_len(64).map(assemble).collect();
    all.into_iter().collect()
}

/// For each element, its operators in an earlier model if it had the same pieces and weak supports there.
fn survivors<'a>(setting: Setting, supports: &Supports, earlier: &'a Model) -> Vec<Option<&'a Operators>> {
    fn ids(setting: Setting, index: usize) -> impl Iterator<Item = u64> {
        setting.element(index).pieces.iter().map(move |&piece| setting.slice.pieces[piece as usize].id)
    }
    let old = earlier.setting();
    let id_to_old: FxHashMap<Option<u64>, usize> =
        (0..earlier.operators.len()).map(|index| (ids(old, index).next(), index)).collect();
    let survivor = |index: usize| {
        let before = *id_to_old.get(&ids(setting, index).next())?;
        let same = ids(setting, index).eq(ids(old, before))
            && supports.element_to_weak[index] == earlier.supports.element_to_weak[before];
        same.then(|| &earlier.operators[before])
    };
    (0..setting.space.elements.list.len()).map(survivor).collect()
}
