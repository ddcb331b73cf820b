//! The singularity where wedges of several materials meet, by Williams' expansion.
//!
//! In each wedge the displacement r^λ f(θ) has four constants across the edge and two along it. The conditions between the
//! wedges make a determinant in λ, whose roots with a real part under 1 are counted by the argument principle.

use std::sync::Mutex;

use nalgebra::{Complex, ComplexField, DMatrix};
use rustc_hash::FxHashMap;

type Number = Complex<f64>;

/// The real parts under which roots are counted. The first leaves out what a notch of 2° would cause, as for one material.
const BOUNDS: [f64; 5] = [0.978, 0.9, 0.8, 0.7, 0.6];
/// The least real part. A shift has the root 0.
const LEAST: f64 = 0.002;
/// The largest imaginary part. That of a crack between two materials is under 0.18.
const HEIGHT: f64 = 0.6;
/// The steps along each side of the path, and how often one may be halved.
const STEPS: i32 = 16;
const HALVINGS: usize = 12;

/// Whether a face is held, or two are joined: away from the edge, along the normal, and along the edge.
pub type Bond = [bool; 3];

/// One material between two faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wedge {
    degrees: u16,
    /// The bits of the shear modulus, and of Kolosov's κ.
    constants: [u64; 2],
}

/// Wedges in the order in which they lie around an edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fan {
    pub wedges: Vec<Wedge>,
    /// How each is joined to the next. If they go all round, the last is joined to the first.
    pub bonds: Vec<Bond>,
    /// Otherwise, how the first face and the last are held.
    pub ends: Option<[Bond; 2]>,
    /// Whether there is any motion along the edge, which a sheet has not.
    pub is_solid: bool,
}

/// The fans that have been worked out. An assembly has few kinds.
#[derive(Default)]
pub struct Exponents(Mutex<FxHashMap<Fan, Option<f64>>>);

impl Wedge {
    /// One of some angle in radians. `poisson` is the ratio in plane strain.
    pub fn new(angle: f64, shear: f64, poisson: f64) -> Self {
        Self {
            degrees: angle.to_degrees().round().max(1.0) as u16,
            constants: [shear, 3.0 - 4.0 * poisson].map(f64::to_bits),
        }
    }

    /// On its first face or its last, the displacement and then the traction in a direction, for each of its constants.
    fn on_face(&self, exponent: Number, is_last: bool, direction: usize) -> [Vec<Number>; 2] {
        let [shear, kappa] = self.constants.map(f64::from_bits);
        let angle = f64::from(self.degrees).to_radians() * if is_last { 0.5 } else { -0.5 };
        let waves = |number: Number| [(number * angle).cos(), (number * angle).sin()];
        let fast = exponent + 1.0;
        let slow = exponent - 1.0;
        let ([a, b], [c, d], [e, f]) = (waves(fast), waves(slow), waves(exponent));
        let less = -exponent + kappa;
        let more = exponent + kappa;
        let [displacement, traction] = match direction {
            0 => [vec![-fast * a, -fast * b, less * c, less * d], vec![fast * b, -fast * a, slow * d, -slow * c]],
            1 => [vec![fast * b, -fast * a, more * d, -more * c], vec![fast * a, fast * b, fast * c, fast * d]],
            _ => [vec![e, f], vec![-f, e]],
        };
        [
            displacement.into_iter().map(|own| own / shear.sqrt()).collect(),
            traction.into_iter().map(|own| own * shear.sqrt()).collect(),
        ]
    }
}

impl Exponents {
    /// About 1 − λ, up to a half, if the stress in a fan is singular.
    pub fn strength(&self, fan: Fan) -> Option<f64> {
        if let Some(known) = self.0.lock().ok().and_then(|all| all.get(&fan).copied()) {
            return known;
        }
        let strength = match BOUNDS.into_iter().position(|bound| !fan.has_root_under(bound)) {
            Some(0) => None,
            Some(first_clear) => Some(1.0 - BOUNDS[first_clear]),
            None => Some(0.5),
        };
        self.0.lock().ok()?.insert(fan, strength);
        strength
    }
}

impl Fan {
    /// The roots come in conjugate pairs, so half the way around the rectangle is enough.
    fn has_root_under(&self, bound: f64) -> bool {
        let heights = (0..=STEPS).map(|step| HEIGHT * (f64::from(step) / f64::from(STEPS)).powi(3));
        let top =
            (1..STEPS).map(|step| Number::new(bound + (LEAST - bound) * f64::from(step) / f64::from(STEPS), HEIGHT));
        let up = heights.clone().map(|height| Number::new(bound, height));
        let path: Vec<Number> = up.chain(top).chain(heights.rev().map(|height| Number::new(LEAST, height))).collect();
        let has_root = |directions: &[usize]| {
            let turn: f64 = path.windows(2).map(|ends| self.turn(directions, [ends[0], ends[1]], HALVINGS)).sum();
            turn > std::f64::consts::FRAC_PI_2
        };
        has_root(&[0, 1]) || self.is_solid && has_root(&[2])
    }

    /// By how much the argument of the determinant grows between two exponents.
    fn turn(&self, directions: &[usize], [from, to]: [Number; 2], halvings: usize) -> f64 {
        let turn = (self.determinant(directions, to) / self.determinant(directions, from)).argument();
        if turn.abs() < 1.0 || halvings == 0 {
            return turn;
        }
        let middle = (from + to) * 0.5;
        self.turn(directions, [from, middle], halvings - 1) + self.turn(directions, [middle, to], halvings - 1)
    }

    fn determinant(&self, directions: &[usize], exponent: Number) -> Number {
        let width = 2 * directions.len();
        let count = self.wedges.len();
        let mut matrix = DMatrix::zeros(width * count, width * count);
        let mut row = 0;
        // Each term is a wedge, whether it is that wedge's last face, and a sign.
        let mut require = |terms: &[(usize, bool, f64)], direction: usize, of_traction: bool| {
            for &(wedge, is_last, sign) in terms {
                let values = &self.wedges[wedge].on_face(exponent, is_last, direction)[usize::from(of_traction)];
                values
                    .iter()
                    .enumerate()
                    .for_each(|(column, value)| matrix[(row, wedge * width + column)] += value * sign);
            }
            row += 1;
        };
        for &direction in directions {
            for (wedge, bond) in self.bonds.iter().enumerate() {
                let faces = [(wedge, true, 1.0), ((wedge + 1) % count, false, -1.0)];
                require(&faces, direction, true);
                require(&faces[..if bond[direction] { 2 } else { 1 }], direction, !bond[direction]);
            }
            if let Some([first, last]) = self.ends {
                require(&[(0, false, 1.0)], direction, !first[direction]);
                require(&[(count - 1, true, 1.0)], direction, !last[direction]);
            }
        }
        matrix.determinant()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: Bond = [false; 3];
    const SLIDING: Bond = [false, true, false];
    const BONDED: Bond = [true; 3];
    const STEEL: [f64; 2] = [80_769.0, 0.3];
    const ALUMINUM: [f64; 2] = [26_316.0, 0.33];

    fn fan(wedges: &[(f64, [f64; 2])], bond: Bond, ends: Option<[Bond; 2]>) -> Fan {
        let wedges: Vec<Wedge> = wedges
            .iter()
            .map(|&(degrees, [shear, poisson])| Wedge::new(degrees.to_radians(), shear, poisson))
            .collect();
        Fan { bonds: vec![bond; wedges.len() - usize::from(ends.is_some())], wedges, ends, is_solid: true }
    }

    /// Williams gives 0.5445 for a notch of 270°, and 0.7112 for a right angle with one face clamped at a ratio of 0.3.
    #[test]
    fn the_exponents_are_those_of_williams() {
        let notch = fan(&[(90.0, STEEL), (180.0, STEEL)], BONDED, Some([FREE; 2]));
        assert!(notch.has_root_under(0.547) && !notch.has_root_under(0.542));
        let on_rigid = fan(&[(90.0, [0.8, 0.3]), (90.0, STEEL)], BONDED, Some([FREE; 2]));
        assert!(on_rigid.has_root_under(0.714) && !on_rigid.has_root_under(0.708));
        let punch = fan(&[(90.0, STEEL), (180.0, [0.8, 0.3])], SLIDING, Some([FREE; 2]));
        assert!(punch.has_root_under(0.51) && !punch.has_root_under(0.49));
    }

    /// Bogy: a butt joint is singular if α (α − 2β) > 0 in Dundurs' constants.
    #[test]
    fn a_butt_joint_is_singular_only_where_it_should_be() {
        let is_singular = |second, bond, ends| {
            Exponents::default().strength(fan(&[(90.0, STEEL), (90.0, second)], bond, Some([ends; 2]))).is_some()
        };
        assert!(is_singular(ALUMINUM, BONDED, FREE));
        assert!(!is_singular(STEEL, BONDED, FREE));
        assert!(!is_singular(ALUMINUM, SLIDING, FREE));
        assert!(!is_singular(ALUMINUM, BONDED, SLIDING) && !is_singular([0.7, 0.45], BONDED, SLIDING));
        assert_eq!(Exponents::default().strength(fan(&[(180.0, STEEL), (180.0, ALUMINUM)], BONDED, None)), None);
        assert!(Exponents::default().strength(fan(&[(90.0, STEEL), (270.0, ALUMINUM)], BONDED, None)).is_some());
    }
}
