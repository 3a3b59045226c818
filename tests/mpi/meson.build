if not ccdx_mpi_dep.found()
  subdir_done()
endif

# The build's own MPI, and MPICH too if that is another one. A launcher's name has Debian's suffix.
kinds = {mpi_package: [ccdx_mpi_dep]}
mpich = dependency('mpich', required: false, include_type: 'system')
if mpich.found() and mpi_package == 'ompi-c' and get_option('b_sanitize') == 'none'
  on_mpich = static_library('ccdx-mpich', own_mpi_sources, include_directories: private_include,
    dependencies: mpich)
  kinds += {'mpich': [declare_dependency(link_with: on_mpich), core_dep, mpich]}
endif

mpi_environment = {
  'OMPI_ALLOW_RUN_AS_ROOT': '1',
  'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
  'OMPI_MCA_rmaps_base_oversubscribe': '1',
  'PRTE_MCA_rmaps_default_mapping_policy': ':oversubscribe',
  'OMPI_MCA_pml': 'ob1',  # spares each start the search for a network
  'OMP_WAIT_POLICY': 'passive',
  'ASAN_OPTIONS': 'detect_leaks=0',  # MPI leaks from modules that it has unloaded
}

foreach package, dependencies : kinds
  name = {'ompi-c': 'openmpi', '': 'mpi'}.get(package, package)
  launcher = find_program('mpirun.' + name, 'mpirun', required: false)
  if not launcher.found()
    continue
  endif
  has_launcher = true
  suite = package == mpi_package ? 'mpi' : 'long'
  brief = suite == 'long' or get_option('b_sanitize') != 'none' ? ['--brief'] : []
  test(name + '-library', launcher, suite: suite, timeout: 600, priority: 1, env: mpi_environment,
    args: ['-n', '8', executable('test-' + name, 'ranks.c', 'test_plan.c', 'test_solver.c',
      link_with: test_support, dependencies: [dependencies, test_dependencies])] + brief)
  if pytest.length() > 0 and has_command
    # ccdx turns into the build's own ccdx-mpi.
    command = package == mpi_package ? ccdx_command : executable('ccdx-' + name, mpi_transport,
      link_with: on_mpich, dependencies: [command_dep, mpich])
    test(name + '-command', pytest[0], args: pytest[1] + files('../command/test_ranks.py'),
      env: mpi_environment + {'CCDX': ccdx_command.full_path(), 'MPIRUN': launcher.full_path(),
                              'CCDX_UNDER_MPIRUN': command.full_path(),
                              'CCDX_WITH_MPI': (package == mpi_package ? ccdx_mpi_command : command).full_path()},
      depends: [ccdx_command, ccdx_mpi_command, command], suite: suite, timeout: 600, priority: 1)
  endif
endforeach
