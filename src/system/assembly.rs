//! The operators of all elements, shared among uncut cells and kept from one step of refinement to the next.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::System;
use crate::Result;
use crate::moments::Table;
use crate::physics::{Domain, Equation, Operators, Seams, Supports};
use crate::slice::Slice;
use crate::space::{Space, has_bubbles};

/// The splines in which a solution is sought.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    /// Their degree.
    pub degree: usize,
    /// The number of their derivatives that are continuous.
    pub continuity: usize,
    /// The thickest sliver that is aggregated to a neighbor, as a share of a cell.
    pub aggregation: f64,
}

impl Basis {
    /// As [`Space::has_bubbles`].
    pub fn has_bubbles(&self) -> bool {
        has_bubbles(self.degree, self.continuity)
    }
}

/// A system in the making: first its space, then the moments of its cut cells, and then its elements' operators.
pub struct Assembly<'a> {
    /// The equation, the slice and the space.
    pub domain: Domain,
    supports: Supports,
    /// For each element, its operators in the system before, if it is the same there.
    kept: Vec<Option<&'a Operators>>,
    /// For each cut element that is new, its moments, once they are integrated.
    tables: Vec<Option<Box<Table>>>,
}

/// A key that is the same for uncut cells with one stiffness: their shape, and the address of their material.
type Likeness = ([u8; 4], usize);

impl<'a> Assembly<'a> {
    /// Builds the space and sorts the supports. What a `coarser` system has integrated will not be integrated again.
    pub fn new(equation: Arc<Equation>, slice: Slice, basis: Basis, coarser: Option<&'a System>) -> Self {
        let space = Space::new(&slice, basis.degree, basis.continuity, basis.aggregation);
        let seams = Arc::new(Seams::new(&equation.model, &slice, &space, coarser.map(|own| &*own.domain.seams)));
        let domain = Domain { equation, slice, space, seams };
        let supports = Supports::new(&domain);
        let kept = match coarser {
            Some(coarser) => kept_from(coarser, &domain, &supports),
            None => vec![None; domain.element_count()],
        };
        Self { tables: vec![None; domain.element_count()], domain, supports, kept }
    }

    /// Computes the moments of the new cut elements.
    pub fn integrate(&mut self) {
        self.tables.par_iter_mut().enumerate().with_max_len(16).for_each(|(element, table)| {
            if self.kept[element].is_none() && !self.domain.site(element).element.full {
                *table = Some(Box::new(self.domain.moments(element)));
            }
        });
    }

    /// Computes the operators of the new elements.
    pub fn assemble(self) -> Result<System> {
        let patterns = self.patterns()?;
        let operators = |element: usize| {
            if let Some(kept) = self.kept[element] {
                return Ok(kept.clone());
            }
            let mut operators = match self.likeness(element) {
                Some(likeness) => self.domain.volume_terms_like(element, &patterns[&likeness])?,
                None => self.volume_terms(element)?,
            };
            self.domain.add_face_terms(element, &self.supports.element_to_weak[element], &mut operators)?;
            Ok(operators)
        };
        // Collecting in two stages reports the first fault, whichever thread meets one first.
        let all: Vec<Result<Operators>> =
            (0..self.kept.len()).into_par_iter().with_max_len(64).map(operators).collect();
        let elements = all.into_iter().collect::<Result<_>>()?;
        System::new(self.domain, self.supports, elements)
    }

    fn volume_terms(&self, element: usize) -> Result<Operators> {
        match &self.tables[element] {
            Some(table) => self.domain.volume_terms(element, table),
            None => self.domain.volume_terms(element, &self.domain.moments(element)),
        }
    }

    /// What an element shares its volume's matrices by, if it shares them.
    fn likeness(&self, element: usize) -> Option<Likeness> {
        let shares = self.domain.site(element).element.full && self.domain.equation.is_uniform;
        shares.then(|| (self.domain.space.shape(element), Arc::as_ptr(self.domain.material(element)).addr()))
    }

    /// The terms of the volume of one cell of each likeness.
    fn patterns(&self) -> Result<FxHashMap<Likeness, Operators>> {
        // A kept cell without faces makes the best pattern, since its matrix is then shared across steps too.
        let mut examples: FxHashMap<Likeness, (usize, Option<&Operators>)> = FxHashMap::default();
        for (element, kept) in self.kept.iter().enumerate() {
            if let Some(likeness) = self.likeness(element) {
                let (_, best) = examples.entry(likeness).or_insert((element, None));
                *best = best.or(kept.filter(|kept| kept.measures.samples.is_empty()));
            }
        }
        let pattern = |(likeness, (element, kept)): (Likeness, (usize, Option<&Operators>))| match kept {
            Some(kept) => Ok((likeness, kept.clone())),
            None => Ok((likeness, self.volume_terms(element)?)),
        };
        examples.into_par_iter().map(pattern).collect()
    }
}

/// For each element, its operators in a coarser system if it had the same pieces and weak supports there.
fn kept_from<'a>(coarser: &'a System, domain: &Domain, supports: &Supports) -> Vec<Option<&'a Operators>> {
    let before = &coarser.domain;
    let id_to_element: FxHashMap<u64, usize> =
        (0..before.element_count()).map(|element| (before.site(element).root().id, element)).collect();
    let kept = |element: usize| {
        let site = domain.site(element);
        let earlier = *id_to_element.get(&site.root().id)?;
        let same_pieces = site.pieces().map(|piece| piece.id).eq(before.site(earlier).pieces().map(|piece| piece.id));
        let same_supports = supports.element_to_weak[element] == coarser.supports.element_to_weak[earlier];
        // What a contact takes from a load must be taken at the contact's present points.
        let is_loaded_in_part = domain.covered(element).any(|own| !domain.model().terms_on(own.face()).is_empty());
        // An element at the rim of a halo did not see all its contacts.
        let was_whole = before.owns(earlier) || !domain.owns(element) || !domain.seams.has(element);
        (same_pieces && same_supports && was_whole && !is_loaded_in_part).then(|| &coarser.elements[earlier])
    };
    (0..domain.element_count()).map(kept).collect()
}
