// Cuts a solid into slabs, those into bars and those into cells. The kernel's splitter can fail without saying so,
// so each cut is checked, and tried again in other ways.

#include <BOPAlgo_Splitter.hxx>
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepTools_History.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Tool.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <gp_Pln.hxx>
#include <optional>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

using Planes = std::vector<double>;

struct Interval {
  double low = HUGE_VAL, high = -HUGE_VAL;

  void add(double value) { low = std::min(low, value), high = std::max(high, value); }
  bool holds(double value) const { return low <= value && value <= high; }
  double middle() const { return 0.5 * (low + high); }
};

// How far a solid reaches along an axis, judged by samples: never too far, but perhaps a little short.
Interval reach(const TopoDS_Shape &solid, int axis) {
  constexpr int samples = 4;
  Interval found;
  for (const TopoDS_Shape &edge : parts(solid, TopAbs_EDGE)) {
    if (BRep_Tool::Degenerated(TopoDS::Edge(edge))) continue;
    const BRepAdaptor_Curve curve(TopoDS::Edge(edge));
    const double step = (curve.LastParameter() - curve.FirstParameter()) / samples;
    for (int k = 0; k <= samples; ++k) found.add(curve.Value(curve.FirstParameter() + k * step).Coord(axis + 1));
  }
  for (const TopoDS_Shape &face : parts(solid, TopAbs_FACE)) {
    const GeomAbs_SurfaceType type = BRepAdaptor_Surface(TopoDS::Face(face), false).GetType();
    if (type == GeomAbs_Plane || type == GeomAbs_Cylinder) continue;
    const BRepAdaptor_Surface surface(TopoDS::Face(face));
    std::optional<BRepTopAdaptor_FClass2d> classifier;
    const auto between = [](double first, double last, int k) { return first + (last - first) * (k + 0.5) / samples; };
    for (int k = 0; k < samples * samples; ++k) {
      const gp_Pnt2d at(between(surface.FirstUParameter(), surface.LastUParameter(), k / samples),
                        between(surface.FirstVParameter(), surface.LastVParameter(), k % samples));
      const double value = surface.Value(at.X(), at.Y()).Coord(axis + 1);
      if (found.holds(value)) continue;
      if (!classifier) classifier.emplace(TopoDS::Face(face), 1e-9);
      if (classifier->Perform(at) == TopAbs_IN) found.add(value);
    }
  }
  return found;
}

TopoDS_Shape knife(const Bnd_Box &box, int axis, double position) {
  gp_XYZ center = 0.5 * (box.CornerMin().XYZ() + box.CornerMax().XYZ()), normal, across;
  center.SetCoord(axis + 1, position);
  normal.SetCoord(axis + 1, 1);
  across.SetCoord((axis + 1) % 3 + 1, 1);
  const double size = std::sqrt(box.SquareExtent());
  return BRepBuilderAPI_MakeFace(gp_Pln(gp_Ax3(center, normal, across)), -size, size, -size, size).Face();
}

// Whether each piece is closed and between two planes, each cut has a piece on either side, and no face is lost.
bool is_sound(const TopoDS_Shape &solid, const Shapes &pieces, const BRepTools_History &history, int axis,
              const Planes &planes, double slack) {
  ShapeToInteger uses;
  for (const TopoDS_Shape &piece : pieces) {
    if (unpaired_edges(piece) > 0) return false;
    const Interval along = reach(piece, axis);
    const auto crosses = [&](double plane) { return along.low + slack < plane && plane < along.high - slack; };
    if (std::any_of(planes.begin(), planes.end(), crosses)) return false;
    for (TopExp_Explorer face(piece, TopAbs_FACE); face.More(); face.Next()) {
      if (!bounds_material(face.Current())) continue;
      uses.Bind(face.Current(), 1 + (uses.IsBound(face.Current()) ? uses(face.Current()) : 0));
    }
  }
  for (const TopoDS_Shape &face : parts(solid, TopAbs_FACE)) {
    if (uses.UnBind(face) || !bounds_material(face)) continue;
    if (history.Modified(face).IsEmpty()) return false;
    for (const TopoDS_Shape &image : history.Modified(face)) {
      if (!uses.IsBound(image) || uses(image) != 1) return false;
      uses.UnBind(image);
    }
  }
  return std::all_of(uses.begin(), uses.end(), [](int count) { return count == 2; });
}

class Cutter {
 public:
  Cutter(Origins &origins, int axis) : origins(origins), axis(axis) {}

  // The pieces of a solid between ascending planes.
  Shapes cut(const TopoDS_Shape &solid, const Planes &all) {
    const Bnd_Box box = loose_box(solid);
    const Interval along{box.CornerMin().Coord(axis + 1), box.CornerMax().Coord(axis + 1)};
    Planes planes;
    std::copy_if(all.begin(), all.end(), std::back_inserter(planes), [&](double plane) { return along.holds(plane); });
    if (planes.empty()) return {solid};

    // The splitter may also get by with widening its tolerances. Such a cut is kept only as a last resort.
    const double size = std::sqrt(box.SquareExtent()), allowed = 4 * largest_tolerance(solid) + 5e-4 * size;
    std::optional<Shapes> best;
    double least = HUGE_VAL;
    const auto succeeds = [&](double shift, double fuzz) {
      const std::optional<Shapes> pieces = attempt(solid, box, planes, shift, fuzz);
      const double tolerance = pieces ? largest_tolerance(compound(*pieces)) : HUGE_VAL;
      if (tolerance < least) best = pieces, least = tolerance;
      return tolerance <= allowed;
    };
    if (succeeds(0, 0)) return *best;
    if (planes.size() > 1) return cut_in_halves(solid, planes);

    // A grazing plane is what defeats the splitter, and a hair's breadth is often enough to mend that.
    for (double share : {1e-6, 1e-5, 1e-4, 1e-3}) {
      for (auto [shift, fuzz] : {std::pair(0, 1), std::pair(1, 0), std::pair(-1, 0)}) {
        if (succeeds(shift * share * size, fuzz * share * size)) return *best;
      }
    }
    if (best) return *best;
    throw std::runtime_error(std::string("no sound cut was found at ") + "xyz"[axis] + " = " +
                             std::to_string(planes[0]));
  }

 private:
  Origins &origins;
  int axis;

  Shapes cut_in_halves(const TopoDS_Shape &solid, const Planes &planes) {
    const auto middle = planes.begin() + planes.size() / 2;
    Shapes pieces;
    for (const TopoDS_Shape &half : cut(solid, {*middle})) {
      const bool below = reach(half, axis).middle() < *middle;
      const Planes rest = below ? Planes(planes.begin(), middle) : Planes(middle + 1, planes.end());
      for (const TopoDS_Shape &piece : cut(half, rest)) pieces.push_back(piece);
    }
    return pieces;
  }

  std::optional<Shapes> attempt(const TopoDS_Shape &solid, const Bnd_Box &box, const Planes &planes, double shift,
                                double fuzz) try {
    BOPAlgo_Splitter splitter;
    splitter.AddArgument(solid);
    for (double plane : planes) splitter.AddTool(knife(box, axis, plane + shift));
    splitter.SetFuzzyValue(fuzz);
    splitter.SetNonDestructive(true);  // A failed attempt must not leave its tolerances behind.
    splitter.SetCheckInverted(false);
    splitter.Perform();
    if (splitter.HasErrors()) return std::nullopt;
    const Shapes pieces = parts(splitter.Shape(), TopAbs_SOLID);
    const Handle(BRepTools_History) history = splitter.History();
    const double slack = 2 * (largest_tolerance(solid) + fuzz + std::abs(shift)) + 1e-6;
    if (pieces.empty() || !is_sound(solid, pieces, *history, axis, planes, slack)) return std::nullopt;
    inherit(origins, solid, *history);
    return pieces;
  } catch (const Standard_Failure &) {
    return std::nullopt;
  }
};

}  // namespace

std::vector<Solid> split(const Native &solid, size_t axis, const Numbers &slabs, const Numbers &bars,
                         const Numbers &cells) {
  Origins origins;
  const auto cut = [&](const TopoDS_Shape &shape, size_t turn, const Numbers &planes) {
    return Cutter(origins, static_cast<int>((axis + turn) % 3)).cut(shape, planes);
  };
  std::vector<Solid> pieces;
  for (const TopoDS_Shape &slab : cut(restore(solid, origins), 0, slabs)) {
    const double middle = reach(slab, static_cast<int>(axis)).middle();
    if (middle < slabs.front() || middle >= slabs.back()) continue;
    for (const TopoDS_Shape &bar : cut(slab, 1, bars)) {
      for (const TopoDS_Shape &cell : cut(bar, 2, cells)) pieces.push_back(describe(cell, origins));
    }
  }
  return pieces;
}

}  // namespace qfiga
