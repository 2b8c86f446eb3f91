      SUBROUTINE SOLVE(T, Y, IERR)
      DOUBLE PRECISION T, Y, Y0, RATE
      COMMON /PARAMS/ Y0, RATE
      Y = Y0 / (1 + RATE * T)
      IERR = 0
      IF (Y .LT. 0) IERR = 1
      END
