// The threads of one run. They take whole jobs first, and when there is none they help with the
// parallel loops of the jobs that are running.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace ergodic {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "the computation was cancelled"; }
};

class ThreadPool {
public:
  explicit ThreadPool(unsigned threads);
  // Cancels, lets every queued job see that, and joins.
  ~ThreadPool();

  // The job must not throw.
  void submit(std::function<void()> job);

  // Calls body(0) to body(count − 1) in any order, and rethrows the first exception. Idle threads
  // join in if the estimated `seconds` of the whole loop repay waking them.
  void forEach(size_t count, double seconds, const std::function<void(size_t)>& body);

  // Long computations call this every few milliseconds: it waits out a pause and throws Cancelled.
  void gate() {
    if (state.load(std::memory_order_relaxed) != State::Running) waitAtGate();
  }

  void setPaused(bool paused);

  // A hint for how to split work. No result may depend on it.
  unsigned idleThreads() const { return idle.load(std::memory_order_relaxed); }

private:
  enum class State { Running, Paused, Cancelled };
  struct Loop;

  void work();
  void runItems(Loop& loop, bool fromFront);
  void withdraw(Loop& loop);
  void waitAtGate();
  void shutDown();

  std::mutex mutex;
  std::condition_variable workArrived, stateChanged;
  std::deque<std::function<void()>> jobs;
  std::vector<Loop*> loops;
  std::atomic<State> state{State::Running};
  std::atomic<unsigned> idle{0}, announcements{0};
  std::vector<std::thread> workers;
};

}  // namespace ergodic
