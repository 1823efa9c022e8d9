function mpc = feeder
%FEEDER  A machine, a step-up transformer and a line. Its last lines turn ohms and kW into per unit and MW.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [ %% bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
	10	3	0	0	0	0	1	1.02	0	20	1	1.1	0.9;
	20	1	0	0	0	0	1	1	0	110	1	1.1	0.9;
	30	1	40000	10000	0	5	1	1	0	110	1	1.1	0.9;
];
mpc.gen = [
	10	40	0	Inf	-Inf	1.02	50	1	45	0;
];
mpc.branch = [
	10	20	0	12.1	0	0	0	0	1	0	1;
	20	30	0	24.2	0.02	0	0	0	0	0	1;
];
mpc.bus_name = {'Plant'; '=Yard, 50% up'; 'Town''s end'};

[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
ohms = mpc.bus(end, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R, BR_X]) / ohms;
mpc.bus(:, PD:QD) = mpc.bus(:, PD:QD) * 1e-3;
