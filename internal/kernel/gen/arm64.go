package main

import (
	"fmt"
	"slices"
	"strings"
)

// arm64 is the machine of NEON. This file has its addresses and integers, and neon.go its vector instructions.
//
// R0 to R17 hold the kernel's integers. R25 points to the constant pool. R26 is scratch, mostly for base + index,
// since no load takes both an index and an offset.
type arm64 struct {
	inR26 string // the operands of the sum that R26 holds, if it is still good
}

const (
	// arm64Integers is how many integer registers a kernel may use. R18 belongs to the operating system.
	arm64Integers = 18
	// arm64StackOffset is where the stack's vectors begin, in bytes: past the saved link register, and aligned.
	arm64StackOffset = 16
)

// laneIndex returns the numbers of a lane's four bytes, since NEON permutes by a table look-up of bytes.
func (*arm64) laneIndex(lane int) uint32 { return 0x03020100 + 0x04040404*uint32(lane) }

// readsMemory allows no source, since only loads read memory.
func (*arm64) readsMemory(opcode, int) bool { return false }

// overwrites allows any source but the factors of a multiply-add, which always accumulates in place.
func (*arm64) overwrites(op opcode, source int) bool { return source == 0 || !op.isMultiplyAdd() }

// lower replaces the operations that NEON lacks.
func (*arm64) lower(t *target, in instruction) {
	switch {
	case in.op == opRotateLeft:
		t.rotateByShifts(in)

	case in.op == opProductMinus:
		t.assign(in.dst, opNegate, in.src[0])
		t.addProduct(in.dst, in.src[1], in.src[2])

	case in.op == opSignMask:
		// Each negative lane becomes its own bit of the mask. What is printed for opSignMask then adds the lanes.
		allOnesIfNegative := t.shift(opShiftRightSigned, in.src[0].(vector), 31)
		in.src = []operand{t.apply(opAnd, allOnesIfNegative, t.constantWords(1, 2, 4, 8))}
		t.emit(in)

	case overwritesFactor(in):
		// Copying the addend to the result's register would destroy that factor, so the sum is made elsewhere.
		t.move(in.dst, t.apply(in.op, in.src...))

	default:
		t.emit(in)
	}
}

// overwritesFactor reports whether an instruction is a multiply-add whose result replaces a factor, not the addend.
func overwritesFactor(in instruction) bool {
	if !in.op.isMultiplyAdd() || in.src[0] == in.dst {
		return false
	}
	return in.src[1] == in.dst || in.src[2] == in.dst
}

// enclose loads R25 if the body uses the constant pool, and forgets R26 before the next kernel.
func (a *arm64) enclose(t *target, body string, stackBytes int) (text string, stackFrameBytes int) {
	a.inR26 = ""

	var prologue string
	if strings.Contains(body, "R25") {
		prologue = "\tMOVD $constants<>(SB), R25\n"
	}
	if stackBytes > 0 {
		stackFrameBytes = stackBytes + t.vectorBytes()
	}
	return prologue + body + "\tRET\n", stackFrameBytes
}

// arm64Integer names an integer register.
func arm64Integer(r integer) string {
	if r.number >= arm64Integers {
		panic("too many integers")
	}
	return fmt.Sprint("R", r.number)
}

// arm64IndexSum returns the two sources of an ADD that gives an address's base + index·scale.
func arm64IndexSum(m memory) string {
	return fmt.Sprintf("%s<<%d, %s", arm64Integer(m.index), log2(m.scale), arm64Integer(m.base))
}

// address writes m as an offset from one register. If m has an index, that register is R26, and setUp is the
// instruction that fills it, unless it holds the same sum already.
func (a *arm64) address(m memory) (setUp []string, text string) {
	switch {
	case m.area == inArguments:
		return nil, fmt.Sprintf("%s+%d(FP)", m.name, m.offset)
	case m.area == inConstants:
		return nil, fmt.Sprintf("%d(R25)", m.offset)
	case m.area == onStack:
		return nil, fmt.Sprintf("%d(RSP)", arm64StackOffset+m.offset)
	case m.index == nil:
		return nil, fmt.Sprintf("%d(%s)", m.offset, arm64Integer(m.base))
	}

	sum := arm64IndexSum(m)
	if a.inR26 != sum {
		a.inR26 = sum
		setUp = lines("ADD %s, R26", sum)
	}
	return setUp, fmt.Sprintf("%d(R26)", m.offset)
}

// print prepares the instruction's address, which can only be its first source, and then prints the operation.
func (a *arm64) print(in instruction) []string {
	var setUp []string
	var address string
	if len(in.src) > 0 && in.op != opAddress {
		if m, ok := in.src[0].(memory); ok {
			setUp, address = a.address(m)
		}
	}

	// After a label, or anything that may write an integer, the sum in R26 can no longer be trusted.
	if in.op.isScalar() || in.op == opSignMask {
		a.inR26 = ""
	}

	switch {
	case in.op.jumps():
		return append(setUp, arm64Jump(in, address)...)
	case in.op.isScalar():
		return append(setUp, arm64Scalar(in, address)...)
	}
	return append(setUp, neonVector(in, address)...)
}

// arm64Jump prints a jump. If address is not empty, the count that it tests is an argument that lies there,
// and passes through R26.
func arm64Jump(in instruction, address string) []string {
	if in.op == opJump {
		return lines("B %s", in.label)
	}

	var count string
	var load, store []string
	if address == "" {
		count = arm64Integer(in.src[0].(integer))
	} else {
		count = "R26"
		load = lines("MOVD %s, R26", address)
		store = lines("MOVD R26, %s", address)
	}

	subtract := lines("SUBS $%d, %s", in.immediate, count)
	switch in.op {
	case opJumpIfLess:
		return slices.Concat(load, lines("CMP $%d, %s; BLT %s", in.immediate, count, in.label))
	case opJumpIfEven:
		return slices.Concat(load, lines("TBZ $0, %s, %s", count, in.label))
	case opSubJumpIfPositive:
		return slices.Concat(load, subtract, store, lines("BGT %s", in.label))
	default: // opSubJumpIfDone
		return slices.Concat(load, subtract, store, lines("BLE %s", in.label))
	}
}

// arm64Scalar prints an operation on integers or addresses. address is that of its memory operand, if any.
func arm64Scalar(in instruction, address string) []string {
	var dst string
	if in.dst != nil {
		dst = arm64Integer(in.dst)
	}

	switch in.op {
	case opInteger:
		return lines("MOVD $%d, %s", in.immediate, dst)
	case opLoad64:
		return lines("MOVD %s, %s", address, dst)
	case opLoad32:
		return lines("MOVWU %s, %s", address, dst)
	case opAddress:
		return arm64LoadAddress(dst, in.src[0].(memory))
	case opTimes:
		factor := arm64Integer(in.src[0].(integer))
		if isPowerOfTwo(in.immediate) {
			return lines("LSL $%d, %s, %s", log2(in.immediate), factor, dst)
		}
		return lines("MOVD $%d, R26; MUL R26, %s, %s", in.immediate, factor, dst)
	case opOr32:
		mask := arm64Integer(in.src[1].(integer))
		return lines("MOVWU %s, R26; ORR %s, R26; MOVW R26, %s", address, mask, address)
	case opPrefetch:
		return lines("PRFM %s, PLDL1KEEP", address)
	case opPrefetchToWrite:
		return lines("PRFM %s, PSTL1KEEP", address)
	}
	return nil // a label is no instruction
}

// arm64LoadAddress prints the additions that put the address of m, which has a base, in the register dst.
func arm64LoadAddress(dst string, m memory) []string {
	switch {
	case m.index == nil:
		return lines("ADD $%d, %s, %s", m.offset, arm64Integer(m.base), dst)
	case m.offset == 0:
		return lines("ADD %s, %s", arm64IndexSum(m), dst)
	}
	return lines("ADD %s, %s; ADD $%d, %s", arm64IndexSum(m), dst, m.offset, dst)
}
