if not wants['python'].enabled()
  subdir_done()
endif

python = import('python').find_installation(pure: false)
python.extension_module('_core', 'core.c', 'plans.c', 'solvers.c',
  objects: libccdx.extract_all_objects(recursive: true),
  link_with: kernel_libraries,
  include_directories: public_include,
  dependencies: [python.dependency(), library_dependencies],
  gnu_symbol_visibility: 'hidden',
  subdir: 'ccdx',
  install: true)
python.install_sources('ccdx/__init__.py', 'ccdx/_burgers.py', 'ccdx/_core.pyi', 'ccdx/_inputs.py',
  'ccdx/_plan.py', 'ccdx/_problem.py', 'ccdx/_solve.py', 'ccdx/_warnings.py',
  'ccdx/py.typed', subdir: 'ccdx')
