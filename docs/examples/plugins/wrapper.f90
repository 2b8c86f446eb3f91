subroutine predict(parameters, design, outputs, status) bind(c)
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  implicit none
  real(c_double), intent(in) :: parameters(*), design(*)
  real(c_double), intent(out) :: outputs(*)
  integer(c_int), intent(out) :: status
  double precision :: y0, rate
  common /params/ y0, rate
  external solve

  y0 = parameters(1)
  rate = parameters(2)
  call solve(design(1), outputs(1), status)
end subroutine predict
