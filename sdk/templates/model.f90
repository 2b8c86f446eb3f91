! Edit this, or call your own code from it. It predicts an experiment's outputs, without noise.
! Inputs are in the order in which @NAME@.c names them, and outputs in the study's.
subroutine predict(parameters, design, outputs, status) bind(c)
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  implicit none
  real(c_double), intent(in) :: parameters(*), design(*)
  real(c_double), intent(out) :: outputs(*)
  integer(c_int), intent(out) :: status ! Anything but 0 marks a run that has no answer.
  real(c_double) :: amount, rate, hours

  amount = parameters(1)
  rate = parameters(2)
  hours = design(1)
  outputs(1) = amount * exp(-rate * hours)
  status = 0
end subroutine predict
