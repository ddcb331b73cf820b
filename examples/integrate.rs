//! Integrates polynomials over a solid that is built in code. It needs no CAD kernel:
//!
//!     cargo run --example integrate --no-default-features

use qfiga::brep::{Curve, Lump, Patch, Polynomial, TrimmedFace};

/// A tunnel, 2 long in y, over the floor from x = −1 to 1 and under the roof z = 1 − x².
fn tunnel() -> qfiga::Result<Lump> {
    let roof = [[-1., 0., 0.], [-1., 2., 0.], [0., 0., 2.], [0., 2., 2.], [1., 0., 0.], [1., 2., 0.]];
    let floor = [[-1., 0., 0.], [1., 0., 0.], [-1., 2., 0.], [1., 2., 0.]];
    let front = [[-1., 0., 0.], [-1., 0., 2.], [1., 0., 0.], [1., 0., 2.]];
    let back = [[1., 2., 0.], [1., 2., 2.], [-1., 2., 0.], [-1., 2., 2.]];
    // The ends are squares, trimmed to the arch by a loop in their own parameters.
    let arch = vec![Curve::new(&[[0., 0.], [1., 0.]])?, Curve::new(&[[1., 0.], [0.5, 1.], [0., 0.]])?];
    Lump::new(vec![
        TrimmedFace::new(Patch::new([2, 1], &roof)?, Vec::new())?,
        TrimmedFace::new(Patch::new([1, 1], &floor)?, Vec::new())?,
        TrimmedFace::new(Patch::new([1, 1], &front)?, arch.clone())?,
        TrimmedFace::new(Patch::new([1, 1], &back)?, arch)?,
    ])
}

fn main() -> qfiga::Result<()> {
    let tunnel = tunnel()?;
    let [x, y, z] = [0, 1, 2].map(Polynomial::variable);
    let volume = tunnel.integrate(&Polynomial::constant(1.0))?;
    let moment = tunnel.integrate(&(&(&x * &x) * &(&y * &z)))?;
    println!("volume {volume:.15}, exactly 8/3");
    println!("integral of x²yz {moment:.15}, exactly 16/105");
    assert!((volume - 8.0 / 3.0).abs() < 1e-14 && (moment - 16.0 / 105.0).abs() < 1e-14);
    Ok(())
}
