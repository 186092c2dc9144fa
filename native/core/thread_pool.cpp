#include "core/thread_pool.hpp"

#include <chrono>
#include <stdexcept>

namespace ergodic {

namespace {

constexpr double kShortestSharedLoopSeconds = 15e-6;

// Loops follow each other within microseconds, sooner than a sleeping thread wakes.
template <class Condition> bool spinUntil(Condition met) {
  const auto start = std::chrono::steady_clock::now();
  while (!met()) {
    const auto waited = std::chrono::steady_clock::now() - start;
    if (waited > std::chrono::microseconds(400)) return false;
    if (waited > std::chrono::microseconds(60)) std::this_thread::yield();
  }
  return true;
}

// The pool's lock is held for nanoseconds, and sleeping on it would cost microseconds.
std::unique_lock<std::mutex> grab(std::mutex& mutex) {
  std::unique_lock lock(mutex, std::defer_lock);
  if (!spinUntil([&lock] { return lock.try_lock(); })) lock.lock();
  return lock;
}

}  // namespace

struct ThreadPool::Loop {
  const std::function<void(size_t)>& body;
  size_t count;
  std::atomic<size_t> claimed{0}, takenFromBack{0};
  std::atomic<unsigned> helpers{0};
  std::exception_ptr failure{};
};

ThreadPool::ThreadPool(unsigned threads) {
  try {
    for (unsigned i = 0; i < threads; i++) workers.emplace_back([this] { work(); });
  } catch (const std::system_error&) {
    shutDown();
    throw std::runtime_error("the system refused to start " + std::to_string(threads) + " threads; ask for fewer");
  }
}

ThreadPool::~ThreadPool() { shutDown(); }

void ThreadPool::shutDown() {
  {
    const std::lock_guard lock(mutex);
    state = State::Cancelled;
    announcements++;
  }
  stateChanged.notify_all();
  workArrived.notify_all();
  for (auto& worker : workers) worker.join();
}

void ThreadPool::submit(std::function<void()> job) {
  {
    const std::lock_guard lock(mutex);
    jobs.push_back(std::move(job));
    announcements++;
  }
  workArrived.notify_one();
}

void ThreadPool::setPaused(bool paused) {
  {
    const std::lock_guard lock(mutex);
    state = paused ? State::Paused : State::Running;
  }
  stateChanged.notify_all();
}

void ThreadPool::waitAtGate() {
  std::unique_lock lock(mutex);
  stateChanged.wait(lock, [this] { return state != State::Paused; });
  if (state == State::Cancelled) throw Cancelled();
}

void ThreadPool::work() {
  std::unique_lock lock(mutex);
  while (true) {
    if (!jobs.empty()) {
      {
        const auto job = std::move(jobs.front());
        jobs.pop_front();
        lock.unlock();
        job();
      }
      lock = grab(mutex);
    } else if (!loops.empty()) {
      Loop& loop = *loops[announcements++ % loops.size()];
      loop.helpers++;
      lock.unlock();
      runItems(loop, false);
      withdraw(loop);
      loop.helpers--;
      lock = grab(mutex);
    } else if (state == State::Cancelled) {
      return;
    } else {
      const auto announced = [this, seen = announcements.load()] { return announcements != seen; };
      idle++;
      lock.unlock();
      spinUntil(announced);
      lock = grab(mutex);
      workArrived.wait(lock, announced);
      idle--;
    }
  }
}

// The owner takes items from the front and helpers from the back, so that an item tends to stay
// with one core's cache from loop to loop.
void ThreadPool::runItems(Loop& loop, bool fromFront) {
  try {
    for (size_t front = 0; loop.claimed++ < loop.count;) {
      gate();
      loop.body(fromFront ? front++ : loop.count - ++loop.takenFromBack);
    }
  } catch (...) {
    loop.claimed = loop.count;
    const auto lock = grab(mutex);
    if (!loop.failure) loop.failure = std::current_exception();
  }
}

void ThreadPool::withdraw(Loop& loop) {
  const auto lock = grab(mutex);
  std::erase(loops, &loop);
}

void ThreadPool::forEach(size_t count, double seconds, const std::function<void(size_t)>& body) {
  if (count < 2 || workers.size() < 2 || seconds < kShortestSharedLoopSeconds) {
    for (size_t item = 0; item < count; item++) {
      gate();
      body(item);
    }
    return;
  }
  Loop loop{body, count};
  {
    const auto lock = grab(mutex);
    loops.push_back(&loop);
    announcements++;
  }
  if (idleThreads() > 0) workArrived.notify_all();
  runItems(loop, true);
  withdraw(loop);
  const auto alone = [&loop] { return loop.helpers == 0; };
  if (!spinUntil(alone))
    for (int naps = 0; !alone(); naps++)
      std::this_thread::sleep_for(std::chrono::microseconds(naps < 1000 ? 50 : 5000));
  if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace ergodic
