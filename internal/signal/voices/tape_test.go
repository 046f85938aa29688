package voices

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

func sine(hz, peak float64, samples, rateHz int) []float32 {
	x := make([]float32, samples)
	for i := range x {
		x[i] = float32(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rateHz)))
	}
	return x
}

func TestTheTapesHoldMinutesOfTalkInTwoMegabytes(t *testing.T) {
	if size := len(Talk) + len(Telegraph); size > 2e6 || len(Talk) < 3*60*RateHz {
		t.Errorf("%d s of talk, and %d bytes in all", len(Talk)/RateHz, size)
	}
	for i, phrase := range append(Talk.Phrases(), Phrase(Telegraph)) {
		played := make([]float32, phrase.Length(UnitStep))
		NewDeck().Play(played, 1, []Head{{Phrase: phrase, Step: UnitStep}})
		if len(phrase) > 8*RateHz || math.Abs(level.PowerDB(meanSquare(played))) > 0.1 {
			t.Errorf("phrase %d has a power of %g", i, meanSquare(played))
		}
	}
}

func TestAPhrasePlaysAtAnySpeed(t *testing.T) {
	const hz = 710
	phrase := NewPhrase(sine(hz, 0.003, RateHz, RateHz))
	for _, step := range []uint32{UnitStep * 9 / 10, UnitStep, UnitStep * 11 / 10} {
		played := make([]float32, phrase.Length(step))
		NewDeck().Play(played, 1, []Head{{Phrase: phrase, Step: step}})
		for i := range played {
			at := 1 + float64(i)*float64(step)/UnitStep // between the middle two taps
			played[i] -= float32(math.Sqrt2 * math.Sin(2*math.Pi*hz*at/RateHz))
		}
		if errorDB := level.PowerDB(meanSquare(played)); errorDB > -35 { // µ-law itself leaves about -37
			t.Errorf("a step of %d leaves an error of %.1f dB", step, errorDB)
		}
	}
}

func TestRecordingsAreCutAtTheirPauses(t *testing.T) {
	// The neighbour's five sentences, of which the first has a comma.
	for _, gain := range []float32{1, 0.001} {
		samples := load(t, openEmbedded(wavNeighbour, "neighbour"))
		for i := range samples {
			samples[i] *= gain
		}
		if n := len(ExtractPhrases(samples)); n < 5 || n > 6 {
			t.Errorf("at a gain of %g there are %d phrases", gain, n)
		}
	}
	if phrases := ExtractPhrases(sine(500, 0.1, 20*RateHz, RateHz)); len(phrases) < 5 {
		t.Errorf("20 s without a pause gives %d phrases", len(phrases))
	}
	if ExtractPhrases(nil) != nil || ExtractPhrases(make([]float32, RateHz)) != nil {
		t.Error("silence holds a phrase")
	}
}

func TestAFolderGivesItsSpeechAndNamesTheRest(t *testing.T) {
	dir := t.TempDir()
	save := func(name string, samples []float32) {
		path := filepath.Join(dir, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o777)
		w, err := audio.Create(path, 16000, audio.S16)
		if err != nil || w.Write(samples) != nil || w.Close() != nil {
			t.Fatal("cannot write", path, err)
		}
	}
	refused := func(dir, want string) {
		t.Helper()
		if _, err := ReadFolder(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refused(dir, "it has no files")
	refused(filepath.Join(dir, "absent"), "there is no folder")
	save("silent.wav", make([]float32, 16000))
	save(".hidden/x.wav", sine(500, 0.1, 16000, 16000))
	refused(dir, "silent.wav: there is no speech")

	save("speaker/one.wav", sine(500, 0.1, 16000, 16000))
	f, err := ReadFolder(dir)
	if err != nil || len(f.Paths) != 1 || f.Skipped != 1 || len(f.Tape) != RateHz {
		t.Errorf("%d samples from %v, %d skipped: %v", len(f.Tape), f.Paths, f.Skipped, err)
	}
}
