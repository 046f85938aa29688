package linefile

import (
	"bytes"
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// A tape keeps what is written to it.
type tape struct{ samples []float32 }

func (t *tape) Write(samples []float32) error {
	t.samples = append(t.samples, samples...)
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// basicGroup returns a terminal of twelve channels. Channel n is the lower sideband of 112 - 4n kHz (G.232).
func basicGroup(t *testing.T) group.Terminal {
	t.Helper()
	s := longlines.Default()
	s.System = "group"
	terminal, err := s.IdealTerminal()
	must(t, err)
	return terminal
}

// toneRecording returns a recording of a tone with a given peak.
func toneRecording(t *testing.T, rateHz, length int, hz, peak float64) *audio.Reader {
	t.Helper()
	samples := make([]float32, length)
	for i := range samples {
		samples[i] = float32(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rateHz)))
	}
	var file bytes.Buffer
	writer, err := audio.NewWriter(&file, "tone", rateHz, audio.F32)
	must(t, err)
	must(t, errors.Join(writer.Write(samples), writer.Close()))
	reader, err := audio.NewReader(&file, "tone")
	must(t, err)
	return reader
}

// toneLevel returns the level of one frequency from 50 to 100 ms into a signal, by a DFT with a Hann window.
func toneLevel(signal []float32, rateHz int, hz float64, scale level.Scale) float64 {
	segment := signal[rateHz/20 : rateHz/10]
	var sum complex128
	for i, x := range segment {
		hann := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(segment)))
		sum += cmplx.Rect(hann*float64(x), 2*math.Pi*hz*float64(i)/float64(rateHz))
	}
	peak := 2 * cmplx.Abs(sum) / float64(len(segment))
	return float64(scale.Level(peak * peak / 2))
}

func TestSenderPutsEachVoiceAtItsFrequency(t *testing.T) {
	voice := func(number, length int, hz float64) Voice {
		return Voice{number, toneRecording(t, channel.RateHz, length, hz, level.Voice.Peak(-10))}
	}
	sender, err := NewSender(basicGroup(t), []Voice{voice(2, 1001, 1000), voice(2, 900, 2000), voice(9, 900, 1000)})
	must(t, err)
	var line tape
	frames, err := sender.Run(t.Context(), &line, 0, func(int) {})
	must(t, err)

	// The longest voice, and 12 ms for the filters.
	if frames != 1001+96 || len(line.samples) != int(frames)*sender.RateHz()/channel.RateHz {
		t.Errorf("it wrote %d frames, in %d samples", frames, len(line.samples))
	}
	for _, hz := range []float64{103e3, 102e3, 75e3} {
		if got := toneLevel(line.samples, sender.RateHz(), hz, level.Line); math.Abs(got+10) > 0.3 {
			t.Errorf("the tone at %g Hz is at %.2f dBm0", hz, got)
		}
	}
}

func TestSenderStopsAtAGivenLength(t *testing.T) {
	sender, err := NewSender(basicGroup(t), nil)
	must(t, err)
	var told int
	frames, err := sender.Run(t.Context(), new(tape), 333, func(n int) { told += n })
	if frames != 333 || told != 333 || err != nil {
		t.Errorf("it wrote %d frames and told of %d: %v", frames, told, err)
	}
}

func TestReceiverFindsAToneInItsChannel(t *testing.T) {
	const rateHz = 240_000 // not the terminal's own
	terminal := basicGroup(t)
	all := terminal.Plan.Channels()
	line := toneRecording(t, rateHz, rateHz/8, 75e3, level.Line.Peak(-10))
	receiver, err := NewReceiver(terminal, line, []group.Channel{all[8], all[1]})
	must(t, err)
	var ninth, second tape
	frames, err := receiver.Run(t.Context(), []longlines.Sink{&ninth, &second}, func(int) {})
	must(t, err)

	if frames != 1000+96 || len(ninth.samples) != int(frames) {
		t.Errorf("it wrote %d frames, and %d samples", frames, len(ninth.samples))
	}
	wanted := toneLevel(ninth.samples, channel.RateHz, 1000, level.Voice)
	leak := toneLevel(second.samples, channel.RateHz, 1000, level.Voice)
	if math.Abs(wanted+10) > 0.3 || leak > -80 {
		t.Errorf("the tone is at %.2f dBm0 in channel 9, and %.0f in channel 2", wanted, leak)
	}
}

func TestReceiverRefusesAChannelThatWasNotRecorded(t *testing.T) {
	terminal := basicGroup(t)
	line := toneRecording(t, 192_000, 100, 75e3, 0.01)
	_, err := NewReceiver(terminal, line, terminal.Plan.Channels()[:1])
	if err == nil || !strings.Contains(err.Error(), "lies from 104.6 to 107.7 kHz") {
		t.Errorf("got %v", err)
	}
}

// onePoleInLast gives the last channel of a group one pole of this radius.
type onePoleInLast float64

func (onePoleInLast) Pilot(group.Pilot) float64 { return 1 }

func (radius onePoleInLast) Channel(number int) ([]dsp.LaneFilter, error) {
	if number != 12 {
		return nil, nil
	}
	return []dsp.LaneFilter{{Poles: []complex128{cmplx.Rect(float64(radius), 1)}}}, nil
}

func TestTailAllowsForTheSlowestPole(t *testing.T) {
	// A radius of 0.99 loses 0.0873 dB a frame, so 80 dB take 916 frames, and its section delays by one.
	for radius, want := range map[onePoleInLast]int64{0.99: 96 + 917, 0.999999: 96 + 4*8000} {
		if got, err := tailFrames(basicGroup(t), radius); got != want || err != nil {
			t.Errorf("a pole of radius %g gets %d frames, want %d: %v", radius, got, want, err)
		}
	}
}
