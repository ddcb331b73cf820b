// Repairs: sewing, turning faces and shells the right way out, and making solids of shells.

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Shell.hxx>
#include <ShapeFix_Solid.hxx>
#include <ShapeFix_Wire.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Vertex.hxx>
#include <algorithm>
#include <numeric>

#include "kernel.hpp"

namespace qfiga {
namespace {

// The widest gap that sewing closes, as a share of the size of what is sewn.
constexpr double widest_gap = 1e-3;

TopoDS_Solid solid_of(const Shapes &shells) {
  BRep_Builder builder;
  TopoDS_Solid solid;
  builder.MakeSolid(solid);
  for (const TopoDS_Shape &shell : shells) builder.Add(solid, shell);
  return solid;
}

bool lacks_curves(const TopoDS_Face &face) {
  const Shapes edges = parts(face, TopAbs_EDGE);
  return edges.empty() || std::any_of(edges.begin(), edges.end(), [&](const TopoDS_Shape &shape) {
           const TopoDS_Edge &edge = TopoDS::Edge(shape);
           double first, last;
           return !BRep_Tool::SameParameter(edge) || !BRep_Tool::CurveOnSurface(edge, face, first, last);
         });
}

// Gives every face its loops and every edge its curves, where the file left them out.
TopoDS_Shape complete(const TopoDS_Shape &shape) {
  BRepLib::BuildCurves3d(shape);
  const Shapes faces = parts(shape, TopAbs_FACE);
  if (std::none_of(faces.begin(), faces.end(), [](const auto &face) { return lacks_curves(TopoDS::Face(face)); })) {
    return close_poles(shape);
  }
  ShapeFix_Shape fixer(shape);
  restrain(fixer);
  fixer.Perform();
  return close_poles(fixer.Shape());
}

// Sews with ever wider tolerances until no edge is left open, and keeps the narrowest that closes the most.
Shapes sew(const TopoDS_Shape &faces, double &tolerance) {
  Shapes best = connected_shells(faces);
  int open = unpaired_edges(compound(best));
  for (double share : {1e-4 * widest_gap, 1e-2 * widest_gap, 0.1 * widest_gap, widest_gap}) {
    if (open == 0) break;
    BRepBuilderAPI_Sewing sewing(share * extent(faces));
    sewing.Add(faces);
    sewing.Perform();
    if (sewing.SewedShape().IsNull()) continue;
    const Shapes shells = connected_shells(sewing.SewedShape());
    if (const int left = unpaired_edges(compound(shells)); left < open) {
      best = shells;
      open = left;
      tolerance = sewing.Tolerance();
    }
  }
  return best;
}

// Whether one shell lies within another. Touching is allowed, so that a shell with no vertex inside does not.
bool encloses(const TopoDS_Shape &outer, const TopoDS_Shape &inner) {
  if (loose_box(outer).IsOut(loose_box(inner))) return false;
  BRepClass3d_SolidClassifier classifier(solid_of({outer}));
  bool inside = false;
  for (const TopoDS_Shape &vertex : parts(inner, TopAbs_VERTEX)) {
    classifier.Perform(BRep_Tool::Pnt(TopoDS::Vertex(vertex)), BRep_Tool::Tolerance(TopoDS::Vertex(vertex)));
    if (classifier.State() == TopAbs_OUT) return false;
    inside |= classifier.State() == TopAbs_IN;
  }
  return inside;
}

// Solids of closed shells: a shell inside material is a void, and each is turned to have the material behind it.
Shapes nest(Shapes shells) {
  // The rough volumes confirm what is nearly always so: one outer shell, first and facing outward, and then voids.
  const auto is_void = [](const TopoDS_Shape &shell) { return rough_volume(shell) < 0; };
  if (!is_void(shells[0]) && std::all_of(shells.begin() + 1, shells.end(), is_void) &&
      std::all_of(shells.begin() + 1, shells.end(), [&](const auto &shell) { return box_holds(shells[0], shell); })) {
    return {solid_of(shells)};
  }
  std::vector<double> volumes;
  for (TopoDS_Shape &shell : shells) {
    const double volume = signed_volume(shell);
    if (volume < 0) shell.Reverse();
    volumes.push_back(std::abs(volume));
  }
  std::vector<size_t> by_size(shells.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::stable_sort(by_size.begin(), by_size.end(), [&](size_t a, size_t b) { return volumes[a] > volumes[b]; });
  std::vector<Shapes> groups(shells.size());  // For each outer shell, itself and its voids.
  for (auto shell = by_size.begin(); shell != by_size.end(); ++shell) {
    const auto around = std::find_if(std::make_reverse_iterator(shell), by_size.rend(),
                                     [&](size_t larger) { return encloses(shells[larger], shells[*shell]); });
    if (around != by_size.rend() && !groups[*around].empty()) {
      groups[*around].push_back(shells[*shell].Reversed());
    } else {
      groups[*shell].push_back(shells[*shell]);
    }
  }
  Shapes solids;
  for (const Shapes &group : groups) {
    if (!group.empty()) solids.push_back(solid_of(group));
  }
  return solids;
}

// Whether an open shell looks like a solid with a flaw rather than a sheet.
bool nearly_closed(const TopoDS_Shape &shell) {
  return 3 * static_cast<size_t>(unpaired_edges(shell)) <= parts(shell, TopAbs_EDGE).size();
}

}  // namespace

void restrain(ShapeFix_Shape &fixer) {
  fixer.FixSolidTool()->FixShellOrientationMode() = 0;
  fixer.FixShellTool()->FixOrientationMode() = 0;
  fixer.FixWireTool()->FixNonAdjacentIntersectingEdgesMode() = 0;
}

std::vector<Candidate> heal(const TopoDS_Shape &solid) {
  const TopoDS_Shape whole = complete(solid);
  Repairs repairs{};
  const Shapes shells = sew(whole, repairs.sewing);
  if (shells.empty()) return {};
  // Faces turned in vain would only hide where the flaw is.
  if (unpaired_edges(compound(shells)) > 0) return {{repairs.sewing > 0 ? solid_of(shells) : whole, repairs}};
  ShapeToInteger before;
  for (const TopoDS_Shape &face : parts(whole, TopAbs_FACE)) before.Bind(face, face.Orientation());
  const auto turned = [&](const TopoDS_Shape &face) {
    return before.IsBound(face) && before(face) != face.Orientation();
  };
  std::vector<Candidate> bodies;
  for (const TopoDS_Shape &healed : nest(shells)) {
    const Shapes faces = parts(healed, TopAbs_FACE);
    repairs.flipped_faces = std::count_if(faces.begin(), faces.end(), turned);
    repairs.inside_out = repairs.flipped_faces == faces.size();
    bodies.push_back({healed, repairs});
  }
  return bodies;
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
