package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestFollowCountsEachInstructionOfEachTranslationBlock(t *testing.T) {
	const kernel = module + "/internal/kernel."
	p := program{index: map[uint64]int{}, code: []instruction{
		{0x10, "mov", "main.main", false},
		{0x14, "bl 0x20 <scale>", "main.main", true},
		{0x18, "bl 0x30 <twin>", "main.main", true},
		{0x20, "ldr", kernel + "scaleNEON.abi0", false},
		{0x24, "fmul", kernel + "scaleNEON.abi0", false},
		{0x28, "b.gt 0x24 <scale+0x4>", kernel + "scaleNEON.abi0", true},
		{0x2c, "ret", kernel + "scaleNEON.abi0", true},
		{0x30, "fmul", kernel + "scaleGo", false},
		{0x34, "ret", kernel + "scaleGo", true},
	}}
	for i, in := range p.code {
		p.index[in.address] = i
	}
	// The loop turns twice, the twin's translation block is cut short, and another thread is ignored.
	var log strings.Builder
	for _, address := range []int{0x10, 0x20, 0x24, 0x2c, 0x18, 0x30, 0x34, 0x10} {
		fmt.Fprintf(&log, "Trace 0: 0x7f00 [0/%016x/0/0] f\nTrace 1: 0x7f00 [0/30/0/0] f\n", address)
	}
	got := map[string]int{}
	for name, part := range p.follow(strings.NewReader(log.String())) {
		got[name] = part.count
	}
	if want := map[string]int{otherGoPart: 3, "scaleNEON": 6, twinsPart: 2}; !maps.Equal(got, want) {
		t.Errorf("%v, not %v", got, want)
	}
}

func TestSamplesSpanTheWholeStream(t *testing.T) {
	var p part
	for i := range 300_000 {
		p.add(strconv.Itoa(i))
	}
	if len(p.sample) != 38_000 || !slices.Equal(p.sample[999:1001], []string{"999", "8000"}) || p.sample[37_000] != "296000" {
		t.Errorf("%d kept, with %v", len(p.sample), p.sample[999:1001])
	}
}
