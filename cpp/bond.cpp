// Unites bodies that touch or overlap.

#include <BOPAlgo_BOP.hxx>
#include <BRepTools_History.hxx>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {

rust::Vec<Union> bond(rust::Slice<const Native> solids, double fuzz) {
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
  inherit(origins, compound(bodies), *fusion.History());
  rust::Vec<Union> unions;
  for (const TopoDS_Shape &solid : parts(fusion.Shape(), TopAbs_SOLID)) {
    if (unpaired_edges(solid) > 0) throw std::runtime_error("their union is not closed");
    unions.push_back({describe(solid, origins), store(solid, origins)});
  }
  if (unions.empty()) throw std::runtime_error("their union is empty");
  return unions;
}

}  // namespace qfiga
