// What the MPI addon lends to the main one, which links to no MPI. Any thread may call these, and none of them waits.
#pragma once

// Raise this when the struct changes.
enum { kWireVersion = 1 };

// The first tag belongs to the MPI addon itself.
enum { kPostTag, kTeamTag, kUpwardTag, kDownwardTag };

struct Wire {
  int version, rank;
  // Both return a request. The data must stay until it is done.
  void* (*send)(int to, int tag, const void* data, int bytes);
  void* (*receive)(int from, int tag, void* data, int bytes);
  // The length of the next message, or −1 if there is none yet.
  int (*probe)(int from, int tag);
  // Frees a request that is.
  int (*isDone)(void* request);
};
