cmocka = dependency('cmocka', required: wants['tests'], include_type: 'system')
if cmocka.found()
  subdir('library')
endif

# Debian's packages serve the system's Python, which need not be the first on the PATH.
pytest = []
foreach name : ['python3', '/usr/bin/python3']
  candidate = find_program(name, required: false)
  if wants['tests'].allowed() and pytest.length() == 0 and candidate.found()
    if run_command(candidate, '-c', 'import pytest, numpy, h5py, PIL, xarray', check: false).returncode() == 0
      pytest = [candidate, ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider']]
    endif
  endif
endforeach
wants['tests'].require(pytest.length() > 0, error_message: 'they need pytest, NumPy, h5py, Pillow and xarray')

# Why a suite cannot run, by its name.
skipped = {}

if pytest.length() > 0 and has_command
  failing_system = shared_module('failing-system', 'command/failing_system.c',
    dependencies: dependency('dl'), override_options: ['b_sanitize=none'],
    c_args: '-U_FILE_OFFSET_BITS')
  foreach name : ['equations', 'problems', 'commands', 'dataset', 'growing', 'resume', 'dialects', 'case_files',
                  'clusters', 'output', 'formulas', 'precision', 'steps', 'warnings']
    test(name, pytest[0], args: pytest[1] + files('command' / 'test_' + name + '.py'),
      env: {'CCDX': ccdx_command.full_path(), 'FAILING_SYSTEM': failing_system.full_path()},
      depends: [ccdx_command, failing_system], suite: 'command', timeout: 600)
  endforeach
  if get_option('b_sanitize') == 'none'
    test('verify_in_full', pytest[0], args: pytest[1] + files('command/test_verify_in_full.py'),
      env: {'CCDX': ccdx_command.full_path()}, depends: ccdx_command, suite: 'long', timeout: 600)
  endif
else
  skipped += {'command': 'it needs the command, and pytest, NumPy, h5py, Pillow and xarray'}
endif

python_headers = dependency('', required: false)
if pytest.length() > 0 and has_command and not meson.is_cross_build()
  tested_python = import('python').find_installation(pytest[0].full_path())
  python_headers = tested_python.dependency(required: false, include_type: 'system')
endif
if python_headers.found()
  subdir('python/package/ccdx')
  python_environment = {'PYTHONPATH': python_path}
  if get_option('b_sanitize').contains('address')
    # Python has no sanitizer of its own, and frees little at its exit.
    runtime = cc.get_id() == 'clang' ? 'libclang_rt.asan-' + host_machine.cpu_family() : 'libasan'
    runtime = run_command(cc.cmd_array(), '-print-file-name=' + runtime + '.so', check: true)
    python_environment += {'LD_PRELOAD': runtime.stdout().strip(),
                           'ASAN_OPTIONS': 'detect_leaks=0:allocator_may_return_null=1'}
  endif
  test('python', pytest[0], env: python_environment, depends: python_build,
    args: pytest[1] + ['-W', 'error::ccdx.ResolutionWarning', meson.current_source_dir() / 'python'],
    suite: 'python', timeout: 1200, priority: 1)
else
  skipped += {'python': 'it needs the command, pytest, the headers of its Python, and a native build'}
endif

has_launcher = false
if cmocka.found()
  subdir('mpi')
else
  skipped += {'library': 'it needs cmocka'}
endif
if not (cmocka.found() and ccdx_mpi_dep.found() and has_launcher)
  skipped += {'mpi': 'it needs cmocka, and MPI with its launcher'}
endif

if wants['tests'].allowed() and ccdx_fortran_dep.found()
  test('fortran', executable('test-fortran', 'fortran/test_module.f90', dependencies: ccdx_fortran_dep),
    suite: 'library')
else
  skipped += {'fortran': 'it needs a Fortran compiler'}
endif

can_embed = pytest.length() > 0 and has_command and ccdx_dense_dep.found() and ccdx_fortran_dep.found()
foreach name : ['c++', 'cmake', 'git', 'patchelf', 'mpirun.openmpi']
  can_embed = can_embed and find_program(name, required: false).found()
endforeach
if can_embed and run_command(pytest[0], '-c', 'import mesonpy, pip', check: false).returncode() == 0
  test('embedding', pytest[0], args: pytest[1] + files('embedding/test_embedding.py'),
    suite: ['embedding', 'long'], timeout: 900, priority: 1)
else
  skipped += {'embedding': 'it needs every part, and c++, cmake, git, patchelf, Open MPI, pip and meson-python'}
endif

foreach name, reason : wants['tests'].allowed() ? skipped : {}
  test(name, find_program('sh'), args: ['-c', 'echo "$0"; exit 77', reason], suite: name)
endforeach

if wants['tests'].allowed() and has_command and get_option('b_sanitize') != 'none' and cc.get_id() == 'clang'
  fuzzer = executable('fuzz-readers', 'fuzz/fuzz_readers.c', case_sources, text_sources,
    include_directories: [case_include, private_include],
    link_with: arithmetic_libraries, dependencies: [library_dependencies, dependency('iconv')],
    c_args: '-fsanitize=fuzzer', link_args: '-fsanitize=fuzzer')
  # New inputs go to the first folder, and the others only seed it.
  corpus = custom_target(output: 'corpus', command: ['mkdir', '-p', '@OUTPUT@'], build_by_default: true)
  test('fuzz', fuzzer, suite: 'command', timeout: 600,
    args: ['-seed=1', '-runs=20000', '-max_len=2000', corpus, meson.current_source_dir() / 'fuzz/seeds',
           meson.project_source_root() / 'tools/cli/gallery'])
endif
