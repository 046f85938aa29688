package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// output runs a program and returns what it prints. If it fails, the error has the start of its standard error.
func output(cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %.500s", cmd.Args[0], err, &stderr)
	}
	return string(text), nil
}

// An instruction is one line of a disassembly.
type instruction struct {
	address  uint64
	text     string
	function string // the full name of the one that holds it
	jumps    bool   // whether it is a jump, a call, a return or a system call
}

// A program is a disassembly.
type program struct {
	code  []instruction
	index map[uint64]int // in code, of each address
}

var (
	// jumpMnemonic matches the instructions of amd64 and of arm64 that may transfer control.
	jumpMnemonic = regexp.MustCompile(`^(j[a-z]+|callq|retq|syscall|b|bl|br|blr|b\.[a-z]+|[ct]bn?z|ret|svc)(\s|$)`)
	// trailingComment and targetAddress match what the disassembler prints, and an assembler does not take.
	trailingComment = regexp.MustCompile(`(?m)\s+# .*$`)
	targetAddress   = regexp.MustCompile(`(?m)0x[0-9a-f]+ <.*$`)
)

// disassemble reads an executable file with llvm-objdump.
func disassemble(path string) (program, error) {
	listing, err := output(exec.Command("llvm-objdump-19", "--disassemble", "--no-show-raw-insn", path))
	if err != nil {
		return program{}, err
	}

	p := program{index: map[uint64]int{}}
	var function string
	for line := range strings.Lines(listing) {
		// A function begins with a line such as "0000000000011000 <main.main>:".
		if heading, ok := strings.CutSuffix(line, ">:\n"); ok {
			_, function, _ = strings.Cut(heading, "<")
			continue
		}

		// An instruction is a line such as "11004: ret".
		hex, text, _ := strings.Cut(strings.TrimSpace(line), ":")
		address, err := strconv.ParseUint(hex, 16, 64)
		if err != nil {
			continue
		}
		text = strings.TrimSpace(text)
		p.index[address] = len(p.code)
		p.code = append(p.code, instruction{
			address:  address,
			text:     text,
			function: function,
			jumps:    jumpMnemonic.MatchString(text),
		})
	}
	return p, nil
}

// cyclesPerInstruction returns the mean for a stream of instructions, on llvm-mca's model of a core.
// The model runs them straight through, and takes no jump.
func cyclesPerInstruction(a architecture, core string, stream []string) (float64, error) {
	source := trailingComment.ReplaceAllString(strings.Join(stream, "\n"), "")
	source = targetAddress.ReplaceAllString(source, "there") // a jump needs a label, and any will do

	cmd := exec.Command("llvm-mca-19", "-mtriple="+a.qemuName, "-mcpu="+core, "-iterations=1", "-call-latency=1",
		"-skip-unsupported-instructions=lack-sched", "-all-views=false", "-summary-view")
	cmd.Stdin = strings.NewReader(source + "\n")
	text, err := output(cmd)
	if err != nil {
		return 0, err
	}

	summary := strings.Join(strings.Fields(text), " ")
	var instructions, cycles float64
	_, err = fmt.Sscanf(summary, "Iterations: 1 Instructions: %g Total Cycles: %g", &instructions, &cycles)
	if err != nil {
		return 0, fmt.Errorf("llvm-mca gave no summary: %w", err)
	}
	return cycles / instructions, nil
}
