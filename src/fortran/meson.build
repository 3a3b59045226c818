ccdx_fortran_dep = dependency('', required: false)
if not add_languages('fortran', required: wants['fortran'], native: false)
  subdir_done()
endif

# Static, since a compiled module is tied to its compiler. Its source is installed for the others.
fortran_sources = files('ccdx_c.f90', 'ccdx_plans.f90', 'ccdx_solvers.f90', 'ccdx.f90')
libccdx_fortran = static_library('ccdx-fortran', fortran_sources,
  link_with: libccdx, pic: true, install: install_library)
ccdx_fortran_dep = declare_dependency(link_with: libccdx_fortran, dependencies: ccdx_dep)
meson.override_dependency('ccdx-fortran', ccdx_fortran_dep)
if not install_library
  subdir_done()
endif

module_folder = get_option('includedir') / 'ccdx' / 'fortran'
install_data(fortran_sources, 'ccdx_execute.inc', install_dir: module_folder)
custom_target(output: 'ccdx.mod', depends: libccdx_fortran,
  command: ['cp', libccdx_fortran.full_path() + '.p' / 'ccdx.mod', '@OUTPUT@'],
  install: true, install_dir: module_folder)
pkgconfig.generate(name: 'ccdx-fortran', description: 'The Fortran module of ccdx',
  libraries: ['-L${libdir}', '-lccdx-fortran'], requires: libccdx, subdirs: 'ccdx/fortran')
