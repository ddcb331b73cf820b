//! From the last solve to the summary.

use rayon::prelude::*;

use super::model::Model;
use super::peaks::highest;
use super::pipeline::Solved;
use super::singular::is_singular;
use super::solution::power_unit;
use super::system::frequency;
use super::{Balance, BoundaryResult, Cells, Peak, Reading, Solution, Stress, Summary};
use crate::Result;
use crate::geometry::Vec3;
use crate::physics::{Equation, face_area, principal, von_mises};
use crate::problem::{Analysis, Condition, Selection};
use crate::slice::{Piece, Slice};

/// An estimate above this earns a warning, where no tolerance was asked for.
const COARSE: f64 = 0.05;
/// A Poisson's ratio above this earns one too.
const NEARLY_INCOMPRESSIBLE: f64 = 0.47;

/// A share as a percentage with two digits.
pub(super) fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 12.0) as usize;
    format!("{:.decimals$}%", 100.0 * share)
}

/// The areas of the wanted CAD faces, by their indices.
fn face_areas(equation: &Equation, slice: &Slice, wanted: impl Fn(usize) -> bool + Sync) -> Result<Vec<(usize, f64)>> {
    let faces = slice.pieces.par_iter().flat_map_iter(|piece| piece.lump.iter().flat_map(|lump| &lump.faces));
    let faces = faces.filter_map(|face| Some((face.cad_face().filter(|&index| wanted(index))?, face)));
    faces.map(|(index, face)| Ok((index, face_area(equation, face)?))).collect()
}

fn entry_area(equation: &Equation, areas: &[(usize, f64)], entry: usize) -> f64 {
    areas.iter().filter(|(face, _)| equation.entries(*face).contains(&entry)).map(|(_, area)| area).sum()
}

/// Tells an equation the area over which each total force is spread.
pub(super) fn spread_forces(equation: &mut Equation, slice: &Slice) -> Result<()> {
    let is_force = |entry: &usize| matches!(equation.condition(*entry), Condition::Force(_));
    let areas = face_areas(equation, slice, |face| equation.entries(face).iter().any(is_force))?;
    equation.entry_to_area =
        (0..equation.entry_to_area.len()).map(|entry| entry_area(equation, &areas, entry)).collect();
    Ok(())
}

/// The summary, but for what only the pipeline knows, and the solution.
pub(super) fn conclude(solved: Solved, selection: &Selection) -> Result<(Summary, Solution)> {
    let mut summary = measures(&solved.model, selection)?;
    (summary.solver, summary.iterations) = (solved.answer.method, solved.answer.iterations);
    let (problem, answer) = (&solved.model.equation.problem, &solved.answer);
    summary.estimate = solved.estimate.global.total;
    match problem.analysis {
        Analysis::Poisson | Analysis::Heat => summary.mean = Some(answer.quantity),
        Analysis::Elasticity => summary.strain_energy = Some(answer.quantity),
        Analysis::Modal { .. } => {
            summary.frequencies = Some(answer.eigenvalues.iter().copied().map(frequency).collect())
        }
    }
    if answer.eigenvalues.is_empty() {
        add_balance(&solved, &mut summary);
        add_peaks(&solved, &mut summary)?;
    }
    if problem.grid.tolerance.is_none() && summary.estimate > COARSE {
        let error = percent(summary.estimate);
        summary.warnings.push(format!("The estimated error is {error}. Ask for a tolerance, or use more cells."));
    }

    if problem.material.poisson.is_some_and(|ratio| ratio > NEARLY_INCOMPRESSIBLE)
        && solved.model.equation.components == 3
    {
        summary.warnings.push(
            "The material is nearly incompressible. Splines of low degree are then too stiff, stresses are noisy, and \
             the estimate is too high; compare with a higher degree."
                .into(),
        );
    }

    let Solved { mut model, mut answer, estimate, .. } = solved;
    if !answer.eigenvalues.is_empty() {
        for shape in &mut answer.fields {
            let [(size, _)] = highest(&model, shape, |own| move |point| [own.combine(&own.frame.values(point)).norm()]);
            shape.iter_mut().for_each(|value| *value /= size);
        }
    }
    model.slice.settle();
    let pieces: Vec<u32> = model.spots.iter().map(|spot| model.space.elements.list[spot.element].pieces[0]).collect();
    let solution =
        Solution::new(model.equation.clone(), model.slice, model.space, answer.fields, estimate.global.shares);
    for (index, (probe, spot)) in problem.probes.iter().zip(&model.spots).enumerate() {
        let mut reading = read(&solution, problem.analysis, pieces[index] as usize, &spot.point);
        let own = estimate.probes.iter().filter(|(probe, _)| *probe == index);
        (reading.at, reading.singular) = (probe.at.into(), estimate.singular[index]);
        reading.estimate = own.map(|(_, goal)| goal.total).reduce(f64::max);
        if reading.singular {
            summary.warnings.push(format!(
                "The probe \"{}\" lies on an edge where the stress is singular. Its stress grows without bound under \
                 refinement and is no result; its displacement is sound.",
                probe.name
            ));
        }
        summary.probes.insert(probe.name.clone(), reading);
    }
    Ok((summary, solution))
}

fn measures(model: &Model, selection: &Selection) -> Result<Summary> {
    let (equation, slice, volume) = (model.equation, &model.slice, model.volume());
    let areas = face_areas(equation, slice, |_| true)?;
    let elements = model.space.elements.list.iter().zip(&model.operators);
    let moment: Vec3 = elements.map(|(element, own)| own.moment + own.volume * element.bounds.center()).sum();
    let boundary = |(entry, faces): (usize, &Vec<usize>)| BoundaryResult {
        faces: faces.iter().map(|face| face + 1).collect(),
        area: entry_area(equation, &areas, entry),
        ..BoundaryResult::default()
    };
    let cells = || slice.pieces.chunk_by(|a, b| a.cell == b.cell);
    let inside = cells().filter(|pieces| pieces.iter().any(|piece: &Piece| piece.full)).count();
    let levels = slice.pieces.iter().map(|piece| piece.cell.level).max().unwrap_or(0);
    Ok(Summary {
        volume,
        area: areas.iter().map(|(_, area)| area).sum(),
        centroid: equation.flattened(moment / volume).into(),
        degree: model.space.degree[0],
        continuity: model.space.continuity,
        cells: Cells { cut: cells().count() - inside, inside, grid: slice.grid.cells, levels },
        dofs: model.space.unknowns * equation.components - model.supports.fixed.len(),
        boundaries: selection.boundary_to_faces.iter().enumerate().map(boundary).collect(),
        ..Summary::default()
    })
}

/// Adds what each entry passes to the part, and the totals.
fn add_balance(Solved { model, answer, .. }: &Solved, summary: &mut Summary) {
    let (equation, width) = (model.equation, model.equation.components);
    let mut entry_to_total = answer.entry_to_reaction.clone();
    let mut applied: Vec3 = model.operators.iter().map(|operators| operators.body_total).sum();
    let mut traffic: f64 = entry_to_total.iter().map(Vec3::norm).sum();
    for (element, operators) in model.operators.iter().enumerate() {
        traffic += operators.load.iter().map(|load| load.abs()).sum::<f64>() * f64::from(operators.penalty == 0.0);
        for exchange in &operators.exchanges {
            let total = exchange.total(&model.space.gather(element, width, &answer.fields[0]));
            entry_to_total[exchange.entry] += total;
            traffic += total.norm();
        }
    }
    let (unit, mut reacted) = (power_unit(equation.problem.analysis), Vec3::zeros());
    for (entry, (total, result)) in entry_to_total.iter().zip(&mut summary.boundaries).enumerate() {
        let condition = equation.condition(entry);
        let reacts = condition.is_support() || matches!(condition, Condition::Convection { .. });
        *(if reacts { &mut reacted } else { &mut applied }) += total;
        if width == 1 {
            result.heat = Some(unit * total.x);
        } else {
            result.force = Some((*total).into());
        }
    }
    summary.reaction = (width > 1).then(|| reacted.into());
    let listed = |total: Vec3| (unit * total).as_slice()[..if width == 1 { 1 } else { 3 }].to_vec();
    // Where nothing flows, as at one uniform temperature, the totals are the noise of the solve.
    let stiffest = model.operators.iter().map(|operators| operators.stiffness.scale()).fold(0.0, f64::max);
    let noise = 1e-6 * stiffest * answer.typical;
    let imbalance = if traffic > noise { (applied + reacted).norm() / traffic } else { 0.0 };
    summary.balance = Some(Balance { applied: listed(applied), reacted: listed(reacted), imbalance });
}

fn add_peaks(Solved { model, answer, estimate, .. }: &Solved, summary: &mut Summary) -> Result<()> {
    let (equation, field) = (model.equation, &answer.fields[0]);
    let peak = |name, value, unit, point: Vec3| Peak {
        name,
        value,
        unit,
        at: equation.flattened(point).into(),
        singular: false,
    };
    let Some(law) = equation.uniform_law.filter(|_| equation.components > 1) else {
        let unit = if equation.problem.analysis == Analysis::Heat { "°C" } else { "" };
        let [high, low] = highest(model, field, |own| {
            move |point| [1.0, -1.0].map(|sign| sign * own.combine(&own.frame.values(point)).x)
        });
        summary.peaks = vec![peak("max", high.0, unit, high.1.point), peak("min", -low.0, unit, low.1.point)];
        return Ok(());
    };
    let relief = equation.swelling_stress();
    let [moved, stressed] = highest(model, field, |own| {
        let gradient = own.gradient();
        move |point| {
            let basis = own.frame.values(point);
            let stress = law.flux(&gradient.combine(&basis)) - equation.swelling(point).unwrap_or(0.0) * relief;
            [own.combine(&basis).norm(), von_mises(&stress)]
        }
    });
    let singular = is_singular(model, field, &estimate.energies, &stressed.1, 1.0)?;
    let stress = Peak { singular, ..peak("von_mises", stressed.0, "MPa", stressed.1.point) };
    let [x, y, z] = stress.at;
    if singular {
        summary.warnings.push(format!(
            "The stress is singular near ({x:.4}, {y:.4}, {z:.4}), at a sharp inner edge or where a support ends. The \
             peak there grows without bound under refinement and is no result; put a probe a little way off."
        ));
    } else if equation.problem.grid.tolerance.is_some() && equation.problem.probes.is_empty() {
        summary.warnings.push(format!(
            "The tolerance covers the strain energy. The peak stress may be much less accurate; to refine for it, put a \
             probe at ({x:.4}, {y:.4}, {z:.4})."
        ));
    }
    summary.peaks = vec![peak("displacement", moved.0, "mm", moved.1.point), stress];
    Ok(())
}

fn read(solution: &Solution, analysis: Analysis, piece: usize, point: &Vec3) -> Reading {
    let local = solution.on(piece);
    match analysis {
        Analysis::Poisson | Analysis::Heat => Reading { value: Some(local.scalar(point).0), ..Reading::default() },
        Analysis::Elasticity => {
            let (displacement, s) = local.elastic(point);
            Reading {
                displacement: Some(displacement.into()),
                stress: Some(Stress { xx: s.m11, yy: s.m22, zz: s.m33, xy: s.m12, yz: s.m23, xz: s.m13 }),
                von_mises: Some(von_mises(&s)),
                principal: Some(principal(&s)),
                ..Reading::default()
            }
        }
        Analysis::Modal { .. } => Reading::default(),
    }
}
