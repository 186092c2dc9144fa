{
  "variables": {
    "portable_sources": [
      "native/binding/addon.cpp",
      "native/binding/convert.cpp",
      "native/binding/services.cpp",
      "native/core/archive.cpp",
      "native/core/instruction_set.cpp",
      "native/core/service.cpp",
      "native/core/task.cpp",
      "native/core/thread_pool.cpp",
      "native/sampling/annealing.cpp",
      "native/sampling/chains.cpp",
      "native/sampling/exchange.cpp",
      "native/sampling/multi_histogram.cpp",
      "native/sampling/resampling.cpp",
      "native/sampling/system.cpp",
      "native/spins/cluster.cpp",
      "native/spins/couplings.cpp",
      "native/spins/enumeration.cpp",
      "native/spins/graph.cpp",
      "native/spins/hamiltonian.cpp",
      "native/spins/observables.cpp",
      "native/spins/plain_kernels.cpp",
      "native/spins/small_system.cpp",
      "native/spins/spin_model.cpp",
      "native/spins/spin_population.cpp",
      "native/spins/sweeper.cpp",
      "native/spins/tiles.cpp"
    ],
    "vector_sources": [
      "native/spins/kernels/counting.cpp",
      "native/spins/kernels/multispin.cpp",
      "native/spins/kernels/real_couplings.cpp",
      "native/spins/kernels/table.cpp"
    ]
  }
}
