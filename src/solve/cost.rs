//! What each method is predicted to take. Times are in multiplications of a large matrix product.

use super::dissection::Dissection;
use super::smoother::{CutLayer, schedule};
use super::two_grid::Group;
use super::{Matrix, Operator};

/// The time to use a number that comes from main memory.
const STREAMING: f64 = 20.0;
/// The time to touch fresh memory for one number.
const ALLOCATING: f64 = 100.0;
/// The time to make one entry of an element's matrix and add it to a front.
const ADDING: f64 = 60.0;
/// The same for a link, for each entry of one of its elements.
const LINK_ADDING: f64 = 1000.0;
/// The time of a product with a link, for each row of one of its elements.
const LINK_PRODUCT: f64 = 2500.0;

/// The predicted cost of a preconditioner.
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    /// The time to build it.
    setup: f64,
    /// The time to apply it.
    each: f64,
    /// The memory that it needs at its peak.
    pub bytes: f64,
}

impl Prediction {
    /// The cost of a factorization.
    pub fn of_cholesky(matrix: &Matrix, plan: &Dissection) -> Self {
        Self::of_factor(matrix, plan, plan.components)
    }

    /// The cost of factorizing all components together, by a plan that was made for one.
    pub fn of_coupled(matrix: &Matrix, plan: &Dissection) -> Self {
        Self::of_factor(matrix, plan, matrix.components)
    }

    fn of_factor(matrix: &Matrix, plan: &Dissection, components: usize) -> Self {
        let cost = plan.cost(components);
        let size = matrix.element_size() / matrix.components * components;
        let of_links = LINK_ADDING * (matrix.links.count() * matrix.element_size().pow(2)) as f64;
        let adding = ADDING * (cost.elements * size * size) as f64 + of_links;
        let numbers = cost.entries + 2.0 * cost.largest;
        Self {
            setup: cost.work + adding + ALLOCATING * numbers,
            each: 2.0 * STREAMING * cost.entries,
            bytes: 8.0 * numbers,
        }
    }

    /// The cost of multigrid, with the coarser levels taken as a fixed share of the finest.
    pub fn of_multigrid(matrix: &Matrix, layer: &CutLayer) -> Self {
        let factor = Self::of_cholesky(matrix, &layer.plan);
        let product = product_time(matrix);
        let own: usize = (0..matrix.element_count()).map(|element| matrix.elements.own_numbers(element)).sum();
        Self {
            setup: 1.5 * (factor.setup + 25.0 * product),
            each: 1.4 * (2.0 * factor.each + Self::of_smoothing(matrix)),
            bytes: 1.5 * factor.bytes + 3.0 * own as f64 + 250.0 * matrix.size() as f64,
        }
    }

    /// The same for an elastic solid without finding its layer, which is taken to be two functions thick.
    pub fn of_solid_multigrid(matrix: &Matrix) -> Self {
        let cut = matrix.space.elements.list.iter().filter(|element| !element.full).count();
        let entries = (cut * matrix.element_size().pow(2)) as f64;
        Self {
            setup: 2000.0 * entries + 40.0 * product_time(matrix),
            each: 3.0 * STREAMING * entries + 1.4 * Self::of_smoothing(matrix),
            bytes: 12.0 * entries,
        }
    }

    /// The cost of two grids, with the coarse one taken as a fixed share of the fine one.
    pub fn of_two_grid(matrix: &Matrix, groups: &[Group]) -> Self {
        let factors: Vec<Self> = groups.iter().map(|group| Self::of_cholesky(matrix, &group.plan)).collect();
        let sum = |part: fn(&Self) -> f64| factors.iter().map(part).sum::<f64>() + 0.6 * part(&factors[0]);
        Self {
            setup: sum(|factor| factor.setup),
            each: sum(|factor| factor.each) + product_time(matrix),
            bytes: sum(|factor| factor.bytes) + 350.0 * matrix.size() as f64,
        }
    }

    /// The iterations that two grids take on a sturdy part, for solves to these tolerances.
    pub fn two_grid_iterations(tolerances: &[f64]) -> f64 {
        tolerances.iter().map(|tolerance| -5.0 * tolerance.log10()).sum()
    }

    /// How often it can be applied in this time.
    pub fn applications_in(&self, time: f64) -> f64 {
        time / self.each
    }

    /// The time for the products with the matrix in one V-cycle.
    pub fn of_smoothing(matrix: &Matrix) -> f64 {
        (2 * schedule(matrix).0 + 2) as f64 * product_time(matrix)
    }

    /// The number of V-cycles for solves to these tolerances.
    pub fn cycles(matrix: &Matrix, tolerances: &[f64]) -> f64 {
        let per_digit = [1.6, 1.7, 4.0, 9.0][matrix.space.degree[0].clamp(1, 4) - 1];
        tolerances.iter().map(|tolerance| 1.0 - per_digit * tolerance.log10()).sum()
    }

    /// The time to build it and apply it so often.
    pub fn time(&self, applications: f64) -> f64 {
        self.setup + applications * self.each
    }
}

fn product_time(matrix: &Matrix) -> f64 {
    let time = |element| STREAMING * matrix.elements.own_numbers(element) as f64 + 120.0 * matrix.element_size() as f64;
    (0..matrix.element_count()).map(time).sum::<f64>()
        + LINK_PRODUCT * (matrix.links.count() * matrix.element_size()) as f64
}
