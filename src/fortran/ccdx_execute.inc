! The body of a plan's execute, for either real_kind. Sections are not copied.
    class(ccdx_plan), intent(inout) :: self
    real(real_kind), intent(in), target :: u(..)
    real(real_kind), intent(inout), optional, target :: du(..), d2u(..)
    integer, intent(out) :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_error) :: error
    type(layout) :: first, second
    logical :: accepted
    integer :: status

    accepted = accepts(self, "u", shape(u), error)
    if (accepted .and. present(du)) accepted = accepts(self, "du", shape(du), error)
    if (accepted .and. present(d2u)) accepted = accepts(self, "d2u", shape(d2u), error)
    status = merge(0, bad_argument, accepted)
    if (accepted .and. size(u, kind=c_size_t) > 0) then
        if (present(du)) first = locate(du)
        if (present(d2u)) second = locate(d2u)
        status = run(self, locate(u), first, second, precision, error)
    end if
    call report(status, error, stat, errmsg)

contains

    type(layout) function locate(a)
        real(real_kind), intent(in), target :: a(..)
        integer, parameter :: bytes = storage_size(0.0_real_kind)/8
        integer :: i(max_rank), n(max_rank)
        ! The bounds of an expression need not start at 1.
        select rank (a)
        rank (1)
            i(:1) = lbound(a)
            n(:1) = ubound(a)
            locate = layout_of([c_loc(a(i(1))), c_loc(a(n(1)))], shape(a), bytes)
        rank (2)
            i(:2) = lbound(a)
            n(:2) = ubound(a)
            locate = layout_of([c_loc(a(i(1), i(2))), c_loc(a(n(1), i(2))), c_loc(a(i(1), n(2)))], &
                               shape(a), bytes)
        rank (3)
            i = lbound(a)
            n = ubound(a)
            locate = layout_of([c_loc(a(i(1), i(2), i(3))), c_loc(a(n(1), i(2), i(3))), &
                                c_loc(a(i(1), n(2), i(3))), c_loc(a(i(1), i(2), n(3)))], &
                               shape(a), bytes)
        end select
    end function
