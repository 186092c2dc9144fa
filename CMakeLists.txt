# What needs more than a C++ compiler: the CUDA image, the stand-in driver that tests its host, and the MPI addon.
# "npm run build:cuda" and "ergodic build-mpi" run this through cmake-js. binding.gyp builds the addon itself.
cmake_minimum_required(VERSION 3.19)
project(ergodic LANGUAGES CXX)

if(ERGODIC_NAPI)
  include(native/mpi/addon.cmake)
  return()
endif()

find_program(NODE node REQUIRED)
find_program(NVCC nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH /usr/local/cuda PATH_SUFFIXES bin)
if(NOT NVCC)
  message(FATAL_ERROR "nvcc was not found. Install the CUDA toolkit or load its module, and put nvcc on the PATH.")
endif()

set(flatten ${PROJECT_SOURCE_DIR}/native/gpu/flatten.mjs)
file(GLOB kernel_files CONFIGURE_DEPENDS native/gpu/kernels/*.h native/shared/*.h)
add_custom_command(
  OUTPUT kernels.cu kernel_text.cpp
  COMMAND ${NODE} ${flatten} --cuda kernels.cu --host kernel_text.cpp
  DEPENDS ${flatten} ${kernel_files})
add_custom_target(kernel_text DEPENDS kernels.cu kernel_text.cpp)

# Machine code for each of these that this nvcc knows, and PTX from which a driver can make any other.
execute_process(COMMAND ${NVCC} --list-gpu-code OUTPUT_VARIABLE known_architectures COMMAND_ERROR_IS_FATAL ANY)
set(targets -gencode arch=compute_75,code=compute_75)
foreach(architecture 75 80 86 89 90 100 120)
  if(known_architectures MATCHES "sm_${architecture}")
    list(APPEND targets -gencode arch=compute_${architecture},code=sm_${architecture})
  endif()
endforeach()

# Fused multiply-adds would change the last bit; the kernels ask for those they want. The PTX of each
# architecture and the assembler's report are kept for the tests and the benchmark.
set(image ${PROJECT_SOURCE_DIR}/prebuilds/cuda/kernels.fatbin)
add_custom_command(
  OUTPUT ${image}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_SOURCE_DIR}/prebuilds/cuda
  COMMAND ${NVCC} -std=c++17 --fmad=false --fatbin ${targets} --threads 0 --keep -Xfatbin -compress-all
          -Xptxas -v,-warn-spills kernels.cu -o ${image} 2> nvcc.log || ( cat nvcc.log && false )
  DEPENDS kernels.cu
  COMMENT "Compiling the CUDA image")
add_custom_target(cuda_image ALL DEPENDS ${image})
add_dependencies(cuda_image kernel_text)

if(EXISTS ${PROJECT_SOURCE_DIR}/test/stand-in)
  # nvcc says where its headers are.
  execute_process(COMMAND ${NVCC} --dryrun -x cu -c none.cu ERROR_VARIABLE plan OUTPUT_QUIET)
  string(REGEX MATCH "INCLUDES=\"-I([^\"]+)\"" found "${plan}")
  add_library(stand_in SHARED test/stand-in/cuda_driver.cpp native/gpu/opencl_host.cpp native/core/service.cpp
                              kernel_text.cpp)
  add_dependencies(stand_in kernel_text)
  target_include_directories(stand_in PRIVATE native)
  target_include_directories(stand_in SYSTEM PRIVATE ${CMAKE_MATCH_1})
  target_compile_features(stand_in PRIVATE cxx_std_20)
  target_compile_options(stand_in PRIVATE -O1 -Wall -Wextra -Werror)
  target_compile_definitions(stand_in PRIVATE PTX_PATH="${PROJECT_BINARY_DIR}/kernels.compute_75.ptx")
  target_link_libraries(stand_in PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(stand_in PROPERTIES OUTPUT_NAME cuda SOVERSION 1 CXX_VISIBILITY_PRESET hidden
                                            LIBRARY_OUTPUT_DIRECTORY $<1:${PROJECT_BINARY_DIR}/stand-in>)
endif()
