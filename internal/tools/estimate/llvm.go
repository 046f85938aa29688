package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// output runs a program, and puts its complaint in the error.
func output(cmd *exec.Cmd) (string, error) {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %.500s", cmd.Args[0], err, &complaint)
	}
	return string(text), nil
}

// An instruction is one line of a disassembly.
type instruction struct {
	address        uint64
	text, function string
	jumps          bool
}

// A program is a disassembly, and the index of each address in it.
type program struct {
	code  []instruction
	index map[uint64]int
}

func disassemble(path string) (program, error) {
	text, err := output(exec.Command("llvm-objdump-19", "--disassemble", "--no-show-raw-insn", path))
	jump := regexp.MustCompile(`^(j[a-z]+|callq|retq|syscall|b|bl|br|blr|b\.[a-z]+|[ct]bn?z|ret|svc)(\s|$)`)
	p, function := program{index: map[uint64]int{}}, ""
	for line := range strings.Lines(text) {
		if name, ok := strings.CutSuffix(line, ">:\n"); ok {
			_, function, _ = strings.Cut(name, "<")
			continue
		}
		hex, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		if address, err := strconv.ParseUint(hex, 16, 64); err == nil {
			rest = strings.TrimSpace(rest)
			p.index[address] = len(p.code)
			p.code = append(p.code, instruction{address, rest, function, jump.MatchString(rest)})
		}
	}
	return p, err
}

// cyclesEach returns the mean cycles of an instruction in a stream of them.
func cyclesEach(a architecture, core string, stream []string) (float64, error) {
	// An assembler takes no address where it wants a label.
	source := regexp.MustCompile(`(?m)\s+# .*$`).ReplaceAllString(strings.Join(stream, "\n"), "")
	source = regexp.MustCompile(`(?m)0x[0-9a-f]+ <.*$`).ReplaceAllString(source, "there")
	cmd := exec.Command("llvm-mca-19", "-mtriple="+a.qemuName, "-mcpu="+core, "-iterations=1", "-call-latency=1",
		"-skip-unsupported-instructions=lack-sched", "-all-views=false", "-summary-view")
	cmd.Stdin = strings.NewReader(source + "\n")
	text, err := output(cmd)
	if err != nil {
		return 0, err
	}
	var instructions, cycles float64
	if _, err := fmt.Sscanf(strings.Join(strings.Fields(text), " "), "Iterations: 1 Instructions: %g Total Cycles: %g", &instructions, &cycles); err != nil {
		return 0, fmt.Errorf("llvm-mca gave no summary: %w", err)
	}
	return cycles / instructions, nil
}
