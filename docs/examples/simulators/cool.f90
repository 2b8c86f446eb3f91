! Stands for an old program that reads an input deck and writes a file of results.
program cool
    implicit none
    double precision :: start, rate, minutes
    namelist /cup/ start, rate, minutes

    open (10, file='deck.txt', status='old')
    read (10, nml=cup)
    open (11, file='result.txt')
    write (11, '(A)') 'FINAL TEMPERATURE'
    write (11, '(D24.16)') 20 + (start - 20)*exp(-rate*minutes)
end program
