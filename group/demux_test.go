package group_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
)

// Each filter loses 0.15 dB at the edges of its band, by the eighth power of the distance from
// the middle: design values.
func TestThroughFiltersLoseAtTheEdgesOfTheGroup(t *testing.T) {
	const filters, audioHz = 3, 1000
	plan := builtInPlan(t, "supergroup")
	r := newPeriodicRig(t, plan)
	var line plain.Signal
	for _, c := range plan.Channels() {
		line = append(line, plain.Tone(c.CarrierHz+audioHz*float64(c.Sideband), -10)...)
	}
	demux := r.demultiplexer(t)
	for range filters {
		demux.Through(group.KindGroup)
	}
	direct := r.receive(t, r.demultiplexer(t), line)
	for i, through := range r.receive(t, demux, line) {
		got := sinusoidDBm0(direct[i][audioHz/harmonicHz]) - sinusoidDBm0(through[audioHz/harmonicHz])
		if want := filters * 0.15 * math.Pow((float64(i%12)-5.5)/6, 8); !(math.Abs(got-want) < 0.001) {
			t.Errorf("channel %d loses %.3f dB, want %.3f", i+1, got, want)
		}
	}
}

// An offset raises all that a channel receives, so the tone that it detects was sent lower by as much.
func TestSignalReceiverIsDetunedTheSameWayAsItsChannel(t *testing.T) {
	const offsetHz, frames = 80, channel.RateHz / 10
	for _, name := range []string{"group", "supergroup"} { // inverted and erect channels
		plan := builtInPlan(t, name)
		for _, c := range plan.Channels()[:2] { // one in a mirrored lane
			for sentHz, want := range map[float64]bool{group.SignallingHz - offsetHz: true, group.SignallingHz + offsetHz: false} {
				demux := newPeriodicRig(t, plan).demultiplexer(t)
				receiver, err := demux.AddSignalling(c.Number, group.LowSignalling)
				if err != nil {
					t.Fatal(err)
				}
				demux.SetOffset(offsetHz)
				line, peak := make([]float32, frames*demux.Lanes()), level.Line.Peak(group.LowSignalling)
				cycles := (c.CarrierHz + sentHz*float64(c.Sideband)) / float64(demux.RateHz())
				for i := range line {
					line[i] = float32(peak * math.Sin(2*math.Pi*cycles*float64(i)))
				}
				demux.Process(make([]float32, len(line)), line)
				if receiver.On() != want {
					t.Errorf("%s, channel %d, a tone sent at %g Hz: the receiver says %t", name, c.Number, sentHz, receiver.On())
				}
			}
		}
	}
}
