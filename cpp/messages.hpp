// The data that the host sends and gets. src/cad/kernel/messages.rs documents them, and has the same fields and
// variants in the same order.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace qfiga {

enum class Request { ReadStep, ReadIges, ReadBrep, Bond, Split, Volume, Imprint, Carve, ReadShape };

enum class Kind {
  Line,
  Ellipse,
  Hyperbola,
  Parabola,
  SplineCurve,
  OffsetCurve,
  Plane,
  Cone,
  Torus,
  Extrusion,
  Revolution,
  SplineSurface,
  OffsetSurface,
};

using Numbers = std::vector<double>;

struct Basis {
  size_t degree;
  Numbers knots;
  bool periodic;
};

struct Formula {
  Kind kind;
  Numbers numbers;
  std::vector<Basis> bases;
};

struct Edge {
  std::vector<Formula> curve;
  std::array<double, 2> range;
  std::array<double, 6> ends;
};

struct EdgeUse {
  size_t edge;
  bool forward;
  std::vector<Formula> trim;
};

struct Face {
  std::vector<Formula> surface;
  bool reversed;
  std::vector<EdgeUse> uses;
  int origin;
};

struct Solid {
  std::vector<Edge> edges;
  std::vector<Face> faces;
  double tolerance;
};

struct Native {
  std::string bytes;
  std::vector<int> origins;
  double rough_volume;
};

struct Label {
  std::string name;
  int color;
};

struct Repairs {
  bool made_solid;
  double sewing;
  size_t flipped_faces;
  bool inside_out;
};

struct Body {
  std::string name;
  std::string product;
  std::vector<Label> labels;
  Solid solid;
  Native native;
  Repairs repairs;
  std::string failure;
};

struct Misread {
  size_t record;
  std::string reason;
};

struct Contents {
  std::string unit;
  bool flat;
  std::vector<Body> bodies;
  size_t stray_faces;
  size_t stray_curves;
  size_t lost_solids;
  size_t outside_components;
  std::vector<Misread> misread;
};

struct Ball {
  std::array<double, 3> center;
  double radius;
  bool flat;
};

struct Union {
  Solid solid;
  Native native;
};

}  // namespace qfiga
