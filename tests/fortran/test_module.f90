module flows
    use, intrinsic :: iso_fortran_env, only: dp => real64
    implicit none
contains
    ! u = (t x - y) / (1 + t^2), v = (x + t y) / (1 + t^2), and w = t, which needs a force.
    subroutine swirl(t, component, x, y, z, values)
        real(dp), intent(in) :: t, x(:), y(:), z(:)
        integer, intent(in) :: component
        real(dp), intent(out) :: values(:, :, :)
        integer :: j, k
        do k = 1, size(z)
            do j = 1, size(y)
                if (component == 1) values(:, j, k) = (t*x - y(j))/(1 + t**2)
                if (component == 2) values(:, j, k) = (x + t*y(j))/(1 + t**2)
                if (component == 3) values(:, j, k) = t
            end do
        end do
    end subroutine

    ! The outward slope of x/(1 + t), at x = -1 and x = 1.
    subroutine unit_slope(t, component, x, y, z, values)
        real(dp), intent(in) :: t, x(:), y(:), z(:)
        integer, intent(in) :: component
        real(dp), intent(out) :: values(:, :, :)
        values = component*x(1)/(1 + t) + y(1) + z(1)
    end subroutine

    subroutine lift(t, component, x, y, z, values)
        real(dp), intent(in) :: t, x(:), y(:), z(:)
        integer, intent(in) :: component
        real(dp), intent(out) :: values(:, :, :)
        if (t < 0 .or. any(shape(values) /= [size(x), size(y), size(z)])) error stop "a bad block"
        values = merge(1, 0, component == 3)
    end subroutine

    ! Three fields on two axes: the first stands still, and the others gather its derivatives.
    subroutine gather(t, x, q, first, second, rates)
        real(dp), intent(in) :: t, x(:, :), q(:, :), first(:, :, :), second(:, :, :)
        real(dp), intent(out) :: rates(:, :)
        rates(:, 1) = 0
        rates(:, 2) = first(:, 2, 1) + 2*t*x(:, 1)
        rates(:, 3) = second(:, 1, 1) + q(:, 1)
    end subroutine
end module

program test_module
    use, intrinsic :: iso_fortran_env, only: sp => real32
    use ccdx
    use flows
    implicit none
    character(256) :: message = ""
    integer :: stat

    call every_axis_and_sections()
    call stretched_floats()
    call refusals()
    call single_precision()
    call walls_and_warnings()
    call solver_follows_a_forced_swirl()
    call own_equation()
    call equation_as_text()
    call gaps()

contains

    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition) error stop what//": "//trim(message)
    end subroutine

    subroutine every_axis_and_sections()
        real(dp) :: u(9, 8, 7), du(9, 8, 7), d2u(9, 8, 7), at(9, 8, 7, 3), wide(18, 8, 9)
        real(dp), allocatable :: shifted(:, :, :), shifted_du(:, :, :)
        type(ccdx_plan) :: plan
        integer :: i, j, k, axis
        allocate (shifted(0:8, -3:4, 5:11), shifted_du(-4:4, 0:7, 2:8))
        do concurrent(i=1:9, j=1:8, k=1:7)
            at(i, j, k, :) = 0.5_dp*[i, j, k]
            u(i, j, k) = sum([1, 2, 3]*at(i, j, k, :)**3)
        end do
        do axis = 1, 3
            call plan%create(shape(u), axis, 0.5_dp, closure=ccdx_closure_sixth, threads=2, stat=stat)
            call plan%execute(u, du, d2u, stat, message)
            call check(stat == ccdx_ok, "execute")
            call check(all(abs(du - 3*axis*at(:, :, :, axis)**2) < 1e-10_dp), "du")
            call check(all(abs(d2u - 6*axis*at(:, :, :, axis)) < 1e-10_dp), "d2u")

            shifted = u
            call plan%execute(shifted, shifted_du, stat=stat)
            call check(all(abs(shifted_du - du) < 1e-10_dp), "other lower bounds")
            call plan%execute(2*u, shifted_du, stat=stat)
            call check(all(abs(shifted_du - 2*du) < 1e-10_dp), "an expression")

            wide = -7
            call plan%execute(u(9:1:-1, :, :), wide(18:1:-2, :, 2:8), d2u, stat, message)
            call check(all(abs(wide(2::2, :, 2:8) - merge(-du, du, axis == 1)) < 1e-10_dp), "a section")
            call check(all(abs(d2u(9:1:-1, :, :) - 6*axis*at(:, :, :, axis)) < 1e-10_dp), "unlike strides")
            call check(count(wide < -6.99 .and. wide > -7.01) == size(wide) - size(u), "the gaps")
        end do
        call plan%destroy()
    end subroutine

    subroutine stretched_floats()
        real(dp) :: x(40)
        real(sp) :: du(40)
        type(ccdx_plan) :: plan
        integer :: i
        x = [(sinh(i/20.0_dp), i=1, 40)]
        call plan%create([40], 1, coordinates=x, stat=stat)
        call plan%execute(real(sin(x), sp), du, stat=stat, errmsg=message)
        call check(stat == ccdx_ok .and. all(abs(du - cos(x)) < 1e-4_dp), "stretched floats")
        call plan%destroy()
    end subroutine

    subroutine refused(words)
        character(*), intent(in) :: words
        call check(stat == ccdx_error_argument .and. index(message, words) > 0, words)
    end subroutine

    subroutine refusals()
        real(dp) :: u(9, 4), du(9, 5)
        type(ccdx_plan) :: plan
        type(ccdx_burgers) :: solver
        u = 0
        call plan%create(shape(u), 0, 1.0_dp, stat=stat, errmsg=message)
        call refused("axes count from 1")
        call plan%create(shape(u), 2, 1.0_dp, stat=stat, errmsg=message)
        call refused("axis 2 has 4")
        call plan%execute(u, du, stat=stat, errmsg=message)
        call refused("not been created")
        call plan%create(shape(u), 1, 1.0_dp, stat=stat, errmsg=message)
        call plan%execute(u, du, stat=stat, errmsg=message)
        call refused("du has shape (9, 5), not (9, 4)")
        call plan%create([5], 1, coordinates=[1, 2, 3, 3, 4]*1.0_dp, stat=stat, errmsg=message)
        call refused("[3] is 3 and [4] is 3")
        call plan%destroy()
        call solver%create([9], [0.0_dp], [1.0_dp], -1.0_dp, stat=stat, errmsg=message)
        call refused("nu is -1")
        call solver%get_fields(u, stat, message)
        call refused("not been created")
    end subroutine

    subroutine walls_and_warnings()
        real(dp), parameter :: pi = acos(-1.0_dp)
        real(dp) :: x(101), u(101, 1), du(101)
        type(ccdx_burgers) :: solver
        type(ccdx_plan) :: plan
        integer :: i
        x = [(sinh(i/100.0_dp)/sinh(1.0_dp), i=0, 100)]
        call solver%create([101], [0.0_dp], [1.0_dp], 0.05_dp, closure=ccdx_closure_robust, stat=stat, &
                           x=x, neumann=reshape([.true., .true.], [1, 2, 1]), tolerance=1e-8_dp)
        u(:, 1) = 0.5_dp + cos(pi*x)/4
        call solver%set_fields(u, stat=stat)
        call solver%advance(1.0_dp, stat)
        call solver%get_fields(u, stat)
        call check(all(abs(u([1, 101], 1) - [0.738898_dp, 0.570722_dp]) < 1e-6_dp), "zero slopes")
        call check(solver%warning_count() == 0, "a quiet run")
        call check(solver%stages() >= 6*solver%steps(), "six stages to a step")
        call check(abs(solver%peak_size() - 0.75_dp) < 1e-3_dp, "the largest size")
        call check(solver%next_dt() > 0.002_dp, "steps five times the explicit limit")
        u(:, 1) = merge(1, 0, x < 0.5_dp)
        call solver%set_fields(u, stat=stat)
        call solver%advance(1e-4_dp, stat)
        call check(index(solver%warning(1), "too coarse for u near x = 0.") > 0, "a jump")
        call solver%destroy()
        call solver%create([101], [0.0_dp], [1.0_dp], 0.0_dp, stat=stat, x=x, &
                           outflow=reshape([.false., .true.], [1, 2, 1]))
        u(:, 1) = x
        call solver%set_fields(u, stat=stat)
        call solver%advance(1.0_dp, stat)
        call solver%get_fields(u, stat)
        call check(all(abs(u(:, 1) - x/2) < 1e-6_dp), "a ramp that leaves")
        call solver%destroy()
        call plan%create([101], 1, 0.01_dp, periodic=.true., stat=stat)
        call plan%execute([(sin(i*pi/50), i=0, 100)], du, stat=stat)
        call check(index(plan%warning(), "both ends of periodic axis 1") > 0, "a repeated end")
        call plan%destroy()
    end subroutine

    subroutine single_precision()
        real(dp) :: u(33, 1), exact(33)
        type(ccdx_burgers) :: solver
        integer :: i
        call solver%create([33], [-1.0_dp], [1.0_dp], 0.05_dp, stat=stat, boundary=unit_slope, &
                           neumann=reshape([.true., .true.], [1, 2, 1]), precision=ccdx_precision_single)
        call check(solver%precision() == ccdx_precision_single, "single precision")
        u(:, 1) = [(i/16.0_dp, i=-16, 16)]
        exact = u(:, 1)/1.5_dp
        call solver%set_fields(u, stat=stat)
        call solver%advance(0.5_dp, stat)
        call solver%get_fields(u, stat)
        call check(all(abs(u(:, 1) - exact) < 1e-5_dp), "a ramp in floats")
        call check(all(abs(u - real(u)) < tiny(1.0_dp)), "values that are floats")
        call solver%destroy()
    end subroutine

    subroutine solver_follows_a_forced_swirl()
        real(dp) :: exact(9, 7, 5, 3), padded(10, 7, 5, 3)
        type(ccdx_burgers) :: solver
        integer :: i, c
        call solver%create([9, 7, 5], [0, 0, 0]*1.0_dp, [1, 3, 1]*1.0_dp, 0.05_dp, &
                           periodic=[.false., .false., .true.], boundary=swirl, forcing=lift, &
                           dt=0.002_dp, stat=stat, errmsg=message)
        do c = 1, 3
            call swirl(0.25_dp, c, [(i/8.0_dp, i=0, 8)], [(i/2.0_dp, i=0, 6)], [(i/5.0_dp, i=0, 4)], &
                       padded(2:, :, :, c))
            call swirl(0.75_dp, c, [(i/8.0_dp, i=0, 8)], [(i/2.0_dp, i=0, 6)], [(i/5.0_dp, i=0, 4)], &
                       exact(:, :, :, c))
        end do
        call solver%set_fields(padded(2:, :, :, :), t=0.25_dp, stat=stat, errmsg=message)
        call solver%advance(0.75_dp, stat, message)
        call solver%get_fields(padded(:9, :, :, :), stat, message)
        call check(stat == ccdx_ok .and. all(abs(padded(:9, :, :, :) - exact) < 1e-8_dp), "the swirl")
        call check(solver%steps() == 250, "the steps")
        call check(abs(solver%time() - 0.75_dp) < tiny(1.0_dp), "the time")
        call solver%destroy()
    end subroutine

    subroutine own_equation()
        real(dp) :: q(9, 7, 3), x(9, 7), y(9, 7)
        type(ccdx_solver) :: solver
        integer :: i
        x = spread([(i/8.0_dp, i=0, 8)], 2, 7)
        y = spread([(i/2.0_dp, i=0, 6)], 1, 9)
        call solver%create([9, 7], [0, 0]*1.0_dp, [1, 3]*1.0_dp, 3, gather, stat=stat, errmsg=message, &
                           outflow=reshape([(.true., i=1, 12)], [3, 2, 2]))
        call check(stat == ccdx_ok, "an equation")
        q = 0
        q(:, :, 1) = x**3 + y**2
        call solver%set_fields(q, stat=stat, errmsg=message)
        call solver%advance(1.0_dp, stat, message)
        call solver%get_fields(q, stat, message)
        call check(all(abs(q(:, :, 2) - 2*y - x) < 1e-9_dp), "the first derivative, x and t")
        call check(all(abs(q(:, :, 3) - 6*x - q(:, :, 1)) < 1e-9_dp), "the second, and the value")
        call solver%destroy()
    end subroutine

    subroutine equation_as_text()
        character, parameter :: nl = new_line("a")
        type(ccdx_solver) :: solver
        real(dp) :: k(9, 7), q(9, 7, 2)
        integer :: i
        k = reshape([(i/10.0_dp, i=1, 63)], shape(k))
        call solver%create([9, 7], [0, 0]*1.0_dp, [1, 3]*1.0_dp, &
                           "u_t = a*k"//nl//"v_t = k_y"//nl//"[boundary]"//nl//"u = outflow"//nl//"v = outflow", &
                           constants=[ccdx_constant("a", 2.0_dp), ccdx_constant("k", k)], stat=stat, errmsg=message)
        call check(stat == ccdx_ok, "a text")
        call solver%advance(0.5_dp, stat, message)
        call solver%get_fields(q, stat, message)
        call check(all(abs(q(:, :, 1) - k) < 1e-12_dp) .and. all(abs(q(:, :, 2) - 0.9_dp) < 1e-12_dp), "its constants")
        call solver%create([7, 9], [0, 0]*1.0_dp, [1, 3]*1.0_dp, "u_t = k", constants=[ccdx_constant("k", k)], &
                           stat=stat, errmsg=message)
        call check(stat == ccdx_error_argument .and. index(message, "array") > 0, "an array of another shape")
        call solver%create([9], [0.0_dp], [1.0_dp], "u_t = b", stat=stat, errmsg=message)
        call check(stat == ccdx_error_argument .and. index(message, "line 1: unknown name") == 1, "a mistake")
    end subroutine

    subroutine gaps()
        use, intrinsic :: ieee_arithmetic
        real(dp) :: u(20), du(20)
        type(ccdx_plan) :: plan
        integer :: i
        u = [(3.0_dp*i, i=1, 20)]
        u(9) = ieee_value(u(9), ieee_quiet_nan)
        call plan%create([20], 1, 0.5_dp, stat=stat, errmsg=message, gaps=.true.)
        call plan%execute(u, du, stat=stat, errmsg=message)
        call check(ieee_is_nan(du(9)) .and. all(abs([du(:8), du(10:)] - 6) < 1e-12_dp), "a gap")
        u(9) = 27
        du = 1
        call plan%create([20], 1, 0.5_dp, stat=stat, errmsg=message, add=-2.0_dp)
        call plan%execute(u, du, stat=stat, errmsg=message)
        call check(all(abs(du + 11) < 1e-12_dp), "a multiple that is added")
        call plan%destroy()
    end subroutine
end program
