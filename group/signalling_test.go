package group

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

func TestSignalFiltersProtectThePilotAndTheReceiver(t *testing.T) {
	// The nearer edges of the bands in G.232 B.1 (high level) and B.2 (low level).
	for hz, wantDB := range map[float64]float64{3920 - 25: 17, 3920 - 3: 21} {
		var f signalFilter
		var out complex128
		for i := range channel.RateHz {
			out = f.next(cmplx.Rect(1, 2*math.Pi*(hz-SignallingHz)*float64(i)/channel.RateHz))
		}
		got := -level.GainDB(cmplx.Abs(out))
		t.Logf("%.1f dB at %g Hz", got, hz)
		if got < wantDB {
			t.Errorf("want %g dB", wantDB)
		}
	}
}

func TestSignalReceiverThreshold(t *testing.T) {
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"group", "supergroup"} { // inverted and erect channels
		plan, err := LookupPlan(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range []struct {
			number   int
			sent     level.DBm0
			offsetHz float64
			want     bool
		}{
			{1, -30.5, 0, true}, {2, -31.5, 0, false},
			// The receiver moves with the channel's carrier, and so away from the tone.
			{3, -20, 100, false}, {4, -20, 2, true},
		} {
			terminal := Terminal{Plan: plan, Equipment: equipment}
			mux, _ := NewMultiplexer(terminal)
			demux, _ := NewDemultiplexer(terminal)
			sender, sendErr := mux.AddSignalling(c.number, c.sent)
			receiver, receiveErr := demux.AddSignalling(c.number, LowSignalling)
			if sendErr != nil || receiveErr != nil {
				t.Fatal(sendErr, receiveErr)
			}
			sender.On = true
			demux.SetOffset(c.offsetHz)
			voice, line := make([]float32, 1000*mux.Lanes()), make([]float32, 1000*mux.Lanes())
			mux.Process(line, voice)
			demux.Process(voice, line)
			if receiver.On() != c.want {
				t.Errorf("%s: %+v: the receiver says %t", name, c, receiver.On())
			}
			if _, err := mux.AddSignalling(0, LowSignalling); err == nil {
				t.Error("channel 0 was given signalling")
			}
		}
	}
}
