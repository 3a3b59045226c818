! The solvers for module ccdx.
module ccdx_solvers
    use ccdx_c
    implicit none
    private
    public :: ccdx_burgers, ccdx_solver, ccdx_constant, ccdx_field, ccdx_rates

    abstract interface
        ! Sets values(i, j, k) to one component at x(i), y(j), z(k). A missing axis has one point.
        subroutine ccdx_field(t, component, x, y, z, values)
            import :: c_double
            real(c_double), intent(in) :: t, x(:), y(:), z(:)
            integer, intent(in) :: component
            real(c_double), intent(out) :: values(:, :, :)
        end subroutine

        ! Sets rates(point, field) from x(point, axis), q(point, field) and the derivatives
        ! first(point, axis, field) and second(point, axis, field). The points come in no order.
        subroutine ccdx_rates(t, x, q, first, second, rates)
            import :: c_double
            real(c_double), intent(in) :: t, x(:, :), q(:, :), first(:, :, :), second(:, :, :)
            real(c_double), intent(out) :: rates(:, :)
        end subroutine
    end interface

    ! A name for the formulas of a text: ccdx_constant("D", 0.1d0), or with an array on the grid.
    type :: ccdx_constant
        private
        character(kind=c_char) :: name(65) = c_null_char
        real(c_double), allocatable :: values(:)
        integer :: extents(3) = 1, rank = 0
    end type

    interface ccdx_constant
        module procedure constant_of
    end interface

    ! On the heap, since the library keeps its address.
    type :: callbacks
        integer :: components = 0, dimensions = 0
        procedure(ccdx_rates), pointer, nopass :: rates => null()
        procedure(ccdx_field), pointer, nopass :: boundary => null(), forcing => null()
    end type

    type, abstract :: stepper
        private
        type(c_ptr) :: handle = c_null_ptr
        type(callbacks), pointer :: user => null()
        integer :: points(3) = 0, dimensions = 0
    contains
        procedure :: destroy, set_fields, get_fields, advance, steps
        procedure :: warning_count, warning, next_dt, peak_size, stages
        procedure :: time => time_reached, precision => precision_in_use
    end type

    type, extends(stepper) :: ccdx_burgers
    contains
        procedure :: create => create_burgers
    end type

    type, extends(stepper) :: ccdx_solver
    contains
        procedure, private :: create_solver, create_from_text
        generic :: create => create_solver, create_from_text
    end type

contains

    integer(c_int) function call_fortran(address, t, block, fields) result(status) bind(c, name="")
        type(c_ptr), value :: address
        real(c_double), value :: t
        type(c_block), intent(in) :: block
        type(c_ptr), intent(in) :: fields(*)
        type(callbacks), pointer :: user
        real(c_double), pointer :: x(:), y(:), z(:), values(:, :, :)
        integer :: c
        call c_f_pointer(address, user)
        call c_f_pointer(block%coordinates(1), x, block%count(1:1))
        call c_f_pointer(block%coordinates(2), y, block%count(2:2))
        call c_f_pointer(block%coordinates(3), z, block%count(3:3))
        do c = 1, user%components
            call c_f_pointer(fields(c), values, block%count)
            if (block%face < 0) call user%forcing(t, c, x, y, z, values)
            if (block%face >= 0) call user%boundary(t, c, x, y, z, values)
        end do
        status = 0
    end function

    integer(c_int) function call_rates(address, t, points, results) result(status) bind(c, name="")
        type(c_ptr), value :: address
        real(c_double), value :: t
        type(c_points), intent(in) :: points
        type(c_ptr), intent(in) :: results(*)
        type(callbacks), pointer :: user
        real(c_double), allocatable :: x(:, :), q(:, :), first(:, :, :), second(:, :, :), rates(:, :)
        real(c_double), pointer :: column(:)
        integer :: axis, f
        call c_f_pointer(address, user)
        associate (n => points%count, axes => user%dimensions, fields => user%components)
            allocate (x(n, axes), q(n, fields), first(n, axes, fields), second(n, axes, fields), &
                      rates(n, fields), stat=status)
        end associate
        if (status /= 0) return
        do axis = 1, user%dimensions
            call fetch(points%coordinates(axis), x(:, axis))
            do f = 1, user%components
                call fetch(points%first(f, axis), first(:, axis, f))
                call fetch(points%second(f, axis), second(:, axis, f))
            end do
        end do
        do f = 1, user%components
            call fetch(points%values(f), q(:, f))
        end do
        call user%rates(t, x, q, first, second, rates)
        do f = 1, user%components
            call c_f_pointer(results(f), column, [points%count])
            column = rates(:, f)
        end do
    end function

    subroutine fetch(address, values)
        type(c_ptr), intent(in) :: address
        real(c_double), intent(out) :: values(:)
        real(c_double), pointer :: column(:)
        call c_f_pointer(address, column, shape(values))
        values = column
    end subroutine

    subroutine create_burgers(self, points, lower, upper, nu, &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow)
        class(ccdx_burgers), intent(inout) :: self
        integer, intent(in) :: points(:)
        real(c_double), intent(in) :: lower(:), upper(:), nu
        logical, intent(in), optional :: periodic(:)
        procedure(ccdx_field), optional :: boundary, forcing
        integer, intent(in), optional :: closure, threads, precision
        real(c_double), intent(in), optional :: dt, tolerance, start_dt, start_size, span(2)
        logical, intent(in), optional :: neumann(:, :, :), outflow(:, :, :), capture_shocks
        real(c_double), intent(in), optional, contiguous, target :: x(:), y(:), z(:)
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        call create(self, points, lower, upper, nu, min(size(points), 3), &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow)
    end subroutine

    subroutine create_solver(self, points, lower, upper, fields, rates, &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow)
        class(ccdx_solver), intent(inout) :: self
        integer, intent(in) :: points(:), fields
        real(c_double), intent(in) :: lower(:), upper(:)
        procedure(ccdx_rates) :: rates
        logical, intent(in), optional :: periodic(:)
        procedure(ccdx_field), optional :: boundary, forcing
        integer, intent(in), optional :: closure, threads, precision
        real(c_double), intent(in), optional :: dt, tolerance, start_dt, start_size, span(2)
        logical, intent(in), optional :: neumann(:, :, :), outflow(:, :, :), capture_shocks
        real(c_double), intent(in), optional, contiguous, target :: x(:), y(:), z(:)
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        call create(self, points, lower, upper, 0.0_c_double, fields, &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow, rates)
    end subroutine

    subroutine create_from_text(self, points, lower, upper, text, &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow, constants)
        class(ccdx_solver), intent(inout) :: self
        integer, intent(in) :: points(:)
        real(c_double), intent(in) :: lower(:), upper(:)
        character(*), intent(in) :: text
        type(ccdx_constant), intent(in), optional, target :: constants(:)
        logical, intent(in), optional :: periodic(:)
        procedure(ccdx_field), optional :: boundary, forcing
        integer, intent(in), optional :: closure, threads, precision
        real(c_double), intent(in), optional :: dt, tolerance, start_dt, start_size, span(2)
        logical, intent(in), optional :: neumann(:, :, :), outflow(:, :, :), capture_shocks
        real(c_double), intent(in), optional, contiguous, target :: x(:), y(:), z(:)
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        call create(self, points, lower, upper, 0.0_c_double, text_fields(neumann, outflow), &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow, text=text, constants=constants)
    end subroutine

    ! A text knows its own number of fields, and the library compares that with this, unless it is 0.
    integer function text_fields(neumann, outflow)
        logical, intent(in), optional :: neumann(:, :, :), outflow(:, :, :)
        text_fields = 0
        if (present(neumann)) text_fields = size(neumann, 1)
        if (present(outflow)) text_fields = size(outflow, 1)
    end function

    ! A name that is too long stays so, and the library refuses it.
    type(ccdx_constant) function constant_of(name, value) result(constant)
        character(*), intent(in) :: name
        real(c_double), intent(in), contiguous, target :: value(..)
        real(c_double), pointer :: flat(:)
        type(c_ptr) :: address
        integer :: n
        n = min(len_trim(name), size(constant%name) - 1)
        constant%name(:n) = transfer(name(:n), constant%name, n)
        constant%rank = rank(value)
        n = min(constant%rank, 3)
        constant%extents(:n) = reshape(shape(value), [n])
        address = c_loc(value)
        call c_f_pointer(address, flat, [size(value, kind=c_size_t)])
        constant%values = flat
    end function

    logical function point_to_constants(given, constants, points, error) result(fit)
        type(c_constant), intent(out) :: given(:)
        type(ccdx_constant), intent(in), target :: constants(:)
        integer, intent(in) :: points(:)
        type(c_error), intent(inout) :: error
        integer :: k
        fit = .true.
        do k = 1, size(constants)
            if (.not. allocated(constants(k)%values)) cycle
            given(k)%name = c_loc(constants(k)%name)
            if (constants(k)%rank == 0) then
                given(k)%value = constants(k)%values(1)
            else if (fit) then
                fit = fits("a constant's array", [constants(k)%extents(:min(constants(k)%rank, 3)), &
                                                  spread(0, 1, max(constants(k)%rank - 3, 0))], points, error)
                given(k)%values = c_loc(constants(k)%values)
            end if
        end do
    end function

    subroutine create(self, points, lower, upper, nu, fields, &
                    periodic, boundary, forcing, closure, dt, threads, stat, errmsg, &
                    tolerance, start_dt, neumann, x, y, z, capture_shocks, precision, start_size, &
                    span, outflow, rates, text, constants)
        class(stepper), intent(inout) :: self
        integer, intent(in) :: points(:), fields
        real(c_double), intent(in) :: lower(:), upper(:), nu
        procedure(ccdx_rates), optional :: rates
        character(*), intent(in), optional :: text
        type(ccdx_constant), intent(in), optional, target :: constants(:)
        logical, intent(in), optional :: periodic(:)
        procedure(ccdx_field), optional :: boundary, forcing
        integer, intent(in), optional :: closure, threads, precision
        real(c_double), intent(in), optional :: dt, tolerance, start_dt, start_size, span(2)
        logical, intent(in), optional :: neumann(:, :, :), outflow(:, :, :), capture_shocks
        real(c_double), intent(in), optional, contiguous, target :: x(:), y(:), z(:)
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_solver_options), target :: options
        type(c_equation), target :: equation
        type(c_constant), allocatable, target :: given(:)
        character(:, kind=c_char), allocatable, target :: terminated
        type(c_solver_state) :: state
        type(c_error) :: error
        type(c_ptr) :: context
        integer :: status, n, m

        call self%destroy()
        n = min(size(points), 3)
        m = min(fields, size(equation%names))
        status = bad_argument
        attempt: block
            if (.not. fits("lower", shape(lower), shape(points), error)) exit attempt
            if (.not. fits("upper", shape(upper), shape(points), error)) exit attempt
            if (present(periodic)) then
                if (.not. fits("periodic", shape(periodic), shape(points), error)) exit attempt
                options%sides(:, :n) = spread(merge(1, 0, periodic(:n)), 1, 2)
            end if
            if (present(neumann)) then
                if (.not. fits("neumann", shape(neumann), [m, 2, n], error)) exit attempt
                equation%neumann(:m, :, :n) = neumann
            end if
            if (present(outflow)) then
                if (.not. fits("outflow", shape(outflow), [m, 2, n], error)) exit attempt
                equation%outflow(:m, :, :n) = outflow
            end if
            if (.not. stretch(1, x)) exit attempt
            if (.not. stretch(2, y)) exit attempt
            if (.not. stretch(3, z)) exit attempt
            if (present(constants)) then
                allocate (given(size(constants)))
                if (.not. point_to_constants(given, constants, points, error)) exit attempt
                if (size(given) > 0) equation%constants = c_loc(given)
                equation%constant_count = size(given)
            end if
            allocate (self%user, stat=status)
            if (status /= 0) then
                status = out_of_memory
                error = error_of("out of memory")
                exit attempt
            end if
            if (present(rates)) self%user%rates => rates
            if (present(rates)) equation%rates = c_funloc(call_rates)
            if (present(text)) terminated = trim(text)//c_null_char
            if (present(text)) equation%text = c_loc(terminated)
            if (present(rates) .or. present(text)) then
                equation%size = c_sizeof(equation)
                equation%fields = fields
                options%equation = c_loc(equation)
            else
                options%neumann = equation%neumann(:3, :, :)
                options%outflow = equation%outflow(:3, :, :)
            end if
            self%user%dimensions = n
            self%dimensions = n
            self%points(:n) = points(:n)
            options%size = c_sizeof(options)
            options%dimensions = size(points)
            options%points = self%points
            options%lower(:n) = lower(:n)
            options%upper(:n) = upper(:n)
            options%nu = nu
            options%user = c_loc(self%user)
            if (present(closure)) options%closure = closure
            if (present(precision)) options%precision = precision
            if (present(dt)) options%dt = dt
            if (present(tolerance)) options%tolerance = tolerance
            if (present(start_dt)) options%start_dt = start_dt
            if (present(start_size)) options%start_size = start_size
            if (present(span)) options%span = span
            if (present(capture_shocks)) options%capture_shocks = capture_shocks
            if (present(boundary)) self%user%boundary => boundary
            if (present(boundary)) options%boundary = c_funloc(call_fortran)
            if (present(forcing)) self%user%forcing => forcing
            if (present(forcing)) options%forcing = c_funloc(call_fortran)
            status = create_context(context, threads, error)
            if (status == 0) status = c_solver_create(self%handle, context, c_loc(options), error)
            call c_context_destroy(context)
            state = state_of(self)
            self%user%components = state%field_count
        end block attempt
        if (status /= 0) call self%destroy()
        call report(status, error, stat, errmsg)

    contains

        logical function stretch(axis, coordinates)
            integer, intent(in) :: axis
            real(c_double), intent(in), optional, contiguous, target :: coordinates(:)
            stretch = .true.
            if (.not. present(coordinates)) return
            stretch = fits("xyz"(axis:axis), shape(coordinates), points(axis:min(axis, n)), error)
            if (stretch .and. size(coordinates) > 0) options%coordinates(axis) = c_loc(coordinates)
        end function
    end subroutine

    subroutine destroy(self)
        class(stepper), intent(inout) :: self
        call c_solver_destroy(self%handle)
        self%handle = c_null_ptr
        self%dimensions = 0
        if (associated(self%user)) deallocate (self%user)
    end subroutine

    ! The last axis of `fields`, which is contiguous, counts the components.
    integer function find_components(self, fields, starts, error) result(status)
        class(stepper), intent(in) :: self
        real(c_double), intent(in), target :: fields(..)
        type(c_ptr), intent(out) :: starts(8)
        type(c_error), intent(inout) :: error
        real(c_double), pointer :: columns(:, :)
        integer :: c, n
        status = bad_argument
        if (self%dimensions == 0) then
            error = error_of("the solver has not been created")
            return
        end if
        n = self%user%components
        if (fits("fields", shape(fields), [self%points(:self%dimensions), n], error)) then
            starts(1) = c_loc(fields)
            call c_f_pointer(starts(1), columns, [size(fields, kind=c_size_t)/n, int(n, c_size_t)])
            starts = [(c_loc(columns(1, min(c, n))), c=1, size(starts))]
            status = 0
        end if
    end function

    subroutine set_fields(self, fields, t, step, stat, errmsg)
        class(stepper), intent(inout) :: self
        real(c_double), intent(in), contiguous, target :: fields(..)
        real(c_double), intent(in), optional :: t
        integer(c_int64_t), intent(in), optional :: step
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        real(c_double) :: start_time
        integer(c_int64_t) :: first_step
        type(c_ptr) :: starts(8)
        type(c_error) :: error
        integer :: status
        start_time = 0
        first_step = 0
        if (present(t)) start_time = t
        if (present(step)) first_step = step
        status = find_components(self, fields, starts, error)
        if (status == 0) status = c_solver_set_fields(self%handle, starts, start_time, first_step, error)
        call report(status, error, stat, errmsg)
    end subroutine

    subroutine get_fields(self, fields, stat, errmsg)
        class(stepper), intent(in) :: self
        real(c_double), intent(inout), contiguous, target :: fields(..)
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_ptr) :: starts(8)
        type(c_error) :: error
        integer :: status, c
        status = find_components(self, fields, starts, error)
        do c = 1, size(starts)
            if (status /= 0) exit
            if (c <= self%user%components) status = c_solver_get_field(self%handle, int(c - 1, c_int), c_null_ptr, &
                                                          c_null_ptr, starts(c), error)
        end do
        call report(status, error, stat, errmsg)
    end subroutine

    subroutine advance(self, t_end, stat, errmsg)
        class(stepper), intent(inout) :: self
        real(c_double), intent(in) :: t_end
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_error) :: error
        integer :: status
        status = c_solver_advance(self%handle, t_end, error)
        call report(status, error, stat, errmsg)
    end subroutine

    type(c_solver_state) function state_of(self)
        class(stepper), intent(in) :: self
        type(c_solver_state), pointer :: state
        state_of = c_solver_state()
        if (.not. c_associated(self%handle)) return
        call c_f_pointer(c_solver_get_state(self%handle), state)
        state_of = state
    end function

    real(c_double) function time_reached(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        time_reached = state%t
    end function

    integer(c_int64_t) function steps(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        steps = state%step
    end function

    real(c_double) function next_dt(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        next_dt = state%next_dt
    end function

    real(c_double) function peak_size(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        peak_size = state%peak_size
    end function

    integer(c_int64_t) function stages(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        stages = state%stages
    end function

    integer function precision_in_use(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        precision_in_use = state%precision
    end function

    integer function warning_count(self)
        class(stepper), intent(in) :: self
        type(c_solver_state) :: state
        state = state_of(self)
        warning_count = state%warning_count
    end function

    ! Empty unless k is from 1 to warning_count().
    function warning(self, k) result(text)
        class(stepper), intent(in) :: self
        integer, intent(in) :: k
        character(:), allocatable :: text
        type(c_solver_state) :: state
        type(c_warning), pointer :: warnings(:)
        state = state_of(self)
        text = ""
        if (k < 1 .or. k > state%warning_count) return
        call c_f_pointer(state%warnings, warnings, [state%warning_count])
        text = text_of(warnings(k)%text)
    end function
end module
