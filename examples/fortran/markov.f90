! Moves a distribution along a Markov chain. p(i, j) is the chance of going from state i to state j.
subroutine advance(n, p, steps, state)
  implicit none
  integer, intent(in) :: n, steps
  double precision, intent(in) :: p(n, n)
  double precision, intent(inout) :: state(n)
  integer :: step
  do step = 1, steps
    state = matmul(state, p)
  end do
end subroutine

! The entropy of a distribution, in bits.
double precision function entropy(n, state)
  implicit none
  integer, intent(in) :: n
  double precision, intent(in) :: state(n)
  entropy = sum(-state * log(state), mask=state > 0) / log(2d0)
end function
