OPENQASM 2.0;
include "qelib1.inc";
qreg q[4];
cx q[0], q[3];
cx q[0], q[2];
cx q[0], q[1];
ccx q[2], q[1], q[3];
cx q[0], q[2];
cx q[0], q[1];
