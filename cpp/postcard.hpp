// Reads and writes messages in the format of the Rust crate postcard.
//
// A whole number takes seven bits to a byte, lowest first, with the high bit set in all bytes but the last. A signed
// one is first folded into 0, -1, 1, -2, ... A list or string is its length and then its items, a struct or array is
// just its items, and an enum is the number of its variant and then its fields.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string_view>

#include "messages.hpp"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "doubles and lengths are copied as they lie in memory");

namespace qfiga {

constexpr int digit_bits = 7;
constexpr size_t more_digits = 1 << digit_bits;

/// Takes values off the front of a message, which must outlive the strings that it gives.
class Reader {
 public:
  explicit Reader(std::string_view message) : rest(message) {}

  size_t count() {
    size_t value = 0;
    for (int shift = 0; shift < 64; shift += digit_bits) {
      const size_t digit = static_cast<unsigned char>(take(1)[0]);
      value |= (digit % more_digits) << shift;
      if (digit < more_digits) return value;
    }
    throw std::runtime_error("the request holds a number that is too long");
  }

  int integer() {
    const size_t folded = count();
    const int half = static_cast<int>(folded / 2);
    return folded % 2 == 0 ? half : -half - 1;
  }

  bool flag() { return count() != 0; }

  double number() {
    double value;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::string_view bytes() { return take(count()); }

  Native native() { return {std::string(bytes()), list(&Reader::integer), number()}; }

  template <typename Item>
  std::vector<Item> list(Item (Reader::*item)()) {
    std::vector<Item> items;
    for (size_t left = count(); left > 0; --left) items.push_back((this->*item)());
    return items;
  }

 private:
  std::string_view rest;

  std::string_view take(size_t length) {
    if (length > rest.size()) throw std::runtime_error("the request ends too soon");
    const std::string_view taken = rest.substr(0, length);
    rest.remove_prefix(length);
    return taken;
  }
};

/// Puts values together into a message.
class Writer {
 public:
  template <typename... Values>
  static std::string message(const Values &...values) {
    Writer writer;
    writer.all(values...);
    return std::move(writer.out);
  }

 private:
  std::string out;

  template <typename... Values>
  void all(const Values &...values) {
    (put(values), ...);
  }

  void put(size_t count) {
    for (; count >= more_digits; count >>= digit_bits) out.push_back(static_cast<char>(count | more_digits));
    out.push_back(static_cast<char>(count));
  }

  void put(int value) { put(static_cast<size_t>(value >= 0 ? 2 * int64_t{value} : -2 * int64_t{value} - 1)); }
  void put(bool flag) { out.push_back(flag); }
  void put(double number) { out.append(reinterpret_cast<const char *>(&number), sizeof number); }
  void put(Kind kind) { put(static_cast<size_t>(kind)); }

  void put(const std::string &bytes) {
    put(bytes.size());
    out.append(bytes);
  }

  template <size_t length>
  void put(const std::array<double, length> &numbers) {
    for (double number : numbers) put(number);
  }

  template <typename Item>
  void put(const std::vector<Item> &items) {
    put(items.size());
    for (const Item &item : items) put(item);
  }

  void put(const Basis &it) { all(it.degree, it.knots, it.periodic); }
  void put(const Formula &it) { all(it.kind, it.numbers, it.bases); }
  void put(const Edge &it) { all(it.curve, it.range, it.ends); }
  void put(const EdgeUse &it) { all(it.edge, it.forward, it.trim); }
  void put(const Face &it) { all(it.surface, it.reversed, it.uses, it.origin); }
  void put(const Solid &it) { all(it.edges, it.faces, it.tolerance); }
  void put(const Native &it) { all(it.bytes, it.origins, it.rough_volume); }
  void put(const Label &it) { all(it.name, it.color); }
  void put(const Repairs &it) { all(it.made_solid, it.sewing, it.flipped_faces, it.inside_out); }
  void put(const Body &it) { all(it.name, it.product, it.labels, it.solid, it.native, it.repairs, it.failure); }
  void put(const Misread &it) { all(it.record, it.reason); }
  void put(const Union &it) { all(it.solid, it.native); }

  void put(const Contents &it) {
    all(it.unit, it.flat, it.bodies, it.stray_faces, it.stray_curves, it.lost_solids, it.outside_components,
        it.misread);
  }
};

}  // namespace qfiga
