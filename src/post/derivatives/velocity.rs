//! The motion of a parameter's faces, carried into the part.
//!
//! It is the spline field V that comes closest, in least squares, to these demands.
//!
//! | Where | Demand |
//! | --- | --- |
//! | On the parameter's faces | V · n = 1 |
//! | On all other faces | V · n = 0 |
//! | In a contact | V is the same in both bodies |
//! | Where a condition ends within a smooth surface, as around a spot | V does not cross that edge |
//!
//! Each grid starts from the field of the one before and only corrects it. So V stays as smooth as the first grid's.

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::borders::Border;
use crate::geometry::Vec3;
use crate::physics::face_area;
use crate::solve::{Operator, Stop, conjugate_gradients};
use crate::space::Expansion;
use crate::system::System;
use crate::{Result, ranks};

/// The fit need not be close, since what it misses is accounted for.
const FIT: Stop = Stop { tolerance: 1e-4, least_energy: 0.0, most: 60 };
/// The pull toward zero that keeps the field tame on a small cut, as a share of the demands on an unknown.
const RIDGE: f64 = 1e-6;

/// The motion of the material for each mm that a parameter's faces move.
#[derive(Clone, Debug)]
pub struct Velocity {
    /// The coefficients, with a component for each axis.
    pub field: Vec<f64>,
    /// The area of the faces that no other body covers, in each body. It is the change of its volume.
    pub body_to_area: Vec<f64>,
    is_moving: Vec<bool>,
}

/// Demands on one element, or on the difference between two.
struct Demands {
    elements: Vec<usize>,
    /// For each point, the value of each node's function in the first element, and then less that in the second.
    values: Vec<f64>,
    /// For each point, the weight W and the load b of V · W V − 2 b · V.
    points: Vec<(Matrix3<f64>, Vec3)>,
}

/// The normal equations.
struct Fit<'a> {
    system: &'a System,
    demands: Vec<Demands>,
    /// The weight of all demands on each row, or zero if it may not change.
    lumped: Diagonal,
    /// This rank's part of that.
    own_lumped: Vec<f64>,
}

/// The inverse of a diagonal, but for its zeros.
struct Diagonal(Vec<f64>, ranks::Copies);

impl Velocity {
    /// That of some faces, starting from the field on a coarser system.
    pub fn new(system: &System, faces: &[usize], coarser: Option<(&System, &Self)>) -> Result<Self> {
        let domain = &system.domain;
        let mut is_moving = vec![false; system.model().face_count()];
        faces.iter().for_each(|&face| is_moving[face] = true);
        let field = match coarser {
            Some((before, own)) => system.adopt(before, &own.field),
            None => vec![0.0; domain.space.unknowns * system.model().dimension()],
        };
        let mut body_to_area = vec![0.0; system.model().bodies.len()];
        for site in domain.own_elements().map(|element| domain.site(element)) {
            for (face, piece) in site.faces().filter(|(face, _)| is_moving[*face]) {
                body_to_area[site.body()] += face_area(system.model(), face, piece)?;
            }
            let covered = domain.covered(site.index).filter(|own| is_moving[own.face()]);
            body_to_area[site.body()] -= covered.map(|own| own.pairing.area).sum::<f64>();
        }
        ranks::add_up(&mut body_to_area);
        let mut velocity = Self { field, body_to_area, is_moving };
        let fit = Fit::new(system, &velocity);
        let load = fit.gathered(|own, point, _| own.points[point].1, &velocity.field);
        // An iteration that is cut short has still improved the field.
        let _ = conjugate_gradients(&fit, &fit.lumped, &load, &mut velocity.field, FIT);
        Ok(velocity)
    }

    /// The field on an element, unless it is zero there and no face of the element moves.
    pub fn on(&self, system: &System, element: usize) -> Option<Expansion> {
        let own = system.domain.space.restrict(element, system.model().dimension(), &self.field);
        let moves = || system.domain.site(element).faces().any(|(face, _)| self.is_moving[face]);
        (own.coefficients.iter().any(|&value| value != 0.0) || moves()).then_some(own)
    }

    /// The speed that a point of a face should have along its normal. What another body covers stays.
    pub(super) fn speed(&self, face: usize, is_covered: bool) -> f64 {
        f64::from(self.is_moving[face] && !is_covered)
    }
}

impl<'a> Fit<'a> {
    /// Only the unknowns of elements that move already may change, and those of the elements in contact with them.
    fn new(system: &'a System, velocity: &Velocity) -> Self {
        let domain = &system.domain;
        let width = system.model().dimension();
        let elements = || (0..domain.element_count()).into_par_iter();
        let mut moves: Vec<bool> = elements().map(|element| velocity.on(system, element).is_some()).collect();
        let links =
            Vec::from_iter(domain.seams.links.iter().filter(|link| link.elements.iter().any(|&own| moves[own])));
        links.iter().flat_map(|link| link.elements).for_each(|element| moves[element] = true);
        let ones = vec![1.0; system.elements[0].measures.weights.len()];
        let mut is_free = domain.space.sum(1, |element| if moves[element] { &ones } else { &[] });
        domain.space.copies.add_up(&mut is_free);
        let is_touched: Vec<bool> =
            elements().map(|own| domain.space.gather(own, 1, &is_free).iter().any(|&sum| sum > 0.0)).collect();

        let on_faces = elements()
            .filter(|&own| domain.owns(own) && is_touched[own])
            .filter_map(|own| Demands::on_faces(system, velocity, own));
        let links = domain
            .seams
            .links
            .par_iter()
            .filter(|link| domain.owns_link(link) && link.elements.iter().any(|&own| is_touched[own]));
        let in_contacts = links.map(|link| {
            let mut demands = Demands { elements: link.elements.into(), values: Vec::new(), points: Vec::new() };
            for pairing in domain.seams.pairings[link.points.clone()].iter().filter(|own| own.area > 0.0) {
                demands.add(system, &pairing.points, Matrix3::from_diagonal_element(pairing.area), Vec3::zeros());
            }
            demands
        });
        let mut fit = Self {
            system,
            demands: on_faces.chain(in_contacts).collect(),
            lumped: Diagonal(Vec::new(), domain.space.copies.clone()),
            own_lumped: Vec::new(),
        };
        let mut lumped = vec![0.0; domain.space.unknowns];
        for own in &fit.demands {
            let mut sums = vec![0.0; own.elements.len() * ones.len()];
            for (values, (weight, _)) in own.values.chunks_exact(sums.len()).zip(&own.points) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight.diagonal().max() * value.abs());
            }
            own.elements
                .iter()
                .zip(sums.chunks_exact(ones.len()))
                .for_each(|(&element, own)| domain.space.scatter(element, 1, own, &mut lumped));
        }
        let rows = lumped
            .iter()
            .zip(is_free)
            .flat_map(|(weight, sum)| std::iter::repeat_n(f64::from(sum > 0.0) * weight, width));
        fit.own_lumped = rows.collect();
        fit.lumped.0.clone_from(&fit.own_lumped);
        domain.space.copies.add_up(&mut fit.lumped.0);
        fit
    }

    /// The sum of a force at each point, which is given the value of a field there.
    fn gathered(&self, force: impl Fn(&Demands, usize, Vec3) -> Vec3 + Sync, field: &[f64]) -> Vec<f64> {
        let space = &self.system.domain.space;
        let width = self.system.model().dimension();
        let of_demands = |own: &Demands| {
            let nodes: Vec<f64> =
                own.elements.iter().flat_map(|&element| space.gather(element, width, field)).collect();
            let mut forces = vec![0.0; nodes.len()];
            for (point, values) in own.values.chunks_exact(nodes.len() / width).enumerate() {
                let mut value = Vec3::zeros();
                nodes
                    .chunks_exact(width)
                    .zip(values)
                    .for_each(|(node, share)| (0..width).for_each(|k| value[k] += share * node[k]));
                let force = force(own, point, value);
                forces
                    .chunks_exact_mut(width)
                    .zip(values)
                    .for_each(|(node, share)| (0..width).for_each(|k| node[k] += share * force[k]));
            }
            forces
        };
        let mut sum = vec![0.0; field.len()];
        for (own, forces) in self.demands.iter().zip(self.demands.par_iter().map(of_demands).collect::<Vec<_>>()) {
            let parts = own.elements.iter().zip(forces.chunks_exact(forces.len() / own.elements.len()));
            parts.for_each(|(&element, part)| space.scatter(element, width, part, &mut sum));
        }
        sum
    }
}

impl Demands {
    fn on_faces(system: &System, velocity: &Velocity, element: usize) -> Option<Self> {
        let mut demands = Self { elements: vec![element], values: Vec::new(), points: Vec::new() };
        for sample in system.elements[element].measures.samples.iter().filter(|own| own.weight > 0.0) {
            let load = sample.weight * sample.normal;
            let speed = velocity.speed(sample.face as usize, sample.is_joined);
            demands.add(system, &[sample.point], load * sample.normal.transpose(), speed * load);
        }
        let model = system.model();
        let differ = |face: usize, other: usize| other > face && model.terms_on(other) != model.terms_on(face);
        for border in Border::all(system.domain.site(element), 3, differ).iter().filter(|own| own.is_smooth()) {
            demands.add(system, &[border.point], border.across * border.across.transpose(), Vec3::zeros());
        }
        (!demands.points.is_empty()).then_some(demands)
    }

    fn add(&mut self, system: &System, places: &[Vec3], weight: Matrix3<f64>, load: Vec3) {
        for ((&element, place), sign) in self.elements.iter().zip(places).zip([1.0, -1.0]) {
            let values = system.domain.on_nodes(element, 1, &system.domain.space.frame(element).values(place));
            self.values.extend(values.into_iter().map(|value| sign * value));
        }
        self.points.push((weight, load));
    }
}

impl Operator for Fit<'_> {
    fn size(&self) -> usize {
        self.lumped.size()
    }

    fn apply(&self, vector: &[f64], product: &mut [f64]) {
        product.copy_from_slice(&self.gathered(|own, point, value| own.points[point].0 * value, vector));
        product
            .iter_mut()
            .zip(vector)
            .zip(&self.own_lumped)
            .for_each(|((sum, value), weight)| *sum += RIDGE * weight * value);
    }
}

impl Operator for Diagonal {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, vector: &[f64], product: &mut [f64]) {
        product.copy_from_slice(vector);
        self.1.add_up(product);
        for (own, &weight) in product.iter_mut().zip(&self.0) {
            *own = if weight > 0.0 { *own / weight } else { 0.0 };
        }
    }
}
