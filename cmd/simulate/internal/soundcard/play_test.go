//go:build portaudio && linux

package soundcard

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

var (
	playFor  = flag.Duration("play", 5*time.Minute, "how long BenchmarkNullSink plays")
	playText = flag.String("scenario", "", "BenchmarkNullSink's scenario, as TOML")
	buffer   = flag.Duration("buffer", 0, "BenchmarkNullSink's ring, if not the default")
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestALateSimulatorMakesAGapButNoDelay(t *testing.T) {
	r, out := newRing(3, 1), make([]float32, 2)
	var heard []float32
	for i := range 12 {
		r.exchange(out, []float32{float32(i + 1)}, deviceFaults{})
		heard = append(heard, out[0])
		for stalled := i >= 2 && i < 6; !stalled; {
			worked, err := r.refill(func(stereo, input []float32) error { stereo[0] = input[0]; return nil })
			must(t, err)
			stalled = !worked
		}
	}
	if want := []float32{0, 0, 0, 1, 2, 0, 0, 3, 4, 5, 8, 9}; !slices.Equal(heard, want) || r.underruns.Load() != 1 {
		t.Errorf("heard %v with %d underruns, want %v with 1", heard, r.underruns.Load(), want)
	}
}

func TestLostInputIsCounted(t *testing.T) {
	out, in := make([]float32, 2), []float32{1}
	r := newRing(5, 1)
	// The device loses input twice, and then the ring runs empty for two callbacks.
	for _, lost := range []bool{true, true, false, true, false, false, false} {
		r.exchange(out, in, deviceFaults{inputLost: lost})
	}
	if r.inputGaps.Load() != 3 || r.underruns.Load() != 1 {
		t.Errorf("%d gaps in the input and %d in the sound, want 3 and 1", r.inputGaps.Load(), r.underruns.Load())
	}

	withoutMicrophone := newRing(1, 1)
	for range 3 {
		withoutMicrophone.exchange(out, nil, deviceFaults{})
	}
	if gaps := withoutMicrophone.inputGaps.Load(); gaps != 0 {
		t.Errorf("%d gaps in an input that does not exist", gaps)
	}
}

func TestTheCallbackDoesNotAllocate(t *testing.T) {
	r, out, in := newRing(50, 240), make([]float32, 480), make([]float32, 240)
	if n := testing.AllocsPerRun(100, func() { r.exchange(out, in, deviceFaults{}) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

// startNullSink makes a PulseAudio server of the test's own the only sound device.
func startNullSink(t testing.TB) *os.Process {
	dir := t.TempDir()
	socket, config := filepath.Join(dir, "socket"), filepath.Join(dir, "alsa.conf")
	for name, value := range map[string]string{
		"HOME": dir, "XDG_RUNTIME_DIR": dir, "ALSA_CONFIG_PATH": config, "PULSE_SERVER": "unix:" + socket,
		"DBUS_SESSION_BUS_ADDRESS": "unix:path=" + dir + "/none", "DBUS_SYSTEM_BUS_ADDRESS": "unix:path=" + dir + "/none",
		"JACK_NO_START_SERVER": "1", "JACK_DEFAULT_SERVER": fmt.Sprint("none-", os.Getpid()),
	} {
		t.Setenv(name, value)
	}
	must(t, os.WriteFile(config, []byte("pcm.default { type pulse }"), 0o600))
	server := exec.CommandContext(t.Context(), "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
		"--realtime=no", "--high-priority=no", "--disable-shm=yes",
		"-L", "module-null-sink rate=48000 channels=2 norewinds=1", "-L", "module-native-protocol-unix socket="+socket)
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	for range 600 {
		if _, err := os.Stat(socket); err == nil {
			return server.Process
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Fatal("PulseAudio has not started")
	return nil
}

func newEngine(t testing.TB, scenario string, voice live.Voice) *live.Engine {
	s, err := longlines.Parse([]byte(scenario))
	must(t, err)
	programme, err := live.NewProgramme(s, nil)
	must(t, err)
	engine, err := live.New(programme, live.Monitor{Ear: live.EarA, Voice: voice}, live.Options{})
	must(t, err)
	t.Cleanup(engine.Close)
	return engine
}

func TestADeviceThatVanishesIsReported(t *testing.T) {
	server := startNullSink(t)
	_, err := Play(t.Context(), newEngine(t, "system = 'group'", live.Recorded), Options{Progress: func(r Report) {
		if r.Seconds > 0.3 {
			_ = server.Kill()
		}
	}})
	if err == nil || !strings.Contains(err.Error(), "has stopped") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkNullSink plays with the microphone open, and moves a control every second.
// Run it with -benchtime 1x.
func BenchmarkNullSink(b *testing.B) {
	startNullSink(b)
	engine := newEngine(b, *playText, live.Microphone)
	var atStart, moves int
	var load float64
	report, err := Play(b.Context(), engine, Options{Duration: *playFor + 2*time.Second, Buffer: *buffer, Progress: func(r Report) {
		if r.Seconds < 2 {
			atStart = r.Underruns
			return
		}
		load = max(load, r.Load)
		if int(r.Seconds) > moves {
			moves = int(r.Seconds)
			go func(km int) { _ = engine.Set(map[string]string{"b.loop_km": fmt.Sprint(km)}) }(3 + moves%2)
		}
	}})
	must(b, err)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(atStart), "underruns-starting")
	b.ReportMetric(float64(report.Underruns-atStart), "underruns")
	b.ReportMetric(report.SlowestControlMs, "control-ms")
	b.ReportMetric(report.BufferingMs, "buffering-ms")
	b.ReportMetric(load, "peak-load")
}
