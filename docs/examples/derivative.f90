! u = x sin(y) on a grid that is periodic in y, and so leaves out y = 2 pi.
program derivative
    use, intrinsic :: iso_fortran_env, only: real64
    use ccdx
    implicit none
    integer, parameter :: nx = 20, ny = 64
    real(real64), parameter :: h = 8*atan(1.0_real64)/ny
    real(real64) :: u(nx, ny), d2u(nx, ny)
    type(ccdx_plan) :: plan
    character(256) :: message
    integer :: i, j, stat

    u = reshape([((i*sin((j - 1)*h), i=1, nx), j=1, ny)], shape(u))
    call plan%create(shape(u), axis=2, spacing=h, periodic=.true., stat=stat, errmsg=message)
    if (stat == ccdx_ok) call plan%execute(u, d2u=d2u, stat=stat, errmsg=message)
    if (stat /= ccdx_ok) error stop trim(message)
    call plan%destroy()

    print "('largest error ', es7.1)", maxval(abs(d2u + u))
    if (.not. all(abs(d2u + u) < 1e-8_real64)) error stop
end program
