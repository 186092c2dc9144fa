{
  "variables": {
    "portable_sources": ["<!@(node native/sources.mjs --portable)"],
    "vector_sources": ["<!@(node native/sources.mjs --vector)"],
    "warnings%": "<!(node -p \"process.env.ERGODIC_WERROR ? '-Werror' : '-Wno-error'\")",
    # Fused multiply-adds would make the last bit, and so some decisions, depend on the CPU.
    "common_flags": ["-std=c++20", "-O3", "-ffp-contract=off", "-fno-trapping-math", "-fno-math-errno", "-fvisibility=hidden", "-Wall", "-Wextra", "-Wshadow", "-Wno-psabi"]
  },
  "target_defaults": {
    "include_dirs": ["native"],
    "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
    "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
    "cflags_cc": ["<@(common_flags)", "<(warnings)"],
    "xcode_settings": {
      "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
      "GCC_ENABLE_CPP_RTTI": "YES",
      "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
      "MACOSX_DEPLOYMENT_TARGET": "11.0",
      "OTHER_CPLUSPLUSFLAGS": ["<@(common_flags)"]
    },
    # The kernels use GCC's vector extensions, which on Windows only Clang has.
    "msbuild_toolset": "ClangCL",
    "msvs_settings": {
      "VCCLCompilerTool": {
        "ExceptionHandling": 1,
        "RuntimeTypeInfo": "true",
        "AdditionalOptions": ["/std:c++20", "/utf-8", "/DNOMINMAX", "/clang:-O3", "/clang:-ffp-contract=off"]
      }
    }
  },
  "targets": [
    {
      "target_name": "ergodic",
      "sources": ["<@(portable_sources)", "<@(vector_sources)"],
      "actions": [
        {
          "action_name": "kernel_text",
          "inputs": ["native/gpu/flatten.mjs", "<!@(node native/gpu/flatten.mjs --inputs)"],
          "outputs": ["<(INTERMEDIATE_DIR)/kernel_text.cpp"],
          "action": ["node", "native/gpu/flatten.mjs", "--host", "<@(_outputs)"],
          "process_outputs_as_sources": 1
        }
      ],
      "defines": ["ERGODIC_TARGET=baseline", "NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_ADDON_API_CPP_EXCEPTIONS_ALL", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "conditions": [
        ["target_arch=='x64'", { "dependencies": ["avx2", "avx512"] }],
        ["OS=='linux'", { "libraries": ["-ldl"] }]
      ]
    }
  ],
  "conditions": [
    ["target_arch=='x64'", {
      "targets": [
        {
          "target_name": "avx2",
          "type": "static_library",
          "sources": ["<@(vector_sources)"],
          "defines": ["ERGODIC_TARGET=avx2"],
          "cflags_cc": ["-mavx2", "-mfma"],
          "xcode_settings": { "OTHER_CPLUSPLUSFLAGS": ["-mavx2", "-mfma"] },
          "msvs_settings": { "VCCLCompilerTool": { "AdditionalOptions": ["/arch:AVX2"] } }
        },
        {
          "target_name": "avx512",
          "type": "static_library",
          "sources": ["<@(vector_sources)"],
          "defines": ["ERGODIC_TARGET=avx512"],
          "cflags_cc": ["-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"],
          "xcode_settings": { "OTHER_CPLUSPLUSFLAGS": ["-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"] },
          "msvs_settings": { "VCCLCompilerTool": { "AdditionalOptions": ["/arch:AVX512"] } }
        }
      ]
    }]
  ]
}
