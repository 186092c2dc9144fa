#pragma once

#include "core/service.hpp"

namespace ergodic {

// A computation that can stop between any two steps, be saved there, and go on to the same bits.
// Verbs: "advance" works for a slice of time; "save" and "load" move a snapshot.
class Task : public Service {
public:
  Reply call(const std::string& verb, const Arguments& arguments) final;

protected:
  // Sets up the first state. A task that is loaded skips this.
  virtual void begin(const Arguments& arguments) = 0;
  virtual bool finished() const = 0;
  // Does a fraction of a second of work at most, and returns it in the model's unit of work.
  virtual double step() = 0;
  virtual double fraction() const = 0;
  virtual void transfer(Archive& archive) = 0;
  virtual Reply result() = 0;

  // What a step has made for the caller to take at once, such as a frame. It ends the slice.
  Reply streamed;

private:
  Reply advance(const Arguments& arguments);

  bool begun = false;
};

}  // namespace ergodic
