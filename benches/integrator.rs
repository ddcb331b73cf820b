//! The integrator's time for a cut cell at each spline degree p, for tables of degree 2p, on one core.
//!
//! Criterion's own report is followed by a Markdown table that sets the integrator's rate beside a matrix product's.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use criterion::Criterion;
use qfiga::internal::geometry::{Grid, Lump, Part};
use qfiga::internal::kernels::multiplications;
use qfiga::internal::slice::{Fit, Options, slice};
use qfiga::internal::{cad, moments};

mod clock;
use clock::{fastest, product_rate};

const CELLS: u32 = 24;
/// About this many cut cells are timed, spread evenly over the part.
const SAMPLE: usize = 200;

fn cut_cells(part: &Part, degree: usize) -> qfiga::Result<Vec<Arc<Lump>>> {
    let grid = Grid::around(part.bounds, CELLS, 3);
    let pieces = slice(part, &grid, &Options { slicer: None, fit: Fit::for_splines(degree, &grid) })?.pieces;
    let lumps: Vec<_> = pieces.into_iter().filter(|piece| !piece.full).filter_map(|piece| piece.lump).collect();
    Ok(lumps.iter().step_by(lumps.len().div_ceil(SAMPLE)).cloned().collect())
}

fn integrate(lump: &Lump, degree: usize) {
    black_box(moments::volume(lump, &lump.bounds.widened(1e-3), [2 * degree; 3]));
}

fn main() -> qfiga::Result<()> {
    let brief = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    let mut rows = Vec::new();
    for model in ["bracket", "housing"] {
        let part = cad::read(format!("{}/models/{model}.step", env!("CARGO_MANIFEST_DIR")).as_ref(), &[])?;
        for degree in 1..=4 {
            let lumps = cut_cells(&part, degree)?;
            let all = || lumps.iter().for_each(|lump| integrate(lump, degree));
            criterion.bench_function(&format!("cut cell/{model}/p = {degree}"), |bencher| {
                bencher.iter_custom(|cells| {
                    // Cells differ in cost, so only whole passes are timed.
                    let passes = cells.div_ceil(lumps.len() as u64);
                    let start = Instant::now();
                    (0..passes).for_each(|_| all());
                    start.elapsed().mul_f64(cells as f64 / (passes * lumps.len() as u64) as f64)
                });
            });
            let before = multiplications();
            all();
            let count = (multiplications() - before) as f64;
            let seconds = fastest(all);
            let cells = lumps.len() as f64;
            let micros = 1e6 * seconds / cells;
            let share = 100.0 * count / seconds / product_rate();
            rows.push(format!("| {model} | {degree} | {micros:.1} | {:.0} | {share:.1}% |", count / cells));
        }
    }
    println!("| Model | p | µs for a cut cell | Multiply-adds for a cut cell | Rate, of faer's matrix product |");
    println!("| --- | --- | --- | --- | --- |\n{}", rows.join("\n"));
    Ok(())
}
