// Closes the outline of a face that runs once around an axis and ends in a pole, with neither a seam nor an edge there.
// The kernel does that for spheres and cones alone.

#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Geom2d_Line.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Precision.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeFix_Face.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>
#include <cmath>

#include "kernel.hpp"

namespace qfiga {
namespace {

// How often some edges run around the axis in all, anticlockwise in the parameter plane.
long turns(const TopoDS_Shape &outline, const TopoDS_Face &face) {
  double angle = 0;
  for (TopExp_Explorer use(outline, TopAbs_EDGE); use.More(); use.Next()) {
    const TopoDS_Edge &edge = TopoDS::Edge(use.Current());
    double first, last;
    const Handle(Geom2d_Curve) trim = BRep_Tool::CurveOnSurface(edge, face, first, last);
    if (!trim || !bounds_material(edge)) continue;
    angle += (edge.Orientation() == TopAbs_FORWARD ? 1 : -1) * (trim->Value(last).X() - trim->Value(first).X());
  }
  return std::lround(angle / (2 * M_PI));
}

// Whether a loop is just a vertex, which a file may have at a pole.
bool is_point(const TopoDS_Shape &wire) {
  for (const TopoDS_Shape &edge : parts(wire, TopAbs_EDGE)) {
    double first, last;
    if (BRep_Tool::Curve(TopoDS::Edge(edge), first, last)) return false;
  }
  return true;
}

// A loop at a pole that runs against the others, or none if the surface has no pole on that side.
TopoDS_Wire pole_loop(const TopoDS_Face &face, bool is_high) {
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
  double u_low, u_high, v_low, v_high;
  surface->Bounds(u_low, u_high, v_low, v_high);
  const double v = is_high ? v_high : v_low;
  if (Precision::IsInfinite(v)) return {};
  const gp_Pnt pole = surface->Value(0, v);
  const double width = pole.Distance(surface->Value(M_PI, v));
  if (width > 2 * largest_tolerance(face) + 1e-6 * extent(face)) return {};

  BRep_Builder builder;
  TopoDS_Vertex vertex;
  builder.MakeVertex(vertex, pole, width + Precision::Confusion());
  TopoDS_Edge edge;
  builder.MakeEdge(edge);
  const Handle(Geom2d_Curve) trim = new Geom2d_Line(gp_Pnt2d(is_high ? 2 * M_PI : 0, v), gp_Dir2d(is_high ? -1 : 1, 0));
  builder.UpdateEdge(edge, trim, face, Precision::Confusion());
  builder.Range(edge, face, 0, 2 * M_PI);
  builder.Degenerated(edge, true);
  builder.Add(edge, vertex.Oriented(TopAbs_FORWARD));
  builder.Add(edge, vertex.Oriented(TopAbs_REVERSED));
  TopoDS_Wire wire;
  builder.MakeWire(wire);
  builder.Add(wire, edge);
  return wire;
}

}  // namespace

TopoDS_Shape close_poles(const TopoDS_Shape &shape) {
  const Handle(ShapeBuild_ReShape) changes = new ShapeBuild_ReShape;
  changes->ModeConsiderLocation() = true;
  bool changed = false;
  for (const TopoDS_Shape &placed : parts(shape, TopAbs_FACE)) {
    TopLoc_Location location;
    if (!BRep_Tool::Surface(TopoDS::Face(placed), location)->IsKind(STANDARD_TYPE(Geom_SurfaceOfRevolution))) continue;
    const TopoDS_Face face = TopoDS::Face(placed.Oriented(TopAbs_FORWARD));
    if (turns(face, face) == 0) continue;

    TopoDS_Face capped = TopoDS::Face(face.EmptyCopied());
    for (const TopoDS_Shape &wire : parts(face, TopAbs_WIRE)) {
      if (!is_point(wire)) BRep_Builder().Add(capped, wire);
    }
    // The material is on the left, so a loop that runs forward has it toward the high end.
    const long count = turns(capped, capped);
    const TopoDS_Wire pole = std::abs(count) == 1 ? pole_loop(capped, count > 0) : TopoDS_Wire();
    if (pole.IsNull()) continue;
    BRep_Builder().Add(capped, pole);
    changes->Replace(face, capped);
    ShapeFix_Face fixer(capped);
    fixer.SetContext(changes);
    fixer.FixMissingSeam();
    changed = true;
  }
  return changed ? changes->Apply(shape) : shape;
}

}  // namespace qfiga
