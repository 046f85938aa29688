// Command gen writes the assembly kernels of package kernel, for AVX2, AVX-512 and NEON. It runs in that
// package's folder. Each kernel takes its signature from its plain Go twin there, which also defines what it
// computes. The comments here say how the assembly arranges that work.
//
// # The vector form
//
// A kernel is written once, as a Go function that takes a [target]. That function does no signal processing.
// Each call that it makes appends an instruction to a list, in a form that belongs to no processor and has as
// many registers as it asks for. This writes dst = gain·src:
//
//	gain := t.floatArgument("gain")    // the twin's parameter, in every lane
//	dst := t.argument("dst")           // pointers, in integer registers
//	src := t.argument("src")
//	t.doWhile("vector", t.length("dst"), t.lanes, func() {
//		x := t.load(t.at(src, 0))
//		t.store(t.at(dst, 0), t.mul(x, gain))
//		t.advance(t.vectorBytes(), dst, src)
//	})
//
// So there are two times to keep apart. Go's own for and if run now, in the generator: a Go loop unrolls its
// body, and swapping two Go variables renames two registers at no cost. Only the methods in control.go make
// loops and branches that run in the kernel. The order of the calls is the order of the instructions, since
// nothing schedules them afterwards.
//
// The form is in operand.go, opcode.go, control.go, integer.go, vector.go, complex.go, shuffle.go and cursor.go.
//
// # From the form to assembly
//
//  1. As each operation is appended, the [machine] replaces it with others if it lacks it (x86.go, arm64.go).
//  2. The list is cut into basic blocks, and what is live between them is found (liveness.go).
//  3. Integers, and vectors that pass from one basic block to another, get their registers by graph colouring
//     (colour.go). They are never spilled.
//  4. The other vectors get theirs within each basic block, and are spilled by Belady's rule (allocate.go).
//  5. The machine prints each instruction, and output.go writes the files.
//
// The remaining files hold the kernels, and main.go lists them.
package main
