test_sources = files('ranks.c', 'test_plan.c', 'test_solver.c')
executable('test-mpi', test_sources, link_with: test_support, dependencies: [ccdx_mpi_dep, test_dependencies])
