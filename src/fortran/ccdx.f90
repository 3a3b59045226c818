! ccdx for Fortran: derivative plans and the solvers. docs/api.md describes them.
module ccdx
    use ccdx_plans, only: ccdx_plan
    use ccdx_solvers, only: ccdx_burgers, ccdx_solver, ccdx_constant, ccdx_field, ccdx_rates
    implicit none
    private
    public :: ccdx_plan, ccdx_burgers, ccdx_solver, ccdx_constant, ccdx_field, ccdx_rates

    integer, parameter, public :: ccdx_closure_standard = 0, ccdx_closure_sixth = 1, ccdx_closure_robust = 2
    integer, parameter, public :: ccdx_precision_double = 0, ccdx_precision_single = 1

    ! The values of stat
    integer, parameter, public :: ccdx_ok = 0, ccdx_error_argument = 1, ccdx_error_unsupported = 2, &
                                  ccdx_error_memory = 3, ccdx_error_callback = 4, ccdx_error_blow_up = 5
end module
