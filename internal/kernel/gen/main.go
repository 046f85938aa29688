// Command gen writes the assembly kernels, in the folder of package kernel. Each takes its
// signature from its plain Go twin there, which also documents it.
//
// A kernel is written once, in a small vector form (form.go, vector.go) and for any width of
// vector. allocate.go gives it registers, and x86.go or arm64.go its instructions.
package main

import (
	"fmt"
	"go/format"
	"log"
	"os"
	"strings"
)

// A machine turns the vector form into one architecture's instructions.
type machine interface {
	// readsMemory reports whether a source of an operation may be in memory.
	readsMemory(o op, source int) bool
	// overwrites reports whether a result may take the register of a source.
	overwrites(o op, source int) bool
	// lower emits an operation, or others that do its work.
	lower(t *target, in instruction)
	// laneIndex is how opPermute names a lane.
	laneIndex(lane int) uint32
	print(in instruction) []string
	// frame puts a function's start and end around its body.
	frame(t *target, body string, stackBytes int) (text string, frameBytes int)
}

// A target is one instruction set.
type target struct {
	machine
	name, architecture string
	lanes, registers   int
	hasElements        bool    // whether a product can take one lane of a vector as its factor
	base               *target // the set that it extends, if any

	*function
	*output
}

// An output is the two files of a target.
type output struct {
	twins                         map[string]signature
	assembly, declarations, table strings.Builder
	constants                     *[]uint32
}

func main() {
	twins, err := readTwins()
	if err != nil {
		log.Fatal(err)
	}
	avx2 := &target{machine: x86{}, name: "AVX2", architecture: "amd64", lanes: 8, registers: 16}
	for _, t := range []*target{
		avx2,
		{machine: x86{}, name: "AVX512", architecture: "amd64", lanes: 16, registers: 32, base: avx2},
		{machine: &arm64{}, name: "NEON", architecture: "arm64", lanes: 4, registers: 32, hasElements: true},
	} {
		t.output = &output{twins: twins, constants: new([]uint32)}
		t.emitAll()
		if err := t.write(); err != nil {
			log.Fatal(err)
		}
	}
}

func (t *target) emitAll() {
	// narrow marks the kernels that gain nothing from more than eight lanes.
	const wide, narrow = false, true
	variants := strings.NewReplacer("Notch", "", "ShortSymmetric", "", "Symmetric", "") // these share a twin
	for _, k := range []struct {
		name   string
		narrow bool
		body   func(*target)
	}{
		{"convolve", wide, convolve},
		{"convolveSymmetric", wide, convolveSymmetric(symmetricTaps)}, {"convolveShortSymmetric", wide, convolveSymmetric(shortSymmetricTaps)},
		{"exchange", wide, exchange}, {"dot", narrow, dot}, {"scale", wide, scale}, {"addScaled", wide, addScaled},
		{"clip", wide, clip}, {"distort", wide, distort}, {"fade", wide, fade}, {"peak", wide, peak},
		{"interpolate", narrow, interpolate},
		{"section", wide, section}, {"ladder", narrow, ladder},
		{"modulate", wide, modulate(false)}, {"modulateNotch", wide, modulate(true)},
		{"demodulate", wide, demodulate(false)}, {"demodulateNotch", wide, demodulate(true)},
		{"markLoud", narrow, markLoud}, {"restart", narrow, restart},
		{"scatter", narrow, scatter}, {"gather", narrow, gather},
		{"synthesise", wide, synthesise}, {"analyse", wide, analyse},
		{"gaussian", narrow, gaussian}, {"uniform", wide, uniform},
		{"multiply", wide, multiply}, {"mirror", wide, mirror}, {"matrix", wide, matrix},
	} {
		owner := t
		if k.narrow && t.base != nil {
			owner = t.base
		} else {
			t.kernel(k.name, variants.Replace(k.name), k.body)
		}
		fmt.Fprintf(&t.table, "%s: %[1]s%s,\n", k.name, owner.name)
	}
	t.emitPasses()
	if t.base != nil {
		fmt.Fprintf(&t.table, "base: &%s,\n", strings.ToLower(t.base.name))
	}
}

// kernel writes one function, and returns how many instructions its longest run has.
func (t *target) kernel(name, twin string, body func(*target)) int {
	s, ok := t.twins[twin]
	if !ok {
		log.Fatalf("package kernel has no function %sGo", twin)
	}
	name += t.name
	defer func() {
		if failure := recover(); failure != nil {
			log.Panicf("%s: %v", name, failure)
		}
	}()
	t.function = &function{arguments: s.arguments, loaded: map[mem]vec{}}
	body(t)
	var code strings.Builder
	count, longest := 0, 0
	stackBytes := t.allocate(func(in instruction) {
		if in.op == opLabel {
			fmt.Fprintf(&code, "%s:\n", in.label)
		}
		for _, line := range t.print(in) {
			fmt.Fprintf(&code, "\t%s\n", line)
			count++
		}
		if longest = max(longest, count); in.op == opLabel || in.op.jumps() {
			count = 0
		}
	})
	text, frameBytes := t.frame(t, code.String(), stackBytes)
	fmt.Fprintf(&t.assembly, "\nTEXT ·%s(SB), 0, $%d-%d\n%s", name, frameBytes, s.bytes, text)
	fmt.Fprintf(&t.declarations, "\n//go:noescape\nfunc %s%s\n", name, s.text)
	return longest
}

// narrow returns the target with vectors of no more than one record.
func (t *target) narrow() *target {
	n := *t
	n.lanes = min(t.lanes, recordLanes)
	return &n
}

func (t *target) rotateByShifts(in instruction) {
	v := in.src[0].(vec)
	t.into(in.dst, opOr, 0, t.shift(opShiftLeft, v, in.n), t.shift(opShiftRight, v, 32-in.n))
}

// lines formats instructions, which semicolons part.
func lines(format string, args ...any) []string {
	return strings.Split(fmt.Sprintf(format, args...), "; ")
}

func (t *target) write() error {
	const head = "// Code generated by gen. DO NOT EDIT.\n\n//go:build !purego\n\n"
	name := strings.ToLower(t.name)
	assembly := head + "#include \"textflag.h\"\n\n"
	for i := 0; i < len(*t.constants); i += 2 {
		assembly += fmt.Sprintf("DATA constants<>+%d(SB)/8, $0x%08x%08x\n", i*floatBytes, (*t.constants)[i+1], (*t.constants)[i])
	}
	assembly += fmt.Sprintf("GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(*t.constants)*floatBytes) + t.assembly.String()
	source, err := format.Source(fmt.Appendf(nil, "%spackage kernel\n\nvar %s = kernels{\nname: %[2]q,\nwidth: %d,\n%s}\n%s",
		head, name, t.lanes, &t.table, &t.declarations))
	if err != nil {
		return err
	}
	file := name + "_" + t.architecture
	if err := os.WriteFile(file+".go", source, 0o644); err != nil {
		return err
	}
	return os.WriteFile(file+".s", []byte(assembly), 0o644)
}
