// Unites bodies that touch or overlap.

#include <BOPAlgo_BOP.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepTools_History.hxx>
#include <BRep_Tool.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>
#include <algorithm>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

// Whether a body is part of the union. The kernel may drop one without a word; one that left no face must be buried.
bool is_kept(const TopoDS_Shape &body, const TopoDS_Shape &united, const BRepTools_History &history, double fuzz) {
  const Shapes faces = parts(body, TopAbs_FACE), solids = parts(united, TopAbs_SOLID);
  const auto removed = [&](const TopoDS_Shape &face) { return history.IsRemoved(face); };
  if (!std::all_of(faces.begin(), faces.end(), removed)) return true;
  const gp_Pnt corner = BRep_Tool::Pnt(TopoDS::Vertex(parts(body, TopAbs_VERTEX).at(0)));
  return std::any_of(solids.begin(), solids.end(), [&](const TopoDS_Shape &solid) {
    return BRepClass3d_SolidClassifier(solid, corner, fuzz + largest_tolerance(body)).State() != TopAbs_OUT;
  });
}

}  // namespace

std::vector<Union> bond(const std::vector<Native> &solids, double fuzz) {
  Origins origins;
  Shapes bodies;
  for (const Native &solid : solids) bodies.push_back(restore(solid, origins));
  BOPAlgo_BOP fusion;
  fusion.SetOperation(BOPAlgo_FUSE);
  fusion.AddArgument(bodies.at(0));
  for (size_t k = 1; k < bodies.size(); ++k) fusion.AddTool(bodies[k]);
  fusion.SetFuzzyValue(fuzz);
  fusion.SetCheckInverted(false);
  fusion.Perform();
  if (fusion.HasErrors()) throw std::runtime_error("their intersection failed");
  for (const TopoDS_Shape &body : bodies) {
    if (!is_kept(body, fusion.Shape(), *fusion.History(), fuzz)) throw std::runtime_error("their union lacks a body");
  }
  inherit(origins, compound(bodies), *fusion.History());
  std::vector<Union> unions;
  for (const TopoDS_Shape &solid : parts(fusion.Shape(), TopAbs_SOLID)) {
    if (unpaired_edges(solid) > 0) throw std::runtime_error("their union is not closed");
    if (rough_volume(solid) < 0 && signed_volume(solid) < 0) throw std::runtime_error("their union is inside out");
    unions.push_back({describe(solid, origins), store(solid, origins)});
  }
  if (unions.empty()) throw std::runtime_error("their union is empty");
  return unions;
}

}  // namespace qfiga
