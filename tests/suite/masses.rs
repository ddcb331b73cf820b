//! The integrator against overkill quadrature, on shapes like those of the paper's table of masses.

#[path = "../../examples/masses/shapes.rs"]
mod shapes;

fn assert_agree(comparisons: shapes::Comparisons, tolerance: f64) {
    for [reference, found] in comparisons {
        assert!((found / reference - 1.0).abs() < tolerance, "{found} is not {reference}");
    }
}

#[test]
fn a_planar_patch_with_holes_has_its_mass_to_rounding() {
    assert_agree(shapes::trimmed_patch().unwrap(), 1e-14);
}

#[test]
fn a_cube_cut_by_a_cubic_solid_has_its_mass_to_eleven_digits() {
    assert_agree(shapes::cut_cube().unwrap(), 1e-11);
}
