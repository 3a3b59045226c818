# cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(examples C Fortran)
find_package(ccdx 1.1 REQUIRED COMPONENTS fortran)

add_executable(derivative-c derivative.c)
target_link_libraries(derivative-c ccdx::ccdx m)

add_executable(derivative-fortran derivative.f90)
target_link_libraries(derivative-fortran ccdx::fortran)

find_package(MPI COMPONENTS C)
if(MPI_FOUND AND TARGET ccdx::mpi)
  add_executable(mpi mpi.c)
  target_link_libraries(mpi ccdx::mpi MPI::MPI_C m)
endif()
