! The C declarations behind module ccdx. Programs use that module, not this one.
module ccdx_c
    use, intrinsic :: iso_c_binding
    implicit none

    type, bind(c) :: c_error
        character(kind=c_char) :: message(256) = c_null_char
    end type

    type, bind(c) :: c_context_options
        integer(c_size_t) :: size = 0
        integer(c_int) :: isa = 0
        logical(c_bool) :: pin = .false.
        integer(c_ptrdiff_t) :: threads = 0
    end type

    type, bind(c) :: c_plan_options
        integer(c_size_t) :: size = 0
        integer(c_int) :: rank = 0, axis = 0
        type(c_ptr) :: shape = c_null_ptr
        logical(c_bool) :: periodic = .false.
        integer(c_int) :: closure = 0, precision = 0
        type(c_ptr) :: in_strides = c_null_ptr, out_strides = c_null_ptr
        real(c_double) :: spacing = 0
        type(c_ptr) :: coordinates = c_null_ptr
        logical(c_bool) :: gaps = .false.
        real(c_double) :: multiple = 1
        logical(c_bool) :: add = .false.
    end type

    type, bind(c) :: c_block
        integer(c_ptrdiff_t) :: start(3), count(3)
        type(c_ptr) :: coordinates(3)
        integer(c_int) :: face
    end type

    type, bind(c) :: c_solver_options
        integer(c_size_t) :: size = 0
        integer(c_int) :: dimensions = 0, closure = 0
        integer(c_ptrdiff_t) :: points(3) = 0
        real(c_double) :: lower(3) = 0, upper(3) = 0
        integer(c_int) :: sides(2, 3) = 0
        real(c_double) :: nu = 0, dt = 0
        logical(c_bool) :: profile = .false., parallel_callbacks = .false.
        type(c_funptr) :: initial = c_null_funptr, boundary = c_null_funptr, forcing = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
        real(c_double) :: start_time = 0
        integer(c_int64_t) :: start_step = 0
        real(c_double) :: start_dt = 0, tolerance = 0
        type(c_ptr) :: coordinates(3) = c_null_ptr
        logical(c_bool) :: neumann(3, 2, 3) = .false., capture_shocks = .false.
        integer(c_int) :: unused = 0, precision = 0
        logical(c_bool) :: steady_boundary = .false., steady_forcing = .false.
        real(c_double) :: start_size = 0, start_range = 0, span(2) = 0
        logical(c_bool) :: outflow(3, 2, 3) = .false.
        type(c_ptr) :: equation = c_null_ptr
    end type

    type, bind(c) :: c_points
        integer(c_ptrdiff_t) :: count
        type(c_ptr) :: coordinates(3), values(8), first(8, 3), second(8, 3)
    end type

    type, bind(c) :: c_equation
        integer(c_size_t) :: size = 0
        type(c_funptr) :: rates = c_null_funptr
        type(c_ptr) :: names(8) = c_null_ptr
        integer(c_int) :: fields = 0
        logical(c_bool) :: neumann(8, 2, 3) = .false., outflow(8, 2, 3) = .false.
        logical(c_bool) :: skips_derivatives(8, 3, 2) = .false., skips_coordinates = .false., skips_time = .false.
        type(c_ptr) :: text = c_null_ptr, constants = c_null_ptr
        integer(c_ptrdiff_t) :: constant_count = 0
        type(c_ptr) :: model = c_null_ptr
    end type

    type, bind(c) :: c_constant
        type(c_ptr) :: name = c_null_ptr
        real(c_double) :: value = 0
        type(c_ptr) :: values = c_null_ptr
    end type

    type, bind(c) :: c_warning
        integer(c_int) :: kind
        type(c_error) :: text
    end type

    type, bind(c) :: c_solver_state
        real(c_double) :: t = 0
        integer(c_int64_t) :: step = 0
        real(c_double) :: dt = 0, dt_limit = 0, peclet = 0, ranges(3, 4) = 0
        type(c_ptr) :: coordinates(3) = c_null_ptr
        integer(c_size_t) :: bytes = 0
        integer(c_int) :: threads = 0
        real(c_double) :: seconds(6) = 0
        type(c_ptr) :: warnings = c_null_ptr
        integer(c_int) :: warning_count = 0
        integer(c_int64_t) :: rejected = 0
        real(c_double) :: next_dt = 0
        integer(c_int64_t) :: bytes_sent = 0, messages_sent = 0
        integer(c_int) :: precision = 0
        real(c_double) :: peak_size = 0, peak_range = 0
        integer(c_int64_t) :: stages = 0
        type(c_ptr) :: field_ranges(2) = c_null_ptr
        integer(c_int) :: field_count = 0
    end type

    ! Written out one by one: gfortran 12 loses VALUE on the way through an abstract interface.
    interface
        subroutine c_context_destroy(handle) bind(c, name="ccdx_context_destroy")
            import
            type(c_ptr), value :: handle
        end subroutine

        subroutine c_plan_destroy(handle) bind(c, name="ccdx_plan_destroy")
            import
            type(c_ptr), value :: handle
        end subroutine

        subroutine c_solver_destroy(handle) bind(c, name="ccdx_solver_destroy")
            import
            type(c_ptr), value :: handle
        end subroutine

        integer(c_int) function c_plan_create(handle, context, options, error) &
            bind(c, name="ccdx_plan_create")
            import
            type(c_ptr), intent(out) :: handle
            type(c_ptr), value :: context, options
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_solver_create(handle, context, options, error) &
            bind(c, name="ccdx_solver_create")
            import
            type(c_ptr), intent(out) :: handle
            type(c_ptr), value :: context, options
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_plan_execute(plan, u, du, d2u, error) &
            bind(c, name="ccdx_plan_execute")
            import
            type(c_ptr), value :: plan, u, du, d2u
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_plan_execute_float(plan, u, du, d2u, error) &
            bind(c, name="ccdx_plan_execute_float")
            import
            type(c_ptr), value :: plan, u, du, d2u
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_context_create(context, options, error) &
            bind(c, name="ccdx_context_create")
            import
            type(c_ptr), intent(out) :: context
            type(c_context_options), intent(in) :: options
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_solver_advance(solver, t_end, error) &
            bind(c, name="ccdx_solver_advance")
            import
            type(c_ptr), value :: solver
            real(c_double), value :: t_end
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_solver_get_field(solver, component, start, count, values, error) &
            bind(c, name="ccdx_solver_get_field")
            import
            type(c_ptr), value :: solver, start, count, values
            integer(c_int), value :: component
            type(c_error), intent(inout) :: error
        end function

        integer(c_int) function c_solver_set_fields(solver, fields, t, step, error) &
            bind(c, name="ccdx_solver_set_fields")
            import
            type(c_ptr), value :: solver
            type(c_ptr), intent(in) :: fields(*)
            real(c_double), value :: t
            integer(c_int64_t), value :: step
            type(c_error), intent(inout) :: error
        end function

        type(c_ptr) function c_plan_get_warning(plan) bind(c, name="ccdx_plan_get_warning")
            import
            type(c_ptr), value :: plan
        end function

        type(c_ptr) function c_solver_get_state(solver) bind(c, name="ccdx_solver_get_state")
            import
            type(c_ptr), value :: solver
        end function
    end interface

    integer, parameter :: bad_argument = 1, out_of_memory = 3

contains

    function error_of(text) result(error)
        character(*), intent(in) :: text
        type(c_error) :: error
        error%message(:len_trim(text)) = transfer(trim(text), error%message)
    end function

    subroutine report(status, error, stat, errmsg)
        integer, intent(in) :: status
        type(c_error), intent(in) :: error
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        stat = status
        if (status /= 0 .and. present(errmsg)) errmsg = text_of(error)
    end subroutine

    function text_of(error) result(text)
        type(c_error), intent(in) :: error
        character(:), allocatable :: text
        character(size(error%message)) :: whole
        whole = transfer(error%message, whole)
        text = whole(:index(whole, c_null_char) - 1)
        call count_from_one(text, "coordinates[")
        call count_from_one(text, " [")
        call count_from_one(text, "element ")
        call count_from_one(text, "(point ")
    end function

    ! The library counts elements from 0. This raises each number that follows `marker`.
    subroutine count_from_one(text, marker)
        character(:), allocatable, intent(inout) :: text
        character(*), intent(in) :: marker
        character(20) :: raised
        integer(c_int64_t) :: number
        integer :: next, digits
        next = 1
        do while (index(text(next:), marker) > 0)
            next = next + index(text(next:), marker) - 1 + len(marker)
            digits = verify(text(next:)//" ", "0123456789") - 1
            if (digits == 0) cycle
            read (text(next:next + digits - 1), *) number
            write (raised, "(i0)") number + 1
            text = text(:next - 1)//trim(raised)//text(next + digits:)
        end do
    end subroutine

    integer function create_context(context, threads, error) result(status)
        type(c_ptr), intent(out) :: context
        integer, intent(in), optional :: threads
        type(c_error), intent(inout) :: error
        type(c_context_options) :: options
        options%size = c_sizeof(options)
        if (present(threads)) options%threads = threads
        status = c_context_create(context, options, error)
    end function

    ! Writes the error for an array that does not have the expected shape.
    logical function fits(name, found, expected, error)
        character(*), intent(in) :: name
        integer, intent(in) :: found(:), expected(:)
        type(c_error), intent(inout) :: error
        character(100) :: found_text, expected_text
        fits = size(found) == size(expected)
        if (fits) fits = all(found == expected)
        if (fits) return
        write (found_text, "(*(i0, :, ', '))") found(:min(size(found), 7))
        write (expected_text, "(*(i0, :, ', '))") expected
        error = error_of(name//" has shape ("//trim(found_text)//"), not ("//trim(expected_text)//")")
    end function
end module
