#pragma once

#include "core/team.hpp"

namespace ergodic {

// Computations that go in step, can stop between any two steps, be saved there, and go on to the same
// bits. Each member is saved by itself, so it can go on in another batch or on another device.
// Verbs: "advance" works for a "slice" of so many seconds; "save" and "load" move snapshots. What belongs to
// one member is in the list "members", of the arguments and of the reply. A call that was given too few pieces of
// a snapshot replies with the "missing" ranges, and must be repeated.
class Batch : public Service {
public:
  explicit Batch(size_t members, Team ranks = {}) : team(std::move(ranks)), streamed(members) {}
  Reply call(const std::string& verb, const Arguments& arguments) final;

protected:
  // Sets up the first state. A batch that is loaded skips this.
  virtual void beginAll(std::span<const Arguments> members) = 0;
  virtual bool finished() const = 0;
  // Does a fraction of a second of work at most, and returns it in the model's unit of work.
  virtual double step() = 0;
  virtual double fraction() const = 0;
  virtual void transferOf(size_t member, Archive& archive) = 0;
  virtual Reply resultOf(size_t member) = 0;

  // A snapshot as the argument, or the reply, of this name.
  using Transfer = std::function<void(Archive&)>;
  static void load(const Arguments& arguments, const std::string& name, const Transfer& transfer);
  void save(Reply& reply, const std::string& name, const Transfer& transfer) const;

  const Team team;
  // By member: what a step has made for the caller to take at once, such as a frame. It ends the slice.
  std::vector<Reply> streamed;

private:
  Reply obey(const std::string& verb, const Arguments& arguments);
  Reply advance(std::span<const Arguments> members, double seconds);

  bool begun = false;
};

// A batch of one.
class Task : public Batch {
public:
  explicit Task(Team ranks = {}) : Batch(1, std::move(ranks)) {}

protected:
  virtual void begin(const Arguments& arguments) = 0;
  virtual void transfer(Archive& archive) = 0;
  virtual Reply result() = 0;

private:
  void beginAll(std::span<const Arguments> members) final { begin(members[0]); }
  void transferOf(size_t, Archive& archive) final { transfer(archive); }
  Reply resultOf(size_t) final { return result(); }
};

// The reply to "advance" of a service that is also a task which one slice finishes.
inline Reply finishedWith(Reply result) {
  Reply reply{{"finished", 1.0}, {"work", 0.0}};
  std::get<Replies>(reply["members"] = Replies()).push_back(std::move(result));
  return reply;
}

}  // namespace ergodic
