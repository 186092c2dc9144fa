#include "gpu/queue.hpp"

#include <algorithm>

#include "gpu/drivers.hpp"
#include "gpu/kernels/prelude.h"

namespace ergodic::gpu {

namespace {

DeviceListing listingOf(const Arguments& arguments) {
  const Survey survey = surveyOf(arguments);
  const size_t index = arguments.whole("index", 0, 65535);
  const std::string obstacle = index < survey.devices.size() ? survey.devices[index].obstacle : survey.obstacle;
  if (!obstacle.empty()) throw std::runtime_error("The device can no longer be used: " + obstacle);
  Arguments::require(index < survey.devices.size(), "index");
  return survey.devices[index];
}

}  // namespace

Workplace::Workplace(Machine machine, const Arguments& arguments)
    : pool(machine.pool),
      listing(listingOf(arguments)),
      device(listing.open()),
      groupSize(std::min(arguments.has("groupSize") ? uint32_t(arguments.whole("groupSize", 1, kLargestGroup))
                         : listing.isCpu            ? 32u
                                                    : 128u,
                         listing.largestGroup)) {}

Allocation::Allocation(Device& owner, std::weak_ptr<Stream> user, size_t bytes)
    : address(owner.allocate(bytes)), device(owner), stream(std::move(user)) {}

Allocation::~Allocation() {
  try {
    if (const auto user = stream.lock()) user->wait();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    // A device that has failed runs nothing more, and says so to whoever next needs a result.
  }
  device.free(address);
}

void Queue::launchUntyped(const KernelSignature& kernel, size_t threads, void** arguments) {
  workplace.pool.gate();
  if (threads == 0) return;
  // Threads are numbered with 32 bits.
  if (threads >= size_t{1} << 31)
    throw Refusal("too-large",
                  "The job is too large for one launch on a device. Make the model or the population smaller.");
  stream->launch(kernel, uint32_t((threads + workplace.groupSize - 1) / workplace.groupSize), workplace.groupSize,
                 arguments);
  if (++sinceCatchingUp >= launchesAhead) keepPace();
}

// The host stays some tens of milliseconds ahead: enough that the device never runs dry, and little
// enough that a pause, a stop or a checkpoint is prompt. The clock leaves no trace in the result.
void Queue::keepPace() {
  using namespace std::chrono_literals;
  stream->catchUp();
  const auto now = std::chrono::steady_clock::now();
  const auto taken = now - std::exchange(caughtUpAt, now);
  if (taken > 40ms) launchesAhead = std::max(launchesAhead / 2, 1u);
  else if (taken < 10ms) launchesAhead = std::min(launchesAhead * 2, 256u);
  sinceCatchingUp = 0;
}

}  // namespace ergodic::gpu
