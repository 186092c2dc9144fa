#include "core/task.hpp"

#include <chrono>

namespace ergodic {

Reply Task::call(const std::string& verb, const Arguments& arguments) {
  if (verb == "advance") return advance(arguments);
  Reply reply;
  if (verb == "load") {
    Archive archive(arguments.pieces("snapshot"));
    transfer(archive);
    begun = true;
  } else {
    Arguments::require(verb == "save" && begun, "verb");
    Archive archive;
    transfer(archive);
    reply["snapshot"] = archive.takePieces();
  }
  return reply;
}

// The clock decides only where a slice ends, which leaves no trace in the result.
Reply Task::advance(const Arguments& arguments) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
  if (!begun) begin(arguments);
  begun = true;
  double work = 0;
  while (!finished()) {
    work += step();
    if (!streamed.empty() || std::chrono::steady_clock::now() >= deadline) break;
  }
  Reply reply = finished() ? result() : Reply{{"fraction", fraction()}};
  reply.merge(streamed);
  streamed.clear();
  reply["finished"] = double(finished());
  reply["work"] = work;
  return reply;
}

}  // namespace ergodic
