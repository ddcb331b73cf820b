//! Every fitted number of the estimate and the sizing: what it was fitted on, and what breaks if it moves.
//!
//! The numbers were fitted on these sets of problems, so none of the sets is a fair test of them.
//!
//! | Set | Problems |
//! | --- | --- |
//! | textbook | `thick_pipe`, `fork`, `fork_modes`, `ball` and `hollow_ball` in `tests/cases/` |
//! | parts | Public CAD parts under a uniform source and under their own weight, against fine meshes in NGSolve |
//! | notches | The parts that `docs/validation/concentrations.py` draws with the seeds 1 and 2, and a few like `shoulder` |
//! | race | The same parts, timed to a tolerance of 2% |
//!
//! "Origin unknown" means that no record says how the value was chosen. What breaks is reasoned from the formula that
//! uses the number, unless a figure is given.

/// The lengths that turn a residual into an energy, as shares of the cell's size.
///
/// The estimate is proportional to each of them wherever its residual is the largest.
pub mod length {
    /// Of the residual in the volume. It is close to the exact value for splines on a line.
    pub const INTERIOR: f64 = 0.15;
    /// Of the jump in the flux between cells. It is 1/24 on a line, and was halved on the parts, at continuity 0.
    pub const JUMP: f64 = 0.02;
    /// Of the misfit of the flux on a face. Fitted on the parts and the textbook. It rules at singular edges.
    pub const FACE: f64 = 0.11;
    /// What is added to it where splines tie the two sides of a gap. Fitted on `fork`, whose slit reads low without it.
    pub const WELD: f64 = 0.6;
    /// The weld grows as (p / 2)² with the degree, but is at least this share. Origin unknown.
    pub const LEAST_WELD: f64 = 0.5;
    /// By how much the size grows where all of a cell's functions follow from coarser ones. Fitted on the parts. Without
    /// it the rim of a refined zone reads low, and is never refined.
    pub const COARSE_FUNCTIONS: f64 = 0.6;
    /// The size counts for no more than this many wall thicknesses in the volume. Origin unknown. If it is raised,
    /// walls much thinner than a cell read high.
    pub const THICKNESSES_INSIDE: f64 = 4.0;
    /// The same on faces.
    pub const THICKNESSES_ON_FACE: f64 = 2.0;
    /// The length on a curved face is at most this share of its radius. Origin unknown. It keeps small fillets from
    /// reading high.
    pub const SHARE_OF_RADIUS: f64 = 0.5;
    /// A hole costs the energy of Kirsch's solution until the cell is down to this many radii. Fitted on `pinhole`. If it
    /// is raised, refinement stops before a small hole is resolved.
    pub const RADII_OF_HOLE: f64 = 2.0;
    /// The power by which that cost then falls off. Likewise.
    pub const FALL_OF_HOLE: i32 = 3;
}

/// How much residuals count, from a smooth solution to a rough one.
///
/// The smooth ends were fitted on the textbook and the rough ends on the parts. The estimate is proportional to them.
pub mod weight {
    /// Of the residuals in the volume and on faces, where the solution is smooth.
    pub const SMOOTH: f64 = 0.4;
    /// Of the residual in the volume, where it is rough.
    pub const ROUGH_INTERIOR: f64 = 0.6;
    /// The same at continuity 0, where the jumps between cells tell most of it.
    pub const ROUGH_INTERIOR_WITH_JUMPS: f64 = 0.18;
    /// Of the residuals on faces, where a displacement is rough.
    pub const ROUGH_ELASTIC_FACE: f64 = 1.45;
    /// The same for a scalar. With the elastic value, refined parts read up to 1.9 times too low.
    pub const ROUGH_SCALAR_FACE: f64 = 1.7;
    /// Of the gap to a weak support, where the solution is rough. Where it is smooth the gap does not count.
    pub const ROUGH_GAP: f64 = 0.7;
    /// The ratio of squared residuals to the solution's work that is half way between smooth and rough.
    pub const HALF_ROUGH: f64 = 3e-3;
    /// The same for the gap.
    pub const HALF_ROUGH_GAP: f64 = 2e-2;
    /// How much the gap counts in that ratio. Origin unknown.
    pub const GAP_IN_ROUGHNESS: f64 = 0.5;
}

/// From the elements' contributions to the error of a result. The origin of all of these is unknown.
pub mod goal {
    /// How far the contributions to the error of the mean are trusted to cancel. At 1 the estimate can vanish by chance,
    /// and at 0 it reads high on curved supports.
    pub const MEAN_TRUST: f64 = 0.9;
    /// The same for a reading at a probe, whose adjoint is rougher.
    pub const PROBE_TRUST: f64 = 0.5;
    /// The least contribution to a value at a probe, as a share of its Cauchy–Schwarz bound. Beside the probe the adjoint
    /// is far from resolved, so at 0 the estimate reads low.
    pub const LEAST_OF_VALUE: f64 = 0.3;
    /// The same for a stress.
    pub const LEAST_OF_STRESS: f64 = 0.5;
    /// An eigenvalue's estimate is corrected by its fall once it has itself fallen by this share. Less is mostly noise.
    pub const LEAST_FALL: f64 = 0.05;
    /// The most that it is raised by that. Modes that change places can suggest far more.
    pub const MOST_CORRECTION: f64 = 2.5;
    /// A value counts as at least this share of its field's root mean square. At 0, one near zero never converges.
    pub const VALUE_FLOOR: f64 = 0.05;
    /// The same for a stress.
    pub const STRESS_FLOOR: f64 = 0.25;
    /// With no adjoint of its own, a displacement or a stress is given this multiple of the energy's error. On the notches
    /// the adjoint of the largest displacement gives 1 to 2.
    pub const STAND_IN: f64 = 2.0;
    /// The peak stress counts as at least this share of the root mean square of the whole stress, or of what the heating
    /// would cause in a held part. At 0, a uniform pressure or a free expansion is refined for its rounding errors.
    pub const PEAK_FLOOR: f64 = 0.02;
    /// A displacement counts as at least this share of what the typical stress would stretch the part by. Likewise.
    pub const DISPLACEMENT_FLOOR: f64 = 0.01;
    /// The span of the temperatures counts as at least this share of their size. At 0, a uniform one never converges.
    pub const SPAN_FLOOR: f64 = 1e-6;
    /// The error of the temperature in a heated element, as a multiple of that which would hold its error's energy there.
    /// It was reasoned, and only finds the spots that could be the hottest.
    pub const HEATED: f64 = 1.0;
    /// An energy counts as at least this share of what the displacements would store as strains over the whole part. At
    /// 0, a part that merely moves or expands is refined for its rounding errors.
    pub const ENERGY_FLOOR: f64 = 1e-8;
}

/// The walls and gaps around an element, and its sides. The origin is unknown where none is given.
pub mod wall {
    /// The error in an unresolved neck, as a multiple of its elements' own energy. Fitted on `tangent_hole`, which reads
    /// six times too low without it.
    pub const NECK: f64 = 1.7;
    /// A neck is half resolved if it widens by this multiple of its mean thickness within an element. It was reasoned:
    /// where two faces touch, the element that holds the contact has 3 or more and the next one under 0.5.
    pub const FLARE: f64 = 1.0;
    /// Two faces are across from each other if the cosine between their normals is under this. If it is raised, open
    /// notches count as slits and read high.
    pub const OPPOSED: f64 = -0.8;
    /// Over how many rings of neighbors a thickness is averaged. With fewer, each small cut looks like a thin wall.
    pub const RINGS: usize = 2;
    /// How far outside an element's box a sample of its side may lie, as a share of a cell. At 0 the error of the fitted
    /// faces drops samples.
    pub const SIDE_LEEWAY: f64 = 0.02;
}

/// The patch over which the stress is fitted.
pub mod recovery {
    /// How far from an element's centroid others are taken in, in cells. It was reasoned: it gives two layers of cells
    /// under any face. With less the fit follows a small cut's noise; with more it flattens a peak.
    pub const REACH: f64 = 1.2;
    /// Through how many contacts they may lie. Three reach a cell across a corner.
    pub const HOPS: usize = 3;
    /// The weight of the integrals of the splines' own degree, which are the least accurate. It was reasoned. At 0 a wall
    /// of one cell has too few data; at 1 the fit is no better than the raw stress.
    pub const TOP_DEGREE_WEIGHT: f64 = 0.1;
    /// The share that is added to the diagonal of the normal equations. It is rounding's, and matters only in a film.
    pub const RIDGE: f64 = 1e-13;
    /// What is added to it for the terms of the top degree, as a share of the constant's entry. Fitted on the notches. At
    /// 0 a wall of one cell does not determine them.
    pub const SHRINKAGE: f64 = 1e-4;
    /// The share of what the top degree adds that is kept. Fitted on the notches, whose peaks read low at 0 and high at 1.
    pub const BLEND: f64 = 0.6;
}

/// The search for the peak stress, and its local error.
pub mod survey {
    /// The error of a recovered stress, for each unit that the fit misses of the elements' stresses. Fitted on the notches.
    pub const MISFIT: f64 = 1.2;
    /// The same for each unit that the top degree adds to the fit. Likewise. At 0 the estimate reads low on turned parts.
    pub const LAST_CORRECTION: f64 = 0.5;
    /// The same for each unit that it misses of the traction, while that is little.
    pub const TRACTION: f64 = 0.1;
    /// What is added to that once it misses as much as the stress itself. It is what finds a notch that is smaller than its
    /// cell, and must give Kirsch's factor of 3 for a hole that the splines do not see.
    pub const UNSEEN: f64 = 1.2;
    /// The error grows as the root of this multiple of the cell's size over a notch's radius. At 1, the bound on a fillet
    /// a tenth of its cell is under the true stress.
    pub const BLUNTNESS: f64 = 2.0;
    /// While the peak's local error is over this multiple of the tolerance, another step is certain, and no adjoint is
    /// solved for. It changes the time and not the accuracy.
    pub const FAR_OFF: f64 = 5.0;
    /// By what factor the stress on a flat face may exceed its root mean square on the cells there. Bending alone gives
    /// 1.7. If it is lowered, lesser hot spots are not listed, and at last the peak is missed.
    pub const REACH: f64 = 4.0;
    /// The same inside the material.
    pub const INNER_REACH: f64 = 1.3;
    /// A jump in a pressure is stepped around if it is over this share of the stress beside it. Not fitted. Lower, a peak
    /// that owes nothing to the jump is read too far off; higher, refinement chases a jump that it cannot resolve.
    pub const RIM: f64 = 0.2;
    /// The steps along each side of a face at which the stress is first looked at.
    pub const ROUGH_STEPS: usize = 2;
    /// The same in a second look. With fewer, a peak falls between the points.
    pub const CLOSE_STEPS: usize = 8;
    /// There is none while some bound is over this multiple of the peak and far off. It was reasoned: a first look misses less.
    pub const UNRESOLVED: f64 = 1.25;
    /// How many of the highest elements get that second look.
    pub const FINALISTS: usize = 12;
    /// How many of each body get it too. Not fitted.
    pub const BODY_FINALISTS: usize = 3;
    /// By what share the stress must dip between two maxima for both to count. It must exceed the error along a ridge.
    pub const PROMINENCE: f64 = 0.15;
    /// How many hot spots besides the peak may get an adjoint of their own. Each costs a solve.
    pub const RIVALS: usize = 2;
    /// They get one if their bound comes within this share of the peak. It must exceed their error from afar.
    pub const RIVALRY: f64 = 0.1;
    /// A stress within this multiple of the tolerance of the peak is on its plateau. Not fitted. At 0, a peak that is the
    /// same all over a ball is chased from cell to cell for twenty steps.
    pub const PLATEAU: f64 = 2.0;
    /// The share of the part's surface that a plateau must cover. Not fitted. At 0, whole shanks of bolts are refined in vain.
    pub const WIDE_PLATEAU: f64 = 0.25;
    /// How near to a face a probe lies on it, as a share of its cell. It must exceed the error of the fitted faces.
    pub const ON_FACE: f64 = 5e-3;
    /// How near to a singular edge a probe lies on it, as a share of the part's diagonal. People round coordinates.
    pub const ON_EDGE: f64 = 2e-4;
    /// The stress of such a probe is singular if its local error is over this share of it. An unloaded edge stays under it.
    pub const ROUGH: f64 = 5e-3;
}

/// How much one step refines. Those for local errors were fitted on the notches, and the origin of the rest is unknown.
/// They change the time to a tolerance, and not its accuracy.
pub mod step {
    /// The share of the tolerance that a step aims at. Nearer to 1, runs end just short and need another step.
    pub const AIM: f64 = 0.9;
    /// Dörfler's parameter: the most of the error whose elements a step refines.
    pub const BULK: f64 = 0.96;
    /// The same in a step that is not meant to be the last.
    pub const EARLY_BULK: f64 = 0.88;
    /// The most by which one step means to cut the error. Without it, two of the race's parts take 1.7 times as long.
    pub const LARGEST_FALL: f64 = 3.3;
    /// The factor that an early step leaves for the last one.
    pub const LAST_FALL: f64 = 2.2;
    /// The share of the tolerance that the error in a result's own elements may have, if the rest needs its own.
    pub const LOCAL_SHARE: f64 = 0.6;
    /// The share of the tolerance from which local errors are refined, once some are too large. If it is raised, runs end
    /// in many steps that each refine a few cells.
    pub const HEDGE: f64 = 0.4;
    /// An element waits for a later step if its local error is under this share of the worst. By then the peak may have
    /// risen out of its reach.
    pub const URGENT: f64 = 0.2;
    /// The factor by which halving a cell lowers its error of a stress. It is that of quadratics on a smooth face.
    pub const SMOOTH_FALL: f64 = 4.0;
    /// The splines see a notch once its cell is down to this share of its radius. On the notches, the local error is over
    /// 30% until then.
    pub const SEEN_AT: f64 = 0.75;
    /// The cells that a step may add on the way there, however small the grid. They cost as much as a step does at least.
    pub const LEAST_DESCENT: usize = 400;
    /// A result whose error is under this share of the tolerance keeps that estimate, and gets no new adjoint, for as long
    /// as it moves by less. It was reasoned: refinement lowers the errors from afar.
    pub const SETTLED: f64 = 0.2;
    /// An element that fills less of its cell than this takes its stress from its neighbors, which are refined with it.
    pub const WELL_FILLED: f64 = 0.6;
    /// The cells must multiply by this power of the error's fall. On singular edges it is about 1.
    pub const GROWTH_POWER: f64 = 1.1;
    /// The least factor by which a step means to multiply the cells. With less, a run ends in many small steps.
    pub const LEAST_GROWTH: f64 = 1.25;
    /// By this share the cells may multiply in any case, since that costs little beside another step. At 0, a peak on a ridge
    /// moves along it, and each step refines only the place that it has left. This and the next four were chosen on a grooved
    /// shaft and a bolted joint. They set the number of steps, and enter no estimate.
    pub const CHEAP_GROWTH: f64 = 0.1;
    /// A step has stalled if it leaves more than this share of the error. Halving cells leaves 0.6 at worst.
    pub const STALLED: f64 = 0.7;
    /// The share of the tolerance that a peak's local errors are then brought down to, if that will do. With the usual
    /// one, a peak beside the ring under a bolt's head is chased around it for ten steps.
    pub const RIDGE_SHARE: f64 = 0.15;
    /// If it will not, the share of the error from afar whose elements are refined.
    pub const RIDGE_BULK: f64 = 0.995;
    /// The most by which the cells may multiply for that.
    pub const RIDGE_GROWTH: f64 = 1.5;
    /// The share of the children of a cut cell that hold material.
    pub const FILLED_CHILDREN: f64 = 0.75;
    /// In choosing a block of cells, what one that is marked anyway is worth, as a share of the element's own error.
    pub const MARKED_WORTH: f64 = 0.3;
    /// The discount on a block with coarser cells, which yields no finer function yet.
    pub const UNEVEN_WORTH: f64 = 0.3;
}

/// When refinement gives up on a peak. These were chosen on `bracket_stress`. If they are loosened, a run stops short of a
/// tolerance that it could have met; no estimate changes.
pub mod impasse {
    /// Over how many steps its local error must have stayed.
    pub const STEPS: usize = 3;
    /// Within what ratio. Halving cells leaves 0.6 at worst elsewhere.
    pub const STEADY: f64 = 0.75;
    /// How often its cell must have been halved meanwhile.
    pub const LEAST_HALVINGS: u8 = 2;
}

/// The steps in time. None of these was fitted; they change the time to a tolerance, and the error is measured after them.
pub mod time {
    /// The share of the tolerance that the steps' error may have. Above it they are taken again, shorter.
    pub const SHARE: f64 = 0.3;
    /// The error of one step, as a share of the tolerance. The errors of some five steps add up before they fade.
    pub const PER_STEP: f64 = 0.03;
    /// The tolerance that the steps keep to if the grid is given, since a fine one deserves better than the default.
    pub const ON_GIVEN_GRID: f64 = 2e-3;
    /// The error in space is estimated again once the time has grown by this factor, if no data change. It was reasoned:
    /// a heated layer grows by its root.
    pub const RECHECK: f64 = 2.0;
    /// An error in space counts in full until the time has grown by this factor, and then falls as one over the time.
    pub const MEMORY: f64 = 2.0;
    /// The results of the end count as at least this share of their largest over time, since they may have died away.
    pub const FLOOR: f64 = 0.05;
    /// The peak stress at an earlier time gets its adjoints if it is over this share of the highest.
    pub const RIVAL: f64 = 0.8;
}

/// The error of a derivative by a parameter.
pub mod derivative {
    /// The multiple of each element's error of the result, times the rate at which the faces' motion strains it.
    pub const STRAINING: f64 = 2.0;
    /// The share that is in doubt of what is read off the faces, where the splines cannot follow their motion.
    pub const OFF_FACES: f64 = 0.2;
    /// A derivative counts as at least this share of the sum of its terms' sizes. At 0, one near zero never converges.
    pub const CANCELLED: f64 = 0.1;
    /// It also counts as at least this share of its result over the part's size.
    pub const NEGLIGIBLE: f64 = 0.05;
}

/// The first grid, and the accuracy of the geometry.
pub mod sizing {
    /// The cells with material in the first grid, at degree 2. Fitted on the race, where 400 is as fast. With fewer, the
    /// first estimate is a poor guide.
    pub const ADAPTIVE_CELLS: f64 = 150.0;
    /// The least cells for each mode. Origin unknown. With too few, the grid has fewer unknowns than the modes need.
    pub const CELLS_PER_MODE: f64 = 20.0;
    /// Cells are made smaller until they span this many wall thicknesses. Origin unknown.
    pub const THICKNESSES_PER_CELL: f64 = 3.0;
    /// To that end they may multiply by this factor. Origin unknown.
    pub const THIN_WALL_GROWTH: f64 = 4.0;
    /// A surface meets this many cells per square of their side, on average over its directions. It is exact.
    pub const CUT_CELLS_PER_AREA: f64 = 1.5;
    /// The error of the fitted faces, in cells, as a share of the tolerance. Origin unknown. The estimate does not see
    /// this error, so if it is raised a result misses its tolerance unnoticed.
    pub const GEOMETRY_SHARE: f64 = 0.01;
    /// The least and the most that error may be. Below, fits cannot converge; above, faces leave gaps.
    pub const GEOMETRY_TOLERANCES: [f64; 2] = [1e-10, 1e-4];
    /// The thickest sliver that is aggregated to a neighbor, as a share of a cell. Origin unknown. If it is raised, the
    /// solution jumps at the sliver's far side.
    pub const THICKEST_SLIVER: f64 = 0.03;
}

/// Cells that are stretched along the notches and edges which hold the error. These change the time to a tolerance. They were
/// fitted on two plates with holes, a filleted bar, the heat sink and four of the race's parts.
pub mod stretch {
    /// The sine of the angle up to which a face or an edge runs along an axis. It was reasoned: over the length of a cell
    /// such a face strays by a fifth of its width, and a molded part's draft is less.
    pub const ALIGNED: f64 = 0.05;
    /// The least share of the error that must lie along the axis, for each ratio of a cell's length to its width. Under a
    /// half, all parts lost time. With 4 at a share of 0.7, the estimate of the heat sink's mean read low.
    pub const SHARE_TO_FACTOR: [(f64, f64); 2] = [(0.75, 4.0), (0.55, 2.0)];
    /// How often a cell must be halved, at most, until a thin part fills its length. With more, the first cells hold a mere
    /// film, which the stabilization stiffens.
    pub const MOST_EMPTY_HALVINGS: f64 = 3.0;
    /// The multiple of the tolerance that the first error must exceed. Below it, few steps follow and none would repay a new start.
    pub const LEAST_EXCESS: f64 = 3.0;
    /// The most by which stretching may multiply the error of the energy or the mean. Where it paid, that was at most 2.2. It
    /// was 2.8 on a keyway and 7 on a chamfered bore, which then took four and twenty times as long.
    pub const MOST_RISE: f64 = 2.5;
}

/// Bytes of memory. The origin of all is unknown. If they are too low, a run is killed and not refused.
pub mod bytes {
    /// For each cell, besides its vectors and matrices.
    pub const CELL: f64 = 700.0;
    /// What a cell keeps for each further load case: its load, its stress and its errors. Counted from the types at
    /// degree 2, and not fitted.
    pub const CASE: f64 = 1500.0;
    /// For the faces and samples of a cut cell.
    pub const CUT_CELL: f64 = 12_000.0;
    /// For each unknown, in the leanest solver.
    pub const UNKNOWN: f64 = 600.0;
    /// The matrices of one component that a cut cell of an elastic solid holds, on average.
    pub const SOLID_MATRICES: f64 = 2.0;
    /// The share of the children of a cut cell that are cut.
    pub const CUT_CHILDREN: f64 = 0.5;
}

/// The relative error in the energy norm that the linear solver may leave.
///
/// An estimate has this error as its floor but does not add it, so if one of these is raised a result may miss its tolerance.
pub mod solver {
    /// With no tolerance. Origin unknown.
    pub const DEFAULT: f64 = 1e-7;
    /// Where the true error is measured, which goes down to rounding.
    pub const WITH_EXACT: f64 = 1e-12;
    /// With prescribed values. Nitsche's penalty on them counts as energy, and may dwarf that of the gradients.
    pub const WITH_PRESCRIBED: f64 = 1e-9;
    /// Under a tolerance, as a share of it. Fitted on the race.
    pub const SHARE: f64 = 0.1;
    /// The most that this share, or that of modes, may come to. Fitted on the race.
    pub const LOOSEST: f64 = 2e-3;
    /// About the factor by which the last step's solution is nearer than zero. It only guides the choice of the solver.
    pub const HEAD_START: f64 = 30.0;
    /// The factor on the share if bodies touch. The force through a contact is a penalty times a jump, and so magnifies the error.
    pub const WITH_CONTACTS: f64 = 0.1;
    /// The loosest for the response to a bolt's shortening. The penalty's energy is up to 1e5 times that of the strain.
    pub const OF_BOLTS: f64 = 1e-5;
    /// For modes with no tolerance. Origin unknown.
    pub const MODES: f64 = 1e-4;
    /// For modes, as a share of the root of the tolerance. Origin unknown.
    pub const MODES_SHARE: f64 = 0.03;
    /// For an adjoint, which only weighs residuals. Origin unknown.
    pub const ADJOINT: f64 = 1e-3;
    /// For that of a reading at a point. Fitted on the notches, whose estimates it leaves unchanged in two digits.
    pub const POINT_ADJOINT: f64 = 1e-2;
    /// For that of a stress, the most for each root of the share of the volume that it is read on. Fitted on a shouldered
    /// shaft. Without it, the estimate there rises with each halving of the finest cells.
    pub const OF_PATCH: f64 = 2.0;
    /// For the change in one step of time. Not fitted.
    pub const OF_STEP: f64 = 1e-6;
    /// For an adjoint that enters a derivative, which has its error and not the square of that. Not fitted.
    pub const OF_DERIVATIVE: f64 = 1e-4;
    /// The share of the load that a loose solve may leave without a reaction. It is a promise of docs/analysis.md.
    pub const IMBALANCE: f64 = 5e-4;
    /// The factors by which a solve is tightened until that holds. Origin unknown.
    pub const TIGHTENINGS: [f64; 6] = [0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4];
}
