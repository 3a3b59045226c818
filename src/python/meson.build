python_sources = files('core.c', 'plans.c', 'solvers.c')
python_package = files('ccdx/__init__.py', 'ccdx/_burgers.py', 'ccdx/_core.pyi', 'ccdx/_inputs.py',
  'ccdx/_plan.py', 'ccdx/_problem.py', 'ccdx/_sampling.py', 'ccdx/_solve.py', 'ccdx/_warnings.py',
  'ccdx/_equation.py', 'ccdx/_solver.py', 'ccdx/_stepper.py', 'ccdx/_derivatives.py',
  'ccdx/_gaps.py', 'ccdx/_higher.py', 'ccdx/_labels.py', 'ccdx/_text.py',
  'ccdx/_progress.py', 'ccdx/_command.py', 'ccdx/_results.py', 'ccdx/_readers.py',
  'ccdx/__main__.py', 'ccdx/py.typed')
if not wants['python'].enabled()
  subdir_done()
endif

python = import('python').find_installation(pure: false)
python.extension_module('_core', python_sources, gnu_symbol_visibility: 'hidden',
  dependencies: [python.dependency(), core_dep], subdir: 'ccdx', install: true)
python.install_sources(python_package, subdir: 'ccdx')
