//go:build acceptance && linux && amd64

package main

import (
	"bufio"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A build is the program for one architecture, as a user would get it from go install.
type build struct {
	dir     string
	command []string
}

func newBuild(t *testing.T, dir, architecture string, emulator ...string) build {
	t.Helper()
	path := filepath.Join(dir, architecture)
	cmd := exec.CommandContext(t.Context(), "go", "build", "-o", path, ".")
	cmd.Env = append(cmd.Environ(), "GOARCH="+architecture, "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return build{dir, append(emulator, path)}
}

func (b build) run(t *testing.T, line string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), b.command[0], append(b.command[1:], strings.Fields(line)...)...)
	cmd.Dir = b.dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", line, err, output)
	}
	return string(output)
}

// lastSamples reads the end of a WAV file of floats.
func (b build) lastSamples(t *testing.T, name string, n int) []float32 {
	t.Helper()
	file, err := os.ReadFile(filepath.Join(b.dir, name))
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]float32, n)
	if _, err := binary.Decode(file[len(file)-4*n:], binary.LittleEndian, samples); err != nil {
		t.Fatal(err)
	}
	return samples
}

// twinBlocks runs a command while qemu logs each block of code that it executes in a plain twin.
// It returns how many there were, and ends the command if they reach the limit.
func (b build) twinBlocks(t *testing.T, isa, line string, limit int) (blocks int) {
	t.Helper()
	program, err := elf.Open(b.command[1])
	if err != nil {
		t.Fatal(err)
	}
	defer program.Close()
	symbols, err := program.Symbols()
	if err != nil {
		t.Fatal(err)
	}
	var twins []string
	for _, s := range symbols {
		if strings.Contains(s.Name, "/kernel.") && strings.HasSuffix(s.Name, "Go") {
			twins = append(twins, fmt.Sprintf("%#x+%#x", s.Value, s.Size))
		}
	}
	args := append([]string{"-d", "exec,nochain", "-dfilter", strings.Join(twins, ","), b.command[1]}, strings.Fields(line)...)
	cmd := exec.CommandContext(t.Context(), b.command[0], args...)
	cmd.Dir, cmd.Env = b.dir, append(cmd.Environ(), "LONGLINES_ISA="+isa)
	log, err := cmd.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if !strings.Contains(lines.Text(), "/kernel.") {
			t.Log(lines.Text())
			continue
		}
		blocks++
		if blocks == limit {
			_ = cmd.Process.Kill()
			break
		}
	}
	if err := cmd.Wait(); err != nil && blocks < limit {
		t.Fatalf("%s: %v", line, err)
	}
	return blocks
}

func TestArm64UnderEmulation(t *testing.T) {
	dir := t.TempDir()
	x86, arm := newBuild(t, dir, "amd64"), newBuild(t, dir, "arm64", "qemu-aarch64")

	t.Run("the default call runs on NEON, and agrees with x86", func(t *testing.T) {
		t.Parallel()
		writeTone(t, filepath.Join(dir, "tone.f32"))
		const call, frames = "call --no-report --seconds 0.06 --raw f32le:8000 --a tone.f32 --out ", 320
		x86.run(t, call+"x")
		// One kernel left to its twin would take millions.
		const limit = 50_000
		blocks := arm.twinBlocks(t, "", call+"a", limit)
		t.Logf("%d blocks of code ran in twins", blocks)
		if blocks == limit {
			t.FailNow()
		}
		if arm.twinBlocks(t, "go", call+"g", limit) < limit {
			t.Error("the twins were not seen even when they were asked for")
		}
		var signal, difference float64
		got := arm.lastSamples(t, "a/b.wav", frames)
		for i, want := range x86.lastSamples(t, "x/b.wav", frames) {
			signal, difference = signal+math.Pow(float64(want), 2), difference+math.Pow(float64(got[i]-want), 2)
		}
		db := 10 * math.Log10(difference/signal)
		t.Logf("they differ by %.0f dB", db)
		if !(db < -90) {
			t.Fail()
		}
	})
	t.Run("a baseline from x86 passes, and bench names the set", func(t *testing.T) {
		t.Parallel()
		x86.run(t, "check --system supergroup --only response --channel middle --save base.json")
		arm.run(t, "check --system supergroup --channel middle --baseline base.json")
		if printed := arm.run(t, "bench --system group --job muxdemux --seconds 0.01"); !strings.Contains(printed, "Using   neon") {
			t.Error(printed)
		}
	})
}

func writeTone(t *testing.T, path string) {
	t.Helper()
	var file []byte
	for i := range 8000 {
		file = binary.LittleEndian.AppendUint32(file, math.Float32bits(float32(0.1*math.Sin(0.8*float64(i)))))
	}
	if err := os.WriteFile(path, file, 0o644); err != nil {
		t.Fatal(err)
	}
}
