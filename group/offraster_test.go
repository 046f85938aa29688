package group_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// unevenPlan has a channel at voice frequency, both sidebands on carriers that share no raster,
// and a pilot far from any channel.
func unevenPlan(t *testing.T) *group.Plan {
	t.Helper()
	voice := group.Block{Kind: group.KindChannel, LowHz: 300, HighHz: 3400}
	root := group.Block{
		Kind: group.KindLine, HighHz: 230e3,
		Pilots: []group.BlockPilot{{FrequencyHz: 230e3, Level: -10}}, Children: []group.Child{{Block: voice}},
	}
	for _, way := range []group.Translation{{7610, group.Lower}, {50_130, group.Upper}, {200_570, group.Lower}} {
		root.Children = append(root.Children, group.Child{Block: voice, Translations: []group.Translation{way}})
	}
	plan, err := group.NewPlan("uneven", root)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func offRasterPlans(t *testing.T) map[string]*group.Plan {
	t.Helper()
	return map[string]*group.Plan{
		"g311-b": builtInPlan(t, "g311-b"), "g325-2": builtInPlan(t, "g325-2"), "g361-4": builtInPlan(t, "g361-4").Return(),
		"g235-group": builtInPlan(t, "g235-group"), "uneven": unevenPlan(t),
	}
}

func TestOffRasterFloor(t *testing.T) {
	for name, plan := range offRasterPlans(t) {
		rig := newPeriodicRig(t, plan)
		for _, c := range plan.Channels() {
			hz := float64(400 + 160*c.Number)
			voices := make([]plain.Signal, c.Number)
			voices[c.Number-1] = plain.Tone(hz, 0)
			line := rig.send(rig.multiplexer(t), []channelTone{{c.Number, hz, 0}})
			// What the channel filter leaves of the other sideband is not the bank's doing.
			for _, otherHz := range []float64{-hz, channel.RateHz - hz} {
				h := &line[int(math.Round(math.Abs(c.CarrierHz+float64(c.Sideband)*otherHz)/line[1].FrequencyHz))]
				if sinusoidDBm0(*h) < -65 {
					h.Phasor = 0
				}
			}
			wantHarmonics(t, name, line, plain.Multiplex(plan, voices, nil), 0.15, -90)
		}
	}
}

// Back to back, a channel is its two filters and the stated delay, in phase as in level.
func TestOffRasterDelayIsAsStated(t *testing.T) {
	for name, plan := range offRasterPlans(t) {
		rig := newPeriodicRig(t, plan)
		mux, demux := rig.multiplexer(t), rig.demultiplexer(t)
		equipment, err := rig.terminal.Equipment.ForBand(plan.VoiceBand())
		if err != nil {
			t.Fatal(err)
		}
		var tones []channelTone
		for n := 1; n <= mux.Channels(); n++ {
			tones = append(tones, channelTone{n, float64(320 + 160*n), 0})
		}
		line := make([]float32, rig.frames*mux.Lanes())
		out := rig.settled(func(dst, src []float32) {
			mux.Process(line, src)
			demux.Process(dst, line)
		}, rig.voice(mux.Layout, tones))
		for _, tone := range tones {
			var got complex128
			for i := range rig.frames {
				got += cmplx.Rect(out[i*mux.Lanes()+mux.Lane(tone.channel)], -2*math.Pi*tone.hz*float64(i)/channel.RateHz)
			}
			got /= complex(level.Voice.Peak(0)*float64(rig.frames)/2, 0)
			const frames = group.MultiplexDelayFrames + group.DemultiplexDelayFrames
			want := cmplx.Pow(equipment.Response(tone.hz), 2) * cmplx.Rect(1, -2*math.Pi*tone.hz*frames/channel.RateHz)
			if cmplx.Abs(got-want) > 0.003 {
				t.Errorf("%s, channel %d: the gain at %g Hz is %.4f, want %.4f", name, tone.channel, tone.hz, got, want)
			}
		}
	}
}

func TestOffRasterIgnoresChunksAndAllocatesNothing(t *testing.T) {
	const frames = 700
	rig := newPeriodicRig(t, builtInPlan(t, "g311-b"))
	run := func(chunk int) []float32 {
		mux, demux := rig.multiplexer(t), rig.demultiplexer(t)
		mux.SetFaults(group.Faults{Leak: 0.01, Hum: 0.01, MainsHz: 50})
		demux.Regulate(true)
		rng, voice, line := rand.New(rand.NewPCG(1, 1)), make([]float32, frames*mux.Lanes()), make([]float32, chunk*mux.Lanes())
		for i := range voice {
			voice[i] = float32(level.Voice.RMS(-15) * rng.NormFloat64())
		}
		out := make([]float32, len(voice))
		for at := 0; at < len(voice); at += len(line) {
			n := min(len(line), len(voice)-at)
			mux.Process(line[:n], voice[at:][:n])
			demux.Process(out[at:][:n], line[:n])
		}
		if n := testing.AllocsPerRun(2, func() {
			mux.Process(line, voice[:len(line)])
			demux.Process(voice[:len(line)], line)
		}); n != 0 {
			t.Errorf("%g allocations", n)
		}
		return out
	}
	whole := run(frames)
	for _, chunk := range []int{1, 37} {
		if !slices.Equal(run(chunk), whole) {
			t.Errorf("chunks of %d frames change the output", chunk)
		}
	}
}

func TestOffRasterRegulatorsReadTheirPilots(t *testing.T) {
	for _, name := range []string{"g311-c", "g235"} {
		plan := builtInPlan(t, name)
		rig := newPeriodicRig(t, plan)
		signal := plain.Multiplex(plan, []plain.Signal{plain.Tone(800, 0)}, nil)
		for i := range signal {
			signal[i].Phasor *= complex(level.Gain(-3), 0)
		}
		for regulated, want := range map[bool]float64{false: -3, true: 0} {
			demux := rig.demultiplexer(t)
			demux.Regulate(regulated)
			rig.receive(t, demux, signal)
			got := rig.receive(t, demux, signal)[0]
			wantHarmonics(t, name, got, plain.Tone(800, level.DBm0(want)), 0.05, -62)
		}
	}
}

func TestOffRasterCarriersLeak(t *testing.T) {
	for name, plan := range offRasterPlans(t) {
		rig := newPeriodicRig(t, plan)
		mux := rig.multiplexer(t)
		mux.SetFaults(group.Faults{Leak: level.Gain(-30), LinePilotDB: math.Inf(-1), BlockPilotDB: math.Inf(-1)})
		mux.Settle()
		var want plain.Signal
		for _, c := range plan.Channels() {
			if c.CarrierHz > 0 {
				want = append(want, plain.Tone(c.CarrierHz, -30)...)
			}
		}
		wantHarmonics(t, name, rig.send(mux, nil), want, 0.02, -100)
	}
}

func TestOffRasterSignalling(t *testing.T) {
	for _, name := range []string{"g311-b", "g311-d"} { // erect and inverted
		rig := newPeriodicRig(t, builtInPlan(t, name))
		mux, demux := rig.multiplexer(t), rig.demultiplexer(t)
		sender, errS := mux.AddSignalling(3, group.LowSignalling)
		receiver, errR := demux.AddSignalling(3, group.LowSignalling)
		neighbour, errN := demux.AddSignalling(4, group.LowSignalling)
		if errS != nil || errR != nil || errN != nil {
			t.Fatal(errS, errR, errN)
		}
		voice, line := make([]float32, 800*mux.Lanes()), make([]float32, 800*mux.Lanes())
		for _, sender.On = range []bool{false, true, false} {
			clear(voice)
			mux.Process(line, voice)
			demux.Process(voice, line)
			if receiver.On() != sender.On || neighbour.On() {
				t.Errorf("%s: sent %v, received %v, and next door %v", name, sender.On, receiver.On(), neighbour.On())
			}
		}
	}
	_, err := newPeriodicRig(t, builtInPlan(t, "g235-group")).multiplexer(t).AddSignalling(2, group.LowSignalling)
	wantErrorNaming(t, err, "1.1.2", "1.1.3")
}

// G.235 §7.2 loads one channel with the conventional signal at 0 dBm0, and allows −60 dBm0p in any
// other. With the load off, §8 allows −73 dBm0p, which the pilot between channels 8 and 9 must meet.
func TestSixteenChannelCrosstalkAndNoise(t *testing.T) {
	const frames, loaded = 8000, 4
	plan := builtInPlan(t, "g235-group")
	worst := func(grade channel.Grade, load []float32) float64 {
		equipment, err := channel.New(grade)
		if err != nil {
			t.Fatal(err)
		}
		rig := periodicRig{terminal: group.Terminal{Plan: plan, Equipment: equipment}}
		mux, demux := rig.multiplexer(t), rig.demultiplexer(t)
		voice, line := make([]float32, (frames+800)*mux.Lanes()), make([]float32, (frames+800)*mux.Lanes())
		for i, v := range load {
			voice[i*mux.Lanes()+mux.Lane(loaded)] = v
		}
		mux.Process(line, voice)
		demux.Process(voice, line)
		most, record := math.Inf(-1), make([]float64, frames)
		for n := 1; n <= mux.Channels(); n++ {
			for i := range record {
				record[i] = float64(voice[(800+i)*mux.Lanes()+mux.Lane(n)])
			}
			var power float64
			for _, h := range plain.Analyse(record, channel.RateHz, level.Voice) {
				power += level.PowerRatio(sinusoidDBm0(h) + level.Psophometric(h.FrequencyHz))
			}
			if n != loaded {
				most = max(most, level.PowerDB(power))
			}
		}
		return most
	}
	load := testsignals.Record(testsignals.G227(0, 1), 1.1)
	for grade, passes := range map[channel.Grade]bool{channel.Precision: true, channel.Typical: true, channel.Faulty: false} {
		crosstalk, noise := worst(grade, load), worst(grade, nil)
		t.Logf("%s: crosstalk %.1f dBm0p, idle noise %.1f dBm0p", grade, crosstalk, noise)
		if (crosstalk <= -60) != passes || noise > -73 {
			t.Errorf("%s: crosstalk %.1f dBm0p and idle noise %.1f dBm0p", grade, crosstalk, noise)
		}
	}
}
