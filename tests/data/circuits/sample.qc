.v a b c
.i a b

BEGIN
tof a' b c
T a
T* a
H a
END
