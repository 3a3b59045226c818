# Clusters name their MPI in pkg-config, or have a compiler wrapper that needs no flags.
mpi = dependency('', required: false)
mpi_package = get_option('mpi_package')
if mpi_package != ''
  mpi = dependency(mpi_package, method: 'pkg-config', required: wants['mpi'], include_type: 'system')
elif wants['mpi'].allowed() and cc.has_function('MPI_Init', prefix: '#include <mpi.h>')
  mpi = declare_dependency()
else
  foreach name : ['ompi-c', 'mpich']
    if not mpi.found()
      mpi = dependency(name, required: wants['mpi'].enabled() ? false : wants['mpi'], include_type: 'system')
      mpi_package = name
    endif
  endforeach
endif
wants['mpi'].require(mpi.found(), error_message: 'no MPI was found; name one with -Dmpi_package')

own_mpi_sources = files('context.c', 'messages.c')
borrowed_mpi_sources = shared_sources + files('../ranks/ranks.c')
ccdx_mpi_dep = dependency('', required: false)
if mpi.found()
  mpi_core = static_library('ccdx-mpi-core', own_mpi_sources, pic: true,
    include_directories: private_include, dependencies: mpi, gnu_symbol_visibility: 'hidden')
  libccdx_mpi = library('ccdx-mpi', borrowed_mpi_sources,
    link_whole: mpi_core,
    include_directories: private_include,
    link_with: libccdx,
    dependencies: [math, mpi],
    gnu_symbol_visibility: 'hidden',
    version: meson.project_version(),
    install_rpath: '$ORIGIN',
    install: install_library)
  ccdx_mpi_dep = declare_dependency(link_with: libccdx_mpi, dependencies: [ccdx_dep, mpi])
  meson.override_dependency('ccdx-mpi', ccdx_mpi_dep)
  if install_library
    install_headers('../../include/ccdx/mpi.h', subdir: 'ccdx')
    pkgconfig.generate(libccdx_mpi, requires: mpi_package == '' ? [libccdx] : [libccdx, mpi_package],
      description: 'Combined compact differences on grids that are split over MPI ranks')
  endif
endif
