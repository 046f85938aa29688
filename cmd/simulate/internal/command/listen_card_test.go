//go:build portaudio && linux

package command

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// useALSA makes a configuration the machine's only sound system.
func useALSA(t *testing.T, config string) {
	path := filepath.Join(t.TempDir(), "alsa.conf")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("ALSA_CONFIG_PATH", path)
	t.Setenv("JACK_NO_START_SERVER", "1")
	t.Setenv("JACK_DEFAULT_SERVER", fmt.Sprint("none-", os.Getpid()))
}

// useALSAFile plays into a pipe, and returns a function that gives the frames that were
// not silent. The file device keeps no time, so it pads the sound with many gaps.
// The microphone gives random bits.
func useALSAFile(t *testing.T) func() (left, right []float32) {
	path := filepath.Join(t.TempDir(), "played")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { pipe.Close() })
	useALSA(t, fmt.Sprintf(`pcm.default { type asym
		playback.pcm { type file; slave.pcm { type null }; file %q; format raw }
		capture.pcm { type file; slave.pcm { type null }; file "/dev/null"; infile "/dev/urandom" } }`, path))
	var left, right []float32
	done := make(chan struct{})
	go func() {
		defer close(done)
		for block := make([]byte, 8192); ; time.Sleep(2 * time.Millisecond) {
			if _, err := io.ReadFull(pipe, block); err != nil {
				return
			}
			for rest := block; len(rest) > 0; rest = rest[8:] {
				if frame := binary.NativeEndian; frame.Uint64(rest) != 0 {
					left, right = append(left, math.Float32frombits(frame.Uint32(rest))), append(right, math.Float32frombits(frame.Uint32(rest[4:])))
				}
			}
		}
	}()
	return func() ([]float32, []float32) {
		_ = pipe.SetReadDeadline(time.Now())
		<-done
		return left, right
	}
}

func TestListenPlaysThroughPortAudio(t *testing.T) {
	tone, path := make([]float32, 3*8000), filepath.Join(t.TempDir(), "tone.wav")
	for i := range tone {
		tone[i] = float32(level.Voice.Peak(-20) * math.Sin(2*math.Pi*float64(i)/8))
	}
	w, err := audio.Create(path, 8000, audio.F32)
	if err != nil || w.Write(tone) != nil || w.Close() != nil {
		t.Fatal("cannot write the tone", err)
	}
	for _, extra := range []string{"", "--rate=16000", "--mic"} {
		played := useALSAFile(t)
		status, stdout, stderr := runLiveCommand(t, append(strings.Fields("listen "+extra), "--json", "--as=both", "--b", path, "--seconds=1.5", "--volume=-20",
			"--set=system=group", "--set=route.model=ideal", "--set=route.extra_delay_ms=0", "--set=traffic.load=none",
			"--set=a.termination=four-wire", "--set=b.termination=four-wire", "--set=circuit.loss_db=3")...)
		left, right := played()
		var report soundcard.Report
		if err := json.Unmarshal([]byte(stdout), &report); status != statusDone || err != nil || len(left) < report.RateHz {
			t.Fatalf("%s: status %d after %d frames: %s%s", extra, status, len(left), stdout, stderr)
		}
		// B's tone reaches A, on the left, 23 dB down and at its own pitch. B hears only the microphone.
		left, right = left[report.RateHz/2:report.RateHz], right[report.RateHz/2:report.RateHz]
		var cycles int
		for i := 1; i < len(left); i++ {
			if left[i-1] < 0 && left[i] >= 0 {
				cycles++
			}
		}
		a, b := float64(level.Voice.Measure(left)), float64(level.Voice.Measure(right))
		if math.Abs(a+43) > 0.3 || cycles < 499 || cycles > 501 || (b > -50) != (extra == "--mic") {
			t.Errorf("%s: A hears %d Hz at %.1f dBm0, and B hears %.1f dBm0", extra, 2*cycles, a, b)
		}
	}
}

func TestListenNamesItsDevices(t *testing.T) {
	useALSA(t, "pcm.default { type null }")
	if status, stdout, _ := runLiveCommand(t, "listen", "--devices"); status != statusDone || !strings.Contains(stdout, "default") {
		t.Errorf("status %d: %s", status, stdout)
	}
	expectLiveRefusal(t, "--devices", "listen", "--output-device", "gramophone")
	expectLiveRefusal(t, "sample rate is 5", "listen", "--output-device", "def", "--rate", "5")
	useALSA(t, "pcm.default { type plug; slave.pcm unplugged }")
	expectLiveRefusal(t, "there is no sound output", "listen")
}
