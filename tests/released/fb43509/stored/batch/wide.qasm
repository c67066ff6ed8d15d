OPENQASM 2.0;
include "qelib1.inc";
qreg q[70];
h q[69];
ccx q[0], q[69], q[33];
x q[1];
