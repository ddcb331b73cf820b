// Turns a request into a call, and its outcome into an answer.

#include "kernel.hpp"
#include "postcard.hpp"

namespace qfiga {
namespace {

// The variants of Rust's `Result`.
constexpr size_t ok = 0;
constexpr size_t error = 1;

// Each field gets a line of its own, since C++ evaluates the arguments of a call in any order.
std::string carry_out(Reader request) {
  switch (static_cast<Request>(request.count())) {
    case Request::ReadStep:
      return Writer::message(ok, read_step(request.bytes()));
    case Request::ReadIges:
      return Writer::message(ok, read_iges(request.bytes()));
    case Request::ReadBrep: {
      const std::string_view bytes = request.bytes();
      const bool binary = request.flag();
      return Writer::message(ok, read_brep(bytes, binary));
    }
    case Request::ReadShape: {
      const std::string_view brep = request.bytes();
      return Writer::message(ok, read_shape(brep, request.list(&Reader::bytes)));
    }
    case Request::Bond: {
      const std::vector<Native> solids = request.list(&Reader::native);
      const double fuzz = request.number();
      return Writer::message(ok, bond(solids, fuzz));
    }
    case Request::Split: {
      const Native solid = request.native();
      const size_t axis = request.count();
      const Numbers slabs = request.list(&Reader::number);
      const Numbers bars = request.list(&Reader::number);
      const Numbers cells = request.list(&Reader::number);
      return Writer::message(ok, split(solid, axis, slabs, bars, cells));
    }
    case Request::Imprint: {
      const Native solid = request.native();
      const std::vector<size_t> faces = request.list(&Reader::count);
      // A list in braces is evaluated in order.
      const Ball ball{{request.number(), request.number(), request.number()}, request.number(), request.flag()};
      const size_t offset = request.count();
      return Writer::message(ok, imprint(solid, faces, ball, offset));
    }
    case Request::Carve: {
      const Native solid = request.native();
      const std::vector<Native> tools = request.list(&Reader::native);
      const double fuzz = request.number();
      return Writer::message(ok, carve(solid, tools, fuzz));
    }
    case Request::Volume: {
      Origins origins;
      return Writer::message(ok, careful_volume(restore(request.native(), origins)));
    }
  }
  throw std::runtime_error("the request is of an unknown kind");
}

}  // namespace

std::string answer(std::string_view request) try {
  return carry_out(Reader(request));
} catch (...) {
  return Writer::message(error, current_failure());
}

}  // namespace qfiga
