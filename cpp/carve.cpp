// Cuts bodies out of one that they overlap.

#include <BOPAlgo_BOP.hxx>
#include <BRepTools_History.hxx>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {

Union carve(const Native &solid, const std::vector<Native> &tools, double fuzz) {
  Origins origins;
  Shapes bodies{restore(solid, origins)};
  for (const Native &tool : tools) bodies.push_back(restore(tool, origins));

  BOPAlgo_BOP cut;
  cut.SetOperation(BOPAlgo_CUT);
  cut.AddArgument(bodies[0]);
  for (size_t k = 1; k < bodies.size(); ++k) cut.AddTool(bodies[k]);
  cut.SetFuzzyValue(fuzz);
  cut.SetCheckInverted(false);
  cut.Perform();
  if (cut.HasErrors()) throw std::runtime_error("their intersection failed");
  // A face that both have keeps the origin that it gets first.
  for (const TopoDS_Shape &body : bodies) inherit(origins, body, *cut.History());

  const Shapes solids = parts(cut.Shape(), TopAbs_SOLID);
  if (solids.empty()) throw std::runtime_error("nothing is left of it");
  for (const TopoDS_Shape &own : solids) {
    if (unpaired_edges(own) > 0) throw std::runtime_error("the rest is not closed");
    if (rough_volume(own) < 0 && signed_volume(own) < 0) throw std::runtime_error("the rest is inside out");
  }
  const TopoDS_Shape rest = solids.size() == 1 ? solids[0] : compound(solids);
  return {describe(rest, origins), store(rest, origins)};
}

}  // namespace qfiga
