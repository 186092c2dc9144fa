#include "core/service.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace ergodic {

namespace {

uint64_t checkedWhole(double value, const std::string& name, uint64_t least, uint64_t most) {
  Arguments::require(value >= double(least) && value <= double(most) && value == std::floor(value), name);
  return uint64_t(value);
}

}  // namespace

void Arguments::require(bool valid, const std::string& name) {
  if (!valid) throw std::invalid_argument("native argument \"" + name + "\" is missing or out of range");
}

template <class Type> const Type& Arguments::get(const std::string& name) const {
  const auto found = values.find(name);
  require(found != values.end() && std::holds_alternative<Type>(found->second), name);
  return std::get<Type>(found->second);
}

double Arguments::number(const std::string& name) const {
  const double value = get<double>(name);
  require(std::isfinite(value), name);
  return value;
}

uint64_t Arguments::whole(const std::string& name, uint64_t least, uint64_t most) const {
  return checkedWhole(number(name), name, least, most);
}

const std::string& Arguments::text(const std::string& name) const { return get<std::string>(name); }

int Arguments::choice(const std::string& name, std::initializer_list<const char*> options) const {
  const auto found = std::find(options.begin(), options.end(), text(name));
  require(found != options.end(), name);
  return int(found - options.begin());
}

const std::vector<double>& Arguments::numbers(const std::string& name) const {
  const auto& list = get<std::vector<double>>(name);
  require(std::ranges::all_of(list, [](double value) { return std::isfinite(value); }), name);
  return list;
}

std::vector<uint64_t> Arguments::wholes(const std::string& name, uint64_t least, uint64_t most) const {
  std::vector<uint64_t> list;
  for (const double value : numbers(name)) list.push_back(checkedWhole(value, name, least, most));
  return list;
}

const PieceViews& Arguments::pieces(const std::string& name) const { return get<PieceViews>(name); }

std::span<const Arguments> Arguments::members() const {
  if (!has("members")) return {this, 1};
  const auto& list = get<std::vector<Arguments>>("members");
  require(!list.empty(), "members");
  return list;
}

Key Arguments::key() const {
  return taskKey(whole("seed", 0, kLargestWhole), uint32_t(whole("stage", 0, UINT32_MAX)),
                 whole("block", 0, kLargestWhole), uint32_t(whole("part", 0, UINT32_MAX)));
}

}  // namespace ergodic
