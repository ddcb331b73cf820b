//! Gets a part's moment tables on a grid, and from them its volume and centroid:
//!
//!     cargo run --release --example tables

use qfiga::brep::{Polynomial, Vec3};
use qfiga::tables::MomentTables;

fn main() -> qfiga::Result<()> {
    let tables = MomentTables::read(concat!(env!("CARGO_MANIFEST_DIR"), "/models/bracket.step"), 16, 2)?;
    let mut volume = 0.0;
    let mut moment = Vec3::zeros();
    for table in tables.lumps.iter().map(|lump| &lump.volume) {
        // A table's polynomials have the cell for their unit cube.
        let within_cell = Vec3::from_fn(|axis, _| table.integrate(&Polynomial::variable(axis)));
        volume += table.total();
        moment += table.total() * table.frame.min + within_cell.component_mul(&table.frame.size());
    }
    let centroid = moment / volume;
    println!("{} lumps on a grid of {:?} cells", tables.lumps.len(), tables.grid.cells);
    println!("volume {volume:.1} mm³, centroid {:.3?} mm", centroid.as_slice());
    Ok(())
}
