#include "binding/inline_engine.hpp"

#include <cmath>

#include "binding/services.hpp"
#include "samplers/surface.hpp"

namespace ergodic {

namespace {

// JavaScript has thrown, or is being terminated. Its own exception is left pending.
struct Thrown {};

// A function without arguments, which reads the first half of `numbers`, fills the second with the gradient, and
// returns the log density. Their buffer is shared, so nothing can take it away.
struct Callback {
  napi_env env;
  // Good during one call of the engine.
  napi_value function;
  std::span<double> numbers;
};

class ForeignSurface : public Surface {
public:
  explicit ForeignSurface(const Callback& shared) : callback(shared) {}

  Height evaluate(const double* x, double* gradient, bool) override {
    const size_t dimension = callback.numbers.size() / 2;
    if (!std::all_of(x, x + dimension, [](double each) { return std::isfinite(each); })) return {NAN};
    double* given = callback.numbers.data() + dimension;
    std::copy_n(x, dimension, callback.numbers.data());
    std::fill_n(given, dimension, 0.0);
    const Napi::HandleScope scope(callback.env);
    napi_value returned;
    double logDensity;
    if (napi_call_function(callback.env, callback.function, callback.function, 0, nullptr, &returned) != napi_ok ||
        napi_get_value_double(callback.env, returned, &logDensity) != napi_ok)
      throw Thrown();
    for (size_t k = 0; k < dimension; k++) gradient[k] = -given[k];
    return {-logDensity};
  }

private:
  const Callback& callback;
};

class InlineEngine : public Napi::ObjectWrap<InlineEngine> {
public:
  // Takes the instruction set and the numbers. `open` and `call` are those of the other engine, but return at once,
  // and take the function last.
  explicit InlineEngine(const Napi::CallbackInfo& info)
      : ObjectWrap(info), machine{pool, instructionSetNamed(info[0].As<Napi::String>())} {
    Arguments::require(info[1].IsTypedArray() && info[1].As<Napi::TypedArray>().TypedArrayType() == napi_float64_array,
                       "numbers");
    auto numbers = info[1].As<Napi::Float64Array>();
    owner = Napi::Persistent(numbers.As<Napi::Object>());
    callback.env = info.Env(), callback.numbers = std::span(numbers.Data(), numbers.ElementLength());
  }

  Napi::Value open(const Napi::CallbackInfo& info) {
    return guarded(info, [&]() -> Reply {
      const std::string kind = info[0].As<Napi::String>();
      const Arguments arguments = toArguments(info[1]);
      auto opened =
          info[2].IsUndefined() ? openModel(arguments) : openService(kind, machine, serviceAt(info[2]), arguments);
      services[++lastHandle] = std::move(opened);
      return {{"handle", double(lastHandle)}};
    });
  }

  Napi::Value call(const Napi::CallbackInfo& info) {
    return guarded(info, [&] { return serviceAt(info[0])->call(info[1].As<Napi::String>(), toArguments(info[2])); });
  }

  void release(const Napi::CallbackInfo& info) { services.erase(info[0].As<Napi::Number>().Int64Value()); }

private:
  std::shared_ptr<Service> openModel(const Arguments& arguments) {
    auto model = newSurfaceModel(machine, arguments);
    Arguments::require(2 * model->dimension == callback.numbers.size(), "center");
    model->isForeign = true;
    model->setPrototype(ForeignSurface(callback));
    return model;
  }

  std::shared_ptr<Service> serviceAt(Napi::Value handle) const {
    return services.at(handle.As<Napi::Number>().Int64Value());
  }

  template <class Body> Napi::Value guarded(const Napi::CallbackInfo& info, Body body) {
    callback.function = info[3];
    try {
      return toObject(info.Env(), body());
    } catch (const Thrown&) {
      return {};
    } catch (const Refusal& refusal) {
      Napi::Error error = Napi::Error::New(info.Env(), refusal.what());
      error.Set("code", refusal.code);
      throw Napi::Error(std::move(error));
    }
  }

  ThreadPool pool{0};
  const Machine machine;
  Napi::ObjectReference owner;
  Callback callback{};
  std::map<int64_t, std::shared_ptr<Service>> services;
  int64_t lastHandle = 0;
};

}  // namespace

Napi::Function defineInlineEngine(Napi::Env env) {
  using Own = InlineEngine;
  return Own::DefineClass(env, "InlineEngine",
                          {Own::InstanceMethod<&Own::open>("open"), Own::InstanceMethod<&Own::call>("call"),
                           Own::InstanceMethod<&Own::release>("release")});
}

}  // namespace ergodic
