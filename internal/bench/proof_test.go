package bench

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// groupScenario returns the default scenario on twelve channels.
func groupScenario() longlines.Scenario {
	s := longlines.Default()
	s.System = "group"
	return s
}

func groupLayout(t *testing.T) *group.Layout {
	t.Helper()
	terminal, err := groupScenario().IdealTerminal()
	if err != nil {
		t.Fatal(err)
	}
	layout, err := group.NewLayout(terminal.Plan)
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

// impairments are what a wire in place of the terminals does. Each is left out if it is zero.
type impairments struct {
	gainDB   float64 // of channel 5
	leakDB   float64 // from channel 1 into leakInto
	leakInto int
	pilot    level.DBm0 // a tone of 800 Hz in channel 7, where the psophometric weight is 0 dB
}

// wiredPair returns a pair that copies each channel to its output, with known impairments.
func wiredPair(layout *group.Layout, with impairments, threads int) *terminalPair {
	frame := 0
	send := func(b *batch) { copy(b.line, b.in) }
	receive := func(b *batch) {
		copy(b.out, b.line)
		for f := range batchFrames {
			out := b.out[f*layout.Lanes():]
			out[layout.Lane(5)] *= float32(math.Pow(10, with.gainDB/20))
			if with.leakDB != 0 {
				out[layout.Lane(with.leakInto)] += out[layout.Lane(1)] * float32(math.Pow(10, with.leakDB/20))
			}
			if with.pilot != 0 {
				phase := 2 * math.Pi * 800 * float64(frame) / channel.RateHz
				out[layout.Lane(7)] += float32(level.Voice.Peak(with.pilot) * math.Sin(phase))
			}
			frame++
		}
	}
	return startPair(layout, []func(*batch){send, receive}, threads)
}

func proveWire(t *testing.T, with impairments, c comb, threads int) (Proof, error) {
	t.Helper()
	pair := wiredPair(groupLayout(t), with, threads)
	defer pair.Close()
	return provePair(t.Context(), pair, standardSpecification(c), 1)
}

func TestTheProofReadsKnownImpairments(t *testing.T) {
	for threads := 1; threads <= 2; threads++ {
		proof, err := proveWire(t, impairments{gainDB: -0.3, leakDB: -75, leakInto: 2, pilot: -80}, usualComb(), threads)
		if err != nil {
			t.Fatal(err)
		}
		for name, c := range map[string]struct{ got, want float64 }{
			"least gain":    {proof.LeastGainDB, -0.3},
			"most gain":     {proof.MostGainDB, 0},
			"leak":          {proof.LeakDB, -75},
			"pilot residue": {float64(proof.PilotResidue), -80},
		} {
			if !(math.Abs(c.got-c.want) < 0.02) {
				t.Errorf("%d threads: the %s reads %.3f dB, want %g", threads, name, c.got, c.want)
			}
		}
	}
}

func TestTheProofHoldsEachLimit(t *testing.T) {
	usual, narrow := usualComb(), newComb(200, 3050)
	for _, c := range []struct {
		name string
		with impairments
		comb comb
		want error
	}{
		{"loss within", impairments{gainDB: -0.45}, usual, nil},
		{"loss beyond", impairments{gainDB: -0.55}, usual, ErrProof},
		{"gain within", impairments{gainDB: 0.45}, usual, nil},
		{"gain beyond", impairments{gainDB: 0.55}, usual, ErrProof},
		{"leak within", impairments{leakDB: -70.5, leakInto: 2}, usual, nil},
		{"leak beyond", impairments{leakDB: -69.5, leakInto: 2}, usual, ErrProof},
		{"leak into a channel of the same set", impairments{leakDB: -69.5, leakInto: 4}, usual, ErrProof},
		{"narrow leak within", impairments{leakDB: -60.5, leakInto: 2}, narrow, nil},
		{"narrow leak beyond", impairments{leakDB: -59.5, leakInto: 2}, narrow, ErrProof},
		{"pilot within", impairments{pilot: -73.5}, usual, nil},
		{"pilot beyond", impairments{pilot: -72.5}, usual, ErrProof},
	} {
		if proof, err := proveWire(t, c.with, c.comb, 1); !errors.Is(err, c.want) {
			t.Errorf("%s: %+v, %v", c.name, proof, err)
		}
	}
}

func TestOtherFiltersAreHeldToTheirOwnDesign(t *testing.T) {
	grade := func(g channel.Grade) longlines.Scenario {
		s := groupScenario()
		s.Terminal.Filter = g
		return s
	}
	elliptic := func(order int, rippleDB, rejectionDB float64) longlines.Scenario {
		s := grade(longlines.EllipticFilter)
		s.Terminal.Order, s.Terminal.RippleDB, s.Terminal.RejectionDB = order, rippleDB, rejectionDB
		return s
	}
	halved := groupScenario()
	halved.Filters = []longlines.Filter{{At: "channel.send", Form: "fir", Coefficients: "0.5", RateHz: 8000}}
	for _, c := range []struct {
		name            string
		designed, built longlines.Scenario
		want            string
	}{
		{"typical", grade(channel.Typical), grade(channel.Typical), ""},
		{"period", grade(channel.Period), grade(channel.Period), ""},
		{"faulty", grade(channel.Faulty), grade(channel.Faulty), ""},
		{"both sidebands", elliptic(2, 0.05, 10), elliptic(2, 0.05, 10), ""},
		{"a filter that rings", elliptic(14, 1, 90), elliptic(14, 1, 90), ""},
		{"a loss of the user's", halved, halved, ""},
		{"cheaper filters than the default", groupScenario(), grade(channel.Typical), "a leak"},
		{"cheaper filters than typical", grade(channel.Typical), grade(channel.Faulty), "a leak"},
		{"coils with no loss", grade(channel.Period), groupScenario(), "a tone's gain"},
		{"the user's filter skipped", halved, groupScenario(), "gain is 6.0"},
	} {
		designed, err := c.designed.IdealTerminal()
		if err != nil {
			t.Fatal(err)
		}
		spec, err := specificationOf(c.designed, designed)
		if err != nil {
			t.Fatal(err)
		}
		built, err := c.built.IdealTerminal()
		if err != nil {
			t.Fatal(err)
		}
		_, err = prove(t.Context(), built, spec, 1)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestTheCombFillsTheUsualBandAndStaysInsideAnother(t *testing.T) {
	for _, c := range []struct {
		lowHz, highHz           float64
		firstToneHz, lastToneHz int
	}{
		{300, 3400, 300, 3400},
		{200, 3050, 300, 2900},
		{250, 3000, 400, 2900},
	} {
		comb := newComb(c.lowHz, c.highHz)
		markers := 0
		for hz := 0; hz <= 4000; hz += 5 {
			has := comb.hasTone(100, hz/5)
			inside := c.firstToneHz <= hz && hz <= c.lastToneHz
			switch {
			case hz%100 != 0 && inside && has:
				markers++
			case has != (hz%100 == 0 && inside):
				t.Errorf("%g to %g Hz: a tone at %d Hz is %v", c.lowHz, c.highHz, hz, has)
			}
		}
		if markers != 1 {
			t.Errorf("%g to %g Hz: %d markers", c.lowHz, c.highHz, markers)
		}
	}
}

func TestChannelsThatAreLoadedTogetherHaveDifferentMarkers(t *testing.T) {
	owners := map[int]int{}
	for number := 1; number <= 960; number += channelSets {
		bin := usualComb().markerBin(number)
		if owners[bin] != 0 {
			t.Fatalf("channels %d and %d share bin %d", owners[bin], number, bin)
		}
		owners[bin] = number
	}
}
