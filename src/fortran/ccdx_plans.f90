! Derivative plans for module ccdx.
module ccdx_plans
    use ccdx_c
    implicit none
    private
    public :: ccdx_plan

    integer, parameter :: max_rank = 3

    ! Where an array or a section lies. Axis 0 is a dummy, so that the library counts axes from 1.
    type :: layout
        type(c_ptr) :: first = c_null_ptr
        integer(c_ptrdiff_t) :: strides(0:max_rank) = 0
    end type

    type :: ccdx_plan
        private
        type(c_ptr) :: context = c_null_ptr, handle = c_null_ptr
        type(c_plan_options) :: options
        integer, allocatable :: extents(:)
        real(c_double), allocatable :: coordinates(:)
        type(layout) :: in, out ! what the handle was made for
    contains
        procedure :: create, destroy, warning
        procedure, private :: execute_double, execute_float
        generic :: execute => execute_double, execute_float
    end type

contains

    subroutine create(self, shape, axis, spacing, coordinates, periodic, closure, threads, stat, errmsg, &
                      gaps, add)
        class(ccdx_plan), intent(inout) :: self
        integer, intent(in) :: shape(:), axis
        real(c_double), intent(in), optional :: spacing, coordinates(:)
        real(c_double), intent(in), optional :: add ! this multiple of the results to the outputs
        logical, intent(in), optional :: periodic, gaps
        integer, intent(in), optional :: closure, threads
        integer, intent(out) :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_error) :: error
        type(layout) :: packed
        character(100) :: text
        integer :: status, d

        call self%destroy()
        status = bad_argument
        attempt: block
            if (size(shape) > max_rank .or. axis < 1 .or. axis > size(shape)) then
                write (text, "('axis is ', i0, ' of ', i0, a)") axis, size(shape), &
                    ": axes count from 1, and arrays have at most 3"
                error = error_of(text)
                exit attempt
            end if
            if (present(coordinates)) then
                if (.not. fits("coordinates", [size(coordinates)], [shape(axis)], error)) exit attempt
                self%coordinates = coordinates
            end if
            self%extents = shape
            self%options = c_plan_options(c_sizeof(self%options), size(shape) + 1, axis)
            if (present(spacing)) self%options%spacing = spacing
            if (present(periodic)) self%options%periodic = periodic
            if (present(gaps)) self%options%gaps = gaps
            if (present(add)) self%options%multiple = add
            self%options%add = present(add)
            if (present(closure)) self%options%closure = closure
            do d = 1, size(shape)
                packed%strides(d) = product(int(shape(:d - 1), c_ptrdiff_t))
            end do
            status = create_context(self%context, threads, error)
            if (status == 0) status = prepare(self, packed, packed, 0, error)
        end block attempt
        if (status /= 0) call self%destroy()
        call report(status, error, stat, errmsg)
    end subroutine

    subroutine destroy(self)
        class(ccdx_plan), intent(inout) :: self
        call c_plan_destroy(self%handle)
        call c_context_destroy(self%context)
        self%handle = c_null_ptr
        self%context = c_null_ptr
        if (allocated(self%extents)) deallocate (self%extents)
        if (allocated(self%coordinates)) deallocate (self%coordinates)
    end subroutine

    ! Empty, or why the results may be poor: of the coordinates, or of the last execution's data.
    function warning(self) result(text)
        class(ccdx_plan), intent(in) :: self
        character(:), allocatable :: text
        type(c_error), pointer :: message
        text = ""
        if (.not. c_associated(c_plan_get_warning(self%handle))) return
        call c_f_pointer(c_plan_get_warning(self%handle), message)
        text = text_of(message)
    end function

    ! Makes the library's plan again if the strides or the precision have changed.
    integer function prepare(self, in, out, precision, error) result(status)
        type(ccdx_plan), intent(inout), target :: self
        type(layout), intent(in) :: in, out
        integer, intent(in) :: precision
        type(c_error), intent(inout) :: error
        integer(c_ptrdiff_t), target :: extents(0:max_rank)
        status = 0
        if (c_associated(self%handle) .and. self%options%precision == precision .and. &
            all(self%in%strides == in%strides) .and. all(self%out%strides == out%strides)) return
        call c_plan_destroy(self%handle)
        self%in = in
        self%out = out
        extents(:size(self%extents)) = [1, self%extents]
        self%options%precision = precision
        self%options%shape = c_loc(extents)
        self%options%in_strides = c_loc(self%in%strides)
        self%options%out_strides = c_loc(self%out%strides)
        if (allocated(self%coordinates)) self%options%coordinates = c_loc(self%coordinates)
        status = c_plan_create(self%handle, self%context, c_loc(self%options), error)
    end function

    ! The library wants one set of strides for both outputs, so unlike ones take a call each.
    recursive integer function run(self, u, du, d2u, precision, error) result(status)
        type(ccdx_plan), intent(inout) :: self
        type(layout), intent(in) :: u, du, d2u
        integer, intent(in) :: precision
        type(c_error), intent(inout) :: error
        if (c_associated(du%first) .and. c_associated(d2u%first) .and. any(du%strides /= d2u%strides)) then
            status = run(self, u, du, layout(), precision, error)
            if (status == 0) status = run(self, u, layout(), d2u, precision, error)
            return
        end if
        status = prepare(self, u, merge(du, d2u, c_associated(du%first)), precision, error)
        if (status /= 0) return
        if (precision == 0) status = c_plan_execute(self%handle, u%first, du%first, d2u%first, error)
        if (precision == 1) status = c_plan_execute_float(self%handle, u%first, du%first, d2u%first, error)
    end function

    ! `corners` are the addresses of the first element and of the last along each axis.
    function layout_of(corners, extents, element_bytes) result(found)
        type(c_ptr), intent(in) :: corners(0:)
        integer, intent(in) :: extents(:), element_bytes
        type(layout) :: found
        integer(c_intptr_t) :: bytes
        integer :: d
        found%first = corners(0)
        do d = 1, ubound(corners, 1)
            bytes = transfer(corners(d), bytes) - transfer(corners(0), bytes)
            found%strides(d) = bytes/element_bytes/max(extents(d) - 1, 1)
        end do
    end function

    logical function accepts(self, name, extents, error)
        type(ccdx_plan), intent(in) :: self
        character(*), intent(in) :: name
        integer, intent(in) :: extents(:)
        type(c_error), intent(inout) :: error
        accepts = allocated(self%extents)
        if (accepts) accepts = fits(name, extents, self%extents, error)
        if (.not. allocated(self%extents)) error = error_of("the plan has not been created")
    end function

    subroutine execute_double(self, u, du, d2u, stat, errmsg)
        integer, parameter :: real_kind = c_double, precision = 0
        include "ccdx_execute.inc"
    end subroutine

    subroutine execute_float(self, u, du, d2u, stat, errmsg)
        integer, parameter :: real_kind = c_float, precision = 1
        include "ccdx_execute.inc"
    end subroutine
end module
