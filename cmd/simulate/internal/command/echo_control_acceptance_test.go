//go:build acceptance

package command

import (
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestSpeexdspBesideOurCanceller(t *testing.T) {
	dir := t.TempDir()
	speex := filepath.Join(dir, "speex-canceller")
	if out, err := exec.Command("cc", "-O2", "-Wall", "-Werror", "-o", speex, "../../../../examples/speexdsp/canceller.c", "-lspeexdsp").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	mustRunLine(t, "signal silence --seconds 1 -o "+dir+"/silence.wav")
	// sent returns what B sends from 10 s on, with a noisy national network.
	sent := func(flags, voice string) []float32 {
		mustRunLine(t, "call echo --system group --seconds 20 --no-report --tap b.send --set a.termination=four-wire "+
			"--set b.national_noise_pw0p=55000 --out "+dir+" --a "+voice+" "+flags)
		samples, rateHz := loadRecording(t, dir+"/b.send.wav")
		return samples[10*rateHz:]
	}
	var noiseDBm0 float64
	left := map[string]float64{}
	for _, c := range [][2]string{{"ours", "--set b.echo_control=canceller --set b.nlp=false"}, {"speexdsp", "--echo-control-b " + speex}, {"none", ""}} {
		echo, noise := sent(c[1], "builtin:a"), sent(c[1], dir+"/silence.wav")
		for i := range echo {
			echo[i] -= noise[i]
		}
		left[c[0]], noiseDBm0 = float64(level.Voice.Measure(echo)), float64(level.Voice.Measure(noise))
		t.Logf("%s: echo of %.1f dBm0 in noise of %.1f", c[0], left[c[0]], noiseDBm0)
	}
	if math.Abs(noiseDBm0+39) > 0.5 || left["none"] < noiseDBm0+6 || left["ours"] > noiseDBm0-6 || left["speexdsp"] > left["none"]-10 {
		t.Error("want ours 6 dB below noise of -39 dBm0, and speexdsp to take 10 dB from an echo that is above it")
	}

	type echoResult struct {
		ControlDB   float64 `json:"echo_control_db"`
		RoundTripMs float64 `json:"round_trip_ms"`
	}
	const measure = "measure echo satellite-echo --system group"
	plain, with := jsonOfLine[echoResult](t, measure), jsonOfLine[echoResult](t, measure+" --echo-control-b "+speex)
	t.Logf("measure echo: %+v, and with speexdsp %+v", plain, with)
	if with.ControlDB < 20 || math.Abs(with.RoundTripMs-plain.RoundTripMs) > 0.1 {
		t.Error("want 20 dB from speexdsp, and the same round trip")
	}
	if status, stdout, stderr := runLine(t, "check --only canceller --echo-control-b "+speex); status == statusBadInput || !strings.Contains(stdout, " of 29 checks pass") {
		t.Errorf("check: status %d: %s%s", status, stdout, stderr)
	}
}
