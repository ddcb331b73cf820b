//! The motions that the supports and the contacts leave free.
//!
//! Bonded bodies make a cluster, which moves as one. A contact that slides or has opened forbids some motions of one cluster
//! against another, and what is left of them all is a mechanism.

use std::collections::BTreeMap;

use faer::Mat;
use nalgebra::{DMatrix, DVector, Matrix6, Vector6};

use super::System;
use crate::geometry::{Aabb, DisjointSets, LinearField, Vec3};
use crate::kernels::dense;
use crate::model::{Fit, FreeMotion, Grip, RigidMotion};
use crate::physics::{Restraint, identity, plainest, unopposed};
use crate::ranks;

/// A motion is free if less than this share of its square is forbidden.
const SLACK: f64 = 1e-8;

/// What is known of a cluster by itself.
struct Cluster {
    bounds: Aabb,
    /// The motions that its supports leave.
    free: Vec<LinearField>,
}

/// Rigid motions as six numbers: the velocity at the middle of a box, and the spin times its size.
#[derive(Clone, Copy)]
struct Twists(Aabb);

/// For two clusters, the projector onto the motions of one against the other that are forbidden.
type Ties = BTreeMap<[usize; 2], Matrix6<f64>>;

impl System {
    /// A basis of the free motions with the contacts in some state, group by group.
    pub fn free_motions(&self, fit: &Fit) -> Vec<FreeMotion> {
        let clusters = self.clusters();
        let twists = Twists(self.domain.space.grid.bounds);
        let mut ties = self.ties(fit, twists);
        let mut forbidden: BTreeMap<usize, Matrix6<f64>> =
            clusters.iter().map(|(&own, cluster)| (own, twists.forbidden(&cluster.free))).collect();
        let is_tied = |cluster: usize, ties: &Ties| ties.keys().any(|pair| pair.contains(&cluster));
        let tied: Vec<usize> = clusters.keys().copied().filter(|&cluster| is_tied(cluster, &ties)).collect();
        let mut motions = Vec::new();
        for (&cluster, own) in clusters.iter().filter(|(cluster, _)| tied.binary_search(cluster).is_err()) {
            let part =
                |&LinearField { shift, spin, center }: &LinearField| RigidMotion { cluster, shift, spin, center };
            motions.extend(own.free.iter().map(|field| FreeMotion { group: cluster, parts: vec![part(field)] }));
            forbidden.remove(&cluster);
        }
        ground(&mut forbidden, &mut ties);

        let mut sets = DisjointSets::new(self.model().bodies.len());
        ties.keys().for_each(|&[a, b]| sets.join(a, b));
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        forbidden.keys().for_each(|&cluster| groups.entry(sets.find(cluster)).or_default().push(cluster));
        for (group, members) in groups {
            let boxes: Vec<Twists> = members.iter().map(|member| Twists(clusters[member].bounds)).collect();
            let found = mechanisms(&members, &forbidden, &ties, twists, &boxes);
            motions.extend(found.into_iter().map(|parts| FreeMotion { group, parts }));
        }
        motions.sort_by_key(|motion| motion.group);
        motions
    }

    /// The coefficients of a free motion, with zero in the fixed rows.
    pub fn motion(&self, motion: &FreeMotion) -> Vec<f64> {
        let components = self.domain.components();
        let mut coefficients = Vec::with_capacity(self.size());
        for (point, element) in self.domain.space.anchors() {
            let part = motion.parts.binary_search_by_key(&self.domain.body(element).cluster, |part| part.cluster);
            let velocity = part.map_or(Vec3::zeros(), |part| motion.parts[part].velocity(&point));
            coefficients.extend_from_slice(&velocity.as_slice()[..components]);
        }
        self.supports.fixed.iter().for_each(|fixed| coefficients[fixed.row] = 0.0);
        coefficients
    }

    fn clusters(&self) -> BTreeMap<usize, Cluster> {
        let model = self.model();
        let mut all: BTreeMap<usize, (Aabb, Vec<Restraint>)> = BTreeMap::new();
        for (element, own) in self.own_elements().iter().enumerate() {
            let (bounds, held) = all.entry(self.domain.body(element).cluster).or_insert((Aabb::EMPTY, Vec::new()));
            *bounds = bounds.union(&self.domain.site(element).element.bounds);
            held.extend(own.measures.samples.iter().filter_map(|sample| Restraint::at(model, sample)));
        }
        for (cluster, theirs) in ranks::listed(all.iter().map(|(&cluster, own)| (cluster, own.0)).collect()) {
            let (bounds, _) = all.entry(cluster).or_insert((Aabb::EMPTY, Vec::new()));
            *bounds = bounds.union(&theirs);
        }
        all.into_iter()
            .map(|(cluster, (bounds, held))| {
                (cluster, Cluster { free: unopposed(model, bounds.center(), &held), bounds })
            })
            .collect()
    }

    fn ties(&self, fit: &Fit, twists: Twists) -> Ties {
        let model = self.model();
        let mut pair_to_held: BTreeMap<[usize; 2], Vec<Restraint>> = BTreeMap::new();
        for link in self.domain.own_links() {
            let [a, b] = link.elements.map(|element| self.domain.body(element).cluster);
            for point in link.points.clone().filter(|&point| a != b && fit.grip(point).touches()) {
                let pairing = &self.domain.seams.pairings[point];
                let sticks = model.joints()[link.contact].kind.sticks() && fit.grip(point) == Grip::Closed;
                let projector =
                    if sticks { identity(model.dimension()) } else { pairing.normal * pairing.normal.transpose() };
                let held = Restraint { point: pairing.points[0], area: pairing.area, projector, slack: SLACK };
                pair_to_held.entry([a.min(b), a.max(b)]).or_default().push(held);
            }
        }
        for pair in ranks::listed(pair_to_held.keys().copied().collect()) {
            pair_to_held.entry(pair).or_default();
        }
        pair_to_held
            .into_iter()
            .map(|(pair, held)| (pair, twists.forbidden(&unopposed(model, Vec3::zeros(), &held))))
            .collect()
    }
}

/// Takes out each cluster that cannot move, and counts its ties as supports of its neighbors.
fn ground(forbidden: &mut BTreeMap<usize, Matrix6<f64>>, ties: &mut Ties) {
    loop {
        let before = forbidden.len();
        forbidden.retain(|_, form| form.symmetric_eigenvalues().min() < SLACK);
        ties.retain(|pair, form| {
            let is_between_movers = pair.iter().all(|cluster| forbidden.contains_key(cluster));
            for cluster in pair.iter().filter(|_| !is_between_movers) {
                forbidden.entry(*cluster).and_modify(|own| *own += *form);
            }
            is_between_movers
        });
        if forbidden.len() == before {
            return;
        }
    }
}

/// The free motions of some ascending clusters that are tied to each other, and have these boxes.
fn mechanisms(
    members: &[usize],
    forbidden: &BTreeMap<usize, Matrix6<f64>>,
    ties: &Ties,
    twists: Twists,
    boxes: &[Twists],
) -> Vec<Vec<RigidMotion>> {
    let size = 6 * members.len();
    let mut form = Mat::zeros(size, size);
    let mut add = |row: usize, column: usize, block: Matrix6<f64>| {
        (0..36).for_each(|at| form[(6 * row + at % 6, 6 * column + at / 6)] += block[at]);
    };
    members.iter().enumerate().for_each(|(place, member)| add(place, place, forbidden[member]));
    for (pair, tie) in ties {
        if let [Ok(a), Ok(b)] = pair.map(|cluster| members.binary_search(&cluster)) {
            [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)]
                .into_iter()
                .for_each(|(row, column, sign)| add(row, column, sign * tie));
        }
    }
    let Some((values, vectors)) = dense::eigenpairs(form.as_ref()) else { return Vec::new() };
    let in_own_boxes = |column: usize| {
        let twist = |place: usize| Vector6::from_fn(|k, _| vectors[(6 * place + k, column)]);
        let own: Vec<Vector6<f64>> =
            boxes.iter().enumerate().map(|(place, own)| own.of(&twists.field(twist(place)))).collect();
        DVector::from_fn(size, |row, _| own[row / 6][row % 6])
    };
    let free: Vec<DVector<f64>> = (0..size).filter(|&column| values[column] < SLACK).map(in_own_boxes).collect();
    if free.is_empty() {
        return Vec::new();
    }
    let orthonormal = DMatrix::from_columns(&free).qr().q();
    let parts = |motion: DVector<f64>| {
        let part = |(place, &cluster): (usize, &usize)| {
            let twist = Vector6::from(motion.fixed_rows::<6>(6 * place))
                .map(|entry| if entry.abs() < 1e-7 { 0.0 } else { entry });
            let LinearField { shift, spin, center } = boxes[place].field(twist);
            (twist != Vector6::zeros()).then_some(RigidMotion { cluster, shift, spin, center })
        };
        members.iter().enumerate().filter_map(part).collect()
    };
    plainest(orthonormal.column_iter().map(|column| column.into_owned()).collect()).into_iter().map(parts).collect()
}

impl Twists {
    fn of(self, field: &LinearField) -> Vector6<f64> {
        Vector6::from_iterator(field.at(&self.0.center()).iter().chain(&(self.0.diagonal() * field.spin)).copied())
    }

    fn field(self, twist: Vector6<f64>) -> LinearField {
        LinearField { shift: twist.xyz(), spin: twist.fixed_rows::<3>(3) / self.0.diagonal(), center: self.0.center() }
    }

    /// The projector onto all that is at right angles to some motions.
    fn forbidden(self, free: &[LinearField]) -> Matrix6<f64> {
        free.iter().fold(Matrix6::identity(), |rest, field| {
            let new = (rest * (rest * self.of(field))).normalize();
            rest - new * new.transpose()
        })
    }
}
