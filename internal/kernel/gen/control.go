package main

import "fmt"

// newLabel returns a name that no other label of the kernel has.
func (t *target) newLabel(stem string) string {
	t.labels++
	return fmt.Sprint(stem, t.labels)
}

// label places a label before the next instruction.
func (t *target) label(name string) { t.emit(instruction{op: opLabel, label: name}) }

func (t *target) jump(label string) { t.emit(instruction{op: opJump, label: label}) }

// branch emits a conditional jump. The count is an integer register, or an argument where it lies.
func (t *target) branch(op opcode, count operand, immediate int, label string) {
	t.emit(instruction{op: op, src: []operand{count}, immediate: immediate, label: label})
}

// doWhile emits a loop that runs body, takes step from count, and repeats while count is above zero.
// The body runs at least once.
func (t *target) doWhile(name string, count operand, step int, body func()) {
	top := t.newLabel(name)
	t.label(top)
	body()
	t.branch(opSubJumpIfPositive, count, step, top)
}

// while emits a loop that runs body and takes step from count, for as long as count holds a whole step.
// The remainder is left in count.
func (t *target) while(name string, count operand, step int, body func()) {
	top := t.newLabel(name)
	end := t.newLabel("done")

	t.label(top)
	t.branch(opJumpIfLess, count, step, end)
	body()
	t.branch(opSubJumpIfPositive, count, step, top)
	t.label(end)
}

// ifAtLeast emits body, which the kernel skips if count is less than least.
func (t *target) ifAtLeast(count operand, least int, body func()) {
	end := t.newLabel("skip")
	t.branch(opJumpIfLess, count, least, end)
	body()
	t.label(end)
}

// A rotation describes a loop over frames whose state is a delay line in registers.
//
// Shifting a delay line would take a move for each of its registers in every frame. Instead the values stay where
// they are, and the registers pass their roles on: the one with the oldest value takes the newest. After some frames
// each has its first role again, so the loop is unrolled that many times. Compilers call this modulo variable
// expansion.
type rotation struct {
	name   string  // of the loop's label
	frames integer // how many the kernel does: one or more, and not only whole periods
	period int     // the frames after which the roles repeat
	// step emits one frame, and passes the roles on by reassigning the generator's variables.
	step func()
	// epilogue notes the present roles, and returns a function that emits the stores of the state from them.
	epilogue func() (emit func())
}

// rotatingLoop emits a rotation. The frames may run out after any step, and the state is then in different
// registers, so each step has an exit with its own epilogue.
func (t *target) rotatingLoop(r rotation) {
	top := t.newLabel(r.name)
	end := t.newLabel("done")
	exits := make([]string, r.period)
	epilogues := make([]func(), r.period)

	t.label(top)
	for i := range r.period {
		r.step()
		epilogues[i] = r.epilogue()
		exits[i] = t.newLabel("exit")
		if i < r.period-1 {
			t.branch(opSubJumpIfDone, r.frames, 1, exits[i])
		} else {
			t.branch(opSubJumpIfPositive, r.frames, 1, top)
		}
	}

	// The last step falls through to its exit, so that comes first.
	for i := r.period - 1; i >= 0; i-- {
		t.label(exits[i])
		epilogues[i]()
		if i > 0 {
			t.jump(end)
		}
	}
	t.label(end)
}
