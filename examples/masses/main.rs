//! Prints, as Markdown, the mass and center of mass of two trimmed shapes beside those from overkill quadrature.

mod shapes;

fn main() -> qfiga::Result<()> {
    println!("| Shape | Quantity | Gauss quadrature | Quadrature-free | Relative difference |");
    println!("| --- | --- | --- | --- | --- |");
    for (shape, comparisons) in [("2D", shapes::trimmed_patch()?), ("3D", shapes::cut_cube()?)] {
        for (quantity, [reference, found]) in ["mass", "center, x", "center, y", "center, z"].iter().zip(comparisons) {
            println!(
                "| {shape} | {quantity} | {reference:.15} | {found:.15} | {:.1e} |",
                (found / reference - 1.0).abs()
            );
        }
    }
    Ok(())
}
