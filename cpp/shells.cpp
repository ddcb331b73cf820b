// Groups faces into connected shells, and tells which way a shell faces.

#include <BRepGProp.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Vertex.hxx>
#include <algorithm>
#include <functional>
#include <math.hxx>
#include <math_Vector.hxx>

#include "kernel.hpp"

namespace qfiga {
namespace {

struct Use {
  size_t face;
  bool forward;
};

// For each face, the faces across its edges, and whether the two disagree about which side is outside.
std::vector<std::vector<std::pair<size_t, bool>>> neighbors(const Shapes &faces) {
  Numbering edges;
  std::vector<std::vector<Use>> edge_to_uses;
  for (size_t face = 0; face < faces.size(); ++face) {
    for (TopExp_Explorer use(faces[face], TopAbs_EDGE); use.More(); use.Next()) {
      if (!bounds_material(use.Current()) || BRep_Tool::Degenerated(TopoDS::Edge(use.Current()))) continue;
      const int edge = edges.Add(use.Current()) - 1;
      edge_to_uses.resize(edges.Extent());
      edge_to_uses[edge].push_back({face, use.Current().Orientation() == TopAbs_FORWARD});
    }
  }
  std::vector<std::vector<std::pair<size_t, bool>>> across(faces.size());
  for (const std::vector<Use> &uses : edge_to_uses) {
    const bool disagree = uses.size() == 2 && uses[0].forward == uses[1].forward;
    for (size_t k = 1; k < uses.size(); ++k) {
      across[uses[0].face].push_back({uses[k].face, disagree});
      across[uses[k].face].push_back({uses[0].face, disagree});
    }
  }
  return across;
}

// Calls `visit(parameter, weight)` for the points of a small Gauss rule.
template <typename Visit>
void sample(double first, double last, Visit visit) {
  constexpr int count = 6;
  static const std::pair<math_Vector, math_Vector> rule = [] {
    math_Vector points(1, count), weights(1, count);
    math::GaussPoints(count, points);
    math::GaussWeights(count, weights);
    return std::pair(points, weights);
  }();
  const double half = 0.5 * (last - first);
  for (int k = 1; k <= count; ++k) visit(first + half * (1 + rule.first(k)), half * rule.second(k));
}

// The flux of x - center through a face, roughly, by Green's theorem.
double rough_flux(const TopoDS_Face &face, const gp_Pnt &center) {
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
  double flux = 0, start = NAN;
  for (TopExp_Explorer use(face, TopAbs_EDGE); use.More(); use.Next()) {
    double first, last;
    const Handle(Geom2d_Curve) trim = BRep_Tool::CurveOnSurface(TopoDS::Edge(use.Current()), face, first, last);
    if (!trim || !bounds_material(use.Current())) continue;
    if (std::isnan(start)) start = trim->Value(first).X();
    const double sense = use.Current().Orientation() == TopAbs_FORWARD ? 1 : -1;
    sample(first, last, [&](double t, double along) {
      gp_Pnt2d at;
      gp_Vec2d tangent;
      trim->D1(t, at, tangent);
      if (std::abs(tangent.Y()) <= 1e-9 * std::abs(tangent.X())) return;
      sample(start, at.X(), [&](double u, double across) {
        gp_Pnt point;
        gp_Vec by_u, by_v;
        surface->D1(u, at.Y(), point, by_u, by_v);
        flux += sense * along * across * tangent.Y() * gp_Vec(center, point).DotCross(by_u, by_v);
      });
    });
  }
  return flux;
}

}  // namespace

Shapes connected_shells(const TopoDS_Shape &shape) {
  Shapes faces = parts(shape, TopAbs_FACE), shells;
  faces.erase(std::remove_if(faces.begin(), faces.end(), std::not_fn(bounds_material)), faces.end());
  const auto across = neighbors(faces);
  const bool consistent = unpaired_edges(shape) == 0;
  std::vector<bool> reached(faces.size()), turned(faces.size());
  for (size_t seed = 0; seed < faces.size(); ++seed) {
    if (reached[seed]) continue;
    reached[seed] = true;
    std::vector<size_t> members{seed};
    size_t turns = 0;
    for (size_t next = 0; next < members.size(); ++next) {
      for (const auto &[other, disagree] : across[members[next]]) {
        if (reached[other]) continue;
        reached[other] = true;
        turned[other] = !consistent && turned[members[next]] != disagree;
        turns += turned[other];
        members.push_back(other);
      }
    }
    std::sort(members.begin(), members.end());  // The faces keep the file's order.
    const bool majority = 2 * turns > members.size();
    BRep_Builder builder;
    TopoDS_Shell shell;
    builder.MakeShell(shell);
    for (size_t face : members) builder.Add(shell, turned[face] != majority ? faces[face].Reversed() : faces[face]);
    shell.Closed(BRep_Tool::IsClosed(shell));
    shells.push_back(shell);
  }
  return shells;
}

double rough_volume(const TopoDS_Shape &shape) {
  const TopExp_Explorer vertex(shape, TopAbs_VERTEX);
  const gp_Pnt center = vertex.More() ? BRep_Tool::Pnt(TopoDS::Vertex(vertex.Current())) : gp_Pnt();
  double flux = 0;
  for (const TopoDS_Shape &face : parts(shape, TopAbs_FACE)) flux += rough_flux(TopoDS::Face(face), center);
  return flux / 3;
}

double signed_volume(const TopoDS_Shape &shape) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(shape, properties);
  return properties.Mass();
}

double careful_volume(const TopoDS_Shape &shape) {
  constexpr double accuracy = 1e-5;
  GProp_GProps properties;
  BRepGProp::VolumePropertiesGK(shape, properties, accuracy, false, true);
  return properties.Mass();
}

}  // namespace qfiga
