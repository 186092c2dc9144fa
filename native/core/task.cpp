#include "core/task.hpp"

#include <algorithm>
#include <chrono>

namespace ergodic {

Reply Batch::call(const std::string& verb, const Arguments& arguments) {
  Reply reply;
  if (verb == "save") {
    Arguments::require(begun, "verb");
    Replies members(streamed.size());
    for (size_t member = 0; member < members.size(); member++) {
      Archive archive;
      transferOf(member, archive);
      members[member]["snapshot"] = archive.takePieces();
    }
    reply["members"] = std::move(members);
    return reply;
  }
  const auto members = arguments.members();
  Arguments::require(members.size() == streamed.size(), "members");
  if (verb == "advance") return advance(members, arguments.flag("brief"));
  Arguments::require(verb == "load", "verb");
  for (size_t member = 0; member < members.size(); member++) {
    Archive archive(members[member].pieces("snapshot"));
    transferOf(member, archive);
  }
  begun = true;
  return reply;
}

// The clock decides only where a slice ends, which leaves no trace in the result.
Reply Batch::advance(std::span<const Arguments> members, bool isBrief) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(isBrief ? 10 : 50);
  if (!begun) beginAll(members);
  begun = true;
  double work = 0;
  while (!finished()) {
    work += step();
    if (!std::ranges::all_of(streamed, &Reply::empty) || std::chrono::steady_clock::now() >= deadline) break;
  }
  Replies replies(members.size());
  replies.swap(streamed);
  for (size_t member = 0; finished() && member < members.size(); member++) {
    Reply result = resultOf(member);
    result.merge(replies[member]);
    replies[member] = std::move(result);
  }
  Reply reply{{"finished", double(finished())}, {"work", work}};
  if (!finished()) reply["fraction"] = fraction();
  reply["members"] = std::move(replies);
  return reply;
}

}  // namespace ergodic
