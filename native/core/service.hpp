// What crosses the boundary to JavaScript: named plain values in, named plain values out.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "core/archive.hpp"
#include "core/instruction_set.hpp"
#include "core/random.hpp"
#include "core/thread_pool.hpp"

namespace ergodic {

// Every getter throws std::invalid_argument, naming the argument, unless it is present and in range.
class Arguments {
public:
  using Value = std::variant<double, std::string, std::vector<double>, PieceViews, std::vector<Arguments>>;

  void set(const std::string& name, Value value) { values[name] = std::move(value); }
  bool has(const std::string& name) const { return values.contains(name); }

  double number(const std::string& name) const;
  uint64_t whole(const std::string& name, uint64_t least, uint64_t most) const;
  bool flag(const std::string& name) const { return has(name) && number(name) != 0; }
  const std::string& text(const std::string& name) const;
  // The position of the argument among `options`.
  int choice(const std::string& name, std::initializer_list<const char*> options) const;
  const std::vector<double>& numbers(const std::string& name) const;
  std::vector<uint64_t> wholes(const std::string& name, uint64_t least, uint64_t most) const;
  const PieceViews& pieces(const std::string& name) const;
  // The list "members"; or, without one, these arguments alone.
  std::span<const Arguments> members() const;
  // From `seed`, `stage`, `block` and `part`.
  Key key() const;

  static void require(bool valid, const std::string& name);

private:
  template <class Type> const Type& get(const std::string& name) const;

  std::map<std::string, Value> values;
};

constexpr uint64_t kLargestWhole = (uint64_t{1} << 53) - 1;

struct Reply;
using Replies = std::vector<Reply>;
struct Reply : std::map<std::string,
                        std::variant<double, std::string, std::vector<double>, std::vector<int8_t>, Pieces, Replies>> {
  using map::map;
};

// A fault that the user can mend. `code` is one of InputErrorCode in lib/errors.ts.
struct Refusal : std::runtime_error {
  Refusal(const char* errorCode, const std::string& message) : std::runtime_error(message), code(errorCode) {}
  const char* code;
};

// What a run computes with.
struct Machine {
  ThreadPool& pool;
  InstructionSet instructionSet;
};

// An object that JavaScript holds by number. It is never called from two threads at once.
class Service {
public:
  virtual ~Service() = default;
  virtual Reply call(const std::string& verb, const Arguments& arguments) = 0;
};

}  // namespace ergodic
