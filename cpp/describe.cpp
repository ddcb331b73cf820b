// A solid's faces and edges as plain data.

#include <BRep_Tool.hxx>
#include <GeomLib.hxx>
#include <Precision.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

Edge describe_edge(const TopoDS_Edge &edge) {
  Edge result{};
  BRep_Tool::Range(edge, result.range[0], result.range[1]);
  if (!BRep_Tool::Degenerated(edge)) append(result.curve, BRep_Tool::Curve(edge, result.range[0], result.range[1]));
  TopoDS_Vertex vertices[2];
  TopExp::Vertices(TopoDS::Edge(edge.Oriented(TopAbs_FORWARD)), vertices[0], vertices[1]);
  for (int end = 0; end < 2; ++end) {
    if (vertices[end].IsNull()) throw std::runtime_error("an edge is unbounded");
    BRep_Tool::Pnt(vertices[end]).Coord(result.ends[3 * end], result.ends[3 * end + 1], result.ends[3 * end + 2]);
  }
  return result;
}

// The edge in the face's parameter plane, over the given range. Its orientation picks the side of a seam.
Handle(Geom2d_Curve) trimming_curve(const TopoDS_Edge &edge, const TopoDS_Face &face, std::array<double, 2> range) {
  double first, last;
  const Handle(Geom2d_Curve) curve = BRep_Tool::CurveOnSurface(edge, face, first, last);
  if (!curve) throw std::runtime_error("an edge has no trimming curve on its face");
  if (std::abs(first - range[0]) + std::abs(last - range[1]) <= 2 * Precision::PConfusion()) return curve;
  Handle(Geom2d_Curve) stretched;
  GeomLib::SameRange(Precision::PConfusion(), curve, first, last, range[0], range[1], stretched);
  return stretched;
}

}  // namespace

Solid describe(const TopoDS_Shape &solid, const Origins &origins) {
  Solid result{{}, {}, largest_tolerance(solid)};
  Numbering edges;
  for (TopExp_Explorer faces(solid, TopAbs_FACE); faces.More(); faces.Next()) {
    const TopoDS_Face &face = TopoDS::Face(faces.Current());
    if (!bounds_material(face)) continue;
    Face described{{}, face.Orientation() == TopAbs_REVERSED, {}, origins.IsBound(face) ? origins(face) : -1};
    append(described.surface, BRep_Tool::Surface(face));
    const bool planar = described.surface[0].kind == Kind::Plane;
    for (TopExp_Explorer uses(face, TopAbs_EDGE); uses.More(); uses.Next()) {
      const TopoDS_Edge &edge = TopoDS::Edge(uses.Current());
      if (!bounds_material(edge) || (planar && BRep_Tool::Degenerated(edge))) continue;
      EdgeUse use{static_cast<size_t>(edges.Add(edge) - 1), edge.Orientation() == TopAbs_FORWARD, {}};
      if (use.edge == result.edges.size()) result.edges.push_back(describe_edge(edge));
      if (!planar) append(use.trim, trimming_curve(edge, face, result.edges[use.edge].range));
      described.uses.push_back(std::move(use));
    }
    result.faces.push_back(std::move(described));
  }
  return result;
}

}  // namespace qfiga
