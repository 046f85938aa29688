package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// traceCall builds the program in the folder call, at path, and returns the profile of its run under qemu.
func traceCall(a architecture, path string) (profile, error) {
	build := exec.Command("go", "build", "-o", path, module+"/internal/tools/estimate/call")
	build.Env = append(build.Environ(), "GOOS=linux", "GOARCH="+a.goName, "CGO_ENABLED=0")
	if _, err := output(build); err != nil {
		return profile{}, err
	}

	code, err := disassemble(path)
	if err != nil {
		return profile{}, err
	}
	return runUnderQemu(a, path, code)
}

// runUnderQemu runs the program at path, and follows qemu's log of it through its code.
//
// qemu translates straight runs of code, which it calls translation blocks, and can log the address of each that it
// executes. The program sends that log to descriptor 3 for just as long as the call lasts.
func runUnderQemu(a architecture, path string, code program) (profile, error) {
	logReader, logWriter, err := os.Pipe()
	if err != nil {
		return profile{}, err
	}
	defer logReader.Close()

	var printed bytes.Buffer
	cmd := exec.Command("qemu-"+a.qemuName, "-cpu", "max", "-d", "exec,nochain", path)
	cmd.Env = append(cmd.Environ(), "GODEBUG=asyncpreemptoff=1", "GOGC=off") // so that nothing interrupts the call
	cmd.Stdout = &printed
	cmd.ExtraFiles = []*os.File{logWriter}
	startErr := cmd.Start()
	closeErr := logWriter.Close() // or the log would never end
	if err := errors.Join(startErr, closeErr); err != nil {
		return profile{}, err
	}

	p := profile{parts: code.follow(logReader)}
	_, drainErr := io.Copy(io.Discard, logReader) // qemu cannot finish while the pipe is full
	if err := cmd.Wait(); err != nil {
		return p, fmt.Errorf("the call under qemu: %w: %s", err, &printed)
	}
	if drainErr != nil {
		return p, fmt.Errorf("the call under qemu: %w: %s", drainErr, &printed)
	}
	if len(p.parts) == 0 {
		return p, errors.New("qemu logged none of the call")
	}

	_, err = fmt.Fscan(&printed, &p.seconds)
	return p, err
}

// follow reads qemu's log, and adds each instruction that the first thread executed to its part of a profile.
// The log has only the start of each translation block, so one is counted when the next shows where it ended.
func (p program) follow(log io.Reader) map[string]*part {
	const bufferBytes = 1 << 16 // what a pipe holds

	parts := map[string]*part{}
	owners := make([]*part, len(p.code)) // of each instruction, once it has been executed
	ownerOf := func(i int) *part {
		if owners[i] == nil {
			name := partOf(p.code[i].function)
			if parts[name] == nil {
				parts[name] = &part{}
			}
			owners[i] = parts[name]
		}
		return owners[i]
	}

	start := -1 // none yet
	lines := bufio.NewScanner(bufio.NewReaderSize(log, bufferBytes))
	for lines.Scan() {
		next, ok := p.tracedInstruction(lines.Bytes())
		if !ok {
			continue
		}
		if start >= 0 {
			end := p.translationBlockEnd(start, next)
			for i := start; i < end; i++ {
				ownerOf(i).add(p.code[i].text)
			}
		}
		start = next
	}
	return parts
}

// tracedInstruction returns the index of the instruction at which a line of the log says that the first thread began
// a translation block. Its address is the second number within the brackets:
//
//	Trace 0: 0x7f2c40000100 [0000000000000000/000000000008a3f0/00000000/00000000] main.main
func (p program) tracedInstruction(line []byte) (index int, ok bool) {
	if !bytes.HasPrefix(line, []byte("Trace 0:")) {
		return 0, false
	}
	_, rest, _ := bytes.Cut(line, []byte("/"))
	hex, _, _ := bytes.Cut(rest, []byte("/"))
	address, err := strconv.ParseUint(string(hex), 16, 64)
	if err != nil {
		return 0, false
	}
	index, ok = p.index[address]
	return index, ok
}

// translationBlockEnd returns the index after the last instruction of a translation block, given the start of the next.
//
// qemu ends one at its first jump, and may end a long one sooner, such as at the end of a page. It has done that if
// the next begins on the way to that jump, unless the jump leads back there, as in a loop.
func (p program) translationBlockEnd(start, next int) int {
	jump := start
	for !p.code[jump].jumps {
		jump++
	}
	if next <= start || next > jump {
		return jump + 1
	}

	nextAddress := fmt.Sprintf("%#x ", p.code[next].address)
	if strings.Contains(p.code[jump].text, nextAddress) {
		return jump + 1
	}
	return next
}
