//! The moments of the terms' densities over an element's faces.
//!
//! The densities of the matrix and those of all load cases are integrated in one pass, since most are multiples of each
//! other and then cost nothing more. `face_term.rs` names them.

use std::collections::BTreeMap;

use super::densities::{add_point, add_tables, add_tables_by_points};
use super::face_term::{FaceSite, LoadDensities, MatrixDensities};
use super::rough_face::rough_rule;
use super::{Domain, face_area};
use crate::Result;
use crate::geometry::{TrimmedFace, Vec3};
use crate::model::{FacePoint, LoadCase, Model, Role};
use crate::moments::Table;
use crate::space::Frame;

/// The halvings with which rough data are integrated on a piece of the first grid. A finer cell has less of a jump to
/// follow, so each level gets half as many.
const FIRST_HALVINGS: usize = 2000;
const LEAST_HALVINGS: usize = 100;
/// The share of a face that may seem uncovered by the error of a contact's outline alone.
const BARE: f64 = 1e-3;

// Where each density starts in a row. Matrices are listed by columns.
const PENALIZED: usize = 0;
const SPRING: usize = 1;
const TRACTION: usize = SPRING + 9;
const MATRIX_WIDTH: usize = TRACTION + 27;
// The same within the part of each load case, which follow one another.
const LOAD_SPRING: usize = 0;
const LOAD_FLUX: usize = 3;
const LOAD_TRACTION: usize = LOAD_FLUX + 9;
const LOAD_WIDTH: usize = LOAD_TRACTION + 3;

/// The moments of one term's densities on one face of an element. A density that is zero has none.
pub(super) struct TermMoments {
    /// The index of the term.
    pub index: usize,
    /// The index of the face. Those of a scalar problem are not told apart, and this is the first.
    pub face: usize,
    tables: Vec<Option<Table>>,
}

impl TermMoments {
    /// Whether the term adds to the matrix.
    pub fn has_matrix(&self) -> bool {
        self.tables[SPRING..TRACTION].iter().any(Option::is_some)
    }

    /// Whether it adds to the load of a case.
    pub fn has_load(&self, case: usize) -> bool {
        (0..LOAD_WIDTH).any(|density| self.of_load(case, density).is_some())
    }

    /// Those of 1, on the faces where Nitsche's penalty applies.
    pub fn penalized_area(&self) -> Option<&Table> {
        self.tables[PENALIZED].as_ref()
    }

    /// Those of an entry of H.
    pub fn spring(&self, row: usize, column: usize) -> Option<&Table> {
        self.tables[SPRING + 3 * column + row].as_ref()
    }

    /// Those of an entry of Tₖ.
    pub fn traction(&self, axis: usize, row: usize, column: usize) -> Option<&Table> {
        self.tables[TRACTION + 9 * axis + 3 * column + row].as_ref()
    }

    /// Those of a component of t.
    pub fn load_traction(&self, case: usize, component: usize) -> Option<&Table> {
        self.of_load(case, LOAD_TRACTION + component)
    }

    /// Those of a component of p.
    pub fn load_spring(&self, case: usize, component: usize) -> Option<&Table> {
        self.of_load(case, LOAD_SPRING + component)
    }

    /// Those of an entry of Q.
    pub fn load_flux(&self, case: usize, component: usize, axis: usize) -> Option<&Table> {
        self.of_load(case, LOAD_FLUX + 3 * axis + component)
    }

    fn of_load(&self, case: usize, density: usize) -> Option<&Table> {
        self.tables[MATRIX_WIDTH + case * LOAD_WIDTH + density].as_ref()
    }
}

/// Integrates each term on an element's faces, less what other bodies cover. Of the supports, only the `weak` ones
/// have any densities. The cases share one time.
pub(super) fn integrate_terms(
    domain: &Domain,
    element: usize,
    weak: &[usize],
    cases: &[LoadCase],
) -> Result<Vec<TermMoments>> {
    let model = domain.model();
    let mut all: Vec<TermMoments> = Vec::new();
    let width = MATRIX_WIDTH + cases.len() * LOAD_WIDTH;
    let buried = buried_faces(domain, element)?;
    let terms_on = |face: usize| {
        let is_buried = buried.contains(&face);
        model.terms_on(face).iter().filter(move |&&term| !is_buried || model.condition(term).role() != Role::Robin)
    };
    for (face, piece) in domain.site(element).faces() {
        for &term in terms_on(face) {
            if model.condition(term).role() != Role::Dirichlet || weak.contains(&term) {
                add_piece(domain, element, face, piece, cases, sum_for(&mut all, model, term, face, width))?;
            }
        }
    }
    for (face, node) in domain.covered(element).map(|own| own.pairing.cover(own.side)) {
        for &term in terms_on(face).filter(|&&term| model.condition(term).role() != Role::Dirichlet) {
            let mut row = vec![0.0; width];
            densities(domain, element, term, face, cases)(&node.point, &node.normal, &mut row)?;
            add_point(
                frame(domain, element, term),
                &node.point,
                node.area,
                &row,
                &mut sum_for(&mut all, model, term, face, width).tables,
            );
        }
    }
    Ok(all)
}

/// The faces with a Robin term of which the element has nothing uncovered. The error of taking all of a face's matrix away
/// again could outweigh the element's own.
fn buried_faces(domain: &Domain, element: usize) -> Result<Vec<usize>> {
    let model = domain.model();
    let is_robin = |&term: &usize| model.condition(term).role() == Role::Robin;
    let mut face_to_cover: BTreeMap<usize, f64> = BTreeMap::new();
    for own in domain.covered(element).filter(|own| model.terms_on(own.face()).iter().any(is_robin)) {
        *face_to_cover.entry(own.face()).or_default() += own.pairing.area;
    }
    for (face, piece) in domain.site(element).faces() {
        if let Some(cover) = face_to_cover.get_mut(&face) {
            *cover -= (1.0 - BARE) * face_area(model, face, piece)?;
        }
    }
    Ok(face_to_cover.into_iter().filter(|&(_, excess)| excess > 0.0).map(|(face, _)| face).collect())
}

fn sum_for<'a>(
    all: &'a mut Vec<TermMoments>,
    model: &Model,
    term: usize,
    face: usize,
    width: usize,
) -> &'a mut TermMoments {
    let is_same = |known: &TermMoments| known.index == term && (known.face == face || model.components() == 1);
    let slot = all.iter().position(is_same).unwrap_or_else(|| {
        all.push(TermMoments { index: term, face, tables: vec![None; width] });
        all.len() - 1
    });
    &mut all[slot]
}

/// What writes a term's densities into a row, given a point of a face and the normal there.
fn densities(
    domain: &Domain,
    element: usize,
    term: usize,
    face: usize,
    cases: &[LoadCase],
) -> impl Fn(&Vec3, &Vec3, &mut [f64]) -> Result<()> {
    let model = domain.model();
    let form = domain.equation.weak_form(term);
    let law = domain.law(element);
    let body = domain.body(element);
    move |point, normal, row| {
        let at = FaceSite { model, law, body, face, point, normal };
        let place = FacePoint { time: cases[0].time, ..model.face_point(face, point, normal)? };
        let (matrix_row, load_rows) = row.split_at_mut(MATRIX_WIDTH);
        if form.has_matrix() {
            write_matrix(&form.matrix(&at, &model.condition(term).at(&place)?)?, matrix_row);
        }
        for (case, load_row) in cases.iter().zip(load_rows.chunks_exact_mut(LOAD_WIDTH)) {
            write_load(&form.load(&at, &model.term_data(case, term, &place)?, case)?, load_row);
        }
        Ok(())
    }
}

/// The basis of a term's moments.
fn frame(domain: &Domain, element: usize, term: usize) -> Frame {
    // A matrix needs the products of two splines, and a load only the splines.
    let splines = if domain.equation.weak_form(term).has_matrix() { 2 } else { 1 };
    domain.space.frame(element).with_degree(domain.space.degree.map(|p| splines * p))
}

/// Adds the moments over one piece of a face.
fn add_piece(
    domain: &Domain,
    element: usize,
    face: usize,
    piece: &TrimmedFace,
    cases: &[LoadCase],
    sum: &mut TermMoments,
) -> Result<()> {
    let model = domain.model();
    let term = sum.index;
    let form = domain.equation.weak_form(term);
    let densities = densities(domain, element, term, face, cases);
    let frame = frame(domain, element, term);
    // Nitsche's terms must cancel those of the volume exactly, so a rough value on a support is left to refinement.
    if model.condition(term).role() != Role::Dirichlet {
        // What one of many steps in time misses, the next makes up for.
        let first = if cases[0].time.is_some() { 0 } else { FIRST_HALVINGS };
        let halvings = (first >> domain.site(element).element.cell.level).max(LEAST_HALVINGS);
        let data = model.notable(&cases[0], model.condition(term).data(), &frame.bounds, &domain.space.grid.bounds);
        if let Some(rule) = rough_rule(model, &Vec::from_iter(&data), piece, halvings, frame.degree[0].max(2) + 1) {
            return add_tables_by_points(piece, frame, &rule, densities, &mut sum.tables);
        }
    }
    let data_degree = if form.varies(model, term, face) { model.data_degree()[0] + 1 } else { 0 };
    add_tables(piece, frame, data_degree.max(model.condition(term).least_degree()), densities, &mut sum.tables)
}

fn write_matrix(densities: &MatrixDensities, row: &mut [f64]) {
    row[PENALIZED] = f64::from(densities.penalized);
    row[SPRING..TRACTION].copy_from_slice(densities.spring.as_slice());
    for (entries, traction) in row[TRACTION..].chunks_exact_mut(9).zip(&densities.traction) {
        entries.copy_from_slice(traction.as_slice());
    }
}

fn write_load(densities: &LoadDensities, row: &mut [f64]) {
    row[LOAD_SPRING..LOAD_FLUX].copy_from_slice(densities.spring.as_slice());
    row[LOAD_FLUX..LOAD_TRACTION].copy_from_slice(densities.flux.as_slice());
    row[LOAD_TRACTION..].copy_from_slice(densities.traction.as_slice());
}
