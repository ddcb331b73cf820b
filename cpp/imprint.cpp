// Splits faces where they leave a ball, so that a load or support on a spot has faces and edges of its own.

#include <BOPAlgo_Splitter.hxx>
#include <BOPTools_AlgoTools3D.hxx>
#include <BRepAlgoAPI_Section.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepTools_History.hxx>
#include <IntTools_Context.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <gp_Cylinder.hxx>
#include <gp_Pnt2d.hxx>
#include <gp_Sphere.hxx>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

// The axes are askew, so that the seam and the poles are unlikely to lie in a face. On a sheet a ball is a disc.
TopoDS_Shape skin(const Ball &ball) {
  const gp_Dir across(0.83, -0.56, 0);
  if (ball.flat) {
    const gp_Ax3 axes(gp_Pnt(ball.center[0], ball.center[1], 0), gp_Dir(0, 0, 1), across);
    return BRepBuilderAPI_MakeFace(gp_Cylinder(axes, ball.radius), 0, 2 * M_PI, -1, 2).Face();
  }
  const gp_Ax3 axes(gp_Pnt(ball.center[0], ball.center[1], ball.center[2]), gp_Dir(0.31, 0.47, 0.83), across);
  return BRepBuilderAPI_MakeFace(gp_Sphere(axes, ball.radius)).Face();
}

// Whether a face that does not cross the ball's skin is inside it.
bool is_inside(const TopoDS_Shape &face, const Ball &ball, const Handle(IntTools_Context) & context) {
  gp_Pnt point;
  gp_Pnt2d parameters;
  if (BOPTools_AlgoTools3D::PointInFace(TopoDS::Face(face), point, parameters, context) != 0) {
    throw std::runtime_error("a face has no inside");
  }
  return point.Distance(gp_Pnt(ball.center[0], ball.center[1], ball.flat ? point.Z() : ball.center[2])) < ball.radius;
}

TopoDS_Shape split_along(const TopoDS_Shape &solid, const Shapes &edges, Origins &origins) {
  if (edges.empty()) return solid;
  BOPAlgo_Splitter splitter;
  splitter.AddArgument(solid);
  splitter.AddTool(compound(edges));
  splitter.SetCheckInverted(false);
  splitter.Perform();
  if (splitter.HasErrors()) throw std::runtime_error("the faces could not be split");
  const Shapes solids = parts(splitter.Shape(), TopAbs_SOLID);
  if (solids.size() != 1 || unpaired_edges(solids[0]) > 0) throw std::runtime_error("the split faces do not close");
  inherit(origins, solid, *splitter.History());
  return solids[0];
}

}  // namespace

Union imprint(const Native &native, const std::vector<size_t> &faces, const Ball &ball, size_t offset) {
  Origins origins;
  const auto chosen_of = [&](const TopoDS_Shape &solid) {
    Shapes chosen;
    for (const TopoDS_Shape &face : parts(solid, TopAbs_FACE)) {
      if (origins.IsBound(face) && std::binary_search(faces.begin(), faces.end(), static_cast<size_t>(origins(face)))) {
        chosen.push_back(face);
      }
    }
    return chosen;
  };
  const TopoDS_Shape whole = restore(native, origins);
  BRepAlgoAPI_Section section(compound(chosen_of(whole)), skin(ball), false);
  section.Approximation(true);
  section.ComputePCurveOn1(true);
  section.SetNonDestructive(true);
  section.Build();
  if (!section.IsDone()) throw std::runtime_error("the faces could not be intersected with it");

  const TopoDS_Shape solid = split_along(whole, parts(section.Shape(), TopAbs_EDGE), origins);
  const Handle(IntTools_Context) context = new IntTools_Context;
  for (const TopoDS_Shape &face : chosen_of(solid)) {
    if (is_inside(face, ball, context)) origins(face) += static_cast<int>(offset);
  }
  return {describe(solid, origins), store(solid, origins)};
}

}  // namespace qfiga
