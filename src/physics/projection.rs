//! Projection of data onto polynomials.

use crate::Result;
use crate::geometry::Vec3;
use crate::slice::Slice;
use crate::space::{Element, Expansion, Frame};

/// Writes the values of some data at a point into a row.
pub type Data<'a> = &'a dyn Fn(&Vec3, &mut [f64]) -> Result<()>;

/// Evaluates `width` data at each point.
///
/// Some points lie outside the material, where a formula need not hold: `sqrt(1 - x^2 - y^2)` beside a disc, say. Such
/// a point takes the values of the nearest good one. A fault at a point that is `inside`, or at all of them, stands.
pub fn sample(
    points: &[Vec3],
    width: usize,
    evaluate: impl Fn(usize, &mut [f64]) -> Result<()>,
    inside: &dyn Fn(usize) -> bool,
) -> Result<Vec<f64>> {
    let mut values = vec![0.0; width * points.len()];
    let mut bad = Vec::new();
    for (index, row) in values.chunks_exact_mut(width).enumerate() {
        match evaluate(index, row) {
            Ok(()) => {}
            Err(fault) if inside(index) || bad.len() + 1 == points.len() => return Err(fault),
            Err(_) => bad.push(index),
        }
    }
    for &index in &bad {
        let distance = |other: &usize| (points[*other] - points[index]).norm();
        let good = (0..points.len()).filter(|other| !bad.contains(other));
        if let Some(nearest) = good.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            values.copy_within(nearest * width..(nearest + 1) * width, index * width);
        }
    }
    Ok(values)
}

/// Projects `width` data onto the polynomials of a frame around an element.
pub fn project(slice: &Slice, element: &Element, frame: Frame, width: usize, data: Data) -> Result<Expansion> {
    let points = frame.points();
    let root = &slice.pieces[element.pieces[0] as usize];
    let inside = |index: usize| root.full || root.lump.as_ref().is_some_and(|lump| lump.contains(&points[index]));
    let values = sample(&points, width, |index, row| data(&points[index], row), &inside).or_else(|fault| {
        if (0..points.len()).any(inside) {
            return Err(fault);
        }
        // The material is a speck between the points, so one value on its boundary will do.
        let face = root.lump.as_ref().and_then(|lump| lump.faces.first()).ok_or(fault)?;
        let mut row = vec![0.0; width];
        data(&face.patch.point(face.inner_point()), &mut row)?;
        Ok(row.repeat(points.len()))
    })?;
    Ok(frame.project(width, &values))
}
