package command

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// builtProgram returns the path of the real program, which it builds once.
var builtProgram func() (string, error)

func TestMain(m *testing.M) {
	source, _ := os.Getwd()
	var folder string
	builtProgram = sync.OnceValues(func() (path string, err error) {
		folder, err = os.MkdirTemp("", "simulate-test")
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, "simulate")
		output, err := exec.CommandContext(context.Background(), "go", "build", "-C", source, "-ldflags=-s -w", "-o", path, "../..").CombinedOutput()
		if err != nil {
			err = fmt.Errorf("%w: %s", err, output)
		}
		return path, err
	})
	m.Run()
	os.RemoveAll(folder)
}

// A process is the real program, about to run or running.
type process struct {
	*exec.Cmd
	errors bytes.Buffer
}

// newProcess prepares a command line, to run after some shell commands such as ulimit.
func newProcess(t *testing.T, prelude, line string) *process {
	t.Helper()
	program, err := builtProgram()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute) // only ends a hang
	t.Cleanup(cancel)
	args := append([]string{"-c", prelude + "\nexec \"$@\"", "sh", program}, strings.Fields(line)...)
	p := &process{Cmd: exec.CommandContext(ctx, "sh", args...)}
	p.Stderr = &p.errors
	return p
}

func (p *process) start(t *testing.T) {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
}

// status runs the process, or waits for it, and returns its exit status: -1 after a signal.
func (p *process) status(t *testing.T) int {
	t.Helper()
	if p.Process == nil {
		p.start(t)
	}
	_ = p.Wait() // The status says the same.
	return p.ProcessState.ExitCode()
}

// awaitFile returns once a file that matches the pattern has at least size bytes.
func awaitFile(t *testing.T, pattern string, size int64) {
	t.Helper()
	for range 30_000 {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			if info, err := os.Stat(path); err == nil && info.Size() >= size {
				return
			}
		}
		time.Sleep(5 * time.Millisecond)
	}
	t.Fatalf("%s never had %d bytes", pattern, size)
}

// folderContents returns every file in a folder, hidden ones included.
func folderContents(t *testing.T, folder string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*"))
	contents := map[string]string{}
	for _, path := range paths {
		if data, err := os.ReadFile(path); err == nil {
			contents[filepath.Base(path)] = string(data)
		}
	}
	return contents
}
