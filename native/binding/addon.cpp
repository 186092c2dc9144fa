// The Engine class that lib/native wraps. It only translates: values, handles, promises and errors.
#include <set>

#include "binding/convert.hpp"
#include "binding/inline_engine.hpp"
#include "binding/services.hpp"
#include "core/team.hpp"

namespace ergodic {

namespace {

// One call, from its start on the JavaScript thread to its promise being settled there.
struct Call {
  Napi::Promise::Deferred promise;
  // Keeps the buffers that the arguments point into alive.
  Napi::ObjectReference argumentsOwner;
  uint64_t handle;
  std::shared_ptr<Service> opened{};
  Reply reply{};
  std::string failure{};
  // Of a Refusal.
  const char* code = nullptr;
};

// Shared by the JavaScript object and the completion queue, either of which may go first.
class Core {
public:
  static std::shared_ptr<Core> create(Napi::Env env, unsigned threads, InstructionSet instructionSet) {
    auto core = std::make_shared<Core>();
    core->pool = std::make_unique<ThreadPool>(threads);
    core->instructionSet = instructionSet;
    core->completions =
        Completions::New(env, "ergodic", 0, 1, core.get(), [core](Napi::Env, void*, Core*) { core->calls.clear(); });
    core->completions.Unref(env);
    // Hooks run last in, first out: a terminated worker joins the threads before the queue goes.
    napi_add_env_cleanup_hook(env, shutDown, core.get());
    return core;
  }

  void close(Napi::Env env) {
    if (!pool) return;
    napi_remove_env_cleanup_hook(env, shutDown, this);
    shutDown(this);
  }

  void setPaused(bool paused) {
    if (pool) pool->setPaused(paused);
  }

  Napi::Value open(const Napi::CallbackInfo& info) {
    requireOpen();
    const std::string kind = info[0].As<Napi::String>();
    const auto parent = info[2].IsUndefined() ? nullptr : serviceAt(handleOf(info[2]));
    const Machine machine{*pool, instructionSet};
    return start(info.Env(), ++lastHandle, info[1], [=](Call& call, const Arguments& arguments) {
      call.opened = openService(kind, machine, parent, arguments);
      call.reply["handle"] = double(call.handle);
    });
  }

  Napi::Value call(const Napi::CallbackInfo& info) {
    requireOpen();
    const uint64_t handle = handleOf(info[0]);
    const std::string verb = info[1].As<Napi::String>();
    if (busy.contains(handle)) throw std::logic_error("the native object is busy with another call");
    return start(info.Env(), handle, info[2],
                 [verb, service = serviceAt(handle)](Call& call, const Arguments& arguments) {
                   call.reply = service->call(verb, arguments);
                 });
  }

  // Freeing gigabytes takes a while, so a worker drops the last reference.
  void release(const Napi::CallbackInfo& info) {
    auto entry = services.extract(handleOf(info[0]));
    if (pool && entry) pool->submit([service = std::move(entry.mapped())] {});
  }

private:
  static void settle(Napi::Env env, Napi::Function, Core* core, Call* finished) {
    if (env == nullptr) return;
    const auto call = std::move(core->calls.extract(finished).mapped());
    core->busy.erase(call->handle);
    if (call->opened && core->pool) core->services[call->handle] = std::move(call->opened);
    try {
      if (core->calls.empty() && core->pool) core->completions.Unref(env);
      if (call->failure.empty()) return call->promise.Resolve(toObject(env, std::move(call->reply)));
      Napi::Error error = Napi::Error::New(env, call->failure);
      if (call->code != nullptr) error.Set("code", call->code);
      call->promise.Reject(error.Value());
    } catch (const Napi::Error&) {  // NOLINT(bugprone-empty-catch)
      // JavaScript can no longer run: the worker is being terminated.
    }
  }

  using Completions = Napi::TypedThreadSafeFunction<Core, Call, settle>;

  static void shutDown(void* self) {
    auto& core = *static_cast<Core*>(self);
    core.pool.reset();
    core.services.clear();
    core.completions.Release();
  }

  static uint64_t handleOf(Napi::Value value) { return uint64_t(value.As<Napi::Number>().Int64Value()); }

  void requireOpen() const {
    if (!pool) throw std::logic_error("the engine is closed");
  }

  std::shared_ptr<Service> serviceAt(uint64_t handle) const {
    const auto found = services.find(handle);
    if (found == services.end()) throw std::logic_error("the native object is closed");
    return found->second;
  }

  Napi::Value start(Napi::Env env, uint64_t handle, Napi::Value input,
                    std::function<void(Call&, const Arguments&)> body) {
    const auto arguments = std::make_shared<Arguments>(toArguments(input));
    auto owned =
        std::make_unique<Call>(Call{Napi::Promise::Deferred(env), Napi::Persistent(input.As<Napi::Object>()), handle});
    Call* call = owned.get();
    calls[call] = std::move(owned);
    busy.insert(handle);
    completions.Ref(env);
    pool->submit([call, arguments, body = std::move(body), threads = pool.get(), queue = completions] {
      try {
        threads->gate();
        body(*call, *arguments);
      } catch (const std::bad_alloc&) {
        call->failure = "out of memory";
      } catch (const Refusal& refusal) {
        call->failure = refusal.what();
        call->code = refusal.code;
      } catch (const std::exception& error) {
        call->failure = error.what();
      }
      queue.NonBlockingCall(call);
    });
    return call->promise.Promise();
  }

  std::unique_ptr<ThreadPool> pool;
  InstructionSet instructionSet{};
  Completions completions;
  std::map<uint64_t, std::shared_ptr<Service>> services;
  std::map<Call*, std::unique_ptr<Call>> calls;
  std::set<uint64_t> busy;
  uint64_t lastHandle = 0;
};

class Engine : public Napi::ObjectWrap<Engine> {
public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Engine",
                       {InstanceMethod<&Engine::open>("open"), InstanceMethod<&Engine::call>("call"),
                        InstanceMethod<&Engine::release>("release"), InstanceMethod<&Engine::setPaused>("setPaused"),
                        InstanceMethod<&Engine::close>("close")});
  }

  explicit Engine(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const Arguments settings = toArguments(info[0]);
    core = Core::create(info.Env(), unsigned(settings.whole("threads", 1, 4096)),
                        instructionSetNamed(settings.text("instructionSet")));
  }

  void Finalize(Napi::Env env) override { core->close(env); }

private:
  Napi::Value open(const Napi::CallbackInfo& info) { return core->open(info); }
  Napi::Value call(const Napi::CallbackInfo& info) { return core->call(info); }
  void release(const Napi::CallbackInfo& info) { core->release(info); }
  void setPaused(const Napi::CallbackInfo& info) { core->setPaused(info[0].ToBoolean()); }
  void close(const Napi::CallbackInfo& info) { core->close(info.Env()); }

  std::shared_ptr<Core> core;
};

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  Napi::Array names = Napi::Array::New(env);
  for (const auto& name : availableInstructionSets()) names.Set(names.Length(), name);
  exports.Set("instructionSets", names);
  exports.Set("Engine", Engine::define(env));
  exports.Set("InlineEngine", defineInlineEngine(env));
  exports.Set("wireVersion", int(kWireVersion));
  exports.Set("attachWire", Napi::Function::New(env, [](const Napi::CallbackInfo& info) {
                Team::attach(info[0].As<Napi::External<Wire>>().Data());
              }));
  return exports;
}

}  // namespace

NODE_API_MODULE(ergodic, initialize)

}  // namespace ergodic
