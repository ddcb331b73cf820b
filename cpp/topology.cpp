// Small questions about shapes, and their storage.

#include <BRepBndLib.hxx>
#include <BRepTools_History.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <BinTools.hxx>
#include <Bnd_Box.hxx>
#include <NCollection_Map.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <algorithm>
#include <sstream>

#include "kernel.hpp"

namespace qfiga {

Note &Notes::operator[](const TopoDS_Shape &face) {
  TopLoc_Location location;
  const Handle(Geom_Surface) &surface = BRep_Tool::Surface(TopoDS::Face(face), location);
  auto &entry = by_surface[surface.get()];
  entry.first = surface;  // Keeps the address from being used again.
  return entry.second;
}

Shapes free_parts(const TopoDS_Shape &shape, TopAbs_ShapeEnum type, TopAbs_ShapeEnum outside) {
  NCollection_Map<TopoDS_Shape, TopTools_ShapeMapHasher> seen;
  Shapes found;
  for (TopExp_Explorer part(shape, type, outside); part.More(); part.Next()) {
    if (seen.Add(part.Current())) found.push_back(part.Current());
  }
  return found;
}

Shapes parts(const TopoDS_Shape &shape, TopAbs_ShapeEnum type) { return free_parts(shape, type, TopAbs_SHAPE); }

TopoDS_Shape compound(const Shapes &shapes) {
  BRep_Builder builder;
  TopoDS_Compound all;
  builder.MakeCompound(all);
  for (const TopoDS_Shape &shape : shapes) builder.Add(all, shape);
  return all;
}

bool bounds_material(const TopoDS_Shape &shape) {
  return shape.Orientation() == TopAbs_FORWARD || shape.Orientation() == TopAbs_REVERSED;
}

int unpaired_edges(const TopoDS_Shape &shape) {
  Numbering edges;
  std::vector<int> balance;
  for (TopExp_Explorer use(shape, TopAbs_EDGE); use.More(); use.Next()) {
    const TopoDS_Edge &edge = TopoDS::Edge(use.Current());
    if (!bounds_material(edge) || BRep_Tool::Degenerated(edge)) continue;
    const int index = edges.Add(edge) - 1;
    balance.resize(edges.Extent());
    balance[index] += edge.Orientation() == TopAbs_FORWARD ? 1 : -1;
  }
  return static_cast<int>(std::count_if(balance.begin(), balance.end(), [](int sum) { return sum != 0; }));
}

double largest_tolerance(const TopoDS_Shape &shape) {
  return std::max(BRep_Tool::MaxTolerance(shape, TopAbs_EDGE), BRep_Tool::MaxTolerance(shape, TopAbs_VERTEX));
}

Bnd_Box loose_box(const TopoDS_Shape &shape) {
  Bnd_Box box;
  BRepBndLib::Add(shape, box, false);
  return box;
}

bool box_holds(const TopoDS_Shape &outer, const TopoDS_Shape &inner) {
  const Bnd_Box box = loose_box(inner);
  return !loose_box(outer).IsOut(gp_Pnt(0.5 * (box.CornerMin().XYZ() + box.CornerMax().XYZ())));
}

double extent(const TopoDS_Shape &shape) { return std::sqrt(loose_box(shape).SquareExtent()); }

Native store(const TopoDS_Shape &solid, const Origins &origins) {
  std::ostringstream stream;
  BinTools::Write(solid, stream, false, false, BinTools_FormatVersion_CURRENT);
  Native native{stream.str(), {}, rough_volume(solid)};
  for (const TopoDS_Shape &face : parts(solid, TopAbs_FACE)) {
    native.origins.push_back(origins.IsBound(face) ? origins(face) : -1);
  }
  return native;
}

TopoDS_Shape restore(const Native &native, Origins &origins) {
  std::istringstream stream(native.bytes);
  TopoDS_Shape solid;
  BinTools::Read(solid, stream);
  size_t next = 0;
  for (const TopoDS_Shape &face : parts(solid, TopAbs_FACE)) {
    if (const int origin = native.origins.at(next++); origin >= 0) origins.Bind(face, origin);
  }
  return solid;
}

void inherit(Origins &origins, const TopoDS_Shape &shape, const BRepTools_History &history) {
  for (const TopoDS_Shape &face : parts(shape, TopAbs_FACE)) {
    if (!origins.IsBound(face)) continue;
    const int origin = origins(face);
    for (const TopoDS_Shape &image : history.Modified(face)) {
      if (!origins.IsBound(image)) origins.Bind(image, origin);
    }
  }
}

}  // namespace qfiga
