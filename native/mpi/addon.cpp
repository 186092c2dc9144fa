// The MPI addon: messages between the JavaScript of the ranks, and the wire that their native tasks share.
// Every MPI call returns at once and is made under one lock, so any library that allows serialised threads will do.
#include <mpi.h>
#include <napi.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "core/wire.h"

namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

std::mutex library;
int ownRank = 0, rankCount = 1;
std::atomic<uint64_t> messagesSent, bytesSent;

void* send(int to, int tag, const void* data, int bytes) {
  if (tag != kPostTag || bytes > 0) messagesSent++, bytesSent += uint64_t(bytes);
  const std::lock_guard lock(library);
  auto* request = new MPI_Request;
  MPI_Isend(data, bytes, MPI_BYTE, to, tag, MPI_COMM_WORLD, request);
  return request;
}

void* receive(int from, int tag, void* data, int bytes) {
  const std::lock_guard lock(library);
  auto* request = new MPI_Request;
  MPI_Irecv(data, bytes, MPI_BYTE, from, tag, MPI_COMM_WORLD, request);
  return request;
}

// Sets `from` to the sender.
int probeFrom(int& from, int tag) {
  const std::lock_guard lock(library);
  int found = 0, bytes = -1;
  MPI_Status status;
  MPI_Iprobe(from, tag, MPI_COMM_WORLD, &found, &status);
  if (found) MPI_Get_count(&status, MPI_BYTE, &bytes), from = status.MPI_SOURCE;
  return bytes;
}

int isDone(void* request) {
  const std::lock_guard lock(library);
  int done = 0;
  MPI_Test(static_cast<MPI_Request*>(request), &done, MPI_STATUS_IGNORE);
  if (done) delete static_cast<MPI_Request*>(request);
  return done;
}

Wire wire{kWireVersion, 0, send, receive, [](int from, int tag) { return probeFrom(from, tag); }, isDone};

struct Parcel {
  int peer;
  std::vector<uint8_t> bytes;
  void* request;
};

// A thread that carries parcels in order, and exchanges heartbeats between rank 0 and the others. A heartbeat is an
// empty parcel, so none is left unread behind a rank's last message.
class Post {
public:
  // `listener(rank, bytes)` gets no bytes for a rank that has been silent for `patience` seconds.
  Post(Napi::Function listener, int patience)
      : queue(Napi::ThreadSafeFunction::New(listener.Env(), listener, "ergodic-mpi", 0, 1)),
        mostSilence(patience),
        silence(ownRank == 0 ? size_t(rankCount) : 1),
        thread([this] { work(); }) {}

  void dispatch(int to, std::vector<uint8_t> bytes) {
    const std::lock_guard lock(mutex);
    enqueue(to, std::move(bytes));
    woken.notify_one();
  }

  void stopBeating() {
    const std::lock_guard lock(mutex);
    isBeating = false;
  }

  // Returns once all that was sent has left.
  void close() {
    isClosing = true;
    thread.join();
    queue.Release();
  }

private:
  void enqueue(int to, std::vector<uint8_t> bytes) {
    void* request = send(to, kPostTag, bytes.data(), int(bytes.size()));
    outgoing.push_back({to, std::move(bytes), request});
  }

  void work() {
    constexpr auto kShortestRest = 50us, kLongestRest = 1000us;
    for (auto rest = kShortestRest;; rest = std::min(2 * rest, kLongestRest)) {
      if (collect()) rest = kShortestRest;
      std::unique_lock lock(mutex);
      keepWatch();
      outgoing.remove_if([](const Parcel& parcel) { return isDone(parcel.request); });
      if (isClosing && outgoing.empty()) return;
      if (!outgoing.empty() || !incoming.empty()) rest = kShortestRest;
      if (woken.wait_for(lock, rest) == std::cv_status::no_timeout) rest = kShortestRest;
    }
  }

  bool collect() {
    for (int from = MPI_ANY_SOURCE, bytes; (bytes = probeFrom(from, kPostTag)) >= 0; from = MPI_ANY_SOURCE) {
      Parcel& parcel = incoming.emplace_back(Parcel{from, std::vector<uint8_t>(size_t(bytes)), nullptr});
      parcel.request = receive(from, kPostTag, parcel.bytes.data(), bytes);
      silence[size_t(from)] = 0;
    }
    // A large parcel holds back only those of its own sender.
    std::vector<int> delayed;
    return 0 < incoming.remove_if([&](Parcel& parcel) {
      if (std::ranges::count(delayed, parcel.peer) > 0) return false;
      if (!isDone(parcel.request)) return delayed.push_back(parcel.peer), false;
      if (parcel.bytes.empty()) return true;
      queue.NonBlockingCall([from = parcel.peer, bytes = std::make_shared<std::vector<uint8_t>>(
                                                     std::move(parcel.bytes))](Napi::Env env, Napi::Function listener) {
        listener({Napi::Number::New(env, from), Napi::Buffer<uint8_t>::Copy(env, bytes->data(), bytes->size())});
      });
      return true;
    });
  }

  // Silence is counted in beats of this rank's own, so a job that was suspended as a whole goes on.
  void keepWatch() {
    if (Clock::now() < nextBeat || isClosing) return;
    nextBeat = Clock::now() + 1s;
    for (int peer = 0; peer < int(silence.size()); peer++) {
      if (peer == ownRank) continue;
      if (isBeating) enqueue(peer, {});
      if (silence[size_t(peer)]++ != mostSilence) continue;
      queue.NonBlockingCall(
          [peer](Napi::Env env, Napi::Function listener) { listener({Napi::Number::New(env, peer)}); });
    }
  }

  Napi::ThreadSafeFunction queue;
  const int mostSilence;
  // By rank.
  std::vector<int> silence;
  Clock::time_point nextBeat;
  std::list<Parcel> incoming, outgoing;
  bool isBeating = true;
  // Guards that, and `outgoing`.
  std::mutex mutex;
  std::condition_variable woken;
  std::atomic<bool> isClosing{false};
  std::thread thread;
};

// It lives as long as the process.
Post* post = nullptr;

Napi::Value start(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED)
    throw Napi::Error::New(env, "This MPI library does not allow threads. Build the MPI addon against one that does.");
  MPI_Comm_rank(MPI_COMM_WORLD, &ownRank);
  MPI_Comm_size(MPI_COMM_WORLD, &rankCount);
  wire.rank = ownRank;
  post = new Post(info[0].As<Napi::Function>(), info[1].ToNumber().Int32Value());
  Napi::Object world = Napi::Object::New(env);
  world["rank"] = ownRank;
  world["size"] = rankCount;
  world["wire"] = Napi::External<Wire>::New(env, &wire);
  return world;
}

// Takes the rank, then a byte to put first, then the other bytes.
void dispatch(const Napi::CallbackInfo& info) {
  const auto body = info[2].As<Napi::Uint8Array>();
  std::vector<uint8_t> bytes(1 + body.ByteLength(), uint8_t(info[1].ToNumber().Int32Value()));
  std::copy_n(body.Data(), body.ByteLength(), bytes.begin() + 1);
  post->dispatch(info[0].ToNumber().Int32Value(), std::move(bytes));
}

Napi::Value traffic(const Napi::CallbackInfo& info) {
  Napi::Object counts = Napi::Object::New(info.Env());
  counts["messages"] = double(messagesSent);
  counts["bytes"] = double(bytesSent);
  return counts;
}

void finish(const Napi::CallbackInfo&) {
  post->close();
  MPI_Finalize();
}

void abortAll(const Napi::CallbackInfo& info) {
  const int status = info[0].ToNumber().Int32Value();
  library.lock();
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports["wireVersion"] = int(kWireVersion);
  exports["start"] = Napi::Function::New(env, start);
  exports["dispatch"] = Napi::Function::New(env, dispatch);
  exports["stopBeating"] = Napi::Function::New(env, [](const Napi::CallbackInfo&) { post->stopBeating(); });
  exports["traffic"] = Napi::Function::New(env, traffic);
  exports["finish"] = Napi::Function::New(env, finish);
  exports["abort"] = Napi::Function::New(env, abortAll);
  return exports;
}

}  // namespace

NODE_API_MODULE(ergodic_mpi, initialize)
