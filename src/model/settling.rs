//! What a model learns from its first slice: the size of each term's faces, and so the tractions of the totals.

use rayon::prelude::*;

use super::{FacePoint, Footing, LoadCase, Margin, Model, Objection, Role, StudyKind, Unknown};
use crate::geometry::{LinearField, Part, TrimmedFace, Wrench};
use crate::measure::{FaceNode, face_nodes};
use crate::slice::Slice;
use crate::{Result, ranks};

/// The order of the rule on each piece of a face.
const ORDER: usize = 5;
/// The margin around singular edges, as a share of the diagonal of the part's box.
const DEFAULT_MARGIN: f64 = 0.01;
/// What a condition's own data miss of its total is rounding under this share. As a traction it would count as a jump in
/// the shear, so it is left to each system, which makes the totals exact.
const NEGLIGIBLE: f64 = 1e-3;

/// Quadrature points, each with the index of its face.
type Nodes = Vec<(usize, FaceNode)>;

/// The margin of a problem that sets none.
pub fn default_margin(part: &Part) -> f64 {
    DEFAULT_MARGIN * part.bounds.size().rows(0, part.dimension).norm()
}

impl Model {
    /// Spreads the loads over their faces as they were sliced, and then finds the singular edges.
    pub fn settle_on(&mut self, part: &Part, slice: &Slice) -> Result<()> {
        (0..self.terms.len()).try_for_each(|term| self.settle_term(term, slice))?;
        let has_stress = self.unknown == Unknown::Displacement;
        if has_stress && matches!(self.study, StudyKind::Static | StudyKind::ThermalStress) || self.may_stretch() {
            let length = self.problem.margin.unwrap_or_else(|| default_margin(part));
            let edges = self.singular_edges(&part.solids(), length);
            self.margin = Margin::new(length, edges, self.bodies.len(), self.dimension());
            if has_stress {
                self.rims = self.find_rims(part);
            }
        }
        Ok(())
    }

    /// A quadrature rule for data on a piece of a face: its points in the true domain, with their true areas.
    fn true_nodes(&self, face: usize, piece: &TrimmedFace, order: usize) -> impl Iterator<Item = FaceNode> {
        face_nodes(piece, order).into_iter().filter_map(move |node| {
            let place = self.face_point(face, &node.point, &node.normal).ok()?;
            Some(FaceNode { point: place.point, normal: place.normal, area: place.stretch * node.area })
        })
    }

    fn settle_term(&mut self, index: usize, slice: &Slice) -> Result<()> {
        let has_total = self.has_total(index);
        if self.unknown != Unknown::Displacement && !has_total {
            return Ok(());
        }
        let nodes = self.nodes_of(index, slice);
        let term = &mut self.terms[index];
        term.footing = Footing::of(nodes.iter().map(|(_, node)| node));
        for group in &mut term.groups {
            let own = nodes.iter().filter(|(face, _)| group.faces.binary_search(face).is_ok());
            group.centroid = Footing::of(own.map(|(_, node)| node)).centroid;
        }
        let objection = match term.footing.area > 0.0 {
            true => term.condition.settle(&nodes, &term.footing.centroid),
            false => has_total.then(|| Objection::Refusal("has no area to act on".into())),
        };
        self.heed(index, objection)?;
        for case in 0..self.cases.len() {
            let traction = self.remaining_traction(index, &self.cases[case], &nodes)?;
            self.cases[case].tractions.extend(traction.map(|traction| (index, traction)));
        }
        Ok(())
    }

    fn nodes_of(&self, term: usize, slice: &Slice) -> Nodes {
        let pieces =
            slice.own_pieces().into_par_iter().flat_map_iter(|piece| piece.lump.iter().flat_map(|lump| &lump.faces));
        let own = pieces
            .filter_map(|piece| Some((piece.cad_face().filter(|&face| self.terms_on(face).contains(&term))?, piece)));
        let own = own.flat_map_iter(|(face, piece)| self.true_nodes(face, piece, ORDER).map(move |node| (face, node)));
        let mut nodes: Nodes = ranks::listed(own.collect());
        // What other bodies cover is taken away again.
        let covered =
            self.assembly.covered().filter(|_| !self.is_united && self.condition(term).role() != Role::Dirichlet);
        nodes.extend(
            covered
                .flat_map(|pairing| [0, 1].map(|side| pairing.cover(side)))
                .filter(|(face, _)| self.terms_on(*face).contains(&term)),
        );
        nodes
    }

    fn heed(&mut self, term: usize, objection: Option<Objection>) -> Result<()> {
        let Some((objection, entry)) = objection.zip(self.entries.iter().find(|entry| entry.term == term)) else {
            return Ok(());
        };
        let subject = format!("`{}` of {}", entry.key, entry.title);
        match objection {
            Objection::Doubt(doubt) => self.warnings.push(format!("The {subject} {doubt}.")),
            Objection::Refusal(why) => {
                return Err(self.fault(&format!("{}.{}", entry.path, entry.key), &format!("the {subject} {why}")));
            }
        }
        Ok(())
    }

    /// The traction that carries what a term's own data leave of its total.
    fn remaining_traction(&self, term: usize, case: &LoadCase, nodes: &Nodes) -> Result<Option<LinearField>> {
        let Some(total) = self.resultant(case, term)? else { return Ok(None) };
        let footing = &self.terms[term].footing;
        let mut rest = total;
        for &(face, FaceNode { point, normal, area }) in nodes {
            let load = self.condition(term).at(&FacePoint { face, point, normal, stretch: 1.0, time: None })?.load;
            rest = rest - Wrench::of_force(area * load, &(point - footing.centroid));
        }
        let is_rounding = rest != total && rest.force.norm() < NEGLIGIBLE * total.force.norm();
        Ok((!is_rounding).then(|| footing.traction(rest)))
    }
}
