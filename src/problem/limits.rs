//! Limits on problems, set well above real use, so that a slip is refused at once.

/// The size of a problem file in bytes.
pub const FILE_SIZE: u64 = 16 << 20;
/// How deeply brackets, signs and powers may nest in a formula.
pub const FORMULA_NESTING: usize = 200;
/// The length of a formula in bytes.
pub const FORMULA_LENGTH: usize = 100_000;
/// The cells along one axis of the first grid.
pub const CELLS: u32 = 10_000;
/// The smallest cell that can be asked for, as a share of the part's longest side.
pub const FINEST_CELL: f64 = 1e-6;
/// The number of load cases.
pub const CASES: usize = 500;
/// The number of modes.
pub const MODES: usize = 500;
/// The number of times at which a state is reported.
pub const OUTPUTS: usize = 200;
/// The number of parameters.
pub const PARAMETERS: usize = 100;
/// The degree of splines.
pub const DEGREE: usize = 4;
/// The degree of the patches that stand for faces.
pub const GEOMETRY_DEGREE: usize = 6;
/// The degree of the polynomials that stand for data.
pub const PROJECTION_DEGREE: usize = 8;
