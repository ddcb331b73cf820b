// What the files of cpp/ share.
#pragma once

#include <Bnd_Box.hxx>
#include <Geom2d_Curve.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <NCollection_DataMap.hxx>
#include <NCollection_IndexedMap.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "messages.hpp"

class BRepTools_History;
class ShapeFix_Shape;
class STEPControl_Reader;
class XSControl_WorkSession;

namespace qfiga {

using Shapes = std::vector<TopoDS_Shape>;
/// Distinct shapes, numbered from 1.
using Numbering = NCollection_IndexedMap<TopoDS_Shape, TopTools_ShapeMapHasher>;
using ShapeToInteger = NCollection_DataMap<TopoDS_Shape, int, TopTools_ShapeMapHasher>;
/// The index of the CAD face that each face is part of. Caps are absent.
using Origins = ShapeToInteger;

/// What a file says of a face.
struct Note {
  std::string name, body, product;
  int color = -1;
  /// Whether the file declares the face to be part of a solid.
  bool of_solid = false;
};

/// The notes of faces. They hang on the surfaces, because healing and sewing replace faces but keep those.
class Notes {
 public:
  Note &operator[](const TopoDS_Shape &face);

  /// The names of edges. On a flat sheet they pass to the walls that stand on them.
  NCollection_DataMap<TopoDS_Shape, std::string, TopTools_ShapeMapHasher> edge_names;

 private:
  std::map<const Geom_Surface *, std::pair<Handle(Geom_Surface), Note>> by_surface;
};

/// A body on its way to becoming a closed, oriented solid.
struct Candidate {
  TopoDS_Shape shape;
  Repairs repairs{};
  /// Why it could not be healed, if so.
  std::string failure{};
};

// failure.cpp

/// What the exception that is being handled says.
std::string current_failure();

// topology.cpp

/// The distinct subshapes of a type, in an order that storing the shape preserves.
Shapes parts(const TopoDS_Shape &shape, TopAbs_ShapeEnum type);
/// The subshapes of a type that are in no shape of the type `outside`.
Shapes free_parts(const TopoDS_Shape &shape, TopAbs_ShapeEnum type, TopAbs_ShapeEnum outside);
TopoDS_Shape compound(const Shapes &shapes);
/// Whether a face or edge has material on just one side.
bool bounds_material(const TopoDS_Shape &shape);
/// The number of edges that are not used equally often in either direction.
int unpaired_edges(const TopoDS_Shape &shape);
double largest_tolerance(const TopoDS_Shape &shape);
Bnd_Box loose_box(const TopoDS_Shape &shape);
/// Whether the loose box of `outer` holds the middle of that of `inner`.
bool box_holds(const TopoDS_Shape &outer, const TopoDS_Shape &inner);
/// The diagonal of the loose box.
double extent(const TopoDS_Shape &shape);
Native store(const TopoDS_Shape &solid, const Origins &origins);
TopoDS_Shape restore(const Native &native, Origins &origins);
/// Gives the faces that an operation made from those of `shape` their origins.
void inherit(Origins &origins, const TopoDS_Shape &shape, const BRepTools_History &history);

// formulas.cpp

void append(std::vector<Formula> &formulas, const Handle(Geom_Curve) & curve);
void append(std::vector<Formula> &formulas, const Handle(Geom2d_Curve) & curve);
void append(std::vector<Formula> &formulas, const Handle(Geom_Surface) & surface);

// describe.cpp

Solid describe(const TopoDS_Shape &solid, const Origins &origins);

// shells.cpp

/// The connected sets of faces, each with the minority of its faces turned to agree with their neighbors.
Shapes connected_shells(const TopoDS_Shape &shape);
/// A quick estimate of the signed volume, which thin walls may defeat. It tells inside from outside.
double rough_volume(const TopoDS_Shape &shape);
double signed_volume(const TopoDS_Shape &shape);
/// The same by adaptive quadrature.
double careful_volume(const TopoDS_Shape &shape);

// poles.cpp

/// Gives a seam and an edge at its pole to each revolved face that lacks both.
TopoDS_Shape close_poles(const TopoDS_Shape &shape);

// heal.cpp

/// Keeps the kernel's fixer from turning faces and shells, and from seeking outlines that cross. It is slow at both, and
/// does not say what it has done.
void restrain(ShapeFix_Shape &fixer);
/// Makes a solid closed and oriented, as far as that can be done, and parts it where it is not connected.
std::vector<Candidate> heal(const TopoDS_Shape &solid);
/// Makes solids of loose shells and faces. Those that are nowhere near closed go to `strays`.
std::vector<Candidate> solidify(const Shapes &sheets, Shapes &strays);

// step_records.cpp

/// Has a STEP session take its records from `text`, which must be what its stream holds.
void use_quick_scanner(XSControl_WorkSession &session, std::string_view text);

// step_fixer.cpp

/// Tunes the fixer of a reader that has its model, and has not yet built the shapes.
void use_tuned_fixer(STEPControl_Reader &reader);

// bodies.cpp

/// Finds, heals and describes the bodies in all that a file holds.
Contents gather(const TopoDS_Shape &everything, Notes &notes, const std::string &unit);

// step.cpp

Contents read_step(std::string_view content);

// formats.cpp

Contents read_iges(std::string_view path);
Contents read_brep(std::string_view bytes, bool binary);
/// Reads a compound in the binary format, given two labels for each of its components.
Contents read_shape(std::string_view brep, const std::vector<std::string_view> &labels);

// bond.cpp

std::vector<Union> bond(const std::vector<Native> &solids, double fuzz);

// carve.cpp

Union carve(const Native &solid, const std::vector<Native> &tools, double fuzz);

// imprint.cpp

Union imprint(const Native &native, const std::vector<size_t> &faces, const Ball &ball, size_t offset);

// split.cpp

std::vector<Solid> split(const Native &solid, size_t axis, const Numbers &slabs, const Numbers &bars,
                         const Numbers &cells);

// requests.cpp

/// Carries out an encoded request, and encodes what it gave or why it failed.
std::string answer(std::string_view request);

}  // namespace qfiga
