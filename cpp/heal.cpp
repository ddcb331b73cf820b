// Repairs: sewing, turning faces and shells the right way out, and making solids of shells.

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepGProp.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Shell.hxx>
#include <ShapeFix_Solid.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <algorithm>

#include "kernel.hpp"

namespace qfiga {
namespace {

// The widest gap that sewing closes, as a share of the size of what is sewn.
constexpr double widest_gap = 1e-3;

TopoDS_Shell shell_of(const Shapes &faces) {
  BRep_Builder builder;
  TopoDS_Shell shell;
  builder.MakeShell(shell);
  for (const TopoDS_Shape &face : faces) builder.Add(shell, face);
  shell.Closed(BRep_Tool::IsClosed(shell));
  return shell;
}

TopoDS_Solid solid_of(const Shapes &shells) {
  BRep_Builder builder;
  TopoDS_Solid solid;
  builder.MakeSolid(solid);
  for (const TopoDS_Shape &shell : shells) builder.Add(solid, shell);
  return solid;
}

double signed_volume(const TopoDS_Shape &shape) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(shape, properties);
  return properties.Mass();
}

// The connected, consistently oriented shells among some faces.
Shapes connect(const TopoDS_Shape &faces) {
  ShapeFix_Shell fixer;
  const TopoDS_Shell all = shell_of(parts(faces, TopAbs_FACE));
  fixer.Init(all);
  fixer.FixFaceOrientation(all);
  return parts(fixer.Shape(), TopAbs_SHELL);
}

// Gives every face its loops and every edge its curves, where the file left them out.
TopoDS_Shape complete(const TopoDS_Shape &shape) {
  bool lacking = false;
  for (const TopoDS_Shape &face : parts(shape, TopAbs_FACE)) {
    const Shapes edges = parts(face, TopAbs_EDGE);
    lacking |= edges.empty();
    for (const TopoDS_Shape &part : edges) {
      const TopoDS_Edge &edge = TopoDS::Edge(part);
      double first, last;
      TopLoc_Location location;
      if (!BRep_Tool::Degenerated(edge) && !BRep_Tool::Curve(edge, location, first, last)) BRepLib::BuildCurve3d(edge);
      const bool planar = std::string("Geom_Plane") == BRep_Tool::Surface(TopoDS::Face(face), location)->DynamicType()->Name();
      lacking |= !BRep_Tool::SameParameter(edge) || (!planar && !BRep_Tool::CurveOnSurface(edge, TopoDS::Face(face), first, last));
    }
  }
  if (!lacking) return shape;
  ShapeFix_Shape fixer(shape);
  fixer.FixSolidTool()->FixShellOrientationMode() = 0;
  fixer.Perform();
  return fixer.Shape();
}

// Sews with ever wider tolerances until no edge is left open, and keeps the narrowest that closes the most.
Shapes sew(const TopoDS_Shape &faces, double &tolerance) {
  Shapes best = connect(faces);
  int open = unpaired_edges(compound(best));
  const double size = extent(faces);
  for (double share : {1e-4 * widest_gap, 1e-2 * widest_gap, 0.1 * widest_gap, widest_gap}) {
    if (open == 0) break;
    BRepBuilderAPI_Sewing sewing(share * size);
    sewing.Add(faces);
    sewing.Perform();
    if (sewing.SewedShape().IsNull()) continue;
    const Shapes shells = connect(sewing.SewedShape());
    if (const int left = unpaired_edges(compound(shells)); left < open) {
      best = shells;
      open = left;
      tolerance = share * size;
    }
  }
  return best;
}

// Solids of closed shells: a shell inside another is a void, and each is turned to have the material behind it.
Shapes nest(const Shapes &shells) {
  if (shells.size() == 1) return {solid_of({signed_volume(shells[0]) < 0 ? shells[0].Reversed() : shells[0]})};
  ShapeFix_Solid fixer(solid_of(shells));
  fixer.FixShellMode() = 0;
  fixer.Perform();
  return parts(fixer.Shape(), TopAbs_SOLID);
}

// Whether an open shell looks like a solid with a flaw rather than a sheet.
bool nearly_closed(const TopoDS_Shape &shell) {
  return 3 * static_cast<size_t>(unpaired_edges(shell)) <= parts(shell, TopAbs_EDGE).size();
}

}  // namespace

Candidate heal(const TopoDS_Shape &solid) {
  Candidate body{complete(solid)};
  Shapes shells = parts(body.shape, TopAbs_SHELL);
  if (unpaired_edges(body.shape) == 0) {
    std::vector<double> volumes;
    for (const TopoDS_Shape &shell : shells) volumes.push_back(signed_volume(shell));
    std::sort(volumes.begin(), volumes.end());
    const bool one_outer = volumes.back() > -volumes.front() && (volumes.size() == 1 || volumes.end()[-2] <= 0);
    if (one_outer) return body;
  } else {
    shells = sew(body.shape, body.repairs.sewing);
    if (unpaired_edges(compound(shells)) > 0) return {solid_of(shells), body.repairs};
  }
  const TopoDS_Shape healed = solid_of(parts(compound(nest(shells)), TopAbs_SHELL));
  TopTools_DataMapOfShapeInteger before;
  for (const TopoDS_Shape &face : parts(body.shape, TopAbs_FACE)) before.Bind(face, face.Orientation());
  for (const TopoDS_Shape &face : parts(healed, TopAbs_FACE)) {
    body.repairs.flipped_faces += before.IsBound(face) && before(face) != face.Orientation();
  }
  body.repairs.inside_out = body.repairs.flipped_faces == static_cast<size_t>(before.Extent());
  return {healed, body.repairs};
}

std::vector<Candidate> solidify(const Shapes &sheets, Shapes &strays) {
  Repairs repairs{};
  repairs.made_solid = true;
  Shapes closed, open;
  for (const TopoDS_Shape &shell : sew(complete(compound(sheets)), repairs.sewing)) {
    (unpaired_edges(shell) == 0 ? closed : open).push_back(shell);
  }
  std::vector<Candidate> bodies;
  if (!closed.empty()) {
    for (const TopoDS_Shape &solid : nest(closed)) bodies.push_back({solid, repairs});
  }
  const bool flawed = std::any_of(open.begin(), open.end(), nearly_closed);
  if (flawed || (closed.empty() && !open.empty())) {
    bodies.push_back({solid_of(open), repairs});
  } else {
    strays.insert(strays.end(), open.begin(), open.end());
  }
  return bodies;
}

}  // namespace qfiga
