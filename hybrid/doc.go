// Package hybrid is the two-wire world at each end of a four-wire circuit: the
// terminating set, the subscriber's line, the telephone, the digital exchange
// port and echo control.
//
// A long circuit has a path for each direction, but a telephone has one pair of
// wires for both. A hybrid joins them. It is a bridge that weighs the line
// against a balance network, and whatever the two differ by leaks from the
// receive path into the send path, as echo. For a port impedance Zt, a balance Zb
// and a line Z2, the leak is (Q.552 Appendix I)
//
//	2·Zt/(Zt + Zb) · (Z2 - Zb)/(Z2 + Zt)
//
// The telephone has a hybrid too, whose leak is the sidetone.
//
// A [Config] describes one end, with impedances from [ParseImpedance] and a line
// from [ParseLoop]. [Config.Paths] gives its closed forms,
// [Config.Ratings] the figures of G.121 and G.122, and [BestBalance] a better
// network. For signals, [NewEnd] fits causal filters to the same closed forms:
//
//	received ─▶ echo control ─▶ digital port ─▶ R pad ─▶ hybrid ◀─▶ loop ◀─▶ telephone ─▶ heard
//	    send ◀─ echo control ◀─ digital port ◀─ T pad ◀────┘                     ▲─────── spoken
//
// A tail circuit, which is a carrier channel each way, may lie between the echo control and the port.
//
// An [End] works sample by sample, so it can sit inside a closed loop, and its
// output does not depend on how the signal is cut into chunks. Its echo suppressor
// and canceller are explained in the package internal/echocontrol below this one.
package hybrid
