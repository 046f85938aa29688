package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

const (
	module = "github.com/longlines-fdm/longlines"
	// The parts of a profile that are not one kernel each.
	kernelGo, otherGo = "twins and dispatch", "other Go"
)

// A profile is what a call executed, once it was set up.
type profile struct {
	seconds float64
	parts   map[string]*part
}

// A part counts its instructions, and keeps evenly spaced stretches of them.
type part struct {
	count   int
	sample  []string
	spacing int // it keeps one stretch in 2 to this power
}

func (p *part) add(text string) {
	const stretch, mostStretches = 1000, 64
	if p.count/stretch%(1<<p.spacing) == 0 {
		p.sample = append(p.sample, text)
	}
	if p.count++; len(p.sample) == stretch*mostStretches {
		for i := range mostStretches / 2 {
			copy(p.sample[i*stretch:], p.sample[2*i*stretch:][:stretch])
		}
		p.sample, p.spacing = p.sample[:len(p.sample)/2], p.spacing+1
	}
}

// partOf names the part that a function belongs to.
func partOf(function string) string {
	name, inKernel := strings.CutPrefix(function, module+"/internal/kernel.")
	if kernel, inAssembly := strings.CutSuffix(name, ".abi0"); inKernel && inAssembly {
		return kernel
	}
	if inKernel {
		return kernelGo
	}
	return otherGo
}

func build(goArch, path, pkg string) error {
	cmd := exec.Command("go", "build", "-o", path, module+pkg)
	cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH="+goArch, "CGO_ENABLED=0")
	_, err := output(cmd)
	return err
}

// traceCall builds the call at path, and runs it with every block of code logged.
func traceCall(a architecture, path string) (profile, error) {
	if err := build(a.goName, path, "/internal/tools/estimate/call"); err != nil {
		return profile{}, err
	}
	code, err := disassemble(path)
	if err != nil {
		return profile{}, err
	}
	log, toLog, err := os.Pipe()
	if err != nil {
		return profile{}, err
	}
	defer log.Close()
	var printed bytes.Buffer
	cmd := exec.Command("qemu-"+a.qemuName, "-cpu", "max", "-d", "exec,nochain", path)
	cmd.Env = append(cmd.Environ(), "GODEBUG=asyncpreemptoff=1", "GOGC=off")
	cmd.Stdout, cmd.ExtraFiles = &printed, []*os.File{toLog}
	if err := errors.Join(cmd.Start(), toLog.Close()); err != nil {
		return profile{}, err
	}
	p := profile{parts: code.follow(log)}
	_, err = io.Copy(io.Discard, log)
	if err = cmp.Or(cmd.Wait(), err); err != nil {
		return p, fmt.Errorf("the call under qemu: %w: %s", err, &printed)
	}
	if len(p.parts) == 0 {
		return p, errors.New("qemu logged none of the call")
	}
	_, err = fmt.Fscan(&printed, &p.seconds)
	return p, err
}

// follow reads the first thread's blocks.
func (p program) follow(log io.Reader) map[string]*part {
	parts, lines := map[string]*part{}, bufio.NewScanner(bufio.NewReaderSize(log, 1<<16))
	owners := make([]*part, len(p.code))
	for at := -1; lines.Scan(); {
		// Trace 0: 0x7f2c40000100 [0000000000000000/000000000008a3f0/00000000/00000000] main.main
		line := lines.Bytes()
		if !bytes.HasPrefix(line, []byte("Trace 0:")) {
			continue
		}
		_, rest, _ := bytes.Cut(line, []byte("/"))
		hex, _, _ := bytes.Cut(rest, []byte("/"))
		address, _ := strconv.ParseUint(string(hex), 16, 64)
		next, ok := p.index[address]
		if !ok {
			continue
		}
		for end := p.blockEnd(at, next); at < end; at++ {
			if owners[at] == nil {
				name := partOf(p.code[at].function)
				parts[name] = cmp.Or(parts[name], &part{})
				owners[at] = parts[name]
			}
			owners[at].add(p.code[at].text)
		}
		at = next
	}
	return parts
}

// blockEnd returns the index after the last instruction of a block, given the start of the next.
// qemu ends a block at a jump, and may end a long one sooner, such as at the end of a page.
func (p program) blockEnd(start, next int) int {
	if start < 0 {
		return start
	}
	end := start
	for ; !p.code[end].jumps; end++ {
		if end+1 == next && !strings.Contains(p.code[p.jumpFrom(end)].text, fmt.Sprintf("%#x ", p.code[next].address)) {
			break
		}
	}
	return end + 1
}

func (p program) jumpFrom(i int) int {
	for !p.code[i].jumps {
		i++
	}
	return i
}
