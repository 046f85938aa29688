package main

import "strings"

const module = "github.com/longlines-fdm/longlines"

// The parts of a profile that are not one assembly kernel each.
const (
	twinsPart   = "twins and dispatch"
	otherGoPart = "other Go"
)

// A profile is what a call executed, once it was set up.
type profile struct {
	seconds float64 // simulated
	parts   map[string]*part
}

// A part counts the instructions that some functions execute, and keeps a sample of them that is small enough to model.
// The sample is evenly spaced excerpts, since the model of a pipeline needs instructions in their order.
type part struct {
	count    int
	sample   []string
	halvings int // the sample has one excerpt in 2 to this power
}

// add counts an executed instruction, and keeps it if it falls in an excerpt of the sample. The stream's length is not
// known, so whenever the sample is full it drops every other excerpt, and from then on keeps half as many.
func (p *part) add(text string) {
	const (
		excerptLength = 1000 // in instructions: longer than any core's window of reordering
		mostExcerpts  = 64   // a design value
	)
	excerpt := p.count / excerptLength
	if excerpt%(1<<p.halvings) == 0 {
		p.sample = append(p.sample, text)
	}
	p.count++

	if len(p.sample) == excerptLength*mostExcerpts {
		for i := range mostExcerpts / 2 {
			copy(p.sample[i*excerptLength:], p.sample[2*i*excerptLength:][:excerptLength])
		}
		p.sample = p.sample[:len(p.sample)/2]
		p.halvings++
	}
}

// partOf names the part that a function belongs to. Each assembly kernel, whose symbol ends in .abi0, has its own.
func partOf(function string) string {
	name, inKernel := strings.CutPrefix(function, module+"/internal/kernel.")
	if !inKernel {
		return otherGoPart
	}
	if kernel, inAssembly := strings.CutSuffix(name, ".abi0"); inAssembly {
		return kernel
	}
	return twinsPart
}
