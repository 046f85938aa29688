package callreport

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

func scenario(t *testing.T, keys string) longlines.Scenario {
	t.Helper()
	s, err := longlines.Parse([]byte("system = 'group'\nroute.model = 'ideal'\ntraffic.load = 'none'\n" + keys))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func partsOf[T report.Part](t *testing.T, r *Recorder, c Call) (parts []T) {
	t.Helper()
	document, err := r.Document(c)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range document.Sections {
		for _, p := range s.Parts {
			if part, ok := p.(T); ok {
				parts = append(parts, part)
			}
		}
	}
	return parts
}

func TestReportAgreesWithASimulatedTone(t *testing.T) {
	s := scenario(t, "faults.block_pilot_db = -3\nroute.regulation = false\ncircuit.loss_db = 4\na.sidetone = false\nb.set = '150'\nb.r_pad_db = 3")
	r := NewRecorder()
	sim, err := longlines.New(s, longlines.Options{
		Taps:    []string{LineTap},
		OpenTap: func(_ string, rateHz int) (longlines.Sink, error) { return r.OpenLine(rateHz) },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	const n = 8000
	tone, silence, heardA, heardB := make([]float32, n), make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range tone {
		tone[i] = float32(level.Voice.Peak(-10) * math.Sin(2*math.Pi*testToneHz*float64(i)/n))
	}
	if err := sim.Process(heardA, heardB, tone, silence); err != nil {
		t.Fatal(err)
	}
	r.Voices(heardA, heardB, tone, silence)
	call := Call{Scenario: s, Channel: sim.Channel().Number}

	diagram := partsOf[report.Figure](t, r, call)[0]
	for i, heard := range map[int][]float32{0: heardB, 2: heardA} {
		curve := diagram.Curves[i]
		if drawn, got := curve.Y[len(curve.Y)-1], float64(level.Voice.Measure(heard[n/2:]))+10; math.Abs(drawn-got) > 0.5 {
			t.Errorf("%s is drawn at %.2f dB, but arrives at %.2f", curve.Name, drawn, got)
		}
	}
	pilot := partsOf[report.Table](t, r, call)[0].Rows[0].Cells
	if got, _ := strconv.ParseFloat(strings.TrimPrefix(pilot[3], "−"), 64); pilot[1] != "84.080" || math.Abs(got-23) > 0.15 {
		t.Errorf("a pilot sent 3 dB low is listed as %q", pilot)
	}
	line := partsOf[report.LineSpectrum](t, r, call)[0]
	bin := math.Round((sim.Channel().CarrierHz + testToneHz*float64(sim.Channel().Sideband)) / line.BinHz)
	if got, want := line.LevelsDBm0[int(bin)], diagram.Curves[0].Y[1]-10; math.Abs(got-want) > 1 {
		t.Errorf("the tone is on the line at %.1f dBm0, not %.1f", got, want)
	}
}

func TestALongLoudCallIsCutAndSaysSo(t *testing.T) {
	r := NewRecorder()
	second := make([]float32, 8000)
	second[0] = 2
	for range playerSeconds + 5 {
		r.Voices(second, second, second, second)
	}
	call := Call{Scenario: scenario(t, ""), Channel: 1, GainDB: -7.1, Alarms: make([]longlines.Alarm, 130)}
	if player := partsOf[report.Audio](t, r, call)[0]; len(player.Samples) != playerSeconds*8000 || math.Abs(level.GainDB(float64(player.Samples[0])/player.FullScale)+1) > 0.1 {
		t.Errorf("a player holds %d samples, and peaks at %g", len(player.Samples), player.Samples[0])
	}
	if got := partsOf[report.Spectrogram](t, r, call)[0].Seconds; math.Abs(got-playerSeconds-5) > 0.1 {
		t.Errorf("the spectrogram spans %g s", got)
	}
	var text string
	for _, paragraph := range partsOf[report.Text](t, r, call) {
		text += string(paragraph)
	}
	for _, want := range []string{"first 60 s", "said with −7.1 dB", "first 100 of 130"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q lacks %q", text, want)
		}
	}
}

func TestACallOfNoLengthStillHasAReport(t *testing.T) {
	for _, keys := range []string{"", "a.termination = 'four-wire'", "b.set = 'open'", "b.set = 'short'"} {
		r := NewRecorder()
		document, err := r.Document(Call{Scenario: scenario(t, keys), Channel: 1, Arguments: []string{"--a", "it's $x.wav"}})
		var page strings.Builder
		if err == nil {
			err = document.Write(&page)
		}
		if err != nil || strings.Contains(page.String(), "NaN") {
			t.Errorf("%s: error %v, or a NaN", keys, err)
		}
		if want := `--a &#39;it&#39;\&#39;&#39;s $x.wav&#39;`; !strings.Contains(page.String(), want) {
			t.Error("the file's name is not quoted for the shell")
		}
	}
}
