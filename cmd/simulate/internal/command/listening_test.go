package command

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestListeningCopiesShareOneComfortableGain(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal tone --level -20 --seconds 1.2 -o tone.wav")
	result := jsonOfLine[callResult](t, smallCall+"--a tone.wav --stems --format s24 --seconds 1.2")
	loudestDB := math.Inf(-1)
	for _, name := range strings.Fields("a b a.echo a.noise b.speech b.crosstalk") {
		plain, _ := loadRecording(t, "out/"+name+".wav")
		copied, _ := loadRecording(t, "out/listen/"+name+".wav")
		var energy float64
		for i, x := range plain {
			if miss := float64(copied[i]) - float64(x)*level.Gain(result.ListenGainDB); math.Abs(miss) > 2.0/(1<<15) {
				t.Fatalf("sample %d of %s is %g from the gain of %g dB", i, name, miss, result.ListenGainDB)
			}
			energy += float64(copied[i] * copied[i])
		}
		loudestDB = max(loudestDB, level.PowerDB(energy/float64(len(plain))))
		if info, err := os.Stat("out/listen/" + name + ".wav"); err != nil || int(info.Size())/len(plain) != 2 {
			t.Errorf("%s is not of 16 bits: %v", name, err)
		}
	}
	if math.Abs(loudestDB+18) > 0.3 {
		t.Errorf("the loudest copy is at %.1f dB", loudestDB)
	}

	// A short word has a low mean and a high peak. The stems of the call before are set aside.
	mustRunLine(t, "signal tone --level -5 --seconds 0.002 -o click.wav")
	stdout := mustRunLine(t, smallCall+"--a click.wav --seconds 0.4")
	copied, _ := loadRecording(t, "out/listen/b.wav")
	if peakDB := level.GainDB(float64(max(slices.Max(copied), -slices.Min(copied)))); math.Abs(peakDB+1) > 0.2 || !strings.Contains(stdout, "with a gain of +") {
		t.Errorf("a click peaks at %.1f dB: %s", peakDB, stdout)
	}
	if _, err := os.Stat("out/listen/b.speech.wav"); err == nil {
		t.Error("an earlier stem lies beside the copies")
	}
}

func TestAFolderOfRecordingsTakesThePlaceOfTheVoices(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "study/call.toml", "[traffic]\nload = 'voices'\nrecordings = 'corpus'\n")
	saveScratch(t, "study/corpus/notes.txt", "Read in a quiet room.")
	if status, _, stderr := runLine(t, smallCall+"study/call.toml"); status != statusBadInput || !strings.Contains(stderr, "traffic.recordings") || !strings.Contains(stderr, "notes.txt") {
		t.Errorf("a folder with no speech gives status %d and %q", status, stderr)
	}
	mustRunLine(t, "signal tone --frequency 2000 --level -40 --seconds 0.4 -o study/corpus/whistle.wav")
	for _, source := range []string{"study/call.toml", "--set traffic.load=voices --set traffic.recordings=study/corpus"} {
		_, _, stderr := runLine(t, smallCall+source+" --seconds 2 --tap channel.2")
		samples, _ := loadRecording(t, "out/channel.2.wav")
		// For a tone, the likeness of one sample to the next is the cosine of its step in phase.
		var next, energy float64
		for i, x := range samples[1:] {
			next, energy = next+float64(x*samples[i]), energy+float64(x*x)
		}
		if hz := 8000 * math.Acos(next/energy) / (2 * math.Pi); math.Abs(hz-2000) > 200 || level.Voice.Measure(samples) < -35 || !strings.Contains(stderr, "leaves out 1 of its files") {
			t.Errorf("%s: a channel holds %.0f Hz at %.0f dBm0: %s", source, hz, level.Voice.Measure(samples), stderr)
		}
	}
	if _, _, stderr := runLine(t, smallCall+"study/call.toml --seconds 0.1 --set traffic.load=noise"); !strings.Contains(stderr, "traffic.recordings has no effect") {
		t.Errorf("with a load of noise: %q", stderr)
	}
}
