// Finds the bodies among all that a file holds.

#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepLib.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Geom_Plane.hxx>
#include <ShapeFix_Face.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>
#include <algorithm>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

bool is_rigid(const TopoDS_Shape &shape) {
  return std::abs(shape.Location().Transformation().ScaleFactor() - 1) < 1e-12;
}

// Builds a mirroring or scaling placement into the geometry, since it changes normals and parameters.
TopoDS_Shape made_rigid(const TopoDS_Shape &shape, Notes &notes) {
  TopoDS_Shape result = shape;
  if (!is_rigid(shape)) {
    const TopoDS_Shape unplaced = shape.Located(TopLoc_Location());
    BRepBuilderAPI_Transform transform(unplaced, shape.Location().Transformation(), true);
    for (const TopoDS_Shape &face : parts(unplaced, TopAbs_FACE)) notes[transform.ModifiedShape(face)] = notes[face];
    result = transform.Shape();
  }
  const Shapes faces = parts(result, TopAbs_FACE);
  if (!std::all_of(faces.begin(), faces.end(), is_rigid)) throw std::runtime_error("a face is scaled within its solid");
  return result;
}

// Whether a face lies in z = 0.
bool is_flat(const TopoDS_Shape &face) {
  const Bnd_Box box = loose_box(face);
  if (box.IsVoid() || box.IsOpen()) return false;
  return std::max(-box.CornerMin().Z(), box.CornerMax().Z()) <= 2 * largest_tolerance(face) + 1e-6;
}

// The same region on the plane z = 0 itself, whatever flat surface the file describes it by.
TopoDS_Shape on_plane(const TopoDS_Face &face) {
  if (BRepAdaptor_Surface(face, false).GetType() == GeomAbs_Plane) return face;
  BRepLib::BuildCurves3d(face);
  BRep_Builder builder;
  TopoDS_Face planar;
  builder.MakeFace(planar, new Geom_Plane(gp::XOY()), BRep_Tool::Tolerance(face));
  for (const TopoDS_Shape &wire : parts(face, TopAbs_WIRE)) builder.Add(planar, wire);
  ShapeFix_Face fixer(planar);
  fixer.Perform();
  return fixer.Face();
}

// Describes a body, numbering its faces from `next` on.
Body describe_body(const Candidate &candidate, const Shapes &caps, Notes &notes, int &next) {
  Body body{};
  Origins origins;
  for (const TopoDS_Shape &face : parts(candidate.shape, TopAbs_FACE)) {
    const Note &note = notes[face];
    if (body.name.empty()) body.name = note.body;
    if (body.product.empty()) body.product = note.product;
    const auto same = [&](const TopoDS_Shape &cap) { return cap.IsSame(face); };
    if (!bounds_material(face) || std::any_of(caps.begin(), caps.end(), same)) continue;
    origins.Bind(face, next++);
    body.labels.push_back({note.name, note.color});
  }
  body.repairs = candidate.repairs;
  body.failure = candidate.failure;
  if (!body.failure.empty()) return body;
  try {
    body.solid = describe(candidate.shape, origins);
    body.native = store(candidate.shape, origins);
  } catch (...) {
    body.failure = current_failure();
  }
  return body;
}

Body prism_over(const TopoDS_Shape &face, Notes &notes, int &next) {
  const TopoDS_Shape planar = on_plane(TopoDS::Face(face));
  notes[planar] = notes[face];
  BRepPrimAPI_MakePrism prism(planar, gp_Vec(0, 0, 1), true);
  notes[prism.FirstShape()] = notes[face];
  for (const TopoDS_Shape &edge : parts(planar, TopAbs_EDGE)) {
    const std::string *name = notes.edge_names.Seek(edge);
    if (!name) continue;
    for (const TopoDS_Shape &wall : prism.Generated(edge)) notes[wall].name = *name;
  }
  return describe_body({prism.Shape()}, {prism.FirstShape(), prism.LastShape()}, notes, next);
}

}  // namespace

Contents gather(const TopoDS_Shape &everything, Notes &notes, const std::string &unit) {
  Contents contents{};
  contents.unit = unit;
  if (everything.IsNull()) return contents;
  for (const TopoDS_Shape &face : parts(everything, TopAbs_FACE)) {
    TopLoc_Location location;
    if (!BRep_Tool::Surface(TopoDS::Face(face), location))
      throw std::runtime_error("it has triangles in place of faces");
  }
  contents.stray_curves = free_parts(everything, TopAbs_EDGE, TopAbs_FACE).size();

  std::vector<Candidate> candidates;
  for (const TopoDS_Shape &solid : parts(everything, TopAbs_SOLID)) {
    try {
      for (const Candidate &candidate : heal(made_rigid(solid, notes))) candidates.push_back(candidate);
    } catch (...) {
      candidates.push_back({solid, {}, current_failure()});
    }
  }
  // Some readers hand over a solid that they found open as loose shells. It must not pass for a stray sheet.
  Shapes demoted, sheets;
  for (const TopoDS_Shape &shell : free_parts(everything, TopAbs_SHELL, TopAbs_SOLID)) {
    const Shapes faces = parts(shell, TopAbs_FACE);
    if (!faces.empty()) (notes[faces[0]].of_solid ? demoted : sheets).push_back(made_rigid(shell, notes));
  }
  for (const TopoDS_Shape &face : free_parts(everything, TopAbs_FACE, TopAbs_SHELL)) {
    (notes[face].of_solid ? demoted : sheets).push_back(made_rigid(face, notes));
  }

  int next = 0;
  const Shapes loose = parts(compound(sheets), TopAbs_FACE);
  const bool has_solid = !candidates.empty() || !demoted.empty();
  contents.flat = !has_solid && !loose.empty() && std::all_of(loose.begin(), loose.end(), is_flat);
  if (contents.flat) {
    for (const TopoDS_Shape &face : loose) contents.bodies.push_back(prism_over(face, notes, next));
    return contents;
  }

  Shapes strays = has_solid ? sheets : Shapes();
  if (const Shapes &material = has_solid ? demoted : sheets; !material.empty()) {
    for (Candidate &candidate : solidify(material, strays)) {
      candidate.repairs.made_solid = !has_solid;
      candidates.push_back(candidate);
    }
  }
  contents.stray_faces = parts(compound(strays), TopAbs_FACE).size();
  for (const Candidate &candidate : candidates) contents.bodies.push_back(describe_body(candidate, {}, notes, next));
  return contents;
}

}  // namespace qfiga
