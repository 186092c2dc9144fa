// What `require` finds in a Node that cannot load an ES module that way.
throw new Error(
  `Ergodic is an ES module, which Node ${process.versions.node} cannot require. Write await import("ergodic"), or use Node 20.19, 22.12 or later.`,
);
