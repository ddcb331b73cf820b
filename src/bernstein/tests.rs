//! Seeded checks of the algebra against pointwise values.

use std::array::from_fn;

use fastrand::Rng;

use super::*;

/// A polynomial with coefficients in [0, 1].
pub fn random_polynomial(rng: &mut Rng, degree: [usize; 3]) -> Polynomial {
    Polynomial::new(degree, (0..degree.iter().map(|d| d + 1).product()).map(|_| rng.f64()).collect())
}

fn for_random_pairs(check: impl Fn(&Polynomial, &Polynomial, [f64; 3])) {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let [a, b] = from_fn(|_| from_fn(|_| rng.usize(0..5))).map(|degree| random_polynomial(&mut rng, degree));
        check(&a, &b, from_fn(|_| rng.f64()));
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-13, "{found} is not {expected}");
}

#[test]
fn arithmetic_is_pointwise() {
    for_random_pairs(|a, b, at| {
        assert_near((a + b).evaluate(at), a.evaluate(at) + b.evaluate(at));
        assert_near((a - b).evaluate(at), a.evaluate(at) - b.evaluate(at));
        assert_near((a * b).evaluate(at), a.evaluate(at) * b.evaluate(at));
    });
}

#[test]
fn composition_is_pointwise() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..20 {
        let outer = random_polynomial(&mut rng, [3, 1, 2]);
        let inner = [[2, 1, 0], [0, 3, 0], [1, 1, 1]].map(|degree| random_polynomial(&mut rng, degree));
        let at = from_fn(|_| rng.f64());
        assert_near(outer.compose(&inner).evaluate(at), outer.evaluate(from_fn(|k| inner[k].evaluate(at))));
    }
}

#[test]
fn calculus_obeys_its_rules() {
    for_random_pairs(|a, b, at| {
        for axis in 0..3 {
            assert_near(a.antiderivative(axis).derivative(axis).evaluate(at), a.evaluate(at));
            let (f, df) = a.jet(at);
            let (g, dg) = b.jet(at);
            assert_near((a * b).derivative(axis).evaluate(at), df[axis] * g + f * dg[axis]);
        }
        assert_near(a.antiderivative(0).antiderivative(1).antiderivative(2).evaluate([1.0; 3]), a.integral());
    });
    assert_near((&Polynomial::variable(1) * &Polynomial::variable(1)).integral(), 1.0 / 3.0);
}

#[test]
fn changes_of_basis_keep_the_values() {
    for_random_pairs(|a, _, at| {
        let raised = a.elevated([7, 6, 5]);
        assert_near(raised.evaluate(at), a.evaluate(at));
        let start = [0.2, 0.9, -0.1];
        let end = [0.3, 0.1, 1.0];
        let outer = from_fn(|k| start[k] + at[k] * (end[k] - start[k]));
        assert_near(a.restricted(start, end).evaluate(at), a.evaluate(outer));
    });
}

#[test]
fn interpolation_reproduces_polynomials() {
    for_random_pairs(|a, _, at| {
        for nodes in [Nodes::Gauss, Nodes::Lobatto] {
            assert_near(Polynomial::interpolate(a.degree(), nodes, |x| a.evaluate(x)).evaluate(at), a.evaluate(at));
        }
        assert_near(a.values_at([&[0.0, at[0]], &[at[1]], &[at[2], 1.0]])[2], a.evaluate(at));
    });
    assert_near(Nodes::Lobatto.points(3)[1], 0.5 - 0.05f64.sqrt());
}

#[test]
fn gauss_rules_have_their_order() {
    for count in [1, 2, 5, 20, 150] {
        let Rule { points, weights } = gauss(count);
        let sum: f64 = points.iter().zip(weights).map(|(t, w)| w * t.powi(2 * count as i32 - 1)).sum();
        assert_near(sum, 0.5 / count as f64);
    }
}
