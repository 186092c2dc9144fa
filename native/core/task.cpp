#include "core/task.hpp"

#include <algorithm>
#include <chrono>

namespace ergodic {

void Batch::load(const Arguments& arguments, const std::string& name, const Transfer& transfer) {
  const std::string places = name + "Places";
  Archive archive(arguments.pieces(name),
                  arguments.has(places) ? arguments.numbers(places) : std::span<const double>());
  transfer(archive);
  archive.requireWhole();
}

void Batch::save(Reply& reply, const std::string& name, const Transfer& transfer) const {
  Archive archive;
  transfer(archive);
  if (!team.isAlone()) reply[name + "Places"] = archive.placesOfPieces();
  reply[name] = archive.takePieces();
}

Reply Batch::call(const std::string& verb, const Arguments& arguments) {
  try {
    return obey(verb, arguments);
  } catch (const MissingBytes& missing) {
    return {{"missing", missing.ranges}};
  }
}

Reply Batch::obey(const std::string& verb, const Arguments& arguments) {
  Reply reply;
  if (verb == "save") {
    Arguments::require(begun, "verb");
    Replies members(streamed.size());
    for (size_t member = 0; member < members.size(); member++)
      save(members[member], "snapshot", [&](Archive& archive) { transferOf(member, archive); });
    reply["members"] = std::move(members);
    return reply;
  }
  const auto members = arguments.members();
  Arguments::require(members.size() == streamed.size(), "members");
  if (verb == "advance") return advance(members, arguments.has("slice") ? arguments.number("slice") : 0.05);
  Arguments::require(verb == "load", "verb");
  for (size_t member = 0; member < members.size(); member++)
    load(members[member], "snapshot", [&](Archive& archive) { transferOf(member, archive); });
  begun = true;
  return reply;
}

// The clock decides only where a slice ends, which leaves no trace in the result.
Reply Batch::advance(std::span<const Arguments> members, double seconds) {
  using Clock = std::chrono::steady_clock;
  const auto began = Clock::now();
  const auto deadline = began + std::chrono::duration<double>(seconds);
  if (!begun) beginAll(members);
  begun = true;
  double work = 0;
  while (!finished()) {
    work += step();
    if (!std::ranges::all_of(streamed, &Reply::empty) || team.ofFirst(int(Clock::now() >= deadline))) break;
  }
  Replies replies(members.size());
  replies.swap(streamed);
  for (size_t member = 0; finished() && member < members.size(); member++) {
    Reply result = resultOf(member);
    result.merge(replies[member]);
    replies[member] = std::move(result);
  }
  Reply reply{{"finished", double(finished())}, {"work", work}};
  reply["seconds"] = std::chrono::duration<double>(Clock::now() - began).count();
  if (!finished()) reply["fraction"] = fraction();
  reply["members"] = std::move(replies);
  return reply;
}

}  // namespace ergodic
