// Splits STEP text into the records from which the kernel builds its entities.
//
// The kernel's own scanner goes back over a token for each character that it reads, and takes a quarter of the time
// of a whole import. This one knows only well-formed files, and leaves all others to the kernel's, which recovers
// from errors.

#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <StepData_FileRecognizer.hxx>
#include <StepData_Protocol.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepReaderData.hxx>
#include <StepData_StepReaderTool.hxx>
#include <StepSelect_WorkLibrary.hxx>
#include <XSControl_WorkSession.hxx>
#include <string_view>

#include "kernel.hpp"

namespace qfiga {
namespace {

// Words are held as offsets into one buffer of C strings.
using Word = size_t;

struct Parameter {
  Word value;
  Interface_ParamType type;
};

// An entity, one part of a complex entity, or a list. A list comes before the record that it is a parameter of.
struct Record {
  Word label, type;
  size_t end;  // Of its parameters, which start where those of the record before it end.
};

struct Irregular {};

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest(text) {
    words.reserve(text.size() + text.size() / 2);
    expect("ISO-10303-21;");
    expect("HEADER;");
    while (!accept("ENDSEC;")) {
      entity(unlabelled);
      expect(";");
    }
    header_records = records.size();
    expect("DATA;");
    while (!accept("ENDSEC;")) instance();
    expect("END-ISO-10303-21;");
  }

  // The records in the kernel's form, which points into this scanner's words.
  Handle(StepData_StepReaderData) data() const {
    const auto count = [](size_t size) { return static_cast<int>(size); };
    const Handle(StepData_StepReaderData) data =
        new StepData_StepReaderData(count(header_records), count(records.size()), count(parameters.size()));
    size_t next = 0;
    int number = 0;
    for (const Record &record : records) {
      data->SetRecord(++number, &words[record.label], &words[record.type], count(record.end - next));
      for (; next < record.end; ++next)
        data->AddStepParam(number, &words[parameters[next].value], parameters[next].type);
      data->InitParams(number);
    }
    return data;
  }

 private:
  std::string_view rest;
  std::string words;
  // The kernel's marks for a record without a label of its own, and for a list without a type.
  const Word unlabelled = keep("#0"), untyped = keep("/* (SUB) */");
  std::vector<Record> records;
  std::vector<Parameter> parameters, open_lists;
  size_t header_records = 0;
  int lists_in_entity = 0;

  static bool is_digit(char letter) { return '0' <= letter && letter <= '9'; }
  static bool is_keyword(char letter) { return ('A' <= letter && letter <= 'Z') || letter == '_' || is_digit(letter); }

  Word keep(std::string_view word) {
    words.append(word).push_back('\0');
    return words.size() - word.size() - 1;
  }

  char at(size_t index) const { return index < rest.size() ? rest[index] : '\0'; }

  // The first place from `index` on that is of another sort. At least one character must be of this one.
  size_t past(size_t index, bool (*sort)(char)) const {
    if (!sort(at(index))) throw Irregular();
    while (sort(at(index))) ++index;
    return index;
  }

  size_t past(size_t index, std::string_view closing) const {
    const size_t found = rest.find(closing, index);
    if (found == rest.npos) throw Irregular();
    return found + closing.size();
  }

  Word take(size_t length) {
    const Word word = keep(rest.substr(0, length));
    rest.remove_prefix(length);
    return word;
  }

  // The next character that is in no space or comment.
  char peek() {
    for (;;) {
      const char next = at(0);
      if (next == ' ' || next == '\n' || next == '\r' || next == '\t') {
        rest.remove_prefix(1);
      } else if (next == '/' && at(1) == '*') {
        rest.remove_prefix(past(2, "*/"));
      } else {
        return next;
      }
    }
  }

  bool accept(std::string_view token) {
    if (peek() != token[0] || rest.substr(0, token.size()) != token) return false;
    rest.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) throw Irregular();
  }

  void instance() {
    if (peek() != '#') throw Irregular();
    const Word label = take(past(1, is_digit));
    expect("=");
    const bool complex = accept("(");
    entity(label);
    while (complex && !accept(")")) entity(unlabelled);
    expect(";");
  }

  void entity(Word label) {
    peek();
    lists_in_entity = 0;
    list(label, take(past(0, is_keyword)), 0);
  }

  void list(Word label, Word type, int depth) {
    if (depth > 16) throw Irregular();
    const size_t first = open_lists.size();
    expect("(");
    while (!accept(")")) {
      if (open_lists.size() > first) expect(",");
      const Parameter next = parameter(depth);
      open_lists.push_back(next);
    }
    parameters.insert(parameters.end(), open_lists.begin() + first, open_lists.end());
    open_lists.resize(first);
    records.push_back({label, type, parameters.size()});
  }

  Parameter parameter(int depth) {
    const char first = peek();
    if (first == '#') return {take(past(1, is_digit)), Interface_ParamIdent};
    if (first == '$') return {take(1), Interface_ParamVoid};
    if (first == '*') return {take(1), Interface_ParamMisc};
    if (first == '-' || first == '+' || is_digit(first)) return number();
    if (first == '.' && !is_digit(at(1))) {
      const size_t end = past(1, is_keyword);
      if (at(end) != '.') throw Irregular();
      return {take(end + 1), Interface_ParamEnum};
    }
    if (first == '\'') {
      size_t end = past(1, "'");
      while (at(end) == '\'') end = past(end + 1, "'");
      return {take(end), Interface_ParamText};
    }
    const Word type = first == '(' ? untyped : take(past(0, is_keyword));
    const Word label = keep("$" + std::to_string(++lists_in_entity));
    list(label, type, depth + 1);
    return {label, Interface_ParamSub};
  }

  Parameter number() {
    const auto integer = [&](size_t index) { return past(index + (at(index) == '-' || at(index) == '+'), is_digit); };
    size_t end = integer(0);
    if (at(end) != '.') return {take(end), Interface_ParamInteger};
    end = is_digit(at(end + 1)) ? past(end + 1, is_digit) : end + 1;
    return {take(at(end) == 'E' ? integer(end + 1) : end), Interface_ParamReal};
  }
};

class Library : public StepSelect_WorkLibrary {
 public:
  explicit Library(std::string_view text) : text(text) {}

  int ReadStream(const char *const name, std::istream &stream,
                              Handle(Interface_InterfaceModel) & model,
                              const Handle(Interface_Protocol) & protocol) const override try {
    const Scanner scanner(text);
    // From 7.8 on the caller brings the model.
    const Handle(StepData_StepModel) filled =
        model ? Handle(StepData_StepModel)::DownCast(model) : Handle(StepData_StepModel)(new StepData_StepModel);
    StepData_StepReaderTool tool(scanner.data(), Handle(StepData_Protocol)::DownCast(protocol));
    tool.SetErrorHandle(true);
    tool.PrepareHeader(Handle(StepData_FileRecognizer)());
    tool.Prepare(Handle(StepData_FileRecognizer)());
    tool.LoadModel(filled);
    if (!filled->Protocol()) filled->SetProtocol(protocol);
    // This spares the kernel its checks of meaning, whose time is quadratic and whose findings nothing reads.
    filled->FillSemanticChecks(Interface_CheckIterator());
    model = filled;
    return 0;
  } catch (const Irregular &) {
    return StepSelect_WorkLibrary::ReadStream(name, stream, model, protocol);
  }

 private:
  std::string_view text;
};

}  // namespace

void use_quick_scanner(XSControl_WorkSession &session, std::string_view text) { session.SetLibrary(new Library(text)); }

}  // namespace qfiga
