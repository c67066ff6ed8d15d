OPENQASM 2.0;
include "qelib1.inc";
gate g(t) a,b,c { x a; ccx a,b,c; x a; u3(t/2,0,t) a; }
qreg q[3];
creg c[3];
g(pi) q[0],q[1],q[2];
barrier q;
measure q -> c;
