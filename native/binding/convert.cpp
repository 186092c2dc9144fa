#include "binding/convert.hpp"

#include <algorithm>

namespace ergodic {

namespace {

bool isArrayOf(Napi::Value value, napi_typedarray_type type) {
  return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type;
}

Arguments::Value toValue(const std::string& name, Napi::Value value) {
  if (value.IsNumber() || value.IsBoolean()) return value.ToNumber().DoubleValue();
  if (value.IsString()) return value.As<Napi::String>().Utf8Value();
  if (isArrayOf(value, napi_float64_array)) {
    const auto array = value.As<Napi::Float64Array>();
    return std::vector<double>(array.Data(), array.Data() + array.ElementLength());
  }
  Arguments::require(value.IsArray(), name);
  const auto list = value.As<Napi::Array>();
  if (name == "members") {
    std::vector<Arguments> members;
    // NOLINTNEXTLINE(performance-inefficient-vector-operation): a sparse array may claim any length.
    for (uint32_t i = 0; i < list.Length(); i++) members.push_back(toArguments(list.Get(i)));
    return members;
  }
  PieceViews pieces;
  for (uint32_t i = 0; i < list.Length(); i++) {
    Arguments::require(isArrayOf(list.Get(i), napi_uint8_array), name);
    const auto piece = list.Get(i).As<Napi::Uint8Array>();
    pieces.emplace_back(piece.Data(), piece.ElementLength());
  }
  return pieces;
}

Napi::Value toJavaScript(Napi::Env env, double number) { return Napi::Number::New(env, number); }

Napi::Value toJavaScript(Napi::Env env, std::string& text) { return Napi::String::New(env, text); }

template <class Element> Napi::Value toJavaScript(Napi::Env env, std::vector<Element>& list) {
  constexpr size_t kLargestCopy = size_t{4} << 20;
  const size_t count = list.size(), bytes = count * sizeof(Element);
  if (bytes <= kLargestCopy) {
    auto array = Napi::TypedArrayOf<Element>::New(env, count);
    std::ranges::copy(list, array.Data());
    return array;
  }
  auto* owner = new std::vector<Element>(std::move(list));
  const auto free = [](Napi::Env, void*, std::vector<Element>* owned) { delete owned; };
  return Napi::TypedArrayOf<Element>::New(env, count, Napi::ArrayBuffer::New(env, owner->data(), bytes, free, owner),
                                          0);
}

Napi::Value toJavaScript(Napi::Env env, Pieces& pieces) {
  Napi::Array list = Napi::Array::New(env);
  for (auto& piece : pieces) list.Set(list.Length(), toJavaScript(env, piece));
  return list;
}

Napi::Value toJavaScript(Napi::Env env, Replies& replies) {
  Napi::Array list = Napi::Array::New(env);
  for (Reply& reply : replies) list.Set(list.Length(), toObject(env, std::move(reply)));
  return list;
}

}  // namespace

Arguments toArguments(Napi::Value object) {
  Arguments::require(object.IsObject(), "arguments");
  const auto source = object.As<Napi::Object>();
  const Napi::Array names = source.GetPropertyNames();
  Arguments arguments;
  for (uint32_t i = 0; i < names.Length(); i++) {
    const std::string name = names.Get(i).ToString();
    const Napi::Value value = source.Get(name);
    if (!value.IsUndefined()) arguments.set(name, toValue(name, value));
  }
  return arguments;
}

Napi::Object toObject(Napi::Env env, Reply reply) {
  Napi::Object object = Napi::Object::New(env);
  for (auto& [name, value] : reply)
    object.Set(name, std::visit([env](auto& held) { return toJavaScript(env, held); }, value));
  return object;
}

}  // namespace ergodic
