openblas = dependency('openblas', required: wants['dense'], include_type: 'system')
ccdx_dense_dep = dependency('', required: false)

dense_core = []
if openblas.found()
  dense_core = static_library('ccdx-dense-core', 'dense.c', 'matrix.c', pic: true,
    include_directories: private_include, dependencies: [openmp, openblas],
    gnu_symbol_visibility: 'hidden')
  libccdx_dense = library('ccdx-dense', shared_sources,
    link_whole: dense_core,
    include_directories: private_include,
    link_with: libccdx,
    dependencies: [math, openmp, openblas],
    gnu_symbol_visibility: 'hidden',
    version: meson.project_version(),
    install_rpath: '$ORIGIN',
    install: install_library)
  ccdx_dense_dep = declare_dependency(link_with: libccdx_dense, dependencies: ccdx_dep)
  meson.override_dependency('ccdx-dense', ccdx_dense_dep)
  if install_library
    install_headers('../../include/ccdx/dense.h', subdir: 'ccdx')
    pkgconfig.generate(libccdx_dense, requires: libccdx,
      description: 'The dense form of the combined compact difference scheme, as a baseline')
  endif
endif
