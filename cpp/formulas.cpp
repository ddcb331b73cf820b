// The kernel's curves and surfaces as plain numbers, with their parameters unchanged.

#include <Geom2d_OffsetCurve.hxx>
#include <Geom2d_TrimmedCurve.hxx>
#include <GeomAPI.hxx>
#include <GeomConvert.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierCurve.hxx>
#include <Geom_BezierSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Hyperbola.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetCurve.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_Parabola.hxx>
#include <Geom_Plane.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <gp_Pln.hxx>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

template <typename Type>
Type *as(const Handle(Geom_Geometry) & geometry) {
  return dynamic_cast<Type *>(geometry.get());
}

Formula formula(Kind kind, std::initializer_list<gp_XYZ> vectors, std::initializer_list<double> scalars = {}) {
  Numbers numbers;
  for (const gp_XYZ &vector : vectors) numbers.insert(numbers.end(), vector.GetData(), vector.GetData() + 3);
  numbers.insert(numbers.end(), scalars);
  return {kind, std::move(numbers), {}};
}

Formula conic(Kind kind, const Geom_Conic &curve, double along_x, double along_y) {
  const gp_Ax2 &frame = curve.Position();
  return formula(kind,
                 {frame.Location().XYZ(), along_x * frame.XDirection().XYZ(), along_y * frame.YDirection().XYZ()});
}

Formula framed(Kind kind, const Geom_ElementarySurface &surface, std::initializer_list<double> sizes) {
  const gp_Ax3 &frame = surface.Position();
  return formula(kind,
                 {frame.Location().XYZ(), frame.XDirection().XYZ(), frame.YDirection().XYZ(), frame.Direction().XYZ()},
                 sizes);
}

Basis basis(int degree, const NCollection_Array1<double> &knots, bool periodic) {
  return {static_cast<size_t>(degree), Numbers(&knots.First(), &knots.First() + knots.Length()), periodic};
}

void add_weighted(Numbers &numbers, const gp_Pnt &point, double weight) {
  for (int axis = 1; axis <= 3; ++axis) numbers.push_back(weight * point.Coord(axis));
  numbers.push_back(weight);
}

// A periodic spline is unrolled, so that it has one control point for each function.
Formula spline(Handle(Geom_BSplineCurve) curve) {
  const bool periodic = curve->IsPeriodic();
  if (periodic) {
    curve = Handle(Geom_BSplineCurve)::DownCast(curve->Copy());
    curve->SetNotPeriodic();
  }
  Numbers points;
  for (int i = 1; i <= curve->NbPoles(); ++i) add_weighted(points, curve->Pole(i), curve->Weight(i));
  return {Kind::SplineCurve, std::move(points), {basis(curve->Degree(), curve->KnotSequence(), periodic)}};
}

Formula spline(Handle(Geom_BSplineSurface) surface) {
  const bool periodic_u = surface->IsUPeriodic(), periodic_v = surface->IsVPeriodic();
  // Unrolling leaves the weights of a non-rational surface at zero.
  const bool rational = surface->IsURational() || surface->IsVRational();
  if (periodic_u || periodic_v) {
    surface = Handle(Geom_BSplineSurface)::DownCast(surface->Copy());
    surface->SetUNotPeriodic();
    surface->SetVNotPeriodic();
  }
  Numbers points;
  for (int i = 1; i <= surface->NbUPoles(); ++i) {
    for (int j = 1; j <= surface->NbVPoles(); ++j) {
      add_weighted(points, surface->Pole(i, j), rational ? surface->Weight(i, j) : 1);
    }
  }
  return {Kind::SplineSurface,
          std::move(points),
          {basis(surface->UDegree(), surface->UKnotSequence(), periodic_u),
           basis(surface->VDegree(), surface->VKnotSequence(), periodic_v)}};
}

}  // namespace

void append(std::vector<Formula> &formulas, const Handle(Geom_Curve) & curve) {
  if (auto line = as<Geom_Line>(curve)) {
    formulas.push_back(formula(Kind::Line, {line->Position().Location().XYZ(), line->Position().Direction().XYZ()}));
  } else if (auto circle = as<Geom_Circle>(curve)) {
    formulas.push_back(conic(Kind::Ellipse, *circle, circle->Radius(), circle->Radius()));
  } else if (auto ellipse = as<Geom_Ellipse>(curve)) {
    formulas.push_back(conic(Kind::Ellipse, *ellipse, ellipse->MajorRadius(), ellipse->MinorRadius()));
  } else if (auto hyperbola = as<Geom_Hyperbola>(curve)) {
    formulas.push_back(conic(Kind::Hyperbola, *hyperbola, hyperbola->MajorRadius(), hyperbola->MinorRadius()));
  } else if (auto parabola = as<Geom_Parabola>(curve)) {
    formulas.push_back(conic(Kind::Parabola, *parabola, 0.25 / parabola->Focal(), 1));
  } else if (auto bspline = as<Geom_BSplineCurve>(curve)) {
    formulas.push_back(spline(Handle(Geom_BSplineCurve)(bspline)));
  } else if (as<Geom_BezierCurve>(curve)) {
    formulas.push_back(spline(GeomConvert::CurveToBSplineCurve(curve)));
  } else if (auto trimmed = as<Geom_TrimmedCurve>(curve)) {
    append(formulas, trimmed->BasisCurve());
  } else if (auto offset = as<Geom_OffsetCurve>(curve)) {
    formulas.push_back(formula(Kind::OffsetCurve, {offset->Direction().XYZ()}, {offset->Offset()}));
    append(formulas, offset->BasisCurve());
  } else {
    throw std::runtime_error("an edge has no curve of a known kind");
  }
}

void append(std::vector<Formula> &formulas, const Handle(Geom2d_Curve) & curve) {
  if (auto trimmed = Handle(Geom2d_TrimmedCurve)::DownCast(curve)) {
    append(formulas, trimmed->BasisCurve());
  } else if (auto offset = Handle(Geom2d_OffsetCurve)::DownCast(curve)) {
    formulas.push_back(formula(Kind::OffsetCurve, {gp_XYZ(0, 0, 1)}, {offset->Offset()}));
    append(formulas, offset->BasisCurve());
  } else {
    append(formulas, GeomAPI::To3d(curve, gp_Pln(gp::XOY())));
  }
}

void append(std::vector<Formula> &formulas, const Handle(Geom_Surface) & surface) {
  if (auto plane = as<Geom_Plane>(surface)) {
    formulas.push_back(framed(Kind::Plane, *plane, {}));
  } else if (auto cylinder = as<Geom_CylindricalSurface>(surface)) {
    formulas.push_back(framed(Kind::Cone, *cylinder, {cylinder->Radius(), 0}));
  } else if (auto cone = as<Geom_ConicalSurface>(surface)) {
    formulas.push_back(framed(Kind::Cone, *cone, {cone->RefRadius(), cone->SemiAngle()}));
  } else if (auto sphere = as<Geom_SphericalSurface>(surface)) {
    formulas.push_back(framed(Kind::Torus, *sphere, {0, sphere->Radius()}));
  } else if (auto torus = as<Geom_ToroidalSurface>(surface)) {
    formulas.push_back(framed(Kind::Torus, *torus, {torus->MajorRadius(), torus->MinorRadius()}));
  } else if (auto extrusion = as<Geom_SurfaceOfLinearExtrusion>(surface)) {
    formulas.push_back(formula(Kind::Extrusion, {extrusion->Direction().XYZ()}));
    append(formulas, extrusion->BasisCurve());
  } else if (auto revolution = as<Geom_SurfaceOfRevolution>(surface)) {
    formulas.push_back(formula(Kind::Revolution, {revolution->Location().XYZ(), revolution->Direction().XYZ()}));
    append(formulas, revolution->BasisCurve());
  } else if (auto bspline = as<Geom_BSplineSurface>(surface)) {
    formulas.push_back(spline(Handle(Geom_BSplineSurface)(bspline)));
  } else if (as<Geom_BezierSurface>(surface)) {
    formulas.push_back(spline(GeomConvert::SurfaceToBSplineSurface(surface)));
  } else if (auto trimmed = as<Geom_RectangularTrimmedSurface>(surface)) {
    append(formulas, trimmed->BasisSurface());
  } else if (auto offset = as<Geom_OffsetSurface>(surface)) {
    // The kernel itself evaluates an offset plane or quadric through this equivalent.
    if (const Handle(Geom_Surface) equivalent = offset->Surface()) return append(formulas, equivalent);
    formulas.push_back(formula(Kind::OffsetSurface, {}, {offset->Offset()}));
    append(formulas, offset->BasisSurface());
  } else {
    throw std::runtime_error("a face has no surface of a known kind");
  }
}

}  // namespace qfiga
