package main

import "fmt"

// A layout is how a transform's caller keeps complex numbers. Its value is the name of the constant in package kernel.
type layout string

const (
	inPairs     layout = "inPairs"
	inRows      layout = "inRows"
	inTwoFrames layout = "inTwoFrames"
)

// suffix returns what tells a codelet's name from those of the other layouts.
func (l layout) suffix() string {
	switch l {
	case inRows:
		return "Rows"
	case inTwoFrames:
		return "TwoFrames"
	}
	return ""
}

// A codeletFamily is the radices in which a kind of pass is generated for one layout.
type codeletFamily struct {
	layout  layout
	radices []int
}

// emitPasses generates the codelets of the FFT: a kernel for each kind of pass, layout and radix.
// kernel.Transform explains how they make a transform.
func (t *target) emitPasses() {
	// The banks' sizes have no prime factor above 5.
	bankRadices := []int{4, 6, 8, 9, 10, 12, 16}

	t.emitCodelets("first", firstPass, []codeletFamily{
		{layout: inPairs, radices: t.firstRadices()},
		{layout: inRows, radices: []int{max(t.lanes, recordLanes)}},
		{layout: inTwoFrames, radices: []int{recordLanes}},
	})
	// A middle pass sees only the work buffer, so it serves every layout.
	t.emitCodelets("middle", middlePass, []codeletFamily{
		{layout: inPairs, radices: []int{3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}},
	})
	t.emitCodelets("last", lastPass, []codeletFamily{
		{layout: inPairs, radices: []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16}},
		{layout: inRows, radices: bankRadices},
		{layout: inTwoFrames, radices: bankRadices},
	})
}

// firstRadices returns those of the first passes on pairs. A first radix must fill half a vector.
// Every size of 64 or more whose prime factors are 13 or less has one of these, or of the base's.
func (t *target) firstRadices() []int {
	switch t.lanes {
	case neonLanes:
		return []int{3, 4, 5, 7, 8, 11, 13}
	case avx2Lanes:
		return []int{4, 5, 6, 7, 8, 9, 10, 11, 13, 15}
	}
	return []int{8, 9, 10, 11, 12, 13, 14, 15, 16}
}

// emitCodelets generates the codelets of one kind of pass: first, middle or last. It lists them in the table's field
// of that name, with their costs for the planner.
func (t *target) emitCodelets(kind string, emit func(t *target, radix int, l layout), families []codeletFamily) {
	fmt.Fprintf(&t.table, "%s: []codelet[%sKernel]{\n", kind, kind)
	for _, family := range families {
		if family.layout == inTwoFrames && t.lanes <= recordLanes {
			continue // only sixteen lanes have room for two frames
		}
		for _, radix := range family.radices {
			name := fmt.Sprint(kind, "Pass", radix, family.layout.suffix())
			cost := t.emitKernel(kernelSpec{
				name: name,
				twin: kind + "Pass",
				emit: func(t *target) { emit(t, radix, family.layout) },
			})
			shape := fmt.Sprintf("shape{radix: %d, width: %d, layout: %s}", radix, t.lanes, family.layout)
			fmt.Fprintf(&t.table, "{shape: %s, cost: %d, run: %s},\n", shape, cost, name+t.name)
		}
	}
	t.table.WriteString("},\n")
}
